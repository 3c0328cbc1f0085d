import type { FieldPacket, TypeCastField, TypeCastNext } from 'mysql2';
import { type Cell, type ColumnType, cellText } from '../../../engine/result/cells.js';
import { TYPE } from '../../../wire/constants.js';
import type { Value } from '../../output/formatter.js';
import { fromLatin1, UTF8 } from './charsets.js';

type Kind = NonNullable<Value>['kind'];
type Vector = Float32Array | Float64Array | Int8Array | Int16Array | Int32Array | BigInt64Array;

const SERVER_KINDS: Record<string, Kind> = {
  TINY: 'number',
  SHORT: 'number',
  INT24: 'number',
  LONG: 'number',
  YEAR: 'number',
  FLOAT: 'number',
  DOUBLE: 'number',
  LONGLONG: 'number',
  DECIMAL: 'decimal',
  NEWDECIMAL: 'decimal',
  DATE: 'literal',
  TIME: 'literal',
  DATETIME: 'literal',
  TIMESTAMP: 'literal',
  JSON: 'json',
};
const KINDS_BY_CODE = new Map(Object.entries(TYPE).map(([name, code]) => [code as number, SERVER_KINDS[name]]));

const FUSION_KINDS: Record<ColumnType, Kind> = {
  STRING: 'text',
  INTEGER: 'number',
  DOUBLE: 'number',
  BOOL: 'number',
  DATE: 'literal',
  DATETIME: 'literal',
  JSON: 'json',
  BLOB: 'literal',
};

/** A `typeCast` that leaves numbers, times and JSON as the text that the server sent. */
export function keepServerText(field: TypeCastField, next: TypeCastNext): unknown {
  if (field.type in SERVER_KINDS) return field.string('utf8');
  if (field.extendedFormat === 'json') return field.string();
  return field.type === 'GEOMETRY' ? field.buffer() : next();
}

/** A `typeCast` that decodes nothing. */
export function keepServerBytes(field: TypeCastField): unknown {
  return field.string('latin1');
}

export function serverBytes(cell: unknown): Value {
  return typeof cell === 'string' ? { kind: 'text', text: cell } : null;
}

function hexOf(bytes: Uint8Array): Value {
  const digits = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString('hex');
  return { kind: 'literal', text: `0x${digits.toUpperCase()}` };
}

function textValue(kind: Kind, text: string): Value {
  const isLongInteger = kind === 'number' && /^-?\d{16,}$/.test(text) && !Number.isSafeInteger(Number(text));
  return { kind: isLongInteger ? 'decimal' : kind, text };
}

/** The fewest digits that give the same 32-bit float: 0.1, not 0.10000000149011612. */
function shortFloat(element: number): number {
  for (let digits = 6; digits < 9; digits++) {
    const rounded = Number(element.toPrecision(digits));
    if (Math.fround(rounded) === element) return rounded;
  }
  return Number(element.toPrecision(9));
}

function vectorOf(vector: Vector): Value {
  const elements = vector instanceof Float32Array ? Array.from(vector, shortFloat) : vector;
  return { kind: 'vector', text: `[${elements.join(',')}]` };
}

export function serverValue(cell: unknown, field: FieldPacket | undefined): Value {
  if (cell === null || cell === undefined) return null;
  if (typeof cell === 'string') {
    const kind = field?.extendedFormat === 'json' ? 'json' : KINDS_BY_CODE.get(field?.columnType ?? -1);
    // mysql2 reads the server's latin1 as ISO 8859-1, which has no euro sign and no curly quotes.
    return textValue(kind ?? 'text', field?.encoding === 'latin1' ? fromLatin1(cell) : cell);
  }
  if (cell instanceof Uint8Array) return hexOf(cell);
  if (ArrayBuffer.isView(cell)) return vectorOf(cell as Vector);
  // What remains is a BSON document, or a MySQL vector, which mysql2 gives as an array.
  const text = JSON.stringify(cell, (_, member) => (typeof member === 'bigint' ? String(member) : member));
  return { kind: Array.isArray(cell) ? 'vector' : 'json', text };
}

export function fusionBytes(cell: Cell | undefined, type: ColumnType): Value {
  if (cell === null || cell === undefined) return null;
  return serverBytes(
    cell instanceof Uint8Array ? Buffer.from(cell).toString('latin1') : UTF8.encode(cellText(cell, type)),
  );
}

export function fusionValue(cell: Cell | undefined, type: ColumnType): Value {
  if (cell === null || cell === undefined) return null;
  return cell instanceof Uint8Array ? hexOf(cell) : textValue(FUSION_KINDS[type], cellText(cell, type));
}
