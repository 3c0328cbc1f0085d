import { FusionError } from '../errors/fusion-error.js';
import { STATUS } from '../wire/constants.js';

export type TextRow = (string | null)[];

/** A database session, in the shape that the driver, the shell and the proxy all provide. */
export interface SqlSession {
  /** Runs `sql` as it stands, and gives its cells as text whatever row options the user has chosen. */
  rows(sql: string): Promise<TextRow[]>;
  /** The status flags of the last reply that had any. */
  status(): number;
  /** Identifies the underlying connection, for use as a cache key. It changes when the session moves or reconnects. */
  link(): object;
}

const UNKNOWN_VARIABLE = 1193;

/** Whether this is an SQL error from the server, after which the connection is still usable. */
export function isRefusal(error: unknown): error is Error & { errno: number } {
  return error instanceof Error && 'sqlState' in error && !(error instanceof FusionError) && !('fatal' in error);
}

/** The LIMIT overrules the session's sql_select_limit. */
export async function selectValue(session: SqlSession, expression: string): Promise<string | null | undefined> {
  return (await session.rows(`SELECT ${expression} LIMIT 1`))[0]?.[0];
}

/**
 * Undefined if the server has no such variable. In that case the error is cleared, so SHOW WARNINGS does not list it.
 */
export async function readSystemVariable(session: SqlSession, name: string): Promise<string | null | undefined> {
  try {
    return await selectValue(session, `@@${name}`);
  } catch (error) {
    if (!isRefusal(error) || error.errno !== UNKNOWN_VARIABLE) throw error;
    // MariaDB keeps an error until a statement reads a table. This one does, and begins no transaction.
    await session.rows("SHOW VARIABLES LIKE 'autocommit'");
    return undefined;
  }
}

export async function isInTransaction(session: SqlSession): Promise<boolean> {
  // An error packet has no status flags, though the statement may have begun or ended a transaction.
  // So refresh them with a harmless query.
  await session.rows('SHOW WARNINGS');
  return (session.status() & STATUS.IN_TRANSACTION) !== 0;
}

/** A setting's value as SQL. Doubling keeps the text inside its quotes in every SQL mode. */
export function literalOf(value: string | null): string {
  if (value === null) return 'NULL';
  return /^\d+$/.test(value) ? value : `'${value.replace(/['\\]/g, '$&$&')}'`;
}
