import { formatFor } from '../sql/mysql2-format.js';
import { bindValues, countPlaceholders } from '../sql/placeholders.js';
import type { Part } from '../sql/script.js';
import type { SqlMode } from '../sql/sql-mode.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { type Connection, isExecute, untyped } from './mysql2/internals.js';

/** Deals a statement's values out to its parts, in order. They are bound after the split, so none can end a statement. */
export class ValueBinder {
  readonly #connection: Connection;
  readonly #values: unknown;
  readonly #list: unknown[];
  readonly #hasOwnFormat: boolean;
  #used = 0;

  constructor({ connection, statement }: HeldStatement, values: unknown) {
    this.#connection = connection;
    this.#values = values ?? [];
    this.#list = Array.isArray(this.#values) ? this.#values : [values];
    this.#hasOwnFormat = typeof connection.config.queryFormat === 'function' && !isExecute(statement);
  }

  take(template: string, { claimed, mode }: Part): unknown[] {
    const first = this.#used;
    if (first >= this.#list.length) return [];
    this.#used += claimed ? countPlaceholders(template, mode) : placeholdersForMysql2(template, mode);
    return this.#list.slice(first, this.#used);
  }

  bind(template: string, part: Part): string {
    const own = this.take(template, part);
    if (part.claimed && !this.#hasOwnFormat) return bindValues(template, own.map(untyped), part.mode);
    // A program's own format may have another kind of placeholder, and then picks from all the values.
    const picksItself = this.#hasOwnFormat && (this.#used === 0 || !Array.isArray(this.#values));
    return this.#connection.format(template, picksItself ? this.#values : own, false);
  }
}

/** mysql2 has its own view of hints and of comments that are code, so it is left to show how many values it takes. */
function placeholdersForMysql2(template: string, mode: SqlMode): number {
  const count = (text: string, char: string): number => text.split(char).length - 1;
  const marks = count(template, '?');
  return count(formatFor(mode, template, Array(marks).fill(7)), '7') - count(template, '7');
}
