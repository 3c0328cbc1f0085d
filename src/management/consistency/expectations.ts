// The service accepts a change before it shows it, and silently ignores some. So a wait compares values.
import { EVERYONE, firewallKey } from '../ip-ranges.js';
import type { Capacity } from '../resources/compute/workspace-data.js';
import type { WorkspaceGroupChanges } from '../resources/compute/workspace-group-data.js';
import { momentOf } from '../schema.js';

export type Changes = Capacity & WorkspaceGroupChanges;

/** The settings as a cluster, a workspace or a group shows them. */
export interface Shown {
  name: string;
  size?: string;
  scaleFactor?: number;
  cacheConfig?: number;
  kaiEnabled?: boolean;
  autoSuspend?: { type: string; afterSeconds?: number };
  autoScale?: { maxScaleFactor?: number; sensitivity?: string };
  deploymentType?: string;
  firewallRanges?: string[];
  allowAllTraffic?: boolean;
  updateWindow?: { day: number; hour: number };
  expiresAt?: string | Date;
}

export interface Expectation {
  /** A later change of the same setting replaces an earlier one. */
  setting: string;
  /** The setting, as a statement spells it. */
  clause: string;
  /** How long an active, idle object may show the old value, before the change counts as ignored. */
  graceMs: number;
  isMet(shown: Shown): boolean;
}

/** The grace period for what has to be rolled out: machines, caches and firewalls. */
const SLOW_MS = 5 * 60_000;
const QUICK_MS = 30_000;

/** `before` is the object as it was. A new one has none, and shows all but its firewall as soon as it is active. */
export function expectationsOf(changes: Changes, before: Shown | undefined): Expectation[] {
  const [slow, quick] = before ? [SLOW_MS, QUICK_MS] : [0, 0];
  const expectations: Expectation[] = [];
  function expect<Key extends keyof Changes>(
    key: Key,
    clause: string,
    graceMs: number,
    isMet: (shown: Shown, wanted: NonNullable<Changes[Key]>) => boolean,
  ): void {
    const wanted = changes[key];
    if (wanted !== undefined && wanted !== null) {
      expectations.push({
        setting: key === 'allowAllTraffic' ? 'firewallRanges' : key,
        clause,
        graceMs,
        isMet: (shown) => isMet(shown, wanted),
      });
    }
  }

  expect('size', 'WITH SIZE', slow, hasSize);
  expect('scaleFactor', 'SCALE FACTOR', slow, ({ scaleFactor = 1 }, wanted) => scaleFactor === wanted);
  expect('cacheConfig', 'WITH CACHE CONFIG', slow, ({ cacheConfig = 1 }, wanted) => cacheConfig === wanted);
  expect('enableKai', 'ENABLE KAI', slow, ({ kaiEnabled = false }, wanted) => kaiEnabled === wanted);
  expect('autoSuspend', 'AUTO SUSPEND', quick, ({ autoSuspend }, { type, afterSeconds }) => {
    if ((autoSuspend?.type ?? 'DISABLED') !== type) return false;
    return type === 'DISABLED' || afterSeconds === undefined || autoSuspend?.afterSeconds === afterSeconds;
  });
  expect('autoScale', 'autoScale', quick, ({ autoScale }, { maxScaleFactor, sensitivity }) => {
    const factor = autoScale?.maxScaleFactor ?? 1;
    if (factor !== (maxScaleFactor ?? factor)) return false;
    return factor === 1 || sensitivity === undefined || (autoScale?.sensitivity ?? 'NORMAL') === sensitivity;
  });
  expect('deploymentType', 'deploymentType', quick, (shown, type) => (shown.deploymentType ?? 'PRODUCTION') === type);
  expect('updateWindow', 'WITH UPDATE WINDOW', quick, ({ updateWindow }, { day, hour }) => {
    return updateWindow?.day === day && updateWindow.hour === hour;
  });
  expect('expiresAt', 'EXPIRES AT', quick, ({ expiresAt }, wanted) => {
    const [shown, moment] = [momentOf(expiresAt)?.getTime(), momentOf(wanted)?.getTime()];
    if (shown === undefined) return false;
    // Only the service knows from when it counted a duration.
    return moment === undefined ? shown !== momentOf(before?.expiresAt)?.getTime() : Math.abs(shown - moment) < 1000;
  });
  if (before) expect('name', 'WITH NAME', quick, ({ name }, wanted) => name === wanted);

  if (admitsEveryone(changes)) {
    expectations.push({
      setting: 'firewallRanges',
      clause: 'ALLOW ALL TRAFFIC',
      graceMs: SLOW_MS,
      isMet: admitsEveryone,
    });
  } else if (changes.firewallRanges) {
    const clause = changes.firewallRanges.length > 0 ? 'WITH FIREWALL RANGES' : 'DENY ALL TRAFFIC';
    expect('firewallRanges', clause, SLOW_MS, (shown, wanted) => {
      return !admitsEveryone(shown) && firewallKey(shown.firewallRanges ?? []) === firewallKey(wanted);
    });
  } else {
    expect('allowAllTraffic', 'allowAllTraffic', SLOW_MS, (shown) => !admitsEveryone(shown));
  }
  return expectations;
}

export function hasSize({ size }: Shown, wanted: string): boolean {
  return size?.toUpperCase() === wanted.toUpperCase();
}

function admitsEveryone({ allowAllTraffic, firewallRanges }: Changes | Shown): boolean {
  return allowAllTraffic === true || firewallRanges?.includes(EVERYONE) === true;
}
