import { z } from 'zod';
import * as grammar from '../grammars/organization.js';
import {
  defineListing,
  FusionError,
  keywordParam,
  referenceParam,
  resolveGroup,
  resolveWorkspace,
  type SQLHandler,
  timeParam,
} from '../src/fusion/index.js';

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
    grammar: grammar.SHOW_ORGANIZATION_USERS,
    list: (_, { management }) => management.users.list(),
    columns: {
      Email: (user) => user.email,
      ID: (user) => user.id,
      FirstName: (user) => user.firstName,
      LastName: (user) => user.lastName,
      Kind: (user) => user.kind,
    },
    extended: { Description: (user) => user.description },
  }),

  defineListing({
    grammar: grammar.SHOW_TEAMS,
    list: (_, { management }) => management.teams.list(),
    columns: { Name: (team) => team.name, ID: (team) => team.id, Description: (team) => team.description },
    extended: {
      // The service's order of members changes from call to call.
      MemberUsers: ['JSON', (team) => team.memberUsers.map((user) => user.email).sort()],
      MemberTeams: ['JSON', (team) => team.memberTeams.map((member) => member.name).sort()],
      CreatedAt: ['DATETIME', (team) => team.createdAt],
    },
  }),

  defineListing({
    grammar: grammar.SHOW_PROJECTS,
    list: (_, { management }) => management.projects.list(),
    columns: {
      Name: (project) => project.name,
      ID: (project) => project.id,
      Edition: (project) => project.edition,
      CreatedAt: ['DATETIME', (project) => project.createdAt],
    },
  }),

  defineListing({
    grammar: grammar.SHOW_INVITATIONS,
    list: (_, { management }) => management.invitations.list(),
    columns: {
      Email: (invitation) => invitation.email,
      ID: (invitation) => invitation.id,
      State: (invitation) => invitation.state,
      CreatedAt: ['DATETIME', (invitation) => invitation.createdAt],
    },
    extended: {
      ActedAt: ['DATETIME', (invitation) => invitation.actedAt],
      TeamIDs: ['JSON', (invitation) => invitation.teamIds],
      Message: (invitation) => invitation.message,
    },
  }),

  defineListing({
    grammar: grammar.SHOW_BILLING_USAGE,
    params: z.object({
      ...period,
      with_metric: keywordParam(['ComputeCredit', 'StorageAvgByte']).optional(),
      aggregate_by: keywordParam(['hour', 'day', 'month']).default('day'),
    }),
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
    params: z.object({ ...period, in_group: referenceParam.nullable() }),
    async list({ from_time: start, to_time: end, in_group }, context) {
      checkPeriod(start, end);
      // An ID is taken as it is, because the history of a terminated group is worth reading too.
      const group = in_group && ('id' in in_group ? in_group : await resolveGroup(context, in_group));
      return context.management.auditLogs.list({ start, end, workspaceGroupId: group?.id });
    },
    columns: {
      CreatedAt: ['DATETIME', (log) => log.createdAt],
      Type: (log) => log.type,
      UserEmail: (log) => log.userEmail,
      Source: (log) => log.source,
      Reason: (log) => log.reason,
    },
    extended: {
      ID: (log) => log.id,
      UserID: (log) => log.userId,
      UserType: (log) => log.userType,
      WorkspaceID: (log) => log.workspaceId,
      Error: (log) => log.error,
      Labels: ['JSON', (log) => log.labels],
      Attributes: ['JSON', (log) => log.attributes],
    },
    like: 'Reason',
  }),

  defineListing({
    grammar: grammar.SHOW_PRIVATE_CONNECTIONS,
    params: z.object({ for_workspace: referenceParam.nullable(), in_group: referenceParam.nullable() }),
    async list({ for_workspace, in_group }, context) {
      const owner = for_workspace
        ? resolveWorkspace(context, for_workspace, in_group)
        : resolveGroup(context, in_group);
      return (await owner).privateConnections();
    },
    columns: {
      ServiceName: (link) => link.serviceName,
      ID: (link) => link.id,
      Type: (link) => link.type,
      Status: (link) => link.status,
      Endpoint: (link) => link.endpoint,
      WorkspaceID: (link) => link.workspaceId,
    },
    extended: {
      AllowList: (link) => link.allowList,
      OutboundAllowList: (link) => link.outboundAllowList,
      SQLPort: ['INTEGER', (link) => link.sqlPort],
      WebSocketPort: ['INTEGER', (link) => link.websocketsPort],
      CreatedAt: ['DATETIME', (link) => link.createdAt],
      ActiveAt: ['DATETIME', (link) => link.activeAt],
    },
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
