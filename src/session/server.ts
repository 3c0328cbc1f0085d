// What kind of server a session is on, and the settings that the SQL we write depends on.
import type { RowLimit, RowSet } from '../wire/result-collector.js';
import { readSystemVariable, type SqlSession, type TextRow } from './sql-session.js';

/** A session that can also return rows as undecoded bytes. */
export interface RawSession extends SqlSession {
  /** The Data API keeps no settings between statements, and reports no warnings. */
  readonly isStateless: boolean;
  /** Sends `sql` in UTF-8, whatever character set the client has recorded for the session. */
  raw(sql: string, limit?: RowLimit): Promise<RowSet>;
  /**
   * Call it while the session is idle. Returns a function that stops whichever statement is running when it is called.
   */
  interrupter(): Promise<() => Promise<unknown>>;
}

export interface Server {
  isSingleStore: boolean;
  /** The current database's collation. */
  collation: string;
  /** How far NOW() is ahead of UTC. */
  offsetMinutes: number;
  hasSummerTime: boolean;
  clientCharset: string;
  /** Null when results are sent unconverted. */
  resultsCharset: string | null;
  connectionCollation: string;
  selectLimit: string;
}

const HALF_YEAR_SECONDS = 181 * 86_400;

const SETTINGS_QUERY = `SELECT ${[
  '@@collation_database',
  'TIMESTAMPDIFF(SECOND, UTC_TIMESTAMP(), NOW())',
  "UNIX_TIMESTAMP('2025-07-01 00:00:00') - UNIX_TIMESTAMP('2025-01-01 00:00:00')",
  '@@character_set_client',
  '@@character_set_results',
  '@@collation_connection',
  '@@sql_select_limit',
].map((expression, index) => `${expression} AS s${index}`)} LIMIT 1`;

const answers = new WeakMap<object, boolean>();

/** Asks once for each connection. The greeting is no guide, because SingleStore's names a MySQL version. */
export async function isSingleStore(session: SqlSession): Promise<boolean> {
  const link = session.link();
  const answer = answers.get(link) ?? (await readSystemVariable(session, 'memsql_version')) !== undefined;
  answers.set(link, answer);
  return answer;
}

/** The settings are read each time, since any statement or stored routine may have changed them. */
export async function describeServer(session: RawSession | SqlSession): Promise<Server> {
  const dialect = await isSingleStore(session);
  const rows = 'raw' in session ? asciiRows(await session.raw(SETTINGS_QUERY)) : await session.rows(SETTINGS_QUERY);
  const [collation, offset, halfYear, client, results, connection, limit] = rows[0] ?? [];
  return {
    isSingleStore: dialect,
    collation: String(collation),
    offsetMinutes: Math.round(Number(offset) / 60),
    hasSummerTime: Number(halfYear) !== HALF_YEAR_SECONDS,
    clientCharset: String(client),
    resultsCharset: results || null,
    connectionCollation: String(connection),
    selectLimit: String(limit),
  };
}

/** Reads ASCII in any character set. UTF-16 and UTF-32 put zero bytes between its letters. */
export function asciiRows({ rows }: RowSet): TextRow[] {
  return rows.map((cells) => cells.map((cell) => cell && String(cell).replaceAll('\0', '')));
}

/** The utf8mb4 collation that is most like this one. */
export function utf8Collation(collation: string): string {
  if (/^utf8mb4_\w+$/.test(collation)) return collation;
  return /(bin|binary|_cs)$/.test(collation) ? 'utf8mb4_bin' : 'utf8mb4_general_ci';
}
