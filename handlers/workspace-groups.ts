import * as grammar from '../grammars/workspaces.js';
import {
  defineHandler,
  defineListing,
  type FusionSQLResult,
  ifExists,
  referenceParam,
  resolveGroup,
  type SQLHandler,
  tabulate,
} from '../src/engine/index.js';
import * as completions from './completions.js';
import { createOnce, keeping, waitForExisting } from './creation.js';
import { checkFirewallClauses, firewallClauses, lossOfAlter } from './firewall.js';
import { groupChanges, groupClauses, groupSettings, updateWindowOf } from './settings.js';
import { nameParam, requireChange } from './shared.js';

function groupIds(groups: { id: string; adminPassword?: string }[]): FusionSQLResult {
  return tabulate(groups, { ID: (group) => group.id, AdminPassword: (group) => group.adminPassword });
}

export const workspaceGroupHandlers: SQLHandler[] = [
  defineListing({
    grammar: grammar.SHOW_REGIONS,
    list: (_, { management }) => management.regions.list(),
    columns: { Name: (region) => region.name, ID: (region) => region.id, Provider: (region) => region.provider },
  }),

  defineListing({
    grammar: grammar.SHOW_WORKSPACE_GROUPS,
    async list({ extended }, { management, warn }) {
      const [groups, regions] = await Promise.all([management.workspaceGroups.list(), management.regions.list()]);
      for (const { id, expiresAt, expiryTime } of extended ? groups : []) {
        // NULL alone would say that it is never deleted. The year 1 is the service's "never".
        if (!expiresAt || expiryTime || expiresAt.startsWith('0001-')) continue;
        warn(`The group with ID ${id} has an expiry that is not a time: ${JSON.stringify(expiresAt)}.`);
      }
      const regionNames = new Map<string | undefined, string>(regions.map(({ id, name }) => [id, name]));
      return groups.map((group) => ({ ...group, region: regionNames.get(group.regionId) ?? group.regionCode }));
    },
    columns: {
      Name: (group) => group.name,
      ID: (group) => group.id,
      Region: (group) => group.region,
      FirewallRanges: ['JSON', (group) => group.firewallRanges],
    },
    extended: {
      CreatedAt: ['DATETIME', (group) => group.createdAt],
      TerminatedAt: ['DATETIME', (group) => group.terminatedAt],
      State: (group) => group.state,
      ExpiresAt: ['DATETIME', (group) => group.expiryTime],
      UpdateWindow: updateWindowOf,
      DeploymentType: (group) => group.deploymentType ?? 'PRODUCTION',
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_WORKSPACE_GROUP,
    returnsSecrets: true,
    complete: completions.namesAndIds('region', (api) => api.regions.list()),
    params: { ...groupClauses, group_name: nameParam, in_region: referenceParam },
    async run(params, context) {
      const groups = context.management.workspaceGroups;
      const name = params.group_name;
      const { created, existing } = await createOnce({
        ifNotExists: params.if_not_exists,
        findAll: (options) => groups.findAll(name, options),
        create() {
          const creating = groups.create({
            name,
            region: params.in_region,
            adminPassword: params.with_password ?? undefined,
            backupBucketKMSKeyID: params.with_backup_bucket_kms_key_id ?? undefined,
            dataBucketKMSKeyID: params.with_data_bucket_kms_key_id ?? undefined,
            smartDR: params.with_smart_dr || undefined,
            ...groupSettings(params),
          });
          return keeping(context, creating, (group) => groupIds([group]));
        },
      });
      if (!created) context.keep(groupIds(existing));
      if (params.with_password !== null && created?.adminPassword !== undefined) {
        context.warn('The service refused your password as too weak and made another. Keep the one in AdminPassword.');
      }
      // Groups may share a name, so only the list can keep another process's rerun from making a twin.
      if (created && params.if_not_exists) await groups.findAll(name, { untilListed: true });
      if (params.wait_on_active) await (created?.waitUntilActive() ?? waitForExisting(existing, groupSettings(params)));
      return groupIds(created ? [created] : existing);
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_WORKSPACE_GROUP,
    complete: completions.groups,
    params: { ...groupClauses, group: referenceParam, with_name: nameParam.optional(), ...firewallClauses },
    refine: checkFirewallClauses,
    destroys: (params, context) => lossOfAlter(params, () => resolveGroup(context, params.group)),
    async run(params, context) {
      const changes = requireChange({
        name: params.with_name,
        adminPassword: params.with_password ?? undefined,
        ...groupChanges(params),
      });
      const group = await resolveGroup(context, params.group);
      await group.update(changes);
      if (params.wait_on_active) await group.waitUntilActive();
    },
  }),

  defineHandler({
    grammar: grammar.DROP_WORKSPACE_GROUP,
    complete: completions.groups,
    params: { group: referenceParam },
    destroys: () => ({ message: 'This terminates the workspace group and deletes its data.', evident: true }),
    async run(params, context) {
      const group = await ifExists(params.if_exists, async () => {
        const found = await resolveGroup(context, params.group);
        await found.delete({ force: params.force });
        return found;
      });
      if (params.wait_on_terminated) await group?.waitUntilTerminated();
    },
  }),
];
