import type * as Arrow from 'apache-arrow';
import {
  ARROW_BYTES,
  ARROW_DAYS,
  ARROW_DECIMAL,
  ARROW_DURATION,
  ARROW_FLOAT,
  ARROW_SIGNED,
  ARROW_TIMESTAMP,
  ARROW_UNSIGNED,
  ARROW_VALIDITY_ONLY,
} from '../../../native/layout.js';
import { TYPE } from '../../wire/constants.js';
import { decodeVector, ELEMENT_ARRAYS, invalidVector, type VectorType } from '../vectors.js';

export type ArrowLibrary = typeof Arrow;

/** What a column definition says, as far as Arrow's types depend on it. */
export interface WireColumn {
  name: string;
  type: number;
  unsigned: boolean;
  length: number;
  decimals: number;
  content: 'bytes' | 'text' | 'json' | VectorType;
  /** For text that is not UTF-8 on the wire. */
  decodeText?: (cell: Buffer) => string;
}

export interface ArrowColumn {
  field: Arrow.Field;
  conversion: number;
  /** Bytes a value; 0 when that varies. */
  width: number;
  /** For a decimal, `256 * precision + scale`. Otherwise 0. */
  digits: number;
  /** For columns that the kernel does not convert: turns a cell into the bytes that Arrow stores. */
  transform?: (cell: Buffer) => Uint8Array;
}

type Layout = [type: Arrow.DataType, conversion: number, width: number, transform?: ArrowColumn['transform']];

const INTEGER_WIDTHS: Record<number, 1 | 2 | 4 | 8> = {
  [TYPE.TINY]: 1,
  [TYPE.SHORT]: 2,
  [TYPE.YEAR]: 2,
  [TYPE.INT24]: 4,
  [TYPE.LONG]: 4,
  [TYPE.LONGLONG]: 8,
};

const JSON_EXTENSION: [string, string][] = [
  ['ARROW:extension:name', 'arrow.json'],
  ['ARROW:extension:metadata', ''],
];

function integerType(arrow: ArrowLibrary, width: 1 | 2 | 4 | 8, unsigned: boolean): Arrow.DataType {
  const types = unsigned
    ? { 1: arrow.Uint8, 2: arrow.Uint16, 4: arrow.Uint32, 8: arrow.Uint64 }
    : { 1: arrow.Int8, 2: arrow.Int16, 4: arrow.Int32, 8: arrow.Int64 };
  return new types[width]();
}

function decimalLayout(arrow: ArrowLibrary, { length, decimals, unsigned }: WireColumn): Layout {
  // The declared length counts the point and the sign.
  const precision = length - Number(decimals > 0) - Number(!unsigned);
  if (precision < Math.max(decimals, 1) || precision > 76) return [new arrow.Utf8(), ARROW_BYTES, 0];
  const width = precision > 38 ? 32 : 16;
  return [new arrow.Decimal(decimals, precision, 8 * width), ARROW_DECIMAL, width];
}

function vectorLayout(arrow: ArrowLibrary, type: VectorType): Layout {
  // An F16 vector that arrives as JSON text is parsed into 32-bit floats.
  const element = type.element === 'F16' && !type.packed ? 'F32' : type.element;
  const { Float16: F16, Float32: F32, Float64: F64, Int8: I8, Int16: I16, Int32: I32, Int64: I64 } = arrow;
  const item = new arrow.Field('item', new { F16, F32, F64, I8, I16, I32, I64 }[element](), false);
  const width = type.dimension * ELEMENT_ARRAYS[element].BYTES_PER_ELEMENT;
  const transform = (cell: Buffer): Uint8Array => {
    if (!type.packed) return new Uint8Array(decodeVector(cell, type).buffer);
    if (cell.length !== width) throw invalidVector(type);
    return cell;
  };
  return [new arrow.FixedSizeList(type.dimension, item), ARROW_VALIDITY_ONLY, width, transform];
}

function layoutOf(arrow: ArrowLibrary, column: WireColumn): Layout {
  const { content, decodeText, unsigned } = column;
  const width = INTEGER_WIDTHS[column.type];
  if (width) return [integerType(arrow, width, unsigned), unsigned ? ARROW_UNSIGNED : ARROW_SIGNED, width];
  switch (column.type) {
    case TYPE.NULL:
      return [new arrow.Null(), ARROW_VALIDITY_ONLY, 0];
    case TYPE.FLOAT:
      return [new arrow.Float32(), ARROW_FLOAT, 4];
    case TYPE.DOUBLE:
      return [new arrow.Float64(), ARROW_FLOAT, 8];
    case TYPE.DECIMAL:
    case TYPE.NEWDECIMAL:
      return decimalLayout(arrow, column);
    case TYPE.DATE:
      return [new arrow.DateDay(), ARROW_DAYS, 4];
    case TYPE.DATETIME:
    case TYPE.TIMESTAMP:
      return [new arrow.TimestampMicrosecond(), ARROW_TIMESTAMP, 8];
    case TYPE.TIME:
      return [new arrow.DurationMicrosecond(), ARROW_DURATION, 8];
  }
  if (typeof content === 'object') return vectorLayout(arrow, content);
  if (content === 'bytes') return [new arrow.Binary(), ARROW_BYTES, 0];
  if (decodeText) return [new arrow.Utf8(), ARROW_VALIDITY_ONLY, 0, (cell) => Buffer.from(decodeText(cell))];
  return [new arrow.Utf8(), ARROW_BYTES, 0];
}

export function planArrowColumn(arrow: ArrowLibrary, column: WireColumn): ArrowColumn {
  const [type, conversion, width, transform] = layoutOf(arrow, column);
  const metadata = new Map(column.content === 'json' ? JSON_EXTENSION : []);
  const field = new arrow.Field(column.name, type, true, metadata);
  const digits = arrow.DataType.isDecimal(type) ? 256 * type.precision + type.scale : 0;
  return { field, conversion, width, digits, transform };
}
