import { readdir } from 'node:fs/promises';
import { messageOf } from '../../../errors/fusion-error.js';
import { quoteName } from '../../../sql/text.js';
import { expandHome } from '../../files.js';
import type { Shell } from '../shell.js';
import type { NameSource } from './context-types.js';

export interface Lookup {
  names: string[];
  /** Set until the answer is in. */
  loading?: Promise<void>;
  failure?: string;
}

/** How long names are suggested while typing before they are read again. */
const KEEP_MS = 60_000;

/** Looks names up in the background and remembers them. */
export class LiveNames {
  readonly #shell: Shell;
  readonly #lookups = new Map<string, Lookup & { askedAt: number }>();
  readonly #requests = new AbortController();
  /** A number for each command's look-up, since a function cannot be part of a JSON key. */
  readonly #ids = new Map<object, number>();
  #inputStartedAt = 0;

  constructor(shell: Shell) {
    this.#shell = shell;
  }

  /** Answers at once, with what is known so far. What was read before this input began is read again. */
  lookUp(source: NameSource): Lookup {
    return this.#askedSince(this.#inputStartedAt, source);
  }

  /** Sends no request. */
  recall(source: NameSource): Lookup {
    return { names: this.#lookups.get(this.#keyOf(source))?.names ?? [] };
  }

  /** Requests what is unknown or old. A failure is remembered too, so that typing does not repeat it. */
  preload(sources: NameSource[]): Promise<unknown> | undefined {
    const pending = sources.flatMap((source) => this.#askedSince(performance.now() - KEEP_MS, source).loading ?? []);
    return pending.length > 0 ? Promise.all(pending) : undefined;
  }

  startInput(): void {
    this.#inputStartedAt = performance.now();
  }

  /** After a statement that may have changed any name. */
  forget(): void {
    this.#lookups.clear();
  }

  /** Gives up the requests that are still on their way. */
  close(): void {
    this.#requests.abort();
  }

  #keyOf(source: NameSource): string {
    if (source.kind !== 'declared') return JSON.stringify(source);
    if (!this.#ids.has(source.lookup)) this.#ids.set(source.lookup, this.#ids.size);
    return JSON.stringify([this.#ids.get(source.lookup), source.scope]);
  }

  #askedSince(time: number, source: NameSource): Lookup {
    const key = this.#keyOf(source);
    const known = this.#lookups.get(key);
    if (known && known.askedAt >= time) return known;
    const lookup: Lookup & { askedAt: number } = { names: known?.names ?? [], askedAt: performance.now() };
    lookup.loading = this.#fetch(source).then(
      (names) => void Object.assign(lookup, { names, loading: undefined }),
      (error) => void Object.assign(lookup, { names: [], loading: undefined, failure: messageOf(error) }),
    );
    this.#lookups.set(key, lookup);
    return lookup;
  }

  async #fetch(source: NameSource): Promise<string[]> {
    const within = (database: string | undefined): string => (database ? ` FROM ${quoteName(database)}` : '');
    switch (source.kind) {
      case 'database':
        return this.#firstColumn('SHOW DATABASES');
      case 'table':
        return this.#firstColumn(`SHOW TABLES${within(source.database)}`);
      case 'column':
        return this.#firstColumn(`SHOW COLUMNS FROM ${quoteName(source.table)}${within(source.database)}`);
      case 'local-file': {
        const entries = await readdir(expandHome(source.folder) || '.', { withFileTypes: true });
        return entries.map((entry) => `${source.folder}${entry.name}${entry.isDirectory() ? '/' : ''}`);
      }
      case 'declared': {
        const { lookup, scope } = source;
        const { management, workspace } = await this.#shell.parts.fusion.session();
        const { signal } = this.#requests;
        const context = { management: management.scoped({ signal }), workspace, signal };
        const values = await ('list' in lookup ? lookup.list(context, scope) : lookup(context, scope));
        return values.map(String);
      }
    }
  }

  async #firstColumn(sql: string): Promise<string[]> {
    const rows = (await this.#shell.parts.database?.queryAside<object[]>(sql)) ?? [];
    return rows.map((row) => String(Object.values(row)[0]));
  }
}
