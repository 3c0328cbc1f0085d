// The clauses that change the firewall of a group or a cluster, and what an ALTER of either would destroy.
import { z } from 'zod';
import { type Destruction, hasCode, type Refuse } from '../src/engine/index.js';
import {
  type Cluster,
  type FirewallChanges,
  hasHostBits,
  toCidr,
  type WorkspaceGroup,
} from '../src/management/index.js';
import type { Output } from './shared.js';

const EVERY_ADDRESS = '0.0.0.0/0';
const RANGES_SHOWN = 10;

export const rangeParam = z.string().transform((text, context) => {
  const range = toCidr(text);
  if (range !== undefined) return range;
  context.addIssue(`${JSON.stringify(text.slice(0, 60))} is not an IP address, or a range such as 192.0.2.0/24`);
  return z.NEVER;
});

/** 192.0.2.7/3 is more likely a typo for /32 than a wish to admit an eighth of the internet. */
const newRangeParam = rangeParam.refine((range) => !hasHostBits(range), {
  error: ({ input }) => `${input} is wider than its address. Give the first address of the range, or the address alone`,
});

export const firewallClauses = {
  with_firewall_ranges: z.array(rangeParam),
  add_firewall_ranges: z.array(newRangeParam),
  drop_firewall_ranges: z.array(rangeParam),
};

export type FirewallParams = Output<typeof firewallClauses> & { allow_all_traffic: boolean; deny_all_traffic: boolean };

export function firewallChanges(params: FirewallParams): FirewallChanges {
  const { add_firewall_ranges: added, drop_firewall_ranges: dropped } = params;
  const ranges = params.allow_all_traffic ? [EVERY_ADDRESS] : params.with_firewall_ranges;
  const replaces = ranges.length > 0 || params.deny_all_traffic;
  return {
    // Ranges alone would not close a group that is open to all.
    ...(replaces && { firewallRanges: ranges, allowAllTraffic: ranges.includes(EVERY_ADDRESS) }),
    ...(added.length > 0 && { addFirewallRanges: added }),
    ...(dropped.length > 0 && { dropFirewallRanges: dropped }),
  };
}

/** For the `refine` of an ALTER, so that a contradiction is refused before any request. */
export function checkFirewallClauses(params: FirewallParams, refuse: Refuse): void {
  const { firewallRanges, addFirewallRanges: added = [], dropFirewallRanges: dropped = [] } = firewallChanges(params);
  const both = added.find((range) => dropped.includes(range));
  if (both) refuse(`${both} is both added and dropped`);
  if (firewallRanges && added.length + dropped.length > 0) {
    refuse('ADD and DROP FIREWALL RANGES cannot go with a clause that replaces the whole firewall');
  }
}

export async function lossOfAlter(
  params: FirewallParams & { expires_at?: string },
  find: () => Promise<Cluster | WorkspaceGroup>,
): Promise<Destruction | undefined> {
  const removal = await removalOf(firewallChanges(params), find);
  const expiry = params.expires_at && 'EXPIRES AT schedules its deletion, with its data.';
  const message = [removal, expiry].filter(Boolean).join(' ');
  return message ? { message, evident: !removal } : undefined;
}

async function removalOf(
  changes: FirewallChanges,
  find: () => Promise<Cluster | WorkspaceGroup>,
): Promise<string | undefined> {
  const { firewallRanges, addFirewallRanges, dropFirewallRanges } = changes;
  if (!firewallRanges && !dropFirewallRanges && !addFirewallRanges?.includes(EVERY_ADDRESS)) return undefined;
  const holder = await find();
  const firewall = `the firewall of '${holder.name}'`;
  try {
    const { ranges, removed } = await holder.previewFirewall(changes);
    if (removed.length === 0) return undefined;
    const more = removed.length > RANGES_SHOWN ? ` and ${removed.length - RANGES_SHOWN} more` : '';
    const outcome =
      ranges.length === 0
        ? ' Nobody can connect then.'
        : ranges.includes(EVERY_ADDRESS)
          ? ' It admits everyone then.'
          : '';
    return `This removes ${removed.slice(0, RANGES_SHOWN).join(', ')}${more} from ${firewall}.${outcome}`;
  } catch (error) {
    // Replacing it is the one way to change a firewall that cannot be read.
    if (!firewallRanges || !hasCode(error, 'FUSION_API_BAD_REPLY')) throw error;
    return `This replaces ${firewall}, whose ranges cannot be read.`;
  }
}
