import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { findLiveGroup } from '../group-lifecycle.js';
import { bodyOf, fields, find, text } from '../input.js';
import type { Export } from '../records.js';
import { Refusal } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import type { State } from '../state.js';
import { findLiveWorkspace } from '../workspace-lifecycle.js';

const BASES = { v1: '/workspaceGroups/{id}/egress', v2: '/clusters/{id}/egress' };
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
const scopeBody = fields({ egressID: z.unknown().optional(), scope: z.literal('all').optional() });

function present({ egressID, status, statusMsg }: Export): object {
  return { egressID, status, statusMsg };
}

/** Exports belong to the group, which v2 reaches through any of its clusters. */
function ownerOf(call: Call): { workspaceGroupID: string } {
  return call.version === 'v2' ? findLiveWorkspace(call) : findLiveGroup(call.state, call.id);
}

function findExport(call: Call): Export {
  const { workspaceGroupID } = ownerOf(call);
  const found = find(call.state.exports, bodyOf(call, exportBody).egressID, 'export');
  if (found.workspaceGroupID !== workspaceGroupID) throw new Refusal(404, `export ${found.egressID} not found`);
  return found;
}

function createIdentity(call: Call): object {
  const { workspaceGroupID } = ownerOf(call);
  bodyOf(call, identityBody);
  return { identity: `arn:aws:iam::000000000000:role/sandbox-${workspaceGroupID}` };
}

function start(call: Call): object {
  const { state } = call;
  const { workspaceGroupID } = ownerOf(call);
  const { databaseName, tableName, incremental } = bodyOf(call, startBody);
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
  if (!bodyOf(call, scopeBody).scope) return present(findExport(call));
  const { workspaceGroupID } = ownerOf(call);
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

export const exportRoutes = inBothVersions(BASES, {
  'POST /createEgressClusterIdentity': createIdentity,
  'POST /startTableEgress': start,
  'GET /tableEgressStatus': status,
  'POST /suspendTableEgress': suspend,
  'POST /resumeTableEgress': resume,
  'DELETE /dropTableEgress': drop,
});
