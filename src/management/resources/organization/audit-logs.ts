import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import type { Query } from '../../http/request.js';
import { defineResource, type ItemOf, ResourceClient } from '../../resource.js';
import { contents, formatTime, many, object, optional, text, time } from '../../schema.js';
import { clustersInGroup } from '../compute/group-members.js';

const AUDIT_LOGS = defineResource({
  kind: 'audit log',
  path: '/auditLogs',
  versions: ['v1', 'v2'],
  idField: 'auditID',
  fields: () => ({
    id: text,
    createdAt: time,
    type: text,
    reason: text,
    error: text,
    source: text,
    userType: text,
    userID: text,
    userEmail: text,
    firstName: text,
    lastName: text,
    workspaceID: text,
    clusterID: text,
    teamID: text,
    apiKeyID: text,
    sessionID: text,
    labels: many(z.string()),
    attributes: optional(z.record(z.string(), z.unknown())),
  }),
  convert: ({ userID, workspaceID, clusterID, teamID, apiKeyID, sessionID, ...rest }) => ({
    ...rest,
    userId: userID,
    workspaceId: workspaceID,
    clusterId: clusterID,
    teamId: teamID,
    apiKeyId: apiKeyID,
    sessionId: sessionID,
  }),
});

const page = object(() => ({ auditLogs: contents(AUDIT_LOGS.schema), nextToken: text }));

export type AuditLog = ItemOf<typeof AUDIT_LOGS>;

export interface AuditLogFilter extends CallOptions {
  /** Both ends are inclusive. */
  start?: Date;
  end?: Date;
  newestFirst?: boolean;
  type?: string;
  source?: string;
  email?: string;
  firstName?: string;
  lastName?: string;
  userId?: string;
  apiKeyId?: string;
  workspaceGroupId?: string;
  /** Or a cluster's ID, which is the same. */
  workspaceId?: string;
  projectId?: string;
  teamId?: string;
  pageSize?: number;
}

export class AuditLogs extends ResourceClient {
  async list(filter?: AuditLogFilter): Promise<AuditLog[]> {
    const logs: AuditLog[] = [];
    for await (const log of this.iterate(filter)) logs.push(log);
    return logs;
  }

  /** Reads a page only when the one before is used up. */
  async *iterate(filter?: AuditLogFilter): AsyncGenerator<AuditLog> {
    for await (const logs of this.pages(filter)) yield* logs;
  }

  async *pages(filter: AuditLogFilter = {}): AsyncGenerator<AuditLog[]> {
    const api = this.api(filter);
    const { workspaceGroupId } = filter;
    // Only v1 knows the events of a group itself.
    const family = workspaceGroupId === undefined ? { name: 'auditLogs' } : { name: 'auditLogs by group', best: 'v1' };
    // A page's token is good only in the version that gave it, so the first page settles the version.
    const { first, rest } = await api.inEitherVersion(family, async (version) => {
      const rest = version === 'v2' ? pagesInV2(api, filter) : readPages(api, version, v1Query(filter));
      return { first: await rest.next(), rest };
    });
    if (!first.done) yield first.value;
    yield* rest;
  }
}

async function* readPages(api: Api, version: string, firstQuery: Query): AsyncGenerator<AuditLog[]> {
  const usedTokens = new Set<string>();
  let previousIds = new Set<string | undefined>();
  let query = firstQuery;
  for (;;) {
    const { auditLogs, nextToken } = await api.read({ ...AUDIT_LOGS.at(), version, query }, page);
    // The token may never disappear, and may bring the last page again.
    const fresh = auditLogs.filter((log) => log.id === undefined || !previousIds.has(log.id));
    yield version === 'v2' ? fresh.map((log) => ({ ...log, workspaceId: log.workspaceId ?? log.clusterId })) : fresh;
    if (fresh.length === 0 || !nextToken || usedTokens.has(nextToken)) return;
    usedTokens.add(nextToken);
    previousIds = new Set(auditLogs.map((log) => log.id));
    query = { ...query, nextToken };
  }
}

/** v2 filters by one cluster only, so a group's log is put together from those of its clusters. */
async function* pagesInV2(api: Api, filter: AuditLogFilter): AsyncGenerator<AuditLog[]> {
  const { workspaceGroupId, workspaceId } = filter;
  const pagesOf = (clusterID?: string): AsyncGenerator<AuditLog[]> =>
    readPages(api, 'v2', { ...queryOf(filter), clusterID });
  if (workspaceGroupId === undefined) return yield* pagesOf(workspaceId);
  const ids = (await clustersInGroup(api, workspaceGroupId, true)).filter(
    (id) => id === (workspaceId?.toLowerCase() ?? id),
  );
  api.warn("The service has no v1, so these are the events of the group's clusters. Its own may be missing.");
  if (ids.length === 1) return yield* pagesOf(ids[0]);
  const logs = new Map<string | AuditLog, AuditLog>();
  for (const id of ids) for await (const some of pagesOf(id)) for (const log of some) logs.set(log.id ?? log, log);
  const direction = filter.newestFirst ? -1 : 1;
  yield [...logs.values()].sort((a, b) => direction * (Number(a.createdAt ?? 0) - Number(b.createdAt ?? 0)));
}

function v1Query(filter: AuditLogFilter): Query {
  return { ...queryOf(filter), workspaceGroupID: filter.workspaceGroupId, workspaceID: filter.workspaceId };
}

function queryOf(filter: AuditLogFilter): Query {
  const { start, end, type, source, email, firstName, lastName } = filter;
  return {
    startDate: start && formatTime(start, 'start'),
    endDate: end && formatTime(end, 'end'),
    sortByDescending: filter.newestFirst || undefined,
    limit: filter.pageSize,
    type,
    source,
    email,
    firstName,
    lastName,
    userID: filter.userId,
    apiKeyID: filter.apiKeyId,
    projectID: filter.projectId,
    teamID: filter.teamId,
  };
}
