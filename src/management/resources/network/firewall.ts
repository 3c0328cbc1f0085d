// The service can only replace a whole firewall, and its reads lag. An edit, which adds or drops ranges, is therefore a
// read-modify-write, and must not start from a stale read.

import { z } from 'zod';
import type { Api, CallOptions } from '../../api.js';
import type { ClientContext } from '../../client-context.js';
import { FIREWALL_LAG_MS, FirewallWrite } from '../../consistency/firewall-writes.js';
import type { Lifecycle, Stateful } from '../../consistency/lifecycle.js';
import { noteIfSent, withLock } from '../../consistency/locks.js';
import { poll } from '../../consistency/wait.js';
import type { DryRun } from '../../dry-run.js';
import type { Target } from '../../http/request.js';
import { EVERYONE, firewallKey, without } from '../../ip-ranges.js';
import { object } from '../../schema.js';
import {
  applied,
  edited,
  editWarnings,
  type FirewallChanges,
  type FirewallEdit,
  hostBitWarnings,
  isEdit,
  rangesOf,
} from './firewall-edits.js';

/** Strict, because a range that was left out as unreadable would be lost when the firewall is written back. */
const reading = object(
  () => ({
    name: z.string(),
    state: z.string().nullish(),
    firewallRanges: z.array(z.string()).nullish(),
    allowAllTraffic: z.boolean().nullish(),
  }),
  ({ state, firewallRanges, allowAllTraffic }) => ({
    state: state?.toUpperCase() ?? 'UNKNOWN',
    ranges: rangesOf(firewallRanges ?? [], allowAllTraffic ?? false),
  }),
);

type FirewallState = z.output<typeof reading>;

export interface FirewallPreview {
  /** The whole firewall after the change. */
  ranges: string[];
  removed: string[];
}

/** A group, or a cluster of it. */
type Owner = Stateful & { groupId?: string };

const planned = new WeakMap<DryRun, Map<string, string[]>>();

export class Firewall<T extends Owner> {
  readonly #context: ClientContext;
  readonly #owner: Owner;
  readonly #title: string;
  readonly #target: Target;

