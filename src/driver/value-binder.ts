import { bindParameters } from '../engine/routing/form-values.js';
import type { Piece } from '../engine/routing/forms.js';
import { FusionError } from '../errors/fusion-error.js';
import { formatFor } from '../sql/mysql2-format.js';
import { bindValues, countPlaceholders } from '../sql/placeholders.js';
import type { PreparedValue } from '../sql/prepared-values.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { wallClock } from '../wire/dates.js';
import { withDateTexts } from '../wire/server-times.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { type Connection, isExecute, untyped } from './mysql2/internals.js';

/**
 * Returns the statement with its values bound.
 * It can be called again with `write`, which formats the Dates in server SQL.
 */
export type Binding = (write?: (date: Date) => string) => string;

/**
 * Assigns a statement's values to its pieces, in order.
 * Binding comes after splitting, so a value cannot end a statement.
 */
export class ValueBinder {
  readonly #connection: Connection;
  readonly #values: unknown;
  readonly #list: unknown[];
  readonly #isPrepared: boolean;
  #used = 0;

  constructor({ connection, statement }: HeldStatement, values: unknown) {
    this.#connection = connection;
    this.#values = values ?? [];
    this.#list = Array.isArray(this.#values) ? this.#values : [values];
    this.#isPrepared = isExecute(statement);
  }

  take({ text, isCommand }: Piece, mode: SqlMode): unknown[] {
    const first = this.#used;
    if (first >= this.#list.length) return [];
    this.#used += isCommand ? countPlaceholders(text, mode) : placeholdersForMysql2(text, mode);
    return this.#list.slice(first, this.#used);
  }

  binding(pieces: readonly Piece[], mode: SqlMode): Binding {
    const taken = this.#isPrepared ? [] : pieces.map((piece) => this.take(piece, mode));
    return (write) => {
      const dated = (value: unknown): unknown => (write ? withDateTexts(value, write) : value);
      if (!this.#isPrepared)
        return pieces.map((piece, index) => this.#format(piece, taken[index] ?? [], mode, dated)).join('');
      const forSql = (value: unknown): PreparedValue => {
        const plain = untyped(value);
        return asParameter(plain instanceof Date ? dated(plain) : plain, this.#connection.config.timezone);
      };
      return bindParameters(pieces, this.#list, mode, { forCommand: untyped, forSql });
    };
  }

  #format(piece: Piece, own: unknown[], mode: SqlMode, dated: (value: unknown) => unknown): string {
    const hasOwnFormat = typeof this.#connection.config.queryFormat === 'function';
    if (piece.isCommand && !hasOwnFormat) return bindValues(piece.text, own.map(untyped), mode);
    // A custom `queryFormat` may use other placeholders than `?`. It then gets all of the values.
    const picksItself = hasOwnFormat && (this.#used === 0 || !Array.isArray(this.#values));
    const values = picksItself ? this.#values : own;
    return this.#connection.format(piece.text, piece.isCommand ? values : dated(values), false);
  }
}

/**
 * mysql2 has its own rules for `?` in hints and versioned comments.
 * So format the text with 7s, and count how many it used.
 */
function placeholdersForMysql2(template: string, mode: SqlMode): number {
  const count = (text: string, char: string): number => text.split(char).length - 1;
  const marks = count(template, '?');
  return count(formatFor(mode, template, Array(marks).fill(7)), '7') - count(template, '7');
}

/** What `execute` sends for a value. */
function asParameter(value: unknown, timezone = 'local'): PreparedValue {
  if (value instanceof Date)
    return wallClock(value, timezone)
      .toISOString()
      .replace('T', ' ')
      .replace(/(\.000)?Z/, '');
  if (typeof value === 'object') return value === null || value instanceof Uint8Array ? value : JSON.stringify(value);
  if (['string', 'number', 'bigint', 'boolean'].includes(typeof value)) return value as PreparedValue;
  throw new FusionError('FUSION_INVALID_VALUE', `Cannot bind a value of the type ${typeof value}.`);
}
