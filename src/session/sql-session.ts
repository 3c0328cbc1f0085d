import { FusionError } from '../errors/fusion-error.js';
import { STATUS } from '../wire/constants.js';

export type TextRow = (string | null)[];

/** A session on a database, as any door can lend it. */
export interface SqlSession {
  /** Runs `sql` as it stands, and gives its cells as text whatever row options the user has chosen. */
  rows(sql: string): Promise<TextRow[]>;
  /** The status flags of the last reply that had any. */
  status(): number;
  /** Stands for the connection beneath, and is another object once the session has moved. */
  link(): object;
}

const UNKNOWN_VARIABLE = 1193;

/** Whether the database said no, and is still there. */
export function isRefusal(error: unknown): error is Error & { errno: number } {
  return error instanceof Error && 'sqlState' in error && !(error instanceof FusionError) && !('fatal' in error);
}

/** The LIMIT overrules the session's sql_select_limit. */
export async function selectValue(session: SqlSession, expression: string): Promise<string | null | undefined> {
  return (await session.rows(`SELECT ${expression} LIMIT 1`))[0]?.[0];
}

/** Undefined if the server has no such variable. The question leaves nothing for SHOW WARNINGS to list. */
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
  // An error has no status, though it may have begun or ended a transaction. This reply has, and changes nothing.
  await session.rows('SHOW WARNINGS');
  return (session.status() & STATUS.IN_TRANSACTION) !== 0;
}

/** A setting's value as SQL. Doubling keeps the text inside its quotes in every SQL mode. */
export function literalOf(value: string | null): string {
  if (value === null) return 'NULL';
  return /^\d+$/.test(value) ? value : `'${value.replace(/['\\]/g, '$&$&')}'`;
}