  /** `created` are the settings of an object that was made just now. Its firewall reads as closed until it is in force. */
  constructor({ context, collection, known, title }: Lifecycle<T>, created?: FirewallChanges) {
    this.#context = context;
    this.#owner = known;
    this.#title = `the firewall of ${title}`;
    this.#target = collection.routes.one(known.id);
    if (!created) return;
    const ranges = replaced([], created);
    if (context.api.dryRun) this.#note(context.api, [], ranges);
    else FirewallWrite.noteCreated(this.#key, known.id, asShown(ranges));
    for (const warning of hostBitWarnings({ firewallRanges: ranges })) context.api.warn(warning);
  }

  /** Records whether this read has caught up with the last write, and returns it. */
  noteShown(shown: T): T {
    if (!this.#context.api.dryRun) this.#isStale(replaced([], shown));
    return shown;
  }

  async preview(changes: FirewallChanges, options?: CallOptions): Promise<FirewallPreview> {
    const before = await this.#predict(this.#context.api.with(options));
    const ranges = isEdit(changes) ? edited(before, changes, this.#title) : replaced(before, changes);
    return { ranges, removed: without(before, ranges.includes(EVERYONE) ? [EVERYONE] : ranges) };
  }

  /** Calls `send` with the changes, in which added and dropped ranges have become the whole new firewall. */
  async update<Changes extends FirewallChanges>(
    changes: Changes,
    options: CallOptions | undefined,
    send: (changes: Omit<Changes, keyof FirewallEdit>) => Promise<void>,
  ): Promise<void> {
    const api = this.#context.api.with(options);
    const { addFirewallRanges, dropFirewallRanges, ...rest } = changes;
    if (isEdit(changes)) {
      // Two edits at once would both start from the same read.
      await withLock(api, `edit ${this.#key}`, this.#title, () =>
        this.#edit(api, changes, async (ranges) => {
          if (ranges) await send({ ...rest, firewallRanges: ranges, allowAllTraffic: ranges.includes(EVERYONE) });
          else if (Object.values(rest).some((value) => value !== undefined)) await send(rest);
        }),
      );
    } else if (changes.firewallRanges === undefined && changes.allowAllTraffic === undefined) await send(rest);
    else await this.#replace(api, changes, () => send(rest));
  }

  async #replace(api: Api, changes: FirewallChanges, send: () => Promise<void>): Promise<void> {
    await this.#withWriteLock(api, async () => {
      // Later edits need the old ranges to recognize a stale read. A failure to read them must not stop the change.
      const before = await this.#predict(api).catch(() => replaced([], this.#owner));
      await noteIfSent(send(), () => this.#note(api, before, replaced(before, changes)));
    });
    for (const warning of hostBitWarnings(changes)) api.warn(warning);
  }

  /** `send` gets no ranges if the edit leaves them as they are. */
  async #edit(api: Api, edit: FirewallEdit, send: (ranges?: string[]) => Promise<void>): Promise<void> {
    const before = await (api.dryRun ? this.#predict(api) : this.#settled(api, edit));
    const ranges = await this.#withWriteLock(api, async () => {
      // Another call may have replaced the firewall during the read.
      if (!api.dryRun && !this.#canBuildOn(before, edit)) return undefined;
      const after = edited(before, edit, this.#title);
      await (differ(before, after) ? noteIfSent(send(after), () => this.#note(api, before, after)) : send());
      return after;
    });
    if (!ranges) return this.#edit(api, edit, send);
    for (const warning of hostBitWarnings(edit, before)) api.warn(warning);
    if (differ(before, ranges) && !api.dryRun) await this.#untilShown(api, before, ranges);
    for (const warning of editWarnings(ranges, edit, this.#title)) api.warn(warning);
  }

  /** Locks writes but not waits, so that closing a firewall never queues behind a wait. */
  #withWriteLock<Result>(api: Api, write: () => Promise<Result>): Promise<Result> {
    return withLock(api, `write ${this.#key}`, this.#title, write);
  }

  get #key(): string {
    return `${this.#context.service()} ${this.#owner.groupId ?? this.#owner.id}`;
  }

  #note({ dryRun }: Api, before: string[], sent: string[]): void {
    const ranges = asShown(sent);
    if (dryRun) planned.set(dryRun, (planned.get(dryRun) ?? new Map()).set(this.#key, ranges));
    else FirewallWrite.note(this.#key, this.#owner.id, before, ranges);
  }

  #isStale(shown: string[]): boolean {
    return FirewallWrite.latest(this.#key)?.isAheadOf(this.#owner.id, shown) ?? false;
  }

  /** A stale read does no harm to an edit that only sends the last write again, as a retry does. */
  #canBuildOn(shown: string[], edit: FirewallEdit): boolean {
    const pending = this.#isStale(shown) && FirewallWrite.latest(this.#key);
    return !pending || firewallKey(applied(shown, edit)) === firewallKey(pending.ranges);
  }

  /** The firewall as it will be once every sent or planned change has taken effect. */
  async #predict(api: Api): Promise<string[]> {
    const assumed = api.dryRun && planned.get(api.dryRun)?.get(this.#key);
    if (assumed) return assumed;
    const { ranges } = await api.read(this.#target, reading);
    return (this.#isStale(ranges) && FirewallWrite.latest(this.#key)?.ranges) || ranges;
  }

  async #settled(api: Api, edit: FirewallEdit): Promise<string[]> {
    // A new object's firewall reads as empty while it is PENDING, and another process may have created it.
    const isSettled = ({ state, ranges }: FirewallState): boolean =>
      this.#canBuildOn(ranges, edit) && (ranges.length > 0 || state !== 'PENDING');
    const first = await api.read(this.#target, reading);
    if (isSettled(first)) return first.ranges;
    return (await this.#wait(api, 'to show its earlier settings, before this change is sent', isSettled)).ranges;
  }

  /** Waits until reads show the edit, because the next one may come from a process that knows nothing of this write. */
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

  #wait(api: Api, goal: string, isDone: (reading: FirewallState) => boolean): Promise<FirewallState> {
    const read = (api: Api): Promise<FirewallState> => api.read(this.#target, reading);
    const timeoutMs = Math.min(this.#context.waitTimeoutMs(), FIREWALL_LAG_MS);
    const label = `${this.#title} ${goal}`;
    return poll(api, { label, read, stateOf: ({ state }) => state, isDone, mayBeNew: true }, { timeoutMs });
  }
}

/** The ranges as the service will return them. */
function asShown(ranges: string[]): string[] {
  return ranges.includes(EVERYONE) ? [EVERYONE] : ranges.toSorted();
}

function differ(some: string[], others: string[]): boolean {
  return without(some, others).length + without(others, some).length > 0;
}

function replaced(before: string[], { firewallRanges, allowAllTraffic }: FirewallChanges): string[] {
  const kept = allowAllTraffic === false ? without(before, [EVERYONE]) : before;
  return rangesOf(firewallRanges ?? kept, allowAllTraffic);
}
