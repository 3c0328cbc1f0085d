// A result as a SELECT of literals. The text is plain ASCII without backslashes, so every SQL mode and every
// character set of a connection reads it alike.
import { doubleLiteral, hexLiteral } from '../../sql/prepared-values.js';
import { quoteName } from '../../sql/text.js';
import { clockText, dayText, fractionDigits } from '../../wire/dates.js';
import { type Cell, type ColumnType, cellText } from '../cells.js';
import type { FusionSQLResult } from '../result.js';

export interface TableStyle {
  /** The database's default collation. */
  collation: string;
  /** The zone in which the door writes a listing's times. */
  timezone: string;
}

const PLAIN_TEXT = /^[ -&(-[\]-~]+$/;
/** A comparison converts other character sets to utf8mb4, but not these. */
const WIDE_CHARSET = /^(?:utf16|utf16le|utf32|ucs2)(?=_\w+$)/;

/**
 * Writes text in a collation that the database's columns can be compared with. Every literal names it, because a
 * server may push a condition down to each row's SELECT.
 */
function textWriter(collation: string): (text: string) => string {
  const utf8 = (text: string): string =>
    `_utf8mb4 ${PLAIN_TEXT.test(text) ? `'${text}'` : hexLiteral(Buffer.from(text))}`;
  const [wide] = WIDE_CHARSET.exec(collation) ?? [];
  if (wide) return (text) => `CONVERT(${utf8(text)} USING ${wide}) COLLATE ${collation}`;
  const nearest = /(bin|binary|_cs)$/.test(collation) ? 'utf8mb4_bin' : 'utf8mb4_general_ci';
  const chosen = /^utf8mb4_\w+$/.test(collation) ? collation : nearest;
  return (text) => `${utf8(text)} COLLATE ${chosen}`;
}

interface ColumnWriter {
  /** A value of the column's type. */
  prototype: string;
  literal(cell: NonNullable<Cell>): string;
}

function writerOf(type: ColumnType, cells: (Cell | undefined)[], { collation, timezone }: TableStyle): ColumnWriter {
  switch (type) {
    case 'STRING':
    case 'JSON': {
      const write = textWriter(collation);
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
      const hasFractions = type === 'DATETIME' && fractionDigits(cells) > 0;
      const literal = (cell: Cell): string => {
        const text = type === 'DATE' ? dayText(cell as Date) : clockText(cell as Date, timezone);
        return `CAST('${text}' AS ${type}${hasFractions ? '(6)' : ''})`;
      };
      return { prototype: literal(new Date('2000-01-02Z')), literal };
    }
  }
}

export function literalTable({ columns, rows }: FusionSQLResult, style: TableStyle): string {
  const writers = columns.map(({ type }, index) =>
    writerOf(
      type,
      rows.map((row) => row[index]),
      style,
    ),
  );
  // This row is never there. It gives the columns their names and types, whatever the others hold.
  const head = writers.map(({ prototype }, index) => `${prototype} AS ${quoteName(columns[index]?.name ?? '')}`);
  const selects = rows.map((row) => {
    const cells = writers.map(({ literal }, index) => {
      const cell = row[index] ?? null;
      return cell === null ? 'NULL' : literal(cell);
    });
    return `SELECT ${cells.join(',')}`;
  });
  return [`SELECT ${head.join(', ')} FROM DUAL WHERE 0 = 1`, ...selects].join(' UNION ALL ');
}
