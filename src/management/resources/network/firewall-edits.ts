import { invalidValue, notFound, quote } from '../../errors.js';
import { covers, EVERYONE, hasHostBits, rangeKey, toCidr, without } from '../../ip-ranges.js';

/** These keep the other ranges, and wait until the change shows. A bare address is that one host. */
export interface FirewallEdit {
  addFirewallRanges?: string[];
  /** Dropping a range that the firewall lacks is an error. */
  dropFirewallRanges?: string[];
}

export interface FirewallChanges extends FirewallEdit {
  firewallRanges?: string[];
  allowAllTraffic?: boolean;
}

/** The firewall as one list, in which `allowAllTraffic` is a range. */
export function rangesOf(ranges: string[], allowAllTraffic = false): string[] {
  return allowAllTraffic && !ranges.includes(EVERYONE) ? [...ranges, EVERYONE] : ranges;
}

/** Whether the changes add or drop ranges. Throws if they contradict each other. */
export function isEdit(changes: FirewallChanges): boolean {
  const { added, dropped } = readEdit(changes);
  if (added.length + dropped.length === 0) return false;
  if (changes.firewallRanges !== undefined || changes.allowAllTraffic !== undefined) {
    throw invalidValue('One change cannot both replace the firewall and add or drop ranges.');
  }
  if (without(added, dropped).length < added.length)
    throw invalidValue('One change cannot add and drop the same range.');
  return true;
}

/** `title` is as in "the firewall of cluster 'c'". */
export function edited(before: string[], edit: FirewallEdit, title: string): string[] {
  const missing = without(readEdit(edit).dropped, before);
  if (missing.length > 0) {
    const held = before.length > 0 ? `It has ${listed(before)}` : 'It is empty';
    throw notFound(`There is no range ${listed(missing)} in ${title}, so nothing was changed. ${held}.`);
  }
  return applied(before, edit);
}

/** Like `edited`, but ignores a dropped range that is not there. */
export function applied(before: string[], edit: FirewallEdit): string[] {
  const { added, dropped } = readEdit(edit);
  return [...without(before, dropped), ...without(added, before)];
}

/** 192.0.2.7/3 may be a typo for /32. There is no warning for dropping a range that the firewall spells that way. */
export function hostBitWarnings(changes: FirewallChanges, before: string[] = []): string[] {
  const { added, dropped } = readEdit(changes);
  const named = [...(changes.firewallRanges ?? []), ...added, ...dropped.filter((range) => !before.includes(range))];
  return [...new Set(named)].filter(hasHostBits).map((range) => {
    const [address, prefix] = range.split('/');
    const meaning = `it stands for every address with the same first ${prefix} bits`;
    return `${quote(range)} is wider than its address: ${meaning}. For that host alone, write '${address}'.`;
  });
}

/** Warnings for an edit that does less than it seems to, as when a wider range still covers a dropped one. */
export function editWarnings(after: string[], edit: FirewallEdit, title: string): string[] {
  const { added, dropped } = readEdit(edit);
  const warnings = dropped.flatMap((range) => {
    const wider = after.filter((other) => covers(other, range));
    return wider.length > 0 ? [`${quote(range)} is still admitted by ${listed(wider)} in ${title}.`] : [];
  });
  const lost = after.includes(EVERYONE) ? without(added, [EVERYONE]) : [];
  if (lost.length === 0) return warnings;
  const advice = `To close it, drop '${EVERYONE}' in the statement that adds them.`;
  return [...warnings, `The service may not keep ${listed(lost)}, because ${title} admits every address. ${advice}`];
}

function readEdit({ addFirewallRanges, dropFirewallRanges }: FirewallEdit): { added: string[]; dropped: string[] } {
  return { added: readRanges(addFirewallRanges), dropped: readRanges(dropFirewallRanges) };
}

function readRanges(texts: string[] = []): string[] {
  const ranges = texts.map((text) => {
    const range = toCidr(text);
    if (range === undefined) throw invalidValue(`${quote(text)} is neither an IP address nor a CIDR range.`);
    return range;
  });
  return [...new Map(ranges.map((range) => [rangeKey(range), range])).values()];
}

function listed(ranges: string[]): string {
  return ranges.map(quote).join(', ');
}
