// A result as one JSON literal, for SingleStore. It allows only 337 statements in a UNION, and compiles each new shape
// of query, so the shape must not depend on the number of rows.
import { quoteString } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { quoteName } from '../../sql/text.js';
import { type Cell, type ColumnType, cellText } from '../result/cells.js';
import { isText, type Table, type TableStyle, timeText, timeType } from './literal-table.js';

const SQL_TYPES: Partial<Record<ColumnType, string>> = {
  INTEGER: 'BIGINT',
  BOOL: 'INT',
  DOUBLE: 'DOUBLE',
  BLOB: 'LONGBLOB',
};

/** Every cell is sent as a string, because JSON_EXTRACT_BIGINT and JSON_EXTRACT_DOUBLE read null as 0. */
function textOf(cell: Cell, type: ColumnType, timezone: string): string | null {
  if (cell === null) return null;
  if (type === 'BLOB') return Buffer.from(cell as Uint8Array).toString('hex');
  return type === 'DATE' || type === 'DATETIME' ? timeText(cell, type, timezone) : cellText(cell, type);
}

/** Must be sent in UTF-8. SingleStore corrupts an emoji that is escaped as a surrogate pair, so none is. */
export function jsonTable(table: Table, { collation, timezone }: TableStyle, mode: SqlMode): string {
  const { columns, rows } = table;
  const selected = columns.map(({ name, type }, index) => {
    const cell = `JSON_EXTRACT_STRING(table_col, ${index})`;
    const sqlType = isText(type) ? `LONGTEXT COLLATE ${collation}` : (SQL_TYPES[type] ?? timeType(table, index));
    return `${type === 'BLOB' ? `UNHEX(${cell})` : cell} :> ${sqlType} AS ${quoteName(name)}`;
  });
  const texts = rows.map((row) => columns.map(({ type }, index) => textOf(row[index] ?? null, type, timezone)));
  return `SELECT ${selected.join(', ')} FROM TABLE(JSON_TO_ARRAY(${quoteString(JSON.stringify(texts), mode)}))`;
}
