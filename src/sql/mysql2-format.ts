import mysql2 from '#mysql2';
import type { SqlMode } from './sql-mode.js';

// mysql2's type declarations leave out the last parameter.
const format = mysql2.format as (
  sql: string,
  values: unknown,
  stringifyObjects: undefined,
  timezone: 'Z',
  mode: { noBackslashEscapes: boolean },
) => string;

/** Fills the placeholders of SQL for the database, as mysql2's `query` does, with times in UTC. */
export function formatFor({ noBackslashEscapes }: SqlMode, sql: string, values: unknown[] | undefined): string {
  return format(sql, values, undefined, 'Z', { noBackslashEscapes });
}
