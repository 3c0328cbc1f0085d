// Sends the store's statements, and reads their rows the same way whatever the connection's own options are.
import type { Connection, Pool, QueryOptions, ResultSetHeader } from 'mysql2/promise';
import { configError } from '../config/environment.js';
import { quoteString } from '../sql/quoting.js';
import { parseSqlMode } from '../sql/sql-mode.js';
import type { Queryable } from './types.js';

export type Cell = Buffer | null | undefined;

const DATA_API_BYTES = 2 ** 20;

const AS_BYTES: Omit<QueryOptions, 'sql'> = {
  resultsType: 'arrays',
  rowsAsArray: true,
  nestTables: false,
  namedPlaceholders: false,
  typeCast: (field) => field.buffer(),
  // Tells a program's own `queryFormat` that there is nothing to fill in.
  values: null,
};

/** Backslashes are left single, for `send` to double: each connection of a pool may have a mode of its own. */
export const literal = (text: string | null | undefined): string =>
  typeof text === 'string' ? quoteString(text, { noBackslashEscapes: true }) : 'NULL';

const withEscapes = (sql: string): string => sql.replaceAll('\\', '\\\\');

/** The most bytes that a piece of a statement takes, in any mode and inside the Data API's JSON. */
export const sizeOf = (sql: string): number => Buffer.byteLength(JSON.stringify(withEscapes(sql)));

export const hasErrno = (error: unknown, errno: number): boolean => Reflect.get(Object(error), 'errno') === errno;

/** Whether the server answered that it did not run a statement. After a lost connection or a kill, nobody knows. */
export function wasRefused(error: unknown): boolean {
  const { errno, sqlState }: { errno: number; sqlState: string } = Object(error);
  return errno >= 1000 && errno < 2000 && !/^(08|70)/.test(sqlState);
}

async function sendThrough(connection: Connection, sql: string): Promise<unknown> {
  const run = async (text: string): Promise<unknown> => (await connection.query({ ...AS_BYTES, sql: text }))[0];
  if (!sql.includes('\\')) return run(sql);
  const [row] = (await run('SELECT @@sql_mode LIMIT 1')) as Cell[][];
  return run(parseSqlMode(String(row?.[0])).noBackslashEscapes ? sql : withEscapes(sql));
}

async function send(source: Connection | Pool, sql: string): Promise<unknown> {
  if (!('getConnection' in source)) return sendThrough(source, sql);
  const connection = await source.getConnection();
  return sendThrough(connection, sql).finally(() => connection.release());
}

export interface Database {
  /** The largest statement that the server takes. */
  readonly maxBytes: number;
  rows(sql: string): Promise<Cell[][]>;
  /** Gives the number of rows affected. */
  change(sql: string): Promise<number>;
}

export async function openDatabase(given: Queryable): Promise<Database> {
  const source = (typeof given === 'object' && given && 'promise' in given ? given.promise() : given) as Connection;
  if (typeof source?.query !== 'function') {
    throw configError('openVectorStore takes a connection or a pool of fusion-sql or mysql2. Await it first.');
  }
  const rows = (sql: string): Promise<Cell[][]> => send(source, sql) as Promise<Cell[][]>;
  const [[packetBytes, ...charsets] = []] = await rows(
    'SELECT @@max_allowed_packet, @@character_set_client, @@character_set_results LIMIT 1',
  );
  // In any other, different ids could arrive as the same question marks.
  const other = charsets.find((name) => name && !String(name).startsWith('utf8'));
  if (other) throw configError(`The vector store needs a UTF-8 connection, and this one's character set is ${other}.`);
  const isDataApi = Reflect.get(source, 'transport') === 'data-api';
  return {
    maxBytes: Math.min(Number(String(packetBytes)), isDataApi ? DATA_API_BYTES : Number.POSITIVE_INFINITY),
    rows,
    change: async (sql) => Number(((await send(source, sql)) as ResultSetHeader).affectedRows),
  };
}
