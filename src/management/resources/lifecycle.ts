import { FusionError } from '../../errors/fusion-error.js';
import type { Api } from '../api.js';
import { ignoreNotFound, quote } from '../errors.js';
import { isTerminated } from '../lookup.js';
import { poll, type WaitOptions } from '../wait.js';

interface Stateful {
  id: string;
  name: string;
  state: string;
  size?: string;
  terminatedAt: Date | undefined;
}

/** The waits that workspaces and workspace groups share. In a dry run they return at once. */
export class Lifecycle<T extends Stateful> {
  readonly #api: Api;
  readonly #known: T;
  readonly #title: string;
  readonly #read: (api: Api) => Promise<T>;

  constructor(api: Api, kind: string, known: T, read: (api: Api) => Promise<T>) {
    this.#api = api;
    this.#known = known;
    this.#title = `${kind} ${quote(known.name)}`;
    this.#read = read;
  }

  async reach(goal: 'ACTIVE' | 'SUSPENDED', options?: WaitOptions, size?: string): Promise<T> {
    if (this.#api.dryRun) return this.#known;
    const isDone = (current: T): boolean => {
      if (current.state === 'FAILED' || isTerminated(current)) throw this.#failed(goal, current);
      if (size !== undefined && current.size?.toUpperCase() !== size.toUpperCase()) return false;
      return current.state === goal || (goal === 'ACTIVE' && current.state === 'RESUMED');
    };
    const label = `${this.#title} to become ${goal.toLowerCase()}${size ? ` at size ${size}` : ''}`;
    return poll(this.#api, { label, read: this.#read, stateOf: ({ state }) => state, isDone, mayBeNew: true }, options);
  }

  async end(options?: WaitOptions): Promise<void> {
    if (this.#api.dryRun) return;
    await poll<T | undefined>(
      this.#api,
      {
        label: `${this.#title} to be terminated`,
        read: (api) => this.#read(api).catch(ignoreNotFound),
        stateOf: (current) => current?.state ?? 'TERMINATED',
        isDone: (current) => {
          if (!current || isTerminated(current)) return true;
          // One that had failed before it was dropped reads FAILED until it is gone.
          if (current.state === 'FAILED' && this.#known.state !== 'FAILED') throw this.#failed('TERMINATED', current);
          return false;
        },
      },
      options,
    );
  }

  #failed(goal: string, current: T): FusionError {
    const message = `The ${this.#title} (ID ${current.id}) will not become ${goal}: its state is ${current.state}.`;
    return new FusionError('FUSION_WAIT_FAILED', message);
  }
}
