import { FusionError } from '../errors/fusion-error.js';
import type { ByteWriter } from './byte-writer.js';
import type { ColumnDefinition } from './column-definition.js';
import { COLLATION, COLUMN_FLAG, TYPE } from './constants.js';
import { clockText, dayText, fractionDigits, writeDateTime } from './dates.js';

export type ColumnType = 'BOOL' | 'INTEGER' | 'DOUBLE' | 'DATE' | 'DATETIME' | 'STRING' | 'JSON' | 'BLOB';

export interface TextEncoding {
  collation: number;
  encode(text: string): Uint8Array;
}

export interface CellOptions {
  /** The zone that DATETIME cells are written in: 'Z' (the default), 'local' or '+HH:MM'. A DATE is its UTC day. */
  timezone?: string;
  /** Default: utf8mb4. */
  textEncoding?: TextEncoding;
}

/** How one column is described and how its cells, other than NULL, are written. */
export interface ColumnEncoder {
  definition: Omit<ColumnDefinition, 'name'>;
  text(cell: unknown): string | Uint8Array;
  /** Absent where the binary protocol sends the same bytes as the text protocol. */
  binary?(writer: ByteWriter, cell: unknown): void;
}

const MAX_INT64 = 2n ** 63n - 1n;
const UNLIMITED_LENGTH = 0xffffffff;
const FLOATING_POINT = 31;
const DATE_LENGTH = 'YYYY-MM-DD'.length;
const DATETIME_LENGTH = 'YYYY-MM-DD hh:mm:ss'.length;

/** `cells` are all of the column's values: they decide its width, its sign and whether it shows fractions of a second. */
export function columnEncoder(type: ColumnType, cells: readonly unknown[], options: CellOptions): ColumnEncoder {
  const { timezone = 'Z', textEncoding } = options;
  const characterSet = textEncoding?.collation ?? COLLATION.UTF8MB4;
  const encodeText = (text: string): string | Uint8Array => textEncoding?.encode(text) ?? text;

  switch (type) {
    case 'BOOL':
      return {
        definition: fixedWidth(TYPE.TINY, 1),
        text: (cell) => (cell ? '1' : '0'),
        binary: (writer, cell) => writer.uint(cell ? 1 : 0, 1),
      };
    case 'INTEGER':
      return integerEncoder(cells);
    case 'DOUBLE':
      return {
        definition: { ...fixedWidth(TYPE.DOUBLE, 22), decimals: FLOATING_POINT },
        text: String,
        binary: (writer, cell) => writer.double(Number(cell)),
      };
    case 'DATE':
      return {
        definition: fixedWidth(TYPE.DATE, DATE_LENGTH),
        text: (cell) => dayText(cell as Date),
        binary: (writer, cell) => writeDateTime(writer, dayText(cell as Date)),
      };
    case 'DATETIME':
      return dateTimeEncoder(cells, timezone);
    case 'STRING': {
      const longest = cells.reduce<number>((most, cell) => Math.max(most, String(cell ?? '').length), 255);
      return {
        definition: { type: TYPE.VAR_STRING, characterSet, length: Math.min(longest * 4, UNLIMITED_LENGTH) },
        text: (cell) => encodeText(String(cell)),
      };
    }
    case 'JSON':
      return {
        definition: { type: TYPE.JSON, characterSet, length: UNLIMITED_LENGTH, flags: COLUMN_FLAG.BLOB },
        text: (cell) => encodeText(JSON.stringify(cell)),
      };
    case 'BLOB':
      return {
        definition: { ...fixedWidth(TYPE.BLOB, UNLIMITED_LENGTH), flags: COLUMN_FLAG.BLOB | COLUMN_FLAG.BINARY },
        text: (cell) => cell as Uint8Array,
      };
  }
}

function fixedWidth(type: number, length: number): ColumnEncoder['definition'] {
  return { type, length, characterSet: COLLATION.BINARY, flags: COLUMN_FLAG.BINARY };
}

function integerEncoder(cells: readonly unknown[]): ColumnEncoder {
  const unsigned = cells.some((cell) => (cell as bigint) > MAX_INT64);
  const integerOf = (cell: unknown): bigint => {
    const value = BigInt(cell as number | bigint);
    if (value === (unsigned ? BigInt.asUintN(64, value) : BigInt.asIntN(64, value))) return value;
    throw new FusionError('FUSION_INVALID_VALUE', `${value} does not fit its column of 64-bit integers.`);
  };
  return {
    definition: { ...fixedWidth(TYPE.LONGLONG, 20), flags: COLUMN_FLAG.BINARY | (unsigned ? COLUMN_FLAG.UNSIGNED : 0) },
    text: (cell) => String(integerOf(cell)),
    binary: (writer, cell) => writer.int64(integerOf(cell)),
  };
}

function dateTimeEncoder(cells: readonly unknown[], timezone: string): ColumnEncoder {
  const decimals = fractionDigits(cells);
  const length = decimals > 0 ? DATETIME_LENGTH + 1 + decimals : DATETIME_LENGTH;
  const text = (cell: unknown): string =>
    clockText(cell as Date, timezone)
      .padEnd(Math.min(length, DATETIME_LENGTH + 1), '.')
      .padEnd(length, '0');
  return {
    definition: { ...fixedWidth(TYPE.DATETIME, length), decimals },
    text,
    binary: (writer, cell) => writeDateTime(writer, text(cell)),
  };
}
