import { FusionError } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import type { ClientContext } from '../client-context.js';
import type { Json } from '../dry-run.js';
import { ignoreNotFound, quote } from '../errors.js';
import type { ApiRequest, Target } from '../http/request.js';
import { isTerminated } from '../lookup.js';
import { type Changes, type Expectation, expectationsOf, hasSize, type Shown } from './expectations.js';
import type { Collection, NameResolver } from './name-resolver.js';
import { poll, type WaitOptions } from './wait.js';

export interface Stateful extends Shown {
  id: string;
  state: string;
  endpoint?: string;
  scalingProgress?: number;
  terminatedAt: Date | undefined;
}

export interface ActiveOptions extends WaitOptions {
  /** A size to wait for, however long the old one shows. */
  size?: string;
  /** Settings to wait for, beside those given to this object's `create` or `update`. */
  changes?: Changes;
  /** How long an old value may show while nothing else happens, before a warning ends the wait for it. */
  graceMs?: number;
}

/** The changes and waits that clusters, workspaces and groups share. In a dry run the waits return at once. */
export class Lifecycle<T extends Stateful> {
  readonly context: ClientContext;
  readonly collection: Collection<T>;
  readonly known: Stateful;
  readonly title: string;
  /** The changes that were sent and that reads do not show yet, by setting. */
  readonly #expected = new Map<string, Expectation>();
  readonly #names: NameResolver<T>;
  readonly #bound: () => T;
  #isResuming = false;

  /** `bound` gives the object that has these methods. `created` are the settings of an object that was made just now. */
  constructor(names: NameResolver<T>, known: Stateful, bound: () => T, created?: Changes) {
    this.#bound = bound;
    this.#names = names;
    this.context = names.context;
    this.collection = names.collection;
    this.known = known;
    this.title = `${this.collection.routes.kind} ${quote(known.name)}`;
    if (!created) return;
    names.noteChanged(known.id, known.name);
    this.#expect(expectationsOf(created, undefined));
  }

  refresh(options?: CallOptions): Promise<T> {
    return this.collection.read(this.context.api.with(options), this.known.id);
  }

  async update(changes: Changes, body: Json, options?: CallOptions): Promise<void> {
    await this.#send({ method: 'PATCH', body }, options);
    this.#names.noteChanged(this.known.id, changes.name, this.known.name);
    this.#expect(expectationsOf(changes, this.known));
  }

  async suspend(options?: CallOptions): Promise<void> {
    await this.#send({ method: 'POST' }, options, '/suspend');
    this.#names.noteChanged(this.known.id);
  }

  async resume(options?: CallOptions & { disableAutoSuspend?: boolean }): Promise<void> {
    const body = { disableAutoSuspend: options?.disableAutoSuspend ?? false };
    await this.#send({ method: 'POST', body }, options, '/resume');
    this.#names.noteChanged(this.known.id);
    this.#isResuming = true;
  }

  async delete(options?: CallOptions, query?: ApiRequest['query']): Promise<void> {
    await this.#send({ method: 'DELETE', query }, options);
    this.#names.noteDropped(this.known.id);
  }

  async untilActive(options: ActiveOptions = {}): Promise<T> {
    const { size, changes = {} } = options;
    this.#expect(expectationsOf(changes, this.known));
    const expected = [...this.#expected.values()];
    // PENDING also stands for "being suspended", and a suspended object applies no change.
    const mayStaySuspended = !this.#isResuming && (this.known.state === 'PENDING' || expected.length > 0);
    let idleSince: number | undefined;
    let unmet: Expectation[] = [];
    const awaited = expected.filter(({ isMet }) => !isMet(this.known)).map(({ clause }) => clause);
    const detail = size ? ` at size ${size}` : awaited.length > 0 ? ` and apply ${awaited.join(', ')}` : '';
    const active = await this.#reach('ACTIVE', detail, options, (current) => {
      if (current.state === 'SUSPENDED' && mayStaySuspended) throw this.#failed('ACTIVE', current);
      const isActive = current.state === 'ACTIVE' || current.state === 'RESUMED';
      const isScaling = (current.scalingProgress ?? 1) < 1;
      idleSince = isActive && !isScaling ? (idleSince ?? performance.now()) : undefined;
      if (!isActive || (size !== undefined && !hasSize(current, size))) return false;
      const idleMs = idleSince === undefined ? -1 : performance.now() - idleSince;
      unmet = expected.filter(({ isMet }) => !isMet(current));
      return unmet.every(({ graceMs }) => idleMs >= (options.graceMs ?? graceMs));
    });
    this.#expected.clear();
    for (const { clause } of unmet) {
      const message = `The service seems to have ignored ${clause}: ${this.title} is active, and does not show it.`;
      this.context.api.with(options).warn(message);
    }
    return active;
  }

  untilSuspended(options?: WaitOptions): Promise<T> {
    return this.#reach('SUSPENDED', '', options, ({ state }) => state === 'SUSPENDED');
  }

  async untilTerminated(options?: WaitOptions): Promise<void> {
    if (this.context.api.dryRun) return;
    await poll<T | undefined>(
      this.context.api,
      {
        label: `${this.title} to be terminated`,
        read: (api) => this.collection.read(api, this.known.id).catch(ignoreNotFound),
        stateOf: (current) => current?.state ?? 'TERMINATED',
        isDone: (current) => {
          if (!current || isTerminated(current)) return true;
          // One that had failed before it was dropped reads FAILED until it is gone.
          if (current.state === 'FAILED' && this.known.state !== 'FAILED') throw this.#failed('TERMINATED', current);
          return false;
        },
      },
      this.limited(options),
    );
  }

  limited(options?: WaitOptions): WaitOptions {
    return { ...options, timeoutMs: options?.timeoutMs ?? this.context.waitTimeoutMs() };
  }

  async #send(
    request: Omit<ApiRequest, keyof Target>,
    options: CallOptions | undefined,
    suffix?: string,
  ): Promise<void> {
    // Check the wait time-out now, so that a bad setting fails before the change is sent.
    this.context.waitTimeoutMs();
    await this.context.api.with(options).send({ ...request, ...this.collection.routes.one(this.known.id, suffix) });
  }

  #expect(expectations: Expectation[]): void {
    for (const expectation of expectations) this.#expected.set(expectation.setting, expectation);
  }

  async #reach(
    goal: string,
    detail: string,
    options: WaitOptions | undefined,
    isThere: (current: T) => boolean,
  ): Promise<T> {
    if (this.context.api.dryRun) return this.#bound();
    const isDone = (current: T): boolean => {
      if (current.state === 'FAILED' || isTerminated(current)) throw this.#failed(goal, current);
      return isThere(current);
    };
    const label = `${this.title} to become ${goal.toLowerCase()}${detail}`;
    const read = (api: Api): Promise<T> => this.collection.read(api, this.known.id);
    const stateOf = ({ state }: T): string => state;
    return poll(this.context.api, { label, read, stateOf, isDone, mayBeNew: true }, this.limited(options));
  }

  #failed(goal: string, current: T): FusionError {
    const state = isTerminated(current) ? 'TERMINATED' : current.state;
    const message = `The ${this.title} (ID ${current.id}) will not become ${goal}: its state is ${state}.`;
    return new FusionError('FUSION_WAIT_FAILED', message);
  }
}
