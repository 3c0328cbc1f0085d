import type { ColumnDefinition } from '../wire/column-definition.js';
import { COLLATION, COLUMN_FLAG, TYPE } from '../wire/constants.js';
import {
  bytesFormat,
  type CellFormat,
  dateTimeFormat,
  decimalFormat,
  doubleFormat,
  floatFormat,
  integerFormat,
  textFormat,
  timeFormat,
} from './cell-formats.js';
import type { ReplyColumn, ReplyRow } from './reply-reader.js';

export interface WireColumn extends ColumnDefinition {
  name: string;
  format: CellFormat;
  /** Integers only: the values that the declared type can hold. */
  range?: { min: bigint; max: bigint };
}

/** The first rows of a result. They tell what the Data API leaves out: a scale, or that an integer is unsigned. */
export interface Sample {
  rows: ReplyRow[];
  isWholeResult: boolean;
}

type Layout = Pick<WireColumn, 'type' | 'length' | 'format'> & Partial<WireColumn>;

interface IntegerType {
  type: number;
  bits: number;
  /** The bytes that a binary row gives it. */
  size: number;
  /** The next type that holds both ranges and still decodes to the same JavaScript type. */
  wider?: IntegerType;
}

const TYPE_STRING = 254;
const NOT_NULL_FLAG = 1;
const FLOATING_POINT_DECIMALS = 31;
const MAX_LENGTH = 0xffffffff;
const MAX_DECIMAL = { precision: 65, scale: 30 };

const INT: IntegerType = { type: TYPE.LONG, bits: 32, size: 4 };
const SMALLINT: IntegerType = { type: TYPE.SHORT, bits: 16, size: 2, wider: INT };
const TINYINT: IntegerType = { type: TYPE.TINY, bits: 8, size: 1, wider: SMALLINT };
const INTEGER_TYPES = new Map<string, IntegerType>([
  ['BOOL', TINYINT],
  ['BOOLEAN', TINYINT],
  ['TINYINT', TINYINT],
  ['SMALLINT', SMALLINT],
  ['MEDIUMINT', { type: TYPE.INT24, bits: 24, size: 4, wider: INT }],
  ['INT', INT],
  ['INTEGER', INT],
  ['BIGINT', { type: TYPE.LONGLONG, bits: 64, size: 8 }],
]);

const TEXT: Layout = { type: TYPE.VAR_STRING, length: MAX_LENGTH, characterSet: COLLATION.UTF8MB4, format: textFormat };
const BYTES: Layout = { type: TYPE.VAR_STRING, length: MAX_LENGTH, flags: COLUMN_FLAG.BINARY, format: bytesFormat };

export function planColumns(columns: ReplyColumn[], sample: Sample): WireColumn[] {
  return columns.map(({ name, dataType, nullable }, index) => {
    let texts: string[] | undefined;
    const layout = layoutOf(dataType, {
      texts: () => (texts ??= textsOf(sample.rows, index)),
      allStrings: () => sample.rows.every(({ values }) => typeof values[index] === 'string' || values[index] === null),
      isWhole: sample.isWholeResult,
    });
    const flags = (layout.flags ?? 0) | (nullable ? 0 : NOT_NULL_FLAG);
    return { name, characterSet: COLLATION.BINARY, ...layout, flags };
  });
}

/** The columns as far as their types' names tell. */
export const assumedColumns = (columns: ReplyColumn[]): WireColumn[] =>
  planColumns(columns, { rows: [], isWholeResult: false });

function textsOf(rows: readonly ReplyRow[], index: number): string[] {
  return rows.filter(({ values }) => values[index] !== null).map((row) => cellText(row, index));
}

/** The content of a string, and the source of anything else. */
export function cellText({ values, sources }: ReplyRow, index: number): string {
  const value = values[index];
  if (typeof value === 'string') return value;
  if (typeof value === 'boolean') return value ? '1' : '0';
  return value === null ? '' : (sources[index] ?? '');
}

interface Evidence {
  texts(): string[];
  allStrings(): boolean;
  isWhole: boolean;
}

