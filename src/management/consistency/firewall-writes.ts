import { firewallKey } from '../ip-ranges.js';

/** The longest that a firewall change is known to take to appear in reads. */
export const FIREWALL_LAG_MS = 10 * 60_000;
const MAX_OLDER = 100;

/** A firewall that this process has sent, and that reads may not show yet. */
export class FirewallWrite {
  /** Global, because a pool may run each statement of a script on another connection. */
  static readonly #latest = new Map<string, FirewallWrite>();

  readonly ranges: string[];
  readonly #sentAt = Date.now();
  /** The `firewallKey` of each earlier firewall, which a stale read may still return. */
  readonly #older: string[];
  /** The IDs whose reads have caught up with this write. A group and its clusters may do so at different times. */
  readonly #seenBy = new Set<string>();

  private constructor(ranges: string[], older: string[]) {
    this.ranges = ranges;
    this.#older = older;
  }

  static latest(firewall: string): FirewallWrite | undefined {
    const writes = FirewallWrite.#latest;
    for (const [key, write] of writes) if (Date.now() - write.#sentAt > FIREWALL_LAG_MS) writes.delete(key);
    return writes.get(firewall);
  }

  static note(firewall: string, writer: string, before: string[], ranges: string[]): void {
    const last = FirewallWrite.latest(firewall);
    const unseen = last && !last.#seenBy.has(writer) ? last.#older : [];
    const older = [...unseen, firewallKey(last?.ranges ?? before), firewallKey(before)];
    FirewallWrite.#latest.set(firewall, new FirewallWrite(ranges, older.slice(-MAX_OLDER)));
  }

  /** Records a new object's firewall. A change that was sent before the create was answered stays the latest. */
  static noteCreated(firewall: string, writer: string, ranges: string[]): void {
    const later = FirewallWrite.latest(firewall);
    if (later) later.#older.push(firewallKey(ranges));
    else FirewallWrite.note(firewall, writer, [], ranges);
  }

  /** Whether a read is stale: from before this write. If it is not, that is remembered for the reader. */
  isAheadOf(reader: string, shown: string[]): boolean {
    const key = firewallKey(shown);
    if (!this.#older.includes(key)) this.#seenBy.add(reader);
    return key !== firewallKey(this.ranges) && !this.#seenBy.has(reader);
  }
}
