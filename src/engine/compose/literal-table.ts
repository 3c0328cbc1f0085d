// A result as a SELECT of literals, for MariaDB and MySQL. The text is plain ASCII without backslashes, so every SQL
// mode and every character set of a connection reads it alike.
import { doubleLiteral, hexLiteral } from '../../sql/prepared-values.js';
import { quoteName } from '../../sql/text.js';
import { clockText, dayText, fractionDigits } from '../../wire/dates.js';
import { type Cell, type Column, type ColumnType, cellText } from '../result/cells.js';

export interface Table {
  columns: readonly Column[];
  rows: readonly (readonly Cell[])[];
}

export interface TableStyle {
  collation: string;
  /** Whether to use an explicit COLLATE, which wins every comparison. Otherwise it has a real column's coercibility. */
  forcesCollation?: boolean;
  /** The zone in which times are written. */
  timezone: string;
}

const PLAIN_TEXT = /^[ -&(-[\]-~]+$/;
const NO_LIMIT = '18446744073709551615';

export const isText = (type: ColumnType): boolean => type === 'STRING' || type === 'JSON';

export function timeText(cell: Cell, type: ColumnType, timezone: string): string {
  return type === 'DATE' ? dayText(cell as Date) : clockText(cell as Date, timezone);
}

/** DATE, or DATETIME with a fraction only if a cell has one. */
export function timeType({ columns, rows }: Table, index: number): string {
  if (columns[index]?.type === 'DATE') return 'DATE';
  return fractionDigits(rows.map((row) => row[index])) > 0 ? 'DATETIME(6)' : 'DATETIME';
}

interface ColumnWriter {
  /** A value of the column's type. */
  prototype: string;
  literal(cell: NonNullable<Cell>): string;
}

function writerOf(table: Table, index: number, timezone: string): ColumnWriter {
  const { type } = table.columns[index] as Column;
  switch (type) {
    case 'STRING':
    case 'JSON': {
      const write = (text: string): string =>
        `_utf8mb4 ${PLAIN_TEXT.test(text) ? `'${text}'` : hexLiteral(Buffer.from(text))}`;
      return { prototype: write('text'), literal: (cell) => write(cellText(cell, type)) };
    }
    case 'INTEGER':
      return { prototype: '9223372036854775807', literal: String };
    case 'BOOL':
      return { prototype: '0', literal: (cell) => cellText(cell, type) };
    case 'DOUBLE':
      return { prototype: '0e0', literal: (cell) => doubleLiteral(cell as number) };
    case 'BLOB':
      return { prototype: "CAST('0' AS BINARY)", literal: (cell) => hexLiteral(cell as Uint8Array) };
    default: {
      const sqlType = timeType(table, index);
      const literal = (cell: Cell): string => `CAST('${timeText(cell, type, timezone)}' AS ${sqlType})`;
      return { prototype: literal(new Date('2000-01-02Z')), literal };
    }
  }
}

function collated(text: string, { collation, forcesCollation }: TableStyle): string {
  const [charset] = collation.split('_');
  return forcesCollation
    ? `CONVERT(${text} USING ${charset}) COLLATE ${collation}`
    : `CAST(${text} AS CHAR CHARACTER SET ${charset} COLLATE ${collation})`;
}

export function literalTable(table: Table, style: TableStyle): string {
  const { columns, rows } = table;
  const writers = columns.map((_, index) => writerOf(table, index, style.timezone));
  // This SELECT gives no row. It fixes the columns' types, whatever the real rows hold.
  const head = `SELECT ${writers.map(({ prototype }, index) => `${prototype} AS c${index}`)} FROM DUAL WHERE 0 = 1`;
  const selects = rows.map((row) => {
    const cells = writers.map(({ literal }, index) => {
      const cell = row[index] ?? null;
      return cell === null ? 'NULL' : literal(cell);
    });
    return `SELECT ${cells}`;
  });
  const named = columns.map(
    ({ name, type }, index) => `${isText(type) ? collated(`c${index}`, style) : `c${index}`} AS ${quoteName(name)}`,
  );
  // With a LIMIT the server materializes the rows, and can then index them for a join.
  return `SELECT ${named.join(', ')} FROM (${[head, ...selects].join(' UNION ALL ')}) AS cells LIMIT ${NO_LIMIT}`;
}
