import * as grammar from '../grammars/organization.js';
import {
  defineListing,
  FusionError,
  keywordParam,
  type ListingColumns,
  referenceParam,
  resolveGroup,
  type SQLHandler,
  tabulate,
  timeParam,
} from '../src/engine/index.js';
import type { AuditLog } from '../src/management/index.js';
import * as completions from './completions.js';

const period = { from_time: timeParam.optional(), to_time: timeParam.optional() };

function checkPeriod(start: Date | undefined, end: Date | undefined): void {
  if (start && end && start > end)
    throw new FusionError('FUSION_INVALID_VALUE', 'FROM is after the end of the period.');
}

/** A period that ends at a month's first midnight belongs to the month before. */
function startOfMonthBefore(end: Date): Date {
  const last = new Date(end.getTime() - 1);
  return new Date(Date.UTC(last.getUTCFullYear(), last.getUTCMonth()));
}

const LOG_COLUMNS: ListingColumns<AuditLog> = {
  CreatedAt: ['DATETIME', (log) => log.createdAt],
  Type: (log) => log.type,
  UserEmail: (log) => log.userEmail,
  Source: (log) => log.source,
  Reason: (log) => log.reason,
};

const LOG_DETAILS: ListingColumns<AuditLog> = {
  ID: (log) => log.id,
  UserID: (log) => log.userId,
  UserType: (log) => log.userType,
  WorkspaceID: (log) => log.workspaceId,
  Error: (log) => log.error,
  Labels: ['JSON', (log) => log.labels],
  Attributes: ['JSON', (log) => log.attributes],
};

export const organizationHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_ORGANIZATION,
    list: async (_, { management }) => [await management.organization.get()],
    columns: {
      Name: (organization) => organization.name,
      ID: (organization) => organization.id,
      FirewallRanges: ['JSON', (organization) => organization.firewallRanges],
    },
  }),

  defineListing({
    grammar: grammar.SHOW_BILLING_USAGE,
    params: {
      ...period,
      with_metric: keywordParam(['ComputeCredit', 'StorageAvgByte']).optional(),
      aggregate_by: keywordParam(['hour', 'day', 'month']).default('day'),
    },
    list({ from_time, to_time: end = new Date(), with_metric, aggregate_by }, { management }) {
      const start = from_time ?? startOfMonthBefore(end);
      checkPeriod(start, end);
      return management.billing.usage({ start, end, metric: with_metric, aggregateBy: aggregate_by });
    },
    columns: {
      Metric: (usage) => usage.metric,
      ResourceName: (usage) => usage.resourceName,
      ResourceType: (usage) => usage.resourceType,
      StartTime: ['DATETIME', (usage) => usage.start],
      EndTime: ['DATETIME', (usage) => usage.end],
      Value: ['DOUBLE', (usage) => usage.value],
    },
    extended: {
      ResourceID: (usage) => usage.resourceId,
      OwnerID: (usage) => usage.ownerId,
      Description: (usage) => usage.description,
    },
    like: 'ResourceName',
  }),

  defineListing({
    grammar: grammar.SHOW_AUDIT_LOGS,
    complete: completions.groups,
    params: { ...period, in_group: referenceParam.nullable() },
    async list({ from_time: start, to_time: end, in_group, where, like, order_by, limit }, context) {
      checkPeriod(start, end);
      // An ID is taken as it is, because the history of a terminated group is worth reading too.
      const group = in_group && ('id' in in_group ? in_group : await resolveGroup(context, in_group));
      const filter = { start, end, workspaceGroupId: group?.id };
      const { auditLogs } = context.management;
      if (limit === null || order_by.by.length > 0) return auditLogs.list(filter);
      const pages: AuditLog[][] = [];
      let matches = 0;
      for await (const page of auditLogs.pages(filter)) {
        pages.push(page);
        matches += tabulate(page, { ...LOG_COLUMNS, ...LOG_DETAILS })
          .where(where)
          .like({ Reason: like }).rows.length;
        if (matches >= limit) break;
      }
      return pages.flat();
    },
    columns: LOG_COLUMNS,
    extended: LOG_DETAILS,
    like: 'Reason',
  }),

  defineListing({
    grammar: grammar.SHOW_CLOUD_FUNCTIONS,
    list: (_, { management }) => management.cloudFunctions.list(),
    columns: {
      Name: (service) => service.name,
      ID: (service) => service.id,
      Status: (service) => service.status,
      Endpoint: (service) => service.endpoint,
    },
    extended: {
      Description: (service) => service.description,
      CreatedBy: (service) => service.createdBy,
      CreatedAt: ['DATETIME', (service) => service.createdAt],
      LastUpdatedAt: ['DATETIME', (service) => service.updatedAt],
    },
  }),
];
