import mysql2 from '#mysql2';

// mysql2's type declarations leave out the last parameter.
const format = mysql2.format as (
  sql: string,
  values: unknown,
  stringifyObjects: undefined,
  timezone: undefined,
  mode: { noBackslashEscapes: boolean },
) => string;

/** Fills the placeholders of SQL for the database, as mysql2's `query` does. */
export function bindUpstreamValues(sql: string, values: unknown[] | undefined, noBackslashEscapes: boolean): string {
  return values === undefined ? sql : format(sql, values, undefined, undefined, { noBackslashEscapes });
}
