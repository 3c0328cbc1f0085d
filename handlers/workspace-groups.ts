import { z } from 'zod';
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
} from '../src/fusion/index.js';
import { named, nameParam, requireChange } from './shared.js';

const EVERY_ADDRESS = '0.0.0.0/0';

const updateWindowParam = z
  .string()
  .regex(
    /^0?[0-6]:([01]?\d|2[0-3])$/,
    "expected '<day>:<hour>', with a day from 0 (Sunday) to 6 and an hour from 0 to 23",
  )
  .transform((text) => {
    const [day, hour] = text.split(':');
    return { day: Number(day), hour: Number(hour) };
  });

const settings = {
  with_password: z.string().optional(),
  expires_at: z.string().optional(),
  with_firewall_ranges: z.array(z.string()),
  allow_all_traffic: z.boolean(),
  with_update_window: updateWindowParam.optional(),
};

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
    async list(_, { management }) {
      const [groups, regions] = await Promise.all([management.workspaceGroups.list(), management.regions.list()]);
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
    },
  }),

  defineHandler({
    grammar: grammar.CREATE_WORKSPACE_GROUP,
    params: z.object({
      ...settings,
      if_not_exists: z.boolean(),
      group_name: nameParam,
      in_region: referenceParam,
      with_backup_bucket_kms_key_id: z.string().optional(),
      with_data_bucket_kms_key_id: z.string().optional(),
      with_smart_dr: z.boolean(),
    }),
    async run(params, { management, warn }) {
      const existing = params.if_not_exists ? named(await management.workspaceGroups.list(), params.group_name) : [];
      if (existing.length > 0) return groupIds(existing);
      const group = await management.workspaceGroups.create({
        name: params.group_name,
        region: params.in_region,
        adminPassword: params.with_password,
        expiresAt: params.expires_at,
        firewallRanges: params.with_firewall_ranges,
        backupBucketKMSKeyID: params.with_backup_bucket_kms_key_id,
        dataBucketKMSKeyID: params.with_data_bucket_kms_key_id,
        smartDR: params.with_smart_dr || undefined,
        allowAllTraffic: params.allow_all_traffic || undefined,
        updateWindow: params.with_update_window,
      });
      if (params.with_password !== undefined && group.adminPassword !== undefined) {
        warn('The service refused your password as too weak and made another. Keep the one in AdminPassword.');
      }
      return groupIds([group]);
    },
  }),

  defineHandler({
    grammar: grammar.ALTER_WORKSPACE_GROUP,
    params: z.object({
      ...settings,
      group: referenceParam,
      with_name: nameParam.optional(),
      deny_all_traffic: z.boolean(),
    }),
    async run(params, context) {
      const ranges = params.allow_all_traffic ? [EVERY_ADDRESS] : params.with_firewall_ranges;
      const setsFirewall = ranges.length > 0 || params.deny_all_traffic;
      const changes = requireChange({
        name: params.with_name,
        adminPassword: params.with_password,
        expiresAt: params.expires_at,
        updateWindow: params.with_update_window,
        // Ranges alone would not close a group that is open to all.
        ...(setsFirewall && { firewallRanges: ranges, allowAllTraffic: ranges.includes(EVERY_ADDRESS) }),
      });
      const group = await resolveGroup(context, params.group);
      await group.update(changes);
    },
  }),

  defineHandler({
    grammar: grammar.DROP_WORKSPACE_GROUP,
    params: z.object({
      if_exists: z.boolean(),
      group: referenceParam,
      wait_on_terminated: z.boolean(),
      force: z.boolean(),
    }),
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
