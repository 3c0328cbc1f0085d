// How each kind of value is checked, read and written.
import { isUtf8 } from 'node:buffer';
import { isTypedArray, isUint8Array } from 'node:util/types';
import { ELEMENT_ARRAYS, type VectorElement } from '../decoder/vectors.js';
import type { BatchReader, BatchWriter } from './rowdat.js';

export interface Codec {
  /** What fits, to follow "must be". */
  readonly needs: string;
  /** Whether the slot holds a length. */
  readonly isSized: boolean;
  readonly json: 'boolean' | 'integer' | 'bigint' | 'float' | 'decimal' | 'text' | 'base64';
  /** Gives undefined for a value that does not fit. */
  readonly read: (input: BatchReader) => unknown;
  /** Gives false for a value that does not fit. The batch is then spoilt. */
  readonly write: (output: BatchWriter, value: unknown) => boolean;
}

/** Beyond 2^53 the result is inexact, but also outside every range that it is checked against. */
export function readInteger(input: BatchReader): number {
  const at = input.slot();
  return input.view.getInt32(at + 4, true) * 2 ** 32 + input.view.getUint32(at, true);
}

export const boolean: Codec = {
  needs: 'true or false',
  isSized: false,
  json: 'boolean',
  read(input) {
    const value = readInteger(input);
    return value === 0 || value === 1 ? value === 1 : undefined;
  },
  write(output, value) {
    output.integer(value ? 1 : 0);
    return typeof value === 'boolean';
  },
};

/** Zero always fits, as it does in YEAR. */
export function integer(least: number, most: number): Codec {
  const fits = (value: number): boolean => (value >= least && value <= most) || value === 0;
  return {
    needs: `a whole number from ${least} to ${most}`,
    isSized: false,
    json: 'integer',
    read(input) {
      const value = readInteger(input);
      return fits(value) ? value : undefined;
    },
    write(output, value) {
      if (typeof value !== 'number') return false;
      output.integer(value);
      return Number.isInteger(value) && fits(value);
    },
  };
}

function writeSafeInteger(output: BatchWriter, value: unknown, least: number): boolean {
  if (typeof value !== 'number') return false;
  output.integer(value);
  return Number.isSafeInteger(value) && value >= least;
}

export const signedBigint: Codec = {
  needs: 'a bigint from -2^63 to 2^63 - 1, or a safe integer',
  isSized: false,
  json: 'bigint',
  read: (input) => input.view.getBigInt64(input.slot(), true),
  write(output, value) {
    if (typeof value !== 'bigint') return writeSafeInteger(output, value, Number.MIN_SAFE_INTEGER);
    output.bigint(value);
    return BigInt.asIntN(64, value) === value;
  },
};

export const unsignedBigint: Codec = {
  ...signedBigint,
  needs: 'a bigint from 0 to 2^64 - 1, or a safe integer in that range',
  read: (input) => input.view.getBigUint64(input.slot(), true),
  write(output, value) {
    if (typeof value !== 'bigint') return writeSafeInteger(output, value, 0);
    output.bigint(value);
    return BigInt.asUintN(64, value) === value;
  },
};

/** FLOAT travels as a double too. */
export function float(bits: 32 | 64): Codec {
  return {
    needs: bits === 32 ? 'a number within ±3.4e38' : 'a finite number',
    isSized: false,
    json: 'float',
    read: (input) => input.view.getFloat64(input.slot(), true),
    write(output, value) {
      if (typeof value !== 'number') return false;
      output.double(value);
      return Number.isFinite(bits === 32 ? Math.fround(value) : value);
    },
  };
}

const LONE_SURROGATE = /\p{Surrogate}/u;

function countCharacters(value: string): number {
  let count = 0;
  for (const _ of value) count++;
  return count;
}

/** Node would turn bad UTF-8, and half a surrogate pair, into U+FFFD without a word. */
export function text(most: number, unit: 'bytes' | 'characters'): Codec {
  const fits = (value: string, size: number): boolean =>
    size <= most || (unit === 'characters' && countCharacters(value) <= most);
  return {
    needs: `a string of valid Unicode, of at most ${most} ${unit}`,
    isSized: true,
    json: 'text',
    read(input) {
      const size = input.size();
      const value = input.text();
      return fits(value, size) && (!value.includes('\ufffd') || isUtf8(input.behind(size))) ? value : undefined;
    },
    write(output, value) {
      if (typeof value !== 'string') return false;
      const size = output.text(value);
      return fits(value, size) && (size === value.length || !LONE_SURROGATE.test(value));
    },
  };
}

export function bytes(most: number): Codec {
  return {
    needs: `a Buffer or Uint8Array of at most ${most} bytes`,
    isSized: true,
    json: 'base64',
    read: (input) => (input.size() <= most ? input.blob() : undefined),
    write(output, value) {
      if (!isUint8Array(value) || value.length > most) return false;
      output.blob(value);
      return true;
    },
  };
}

function isAllFinite(elements: ArrayLike<number | bigint>): boolean {
  for (let index = 0; index < elements.length; index++) if (!Number.isFinite(Number(elements[index]))) return false;
  return true;
}

export function vector(dimension: number, element: Exclude<VectorElement, 'F16'>): Codec & { size: number } {
  const Elements = ELEMENT_ARRAYS[element];
  const size = dimension * Elements.BYTES_PER_ELEMENT;
  return {
    size,
    needs: `a packed ${Elements.name} of ${dimension} finite elements`,
    isSized: true,
    json: 'base64',
    read(input) {
      if (input.size() !== size) return undefined;
      // A copy, because a cell may start at any byte.
      const elements = new Elements(new Uint8Array(input.blob()).buffer);
      return isAllFinite(elements) ? elements : undefined;
    },
    write(output, value) {
      if (!isTypedArray(value) || value[Symbol.toStringTag] !== Elements.name) return false;
      output.blob(new Uint8Array(value.buffer, value.byteOffset, value.byteLength));
      return value.length === dimension && isAllFinite(value);
    },
  };
}

const DECIMAL = /^([+-]?)(?=\.?\d)(\d{0,200})(?:\.(\d{0,200}))?(?:e([+-]?\d{1,3}))?$/i;

/** Values in both directions become plain digits with the declared scale, so `1E-3` is `0.001`. */
export function decimal(precision: number, scale: number): Codec {
  function plain(value: unknown): string | undefined {
    const match = typeof value === 'string' && DECIMAL.exec(value);
    if (!match) return undefined;
    const [, sign, whole = '', fraction = '', exponent = 0] = match;
    const shift = scale - fraction.length + Number(exponent);
    const given = whole + fraction;
    if (shift < 0 && /[1-9]/.test(given.slice(shift))) return undefined;
    const units = (shift < 0 ? given.slice(0, shift) : given + '0'.repeat(shift)).replace(/^0+/, '');
    if (units.length > precision) return undefined;
    const digits = (sign === '-' && units ? '-' : '') + units.padStart(scale + 1, '0');
    return scale === 0 ? digits : `${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
  }
  return {
    needs: `a string of at most ${precision - scale} digits before the point and ${scale} after it`,
    isSized: true,
    json: 'decimal',
    read: (input) => plain(input.text()),
    write(output, value) {
      const digits = plain(value);
      if (digits !== undefined) output.text(digits);
      return digits !== undefined;
    },
  };
}
