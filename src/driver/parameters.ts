import { packVector } from '../decoder/vectors.js';
import { FusionError } from '../errors/fusion-error.js';
import type { DriverSettings } from './options.js';

type NumericArray = ArrayBufferView & Iterable<number | bigint>;

/** A Uint8Array or a Buffer is binary data, not a vector. */
const isVector = (value: unknown): value is NumericArray =>
  ArrayBuffer.isView(value) && !(value instanceof Uint8Array) && !(value instanceof DataView);

export const isPlainObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));

function convertNumber(value: number, { nanAsNull, infAsNull }: DriverSettings): null {
  const isNotANumber = Number.isNaN(value);
  if (isNotANumber ? nanAsNull : infAsNull) return null;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    `A parameter is ${value}, which SQL cannot hold. Set ${isNotANumber ? 'nanAsNull' : 'infAsNull'} to send it as NULL.`,
  );
}

function convertVector(vector: NumericArray, { vectorDataFormat }: DriverSettings): Buffer | string {
  if ((vector instanceof Float32Array || vector instanceof Float64Array) && !vector.every(Number.isFinite)) {
    throw new FusionError('FUSION_INVALID_VALUE', 'A vector parameter has an element that is NaN or infinite.');
  }
  if (vectorDataFormat === 'json') return `[${[...vector].join(',')}]`;
  return packVector(vector);
}

export function convertParameter(value: unknown, settings: DriverSettings): unknown {
  if (typeof value === 'number' && !Number.isFinite(value)) return convertNumber(value, settings);
  return settings.extendedTypes && isVector(value) ? convertVector(value, settings) : value;
}

/** For `query`, where lists and objects are spread into the text. The caller's own are never changed. */
export function convertNested(value: unknown, settings: DriverSettings): unknown {
  if (Array.isArray(value)) return value.map((item) => convertNested(item, settings));
  if (!isPlainObject(value)) return convertParameter(value, settings);
  const changed = Object.entries(value)
    .map(([key, item]) => [key, convertParameter(item, settings), item])
    .filter(([, converted, item]) => converted !== item);
  return changed.length === 0 ? value : { ...value, ...Object.fromEntries(changed) };
}
