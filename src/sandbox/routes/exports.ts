import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { fields, find, read, text } from '../input.js';
import type { Export } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, route } from '../router.js';
import type { State } from '../state.js';
import { findLiveGroup } from './groups.js';

const BASE = '/v1/workspaceGroups/{id}/egress';
const anyObject = z.looseObject({});
const column = {
  name: text,
  transform: z.enum(['void', 'identity', 'year', 'month', 'day', 'hour', 'bucket', 'truncate']),
};
const sortKey = fields({
  ...column,
  direction: z.enum(['ascending', 'descending']).optional(),
  null_order: z.enum(['nulls_first', 'nulls_last']).optional(),
});
const destination = { catalogInfo: anyObject, storageInfo: anyObject };
const identityBody = fields(destination);
const startBody = fields({
  ...destination,
  databaseName: text,
  tableName: text,
  partitionSpec: fields({ partitions: z.array(fields(column)) }).optional(),
  sortOrderSpec: fields({ keys: z.array(sortKey) }).optional(),
  properties: anyObject.optional(),
  incremental: z.boolean().default(false),
  refreshInterval: z.number().min(0).optional(),
});
const exportBody = fields({ egressID: text });
const scopeBody = fields({ scope: z.literal('all').optional() });

function present({ egressID, status, statusMsg }: Export): object {
  return { egressID, status, statusMsg };
}

function findExport({ state, id, json }: Call): Export {
  const { workspaceGroupID } = findLiveGroup(state, id);
  const found = find(state.exports, read(exportBody, json).egressID, 'export');
  if (found.workspaceGroupID !== workspaceGroupID) throw new Refusal(404, `export ${found.egressID} not found`);
  return found;
}

function createIdentity({ state, id, json }: Call): object {
  const { workspaceGroupID } = findLiveGroup(state, id);
  read(identityBody, json);
  return { identity: `arn:aws:iam::000000000000:role/sandbox-${workspaceGroupID}` };
}

function start({ state, id, json }: Call): object {
  const { workspaceGroupID } = findLiveGroup(state, id);
  const { databaseName, tableName, incremental } = read(startBody, json);
  const statusMsg = `Export of ${databaseName}.${tableName}`;
  const started: Export = { egressID: randomUUID(), workspaceGroupID, incremental, status: 'Running', statusMsg };
  state.exports.set(started.egressID, started);
  run(state, started);
  return { egressID: started.egressID };
}

/** A one-time export finishes. An incremental one keeps running. */
function run({ timeline }: State, item: Export): void {
  item.status = 'Running';
  timeline.afterTransition(() => {
    if (item.status === 'Running' && !item.incremental) item.status = 'Completed';
  });
}

function status(call: Call): object {
  if (!read(scopeBody, call.json).scope) return present(findExport(call));
  const { workspaceGroupID } = findLiveGroup(call.state, call.id);
  return [...call.state.exports.values()].filter((item) => item.workspaceGroupID === workspaceGroupID).map(present);
}

function suspend(call: Call): object {
  const item = findExport(call);
  if (item.status === 'Running') item.status = 'Suspended';
  return present(item);
}

function resume(call: Call): object {
  const item = findExport(call);
  if (item.status === 'Suspended') run(call.state, item);
  return present(item);
}

function drop(call: Call): object {
  const { egressID } = findExport(call);
  call.state.exports.delete(egressID);
  return { egressID };
}

export const exportRoutes = [
  route(`POST ${BASE}/createEgressClusterIdentity`, createIdentity),
  route(`POST ${BASE}/startTableEgress`, start),
  route(`GET ${BASE}/tableEgressStatus`, status),
  route(`POST ${BASE}/suspendTableEgress`, suspend),
  route(`POST ${BASE}/resumeTableEgress`, resume),
  route(`DELETE ${BASE}/dropTableEgress`, drop),
];
