// The service takes only a whole firewall, and shows it late. Adding or dropping a range must not build on a stale read.
import { z } from 'zod';
import type { Api, CallOptions } from '../api.js';
import type { DryRun } from '../dry-run.js';
import { EVERYONE, firewallKey, without } from '../ip-ranges.js';
import { sleep } from '../timing.js';
import { poll } from '../wait.js';
import type { Backing } from './backing.js';
import { edited, type FirewallChanges, type FirewallEdit, isEdit, rangesOf, surprisesOf } from './firewall-edits.js';
import { FIREWALL_LAG_MS, FirewallWrite } from './firewall-writes.js';
import type { Lifecycle, Stateful } from './lifecycle.js';

const TURN_PAUSE_MS = 25;

/** Forgives nothing: a firewall that was read in part would be written back in part. */
const reading = z
  .object({
    name: z.string(),
    state: z.string().nullish(),
    firewallRanges: z.array(z.string()).nullish(),
    allowAllTraffic: z.boolean().nullish(),
  })
  .transform(({ state, firewallRanges, allowAllTraffic }) => ({
    state: state?.toUpperCase() ?? 'UNKNOWN',
    ranges: rangesOf(firewallRanges ?? [], allowAllTraffic ?? false),
  }));

type Reading = z.output<typeof reading>;

export interface FirewallPreview {
  /** The whole firewall after the change. */
  ranges: string[];
  removed: string[];
}

/** A group, or a cluster of it. */
type Holder = Stateful & { groupId?: string };

const beingEdited = new Set<string>();
const planned = new WeakMap<DryRun, Map<string, string[]>>();

export class Firewall<T extends Holder> {
  readonly #backing: Backing;
  readonly #holder: Holder;
  readonly #title: string;
  readonly #place: { path: string; subject: string };

  /** `created` are the settings of an object that was made just now. Its firewall reads as closed until it is in force. */
  constructor({ backing, kind, known, title }: Lifecycle<T>, created?: FirewallChanges) {
    this.#backing = backing;
    this.#holder = known;
    this.#title = `the firewall of ${title}`;
    this.#place = kind.locate(known.id);
    if (created) this.#note(backing.api, [], replaced([], created));
  }

  /** Gives back what it is shown. */
  noteShown(shown: T): T {
    if (!this.#backing.api.dryRun) this.#isStale(replaced([], shown));
    return shown;
  }

  async preview(changes: FirewallChanges, options?: CallOptions): Promise<FirewallPreview> {
    const before = await this.#foresee(this.#backing.api.with(options));
    const ranges = isEdit(changes) ? edited(before, changes, this.#title) : replaced(before, changes);
    return { ranges, removed: without(before, ranges.includes(EVERYONE) ? [EVERYONE] : ranges) };
  }

  /** Has `send` make the changes, with the whole firewall in place of an edit. */
  async update<Changes extends FirewallChanges>(
    changes: Changes,
    options: CallOptions | undefined,
    send: (changes: Omit<Changes, keyof FirewallEdit>) => Promise<void>,
  ): Promise<void> {
    const api = this.#backing.api.with(options);
    const { addFirewallRanges, dropFirewallRanges, ...rest } = changes;
    if (!isEdit(changes)) {
      await send(rest);
      if (changes.firewallRanges === undefined && changes.allowAllTraffic === undefined) return;
      const known = replaced([], this.#holder);
      return this.#note(api, known, replaced(known, changes));
    }
    await this.#inTurn(api, async () => {
      const before = await (api.dryRun ? this.#foresee(api) : this.#settled(api));
      const ranges = edited(before, changes, this.#title);
      if (without(ranges, before).length + without(before, ranges).length > 0) {
        await send({ ...rest, firewallRanges: ranges, allowAllTraffic: ranges.includes(EVERYONE) });
        this.#note(api, before, ranges);
        if (!api.dryRun) await this.#untilShown(api, before, ranges);
      } else if (Object.values(rest).some((value) => value !== undefined)) await send(rest);
      for (const surprise of surprisesOf(ranges, changes, this.#title)) api.warn(surprise);
    });
  }

  get #key(): string {
    return `${this.#backing.service()} ${this.#holder.groupId ?? this.#holder.id}`;
  }

  #note({ dryRun }: Api, before: string[], sent: string[]): void {
    // As the service will give them back.
    const ranges = sent.includes(EVERYONE) ? [EVERYONE] : sent.toSorted();
    if (dryRun) planned.set(dryRun, (planned.get(dryRun) ?? new Map()).set(this.#key, ranges));
    else FirewallWrite.note(this.#key, this.#holder.id, before, ranges);
  }

  #isStale(shown: string[]): boolean {
    return FirewallWrite.latest(this.#key)?.isAheadOf(this.#holder.id, shown) ?? false;
  }

  /** The firewall as it will be once all that was sent or planned shows. */
  async #foresee(api: Api): Promise<string[]> {
    const assumed = api.dryRun && planned.get(api.dryRun)?.get(this.#key);
    if (assumed) return assumed;
    const { ranges } = await api.read(this.#place, reading);
    return (this.#isStale(ranges) && FirewallWrite.latest(this.#key)?.ranges) || ranges;
  }

  async #settled(api: Api): Promise<string[]> {
    // Another process may have created it just now.
    const isSettled = ({ state, ranges }: Reading): boolean =>
      !this.#isStale(ranges) && (ranges.length > 0 || state !== 'PENDING');
    const first = await api.read(this.#place, reading);
    if (isSettled(first)) return first.ranges;
    return (await this.#wait(api, 'to show its earlier settings, before this change is sent', isSettled)).ranges;
  }

  /** The next edit may come from another process, which has only the service's word to go by. */
  async #untilShown(api: Api, before: string[], ranges: string[]): Promise<void> {
    const [added, dropped] = [without(ranges, before), without(before, ranges)];
    const write = FirewallWrite.latest(this.#key);
    await this.#wait(api, 'to show the change that was sent', ({ ranges: shown }) => {
      const isReplaced = (FirewallWrite.latest(this.#key) ?? write) !== write;
      if (isReplaced || this.#isStale(shown)) return isReplaced;
      const isThere = without(added, shown).length === 0 && without(dropped, shown).length === dropped.length;
      return isThere || firewallKey(shown) === firewallKey(ranges);
    });
  }

  #wait(api: Api, goal: string, isDone: (reading: Reading) => boolean): Promise<Reading> {
    const read = (api: Api): Promise<Reading> => api.read(this.#place, reading);
    const timeoutMs = Math.min(this.#backing.waitTimeoutMs(), FIREWALL_LAG_MS);
    const label = `${this.#title} ${goal}`;
    return poll(api, { label, read, stateOf: ({ state }) => state, isDone, mayBeNew: true }, { timeoutMs });
  }

  /** Two edits at once would both start from the same read. */
  async #inTurn(api: Api, work: () => Promise<void>): Promise<void> {
    if (api.dryRun) return work();
    const key = this.#key;
    while (beingEdited.has(key)) await sleep(TURN_PAUSE_MS, api.signal, `The change of ${this.#title}`);
    beingEdited.add(key);
    await work().finally(() => beingEdited.delete(key));
  }
}

function replaced(before: string[], { firewallRanges, allowAllTraffic }: FirewallChanges): string[] {
  const kept = allowAllTraffic === false ? without(before, [EVERYONE]) : before;
  return rangesOf(firewallRanges ?? kept, allowAllTraffic);
}
