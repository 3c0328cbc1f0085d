import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { demo } from '../demo-ids.js';
import { fields, queryFlag, queryInteger, read, time } from '../input.js';
import type { AuditLog } from '../records.js';
import { Refusal, type Reply } from '../reply.js';
import { type Call, inBothVersions } from '../router.js';
import { CURRENT_USER, type State } from '../state.js';

const TYPES: Record<string, string> = { POST: 'Create', PUT: 'Create', PATCH: 'Update', DELETE: 'Delete' };
const ACTION = /\/(suspend|resume|start|stop|suspendTableEgress|resumeTableEgress)$/;
const SAME_NAMED_FILTERS = ['type', 'source', 'firstName', 'lastName', 'userID', 'apiKeyID', 'projectID', 'teamID'];
/** Query parameters, each with the field that it must equal. */
const FILTERS = [...SAME_NAMED_FILTERS.map((name) => [name, name] as const), ['email', 'userEmail']] as const;
/** Entries are kept as v1 shows them, where `clusterID` is the group's. */
const DEPLOYMENT_FILTERS = {
  v1: [
    ['workspaceID', 'workspaceID'],
    ['workspaceGroupID', 'clusterID'],
  ],
  v2: [['clusterID', 'workspaceID']],
} as const;
const listQuery = fields({
  startDate: time.optional(),
  endDate: time.optional(),
  limit: queryInteger.pipe(z.number().positive()).optional(),
  sortByDescending: queryFlag,
});

export function audit(state: State, entry: { createdAt: string } & Record<string, string | undefined>): void {
  const { userID, email: userEmail, firstName, lastName } = CURRENT_USER;
  const actor = {
    orgID: demo.organization,
    source: 'Portal',
    userType: 'Customer',
    userID,
    userEmail,
    firstName,
    lastName,
  };
  state.auditLogs.push({ auditID: randomUUID(), ...actor, ...entry });
}

export function recordChange(state: State, method: string, path: string, reply: Reply): void {
  const ids: Partial<Record<string, string>> = JSON.parse(reply.chunks.join('') || '{}');
  const workspaceID = ids.workspaceID ?? ids.clusterID;
  audit(state, {
    createdAt: state.timeline.timestamp,
    type: ACTION.test(path) ? 'Update' : TYPES[method],
    reason: `${method} ${path}`,
    clusterID: ids.workspaceGroupID ?? state.workspaces.get(workspaceID ?? '')?.workspaceGroupID,
    workspaceID,
    teamID: ids.teamID,
  });
}

const asV2 = ({ workspaceID, ...log }: AuditLog): object => ({ ...log, clusterID: workspaceID });

/** Every page that has entries has a token, the last one too: the API promises no more than that. */
function list({ state, query, version }: Call): object {
  const {
    startDate = -Infinity,
    endDate = Infinity,
    limit = state.pageSize,
    sortByDescending,
  } = read(listQuery, query);
  const ordered = sortByDescending ? state.auditLogs.toReversed() : state.auditLogs;
  const from = ordered.findIndex(({ auditID }) => auditID === query.nextToken) + 1;
  if (query.nextToken && from === 0) throw new Refusal(400, 'nextToken: is not one that this API gave');

  const filters = [...FILTERS, ...DEPLOYMENT_FILTERS[version]];
  const isWanted = (log: AuditLog): boolean =>
    Date.parse(log.createdAt) >= startDate &&
    Date.parse(log.createdAt) <= endDate &&
    filters.every(([parameter, field]) => query[parameter] === undefined || query[parameter] === log[field]);
  const auditLogs = ordered.slice(from).filter(isWanted).slice(0, limit);
  return { auditLogs: version === 'v2' ? auditLogs.map(asV2) : auditLogs, nextToken: auditLogs.at(-1)?.auditID };
}

export const auditLogRoutes = inBothVersions('/auditLogs', { GET: list });
