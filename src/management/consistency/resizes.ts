// A cluster's size, scale factor and cache are sent together, as the vendor's client does, because the service may reset
// one that is left out. Any that a change omits are read first, and that read must not be older than the last resize.
import { FusionError } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import type { DryRun } from '../dry-run.js';
import { expectationsOf } from './expectations.js';
import type { Lifecycle, Stateful } from './lifecycle.js';
import { noteIfSent, withLock } from './locks.js';
import { poll } from './wait.js';

const FIELDS = ['size', 'scaleFactor', 'cacheConfig'] as const;
/** If an idle cluster does not show a resize after this long, the service has ignored it. */
const LAG_MS = 10 * 60_000;

type Size = Pick<Stateful, (typeof FIELDS)[number]>;
type Resizes = Map<string, { size: Size; at: number }>;

/** What this process has sent, and has not yet seen in a cluster. */
const unseen: Resizes = new Map();
const planned = new WeakMap<DryRun, Resizes>();

export class Resizer<T extends Stateful> {
  readonly #lifecycle: Lifecycle<T>;

  constructor(lifecycle: Lifecycle<T>) {
    this.#lifecycle = lifecycle;
  }

  /** Forgets a resize once it shows, so that a later one by another program is not taken for a stale read. */
  noteShown(shown: Stateful): void {
    if (unseen.size > 0 && shows(shown, this.#pending(unseen))) unseen.delete(this.#key);
  }

  /** Resizes a workspace, whose route accepts single fields. It is recorded, since a resize as a cluster may follow. */
  inPart(changes: Size, options: CallOptions | undefined, send: () => Promise<void>): Promise<void> {
    const { context, title } = this.#lifecycle;
    const api = context.api.with(options);
    if (Object.keys(sizeIn(changes)).length === 0) return send();
    return withLock(api, `resize ${this.#key}`, title, () => this.noting(changes, send()));
  }

  /** Calls `work` with all three size fields if `changes` has any. `work` must pass its request to `noting`. */
  whole(changes: Size, options: CallOptions | undefined, work: (size: Size) => Promise<void>): Promise<void> {
    const { context, title } = this.#lifecycle;
    const api = context.api.with(options);
    const named = sizeIn(changes);
    if (Object.keys(named).length === 0) return work({});
    return withLock(api, `resize ${this.#key}`, title, async () => {
      const before = await (api.dryRun ? this.#predict(api, api.dryRun) : this.#settled(api, named));
      await work({ ...before, ...named });
    });
  }

  noting(changes: Size, sending: Promise<void>): Promise<void> {
    const { dryRun } = this.#lifecycle.context.api;
    const named = sizeIn(changes);
    if (Object.keys(named).length === 0) return sending;
    const resizes = dryRun ? plannedIn(dryRun) : unseen;
    return noteIfSent(sending, () => {
      resizes.set(this.#key, { size: { ...this.#pending(resizes), ...named }, at: Date.now() });
    });
  }

  get #key(): string {
    return `${this.#lifecycle.context.service()} ${this.#lifecycle.known.id}`;
  }

  #pending(resizes: Resizes): Size {
    for (const [key, { at }] of resizes) if (Date.now() - at > LAG_MS) resizes.delete(key);
    return resizes.get(this.#key)?.size ?? {};
  }

  async #predict(api: Api, dryRun: DryRun): Promise<Size> {
    const shown = await this.#lifecycle.collection.read(api, this.#lifecycle.known.id);
    return { ...sizeIn(shown), ...this.#pending(unseen), ...this.#pending(plannedIn(dryRun)) };
  }

  async #settled(api: Api, named: Size): Promise<Size> {
    const { collection, known, title } = this.#lifecycle;
    const isDone = (shown: T): boolean => {
      if (shown.state === 'PENDING') return false;
      if (shown.state !== 'ACTIVE') return true;
      const pending = this.#pending(unseen);
      // A retry need not wait for the values that it sends again.
      const awaited = sizeIn(pending, (field) => pending[field] !== named[field]);
      return (shown.scalingProgress ?? 1) >= 1 && shows(shown, awaited);
    };
    const read = (api: Api): Promise<T> => collection.read(api, known.id);
    const label = `${title} to finish its earlier change, before it is resized`;
    const target = { label, read, stateOf: ({ state }: T) => state, isDone, mayBeNew: true };
    const shown = await poll(api, target, this.#lifecycle.limited());
    if (shown.state !== 'SUSPENDED') return sizeIn(shown);
    throw new FusionError(
      'FUSION_INVALID_STATE',
      `The ${title} is suspended, so it cannot be resized. Resume it first.`,
    );
  }
}

function plannedIn(dryRun: DryRun): Resizes {
  const resizes = planned.get(dryRun) ?? new Map();
  planned.set(dryRun, resizes);
  return resizes;
}

/** The fields that are set, so that spreading them erases none. */
function sizeIn(source: Size, isWanted = (_field: keyof Size): boolean => true): Size {
  const fields = FIELDS.filter((field) => source[field] !== undefined && isWanted(field));
  return Object.fromEntries(fields.map((field) => [field, source[field]]));
}

function shows(shown: Stateful, size: Size): boolean {
  return expectationsOf(size, shown).every(({ isMet }) => isMet(shown));
}