function layoutOf(dataType: string, evidence: Evidence): Layout {
  const [, name = '', first, second] =
    /^(?:UNSIGNED )?(\w*)\s*(?:\((\d{1,2})(?:,\s*(\d{1,2}))?\))?/.exec(dataType) ?? [];
  const integer = INTEGER_TYPES.get(name);
  if (integer) return integerLayout(integer, dataType.includes('UNSIGNED'), evidence);
  switch (name) {
    case 'YEAR':
      return { type: TYPE.YEAR, length: 4, flags: COLUMN_FLAG.UNSIGNED, format: integerFormat(2) };
    case 'FLOAT':
      return { type: TYPE.FLOAT, length: 12, decimals: FLOATING_POINT_DECIMALS, format: floatFormat };
    case 'DOUBLE':
      return { type: TYPE.DOUBLE, length: 22, decimals: FLOATING_POINT_DECIMALS, format: doubleFormat };
    case 'DECIMAL': {
      // With nothing to go by, a length of 0 tells the decoder that the precision is unknown.
      if (!first && evidence.texts().length === 0) return { type: TYPE.NEWDECIMAL, length: 0, format: decimalFormat };
      const decimals = first ? Number(second ?? 0) : fractionDigits(evidence, MAX_DECIMAL.scale);
      const length = Number(first ?? likelyPrecision(evidence)) + (decimals > 0 ? 2 : 1);
      return { type: TYPE.NEWDECIMAL, length, decimals, format: decimalFormat };
    }
    case 'DATE':
      return { type: TYPE.DATE, length: 10, format: dateTimeFormat };
    case 'TIME':
    case 'DATETIME':
    case 'TIMESTAMP': {
      const decimals = first ? Number(first) : fractionDigits(evidence, 6);
      return { type: TYPE[name], length: 26, decimals, format: name === 'TIME' ? timeFormat : dateTimeFormat };
    }
    case 'BIT':
      return { ...BYTES, type: TYPE.BIT, length: 64 };
    case 'CHAR':
      return { ...TEXT, type: TYPE_STRING };
    case 'BINARY':
      return { ...BYTES, type: TYPE_STRING };
  }
  if (name.endsWith('BINARY')) return BYTES;
  if (name.endsWith('BLOB')) return { ...BYTES, type: TYPE.BLOB, flags: COLUMN_FLAG.BINARY | COLUMN_FLAG.BLOB };
  if (name.endsWith('TEXT')) return { ...TEXT, type: TYPE.BLOB, flags: COLUMN_FLAG.BLOB };
  // Calling an unknown type JSON is what lets its numbers and arrays through unchanged.
  return name === 'JSON' || !evidence.allStrings() ? { ...TEXT, type: TYPE.JSON } : TEXT;
}

function fractionDigits(evidence: Evidence, most: number): number {
  const texts = evidence.texts();
  if (texts.length === 0) return most;
  const digitsOf = (text: string): number => text.length - (text.indexOf('.') + 1 || text.length);
  const digits = texts.reduce((longest, text) => Math.max(longest, digitsOf(text)), 0);
  return Math.min(digits, most);
}

/** Few readers of Arrow take a decimal of over 38 digits, so that is assumed while it leaves ample room. */
function likelyPrecision(evidence: Evidence): number {
  return evidence.texts().every(({ length }) => length <= 30) ? 38 : MAX_DECIMAL.precision;
}

function integerLayout(integer: IntegerType, saidUnsigned: boolean, evidence: Evidence): Layout {
  const limit = 2n ** BigInt(integer.bits - 1);
  const texts = evidence.texts();
  const { length } = String(limit);
  const isBeyond = (text: string): boolean => text.length >= length && /^\d{3,20}$/.test(text) && BigInt(text) >= limit;
  const unsigned = saidUnsigned || texts.some(isBeyond);
  const isSettled = unsigned || evidence.isWhole || texts.some((text) => text.startsWith('-'));
  if (!isSettled && integer.wider) return integerLayout(integer.wider, false, { ...evidence, isWhole: true });
  return {
    type: integer.type,
    length: String(-limit).length,
    flags: unsigned ? COLUMN_FLAG.UNSIGNED : 0,
    format: integerFormat(integer.size),
    range: unsigned ? { min: 0n, max: 2n * limit - 1n } : { min: -limit, max: limit - 1n },
  };
}
