// The clauses that clusters, workspaces and groups share, and the settings that they stand for.
import { z } from 'zod';
import { durationParam, keywordParam, type ListingColumns, timeParam } from '../src/engine/index.js';
import type {
  Cluster,
  ClusterChanges,
  FirewallEdit,
  Workspace,
  WorkspaceChanges,
  WorkspaceGroup,
} from '../src/management/index.js';
import { type FirewallParams, firewallChanges, rangeParam } from './firewall.js';
import type { Output } from './shared.js';

const sizeParam = z
  .string()
  .regex(/^S-\d+$/i, 'expected a size such as S-00, S-1 or S-2')
  .toUpperCase();

export const multiplierParam = z.literal([1, 2, 4], 'expected 1, 2 or 4');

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

const serviceTime = z.union([
  z.iso.date(),
  z.iso.datetime({ offset: true }),
  z.iso.datetime({ local: true, precision: 0 }),
]);

/** The service reads durations and ISO times itself. Other spellings of a time are rewritten for it. */
const expiryParam = z.string().transform((text, context) => {
  if (serviceTime.safeParse(text).success) return text;
  const { data, error } = timeParam.safeParse(text);
  if (error && /^\d{4}-/.test(text)) context.addIssue(error.issues[0]?.message ?? 'expected a time');
  return data?.toISOString().replace('.000Z', 'Z') ?? text;
});

export const computeClauses = {
  with_size: sizeParam.optional(),
  auto_suspend: z
    .object({ after: durationParam, type: keywordParam(['IDLE', 'SCHEDULED', 'DISABLED']) })
    .transform(({ after, type }) => ({ type, afterSeconds: type === 'DISABLED' ? undefined : after }))
    .optional(),
  with_cache_config: multiplierParam.optional(),
};

export const groupClauses = {
  expires_at: expiryParam.optional(),
  with_firewall_ranges: z.array(rangeParam),
  with_update_window: updateWindowParam.optional(),
};

export const computeColumns: ListingColumns<Cluster | Workspace> = {
  AutoSuspendType: ({ autoSuspend }) => autoSuspend?.type ?? 'DISABLED',
  AutoSuspendSeconds: [
    'DOUBLE',
    ({ autoSuspend }) => (autoSuspend?.type === 'DISABLED' ? null : autoSuspend?.afterSeconds),
  ],
  ScaleFactor: ['DOUBLE', ({ scaleFactor }) => scaleFactor],
  CacheConfig: ['DOUBLE', ({ cacheConfig }) => cacheConfig],
};

export function updateWindowOf({ updateWindow }: Pick<WorkspaceGroup, 'updateWindow'>): string | undefined {
  return updateWindow && `${updateWindow.day}:${updateWindow.hour}`;
}

type GroupSettings = Pick<ClusterChanges, 'expiresAt' | 'updateWindow' | 'firewallRanges' | 'allowAllTraffic'>;

export function computeSettings(
  params: Output<typeof computeClauses> & { disable_auto_suspend?: boolean; enable_kai?: boolean },
): WorkspaceChanges {
  return {
    size: params.with_size,
    autoSuspend: params.disable_auto_suspend ? { type: 'DISABLED' } : params.auto_suspend,
    enableKai: params.enable_kai || undefined,
    cacheConfig: params.with_cache_config,
  };
}

/** For a CREATE. */
export function groupSettings(params: Output<typeof groupClauses> & { allow_all_traffic: boolean }): GroupSettings {
  return {
    expiresAt: params.expires_at,
    updateWindow: params.with_update_window,
    firewallRanges: params.with_firewall_ranges,
    allowAllTraffic: params.allow_all_traffic || undefined,
  };
}

/** For an ALTER. */
export function groupChanges(params: Output<typeof groupClauses> & FirewallParams): GroupSettings & FirewallEdit {
  return { expiresAt: params.expires_at, updateWindow: params.with_update_window, ...firewallChanges(params) };
}
