import { FusionError } from '../errors/fusion-error.js';

export type VectorElement = 'F32' | 'F64' | 'I8' | 'I16' | 'I32' | 'I64' | 'F16';
export type Vector = Float32Array | Float64Array | Int8Array | Int16Array | Int32Array | BigInt64Array;

export interface VectorType {
  element: VectorElement;
  dimension: number;
  /** Little-endian elements, rather than the text of a JSON array. */
  packed: boolean;
}

/** What SingleStore adds to a column definition. */
export type ExtendedType = 'BSON' | VectorType;

const ELEMENTS_BY_CODE = [undefined, 'F32', 'F64', 'I8', 'I16', 'I32', 'I64', 'F16'] as const;

/** How each element is stored. Half floats are kept as their bits. */
export const ELEMENT_ARRAYS = {
  F32: Float32Array,
  F64: Float64Array,
  I8: Int8Array,
  I16: Int16Array,
  I32: Int32Array,
  I64: BigInt64Array,
  F16: Uint16Array,
} as const;

/** Reads the bytes after a column definition's filler. An unknown code leaves the column its ordinary type. */
export function readExtendedType(extension: Buffer, isBinaryCharset: boolean): ExtendedType | undefined {
  if (extension[0] === 1) return 'BSON';
  const element = extension[0] === 2 ? ELEMENTS_BY_CODE[extension[5] ?? 0] : undefined;
  return element && { element, dimension: extension.readUInt32LE(1), packed: isBinaryCharset };
}

function halfToNumber(bits: number): number {
  const exponent = (bits >> 10) & 0x1f;
  const fraction = bits & 0x3ff;
  let magnitude = exponent === 0 ? fraction * 2 ** -24 : (1024 + fraction) * 2 ** (exponent - 25);
  if (exponent === 0x1f) magnitude = fraction ? Number.NaN : Number.POSITIVE_INFINITY;
  return bits & 0x8000 ? -magnitude : magnitude;
}

export function invalidVector({ element, dimension }: VectorType): FusionError {
  return new FusionError(
    'FUSION_PROTOCOL_ERROR',
    `The server sent a value that is no VECTOR(${dimension}, ${element}).`,
  );
}

/** A view of the elements' bytes, which is how the server takes a vector. */
export function packVector({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

function unpack(cell: Buffer, type: VectorType): Vector {
  const Elements = ELEMENT_ARRAYS[type.element];
  if (cell.length !== type.dimension * Elements.BYTES_PER_ELEMENT) throw invalidVector(type);
  // A copy, because a cell may start at any byte.
  const elements = new Elements(new Uint8Array(cell).buffer);
  return elements instanceof Uint16Array ? Float32Array.from(elements, halfToNumber) : elements;
}

function parse(text: string, type: VectorType): Vector {
  let vector: Vector;
  try {
    // JSON.parse would round the larger 64-bit integers.
    if (type.element === 'I64') vector = BigInt64Array.from(text.trim().slice(1, -1).split(','), BigInt);
    else vector = ELEMENT_ARRAYS[type.element === 'F16' ? 'F32' : type.element].from(JSON.parse(text) as number[]);
  } catch {
    throw invalidVector(type);
  }
  if (vector.length !== type.dimension) throw invalidVector(type);
  return vector;
}

export function decodeVector(cell: Buffer, type: VectorType): Vector {
  return type.packed ? unpack(cell, type) : parse(cell.toString('latin1'), type);
}
