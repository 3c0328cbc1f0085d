import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import type { Query } from '../http/request.js';
import { contents, formatTime, many, optional, text, time } from '../schema.js';

const auditLog = z
  .object({
    auditID: text,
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
  })
  .transform(({ auditID, userID, workspaceID, clusterID, teamID, apiKeyID, sessionID, ...rest }) => ({
    id: auditID,
    ...rest,
    userId: userID,
    workspaceId: workspaceID,
    clusterId: clusterID,
    teamId: teamID,
    apiKeyId: apiKeyID,
    sessionId: sessionID,
  }));

const page = z.object({ auditLogs: contents(auditLog), nextToken: text });

export type AuditLog = z.output<typeof auditLog>;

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
  workspaceId?: string;
  projectId?: string;
  teamId?: string;
  pageSize?: number;
}

export class AuditLogs {
  readonly #api: Api;

  constructor(api: Api) {
    this.#api = api;
  }

  async list(filter?: AuditLogFilter): Promise<AuditLog[]> {
    const logs: AuditLog[] = [];
    for await (const log of this.iterate(filter)) logs.push(log);
    return logs;
  }

  /** Reads a page only when the one before is used up. */
  async *iterate(filter: AuditLogFilter = {}): AsyncGenerator<AuditLog> {
    const api = this.#api.with(filter);
    const usedTokens = new Set<string>();
    let previousIds = new Set<string | undefined>();
    let query = queryOf(filter);
    for (;;) {
      const { auditLogs, nextToken } = await api.read({ path: '/v1/auditLogs', query }, page);
      // The token may never disappear, and may bring the last page again.
      const fresh = auditLogs.filter((log) => log.id === undefined || !previousIds.has(log.id));
      yield* fresh;
      if (fresh.length === 0 || !nextToken || usedTokens.has(nextToken)) return;
      usedTokens.add(nextToken);
      previousIds = new Set(auditLogs.map((log) => log.id));
      query = { ...query, nextToken };
    }
  }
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
    workspaceGroupID: filter.workspaceGroupId,
    workspaceID: filter.workspaceId,
    projectID: filter.projectId,
    teamID: filter.teamId,
  };
}
