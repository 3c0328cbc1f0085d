// Finds the columns of real tables that affect how a listing is written into SQL: times, and binary collations.
import type { SqlSession } from '../../session/sql-session.js';
import { takesAllColumns } from './outline.js';

export interface StoredColumn {
  /** In upper case. */
  name: string;
  type: string;
  collation: string | null;
}

const MOST_NAMES = 500;

/** Gives a function that asks the server once. It matches any word of the statement, so it may find more than are used. */
export function storedColumnsOf(
  outline: readonly string[],
  session: Pick<SqlSession, 'rows'>,
): () => Promise<StoredColumn[]> {
  let asking: Promise<StoredColumn[]> | undefined;
  async function ask(): Promise<StoredColumn[]> {
    const names = [...new Set(outline)].filter((word) => /^[\p{L}_$][\p{L}\p{N}_$ -]*$/u.test(word));
    const list = `(${names.slice(0, MOST_NAMES).map((name) => `'${name}'`)})`;
    const takesAny = takesAllColumns(outline) || outline.includes('INSERT') || outline.includes('REPLACE');
    const rows = await session.rows(
      `SELECT UPPER(COLUMN_NAME), LOWER(DATA_TYPE), COLLATION_NAME FROM information_schema.COLUMNS
        WHERE (TABLE_SCHEMA = DATABASE() OR UPPER(TABLE_SCHEMA) IN ${list}) AND UPPER(TABLE_NAME) IN ${list}
        AND (DATA_TYPE IN ('datetime', 'timestamp') OR COLLATION_NAME LIKE '%bin')
        ${takesAny ? '' : `AND UPPER(COLUMN_NAME) IN ${list}`} LIMIT 10000`,
    );
    return rows.map(([name, type, collation = null]) => ({ name: String(name), type: String(type), collation }));
  }
  return () => {
    asking ??= ask();
    return asking;
  };
}
