import { hasCode } from '../../errors/fusion-error.js';
import type { Api, CallOptions } from '../api.js';
import type { ClientContext } from '../client-context.js';
import { ignoreNotFound, quote } from '../errors.js';
import { type Findable, findOne, isTerminated, type Ref } from '../lookup.js';
import type { Routes } from '../resource.js';
import { noteChange, type RecentChange, recentChanges } from './recent-changes.js';
import { poll } from './wait.js';

const LONGEST_LAG_MS = 30_000;

export interface FindAllOptions extends CallOptions {
  /** The name is known to be in use, so wait up to 30 s for the service's list to show it. */
  untilListed?: boolean;
  /** If this process has dropped an object of this name, wait until it is terminated and the name is free. */
  untilDropped?: boolean;
}

export interface Collection<T> {
  routes: Routes;
  /** Set where names are unique only within a parent, as a workspace's is within its group. */
  parentId?: string;
  list(api: Api): Promise<T[]>;
  read(api: Api, id: string): Promise<T>;
}

/** Finds objects by name. Lists lag behind changes, so entries that may be stale are read again by ID. */
export class NameResolver<T extends Findable> {
  readonly context: ClientContext;
  readonly collection: Collection<T>;
  readonly #key: string;

  constructor(context: ClientContext, collection: Collection<T>) {
    this.context = context;
    this.collection = collection;
    this.#key = `${collection.routes.at().path} ${collection.parentId}`;
  }

  find(ref: Ref, options?: CallOptions): Promise<T> {
    const api = this.context.api.with(options);
    const { routes, read } = this.collection;
    return findOne(ref, {
      kind: routes.kind,
      get: (id) => read(api, id),
      list: (name) => this.listFor(api, name),
    });
  }

  /** The list, corrected where it may be wrong about this name. */
  async listFor(api: Api, name: string): Promise<T[]> {
    const listed = await this.collection.list(api);
    const ids = this.#idsNamed(name, listed);
    if (ids.length < 2 && !this.#changes().some(({ id }) => ids.includes(id))) return listed;
    return [...listed.filter(({ id }) => !ids.includes(id)), ...(await this.#live(api, ids))];
  }

  /** The live objects, with those that this process has made and the list does not show yet. */
  async all(options?: CallOptions): Promise<T[]> {
    const api = this.context.api.with(options);
    const listed = await this.collection.list(api);
    const unlisted = this.#made()
      .map(({ id }) => id)
      .filter((id) => !listed.some((item) => item.id === id));
    return [...listed.filter((item) => !isTerminated(item)), ...(await this.#live(api, unlisted))];
  }

  /** The objects with this name that are neither terminated nor on their way there. */
  async findAll(name: string, options: FindAllOptions = {}): Promise<T[]> {
    const api = this.context.api.with(options);
    if (options.untilListed && !api.dryRun) await this.#untilListed(api, name);
    const found = await this.#live(api, this.#idsNamed(name, await this.collection.list(api)));
    const leaving = found.filter(({ id }) => this.#isDropped(id));
    if (options.untilDropped && !api.dryRun) await Promise.all(leaving.map((item) => this.#untilGone(api, item)));
    return found.filter((item) => item.name === name && !leaving.includes(item));
  }

  /** The listed objects that pass the test, and are neither terminated nor on their way there. */
  async filterLive(test: (item: T) => boolean, options?: CallOptions): Promise<T[]> {
    const api = this.context.api.with(options);
    const listed = await this.collection.list(api);
    const ids = listed.filter((item) => test(item) && !isTerminated(item)).map(({ id }) => id);
    return (await this.#live(api, ids)).filter(({ id }) => !this.#isDropped(id));
  }

  /** Makes later look-ups read this object by ID. `name` is given after a create or a rename. */
  noteChanged(id: string, name?: string, formerName?: string): void {
    this.#note({ id, listing: name === undefined ? undefined : { collection: this.#key, name, formerName } });
  }

  noteDropped(id: string): void {
    this.context.api.dryRun?.dropped.add(id);
    this.#note({ id, isDropped: true });
  }

  #note(change: Omit<RecentChange, 'service'>): void {
    if (!this.context.api.dryRun) noteChange({ ...change, service: this.context.service() });
  }

  #changes(): RecentChange[] {
    return recentChanges(this.context.service());
  }

  #isDropped(id: string): boolean {
    if (this.context.api.dryRun?.dropped.has(id)) return true;
    return this.#changes().some((change) => change.id === id && change.isDropped);
  }

  #made(): RecentChange[] {
    return this.#changes().filter(({ listing, isDropped }) => !isDropped && listing?.collection === this.#key);
  }

  #idsNamed(name: string, listed: T[]): string[] {
    const made = this.#made().filter(({ listing }) => listing?.name === name);
    const shown = listed.filter((item) => item.name === name && !isTerminated(item));
    return [...new Set([...shown, ...made].map(({ id }) => id))];
  }

  async #live(api: Api, ids: string[]): Promise<T[]> {
    const items = await Promise.all(ids.map((id) => this.#readCurrent(api, id).catch(ignoreNotFound)));
    return items.flatMap((item) => (item && !isTerminated(item) ? [item] : []));
  }

  /** After a rename, reads show the old name for a while. Wait, or a command could hit the wrong object. */
  async #readCurrent(api: Api, id: string): Promise<T> {
    const { name, formerName } = this.#made().find((change) => change.id === id)?.listing ?? {};
    const first = await this.#read(api, id);
    if (first.name !== formerName || name === formerName) return first;
    const giveUpAt = performance.now() + LONGEST_LAG_MS;
    const current = await poll(api, {
      label: `${this.collection.routes.kind} ${quote(first.name)} to show its new name`,
      read: (api) => this.#read(api, id),
      stateOf: (item) => item.state ?? 'ACTIVE',
      isDone: (item) => item.name !== formerName || performance.now() > giveUpAt,
    });
    this.noteChanged(id, current.name);
    return current;
  }

  /** A new object may be "not found" for its first few reads. */
  #read(api: Api, id: string): Promise<T> {
    const { routes, read } = this.collection;
    return read(api, id).catch((error) => {
      if (!hasCode(error, 'FUSION_NOT_FOUND') || this.#isDropped(id)) throw error;
      const label = `${routes.kind} ${quote(id)} to be shown`;
      const stateOf = (item: T): string => item.state ?? 'ACTIVE';
      return poll(api, { label, read: (api) => read(api, id), stateOf, isDone: () => true, mayBeNew: true });
    });
  }

  async #untilListed(api: Api, name: string): Promise<void> {
    const { routes, list } = this.collection;
    const giveUpAt = performance.now() + LONGEST_LAG_MS;
    await poll(api, {
      label: `${routes.kind} ${quote(name)} to be listed`,
      read: async (api) => (await list(api)).some((item) => item.name === name && !isTerminated(item)),
      stateOf: (isListed) => (isListed ? 'LISTED' : 'PENDING'),
      isDone: (isListed) => isListed || performance.now() > giveUpAt,
    });
  }

  async #untilGone(api: Api, { id, name }: T): Promise<void> {
    const { routes, read } = this.collection;
    await poll(
      api,
      {
        label: `the dropped ${routes.kind} ${quote(name)} to be terminated`,
        read: (api) => read(api, id).catch(ignoreNotFound),
        stateOf: (item) => item?.state ?? 'TERMINATED',
        isDone: (item) => !item || isTerminated(item),
      },
      { timeoutMs: this.context.waitTimeoutMs() },
    );
  }
}
