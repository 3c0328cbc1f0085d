// Checks of what a program hands to the store. `what` names the value in the error.
import { isOptionsObject } from '../config/given-options.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import type { IndexDescription } from './types.js';

const MAX_NAME_LENGTH = 255;
const HALF_A_PAIR = /\p{Surrogate}/u;

export const invalid = (message: string): FusionError => new FusionError('FUSION_INVALID_VALUE', message);

export const shown = (text: string): string => JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);

export function checkedText(value: unknown, what: string): string {
  if (typeof value !== 'string') throw invalid(`${what} must be a string.`);
  if (HALF_A_PAIR.test(value)) throw invalid(`${what} holds half of a surrogate pair, which UTF-8 cannot store.`);
  return value;
}

/** An id, a namespace or an index's name. A server that is not strict would cut a longer one short. */
export function checkedName(value: unknown, what: string, mayBeEmpty = false): string {
  const name = checkedText(value, what);
  if (name === '' && !mayBeEmpty) throw invalid(`${what} must not be empty.`);
  if (name.length > MAX_NAME_LENGTH && [...name].length > MAX_NAME_LENGTH) {
    throw invalid(`${what} has more than ${MAX_NAME_LENGTH} characters.`);
  }
  return name;
}

export function checkedList(value: unknown, what: string): unknown[] {
  if (Array.isArray(value)) return Array.from(value);
  throw invalid(`${what} must be an array.`);
}

export function checkedCount(value: unknown, what: string): number {
  if (typeof value === 'number' && Number.isSafeInteger(value) && value > 0) return value;
  throw invalid(`${what} must be a whole number above 0.`);
}

function isKeptByJson(value: unknown): boolean {
  if (typeof value === 'object') return value === null || Array.isArray(value) || isOptionsObject(value);
  return typeof value === 'string' || typeof value === 'boolean' || Number.isFinite(value);
}

function refuseLoss(this: Record<string, unknown>, key: string, value: unknown): unknown {
  if (value === undefined && !Array.isArray(this)) return value;
  // `value` has been through toJSON, which turns a Date into a string or null.
  if (!isKeptByJson(this[key]) || !isKeptByJson(value)) {
    throw new Error(`the value at ${shown(key)} is not a string, a finite number, a boolean, an array or an object`);
  }
  if (HALF_A_PAIR.test(key) || (typeof value === 'string' && HALF_A_PAIR.test(value))) {
    throw new Error(`the text at ${shown(key)} holds half of a surrogate pair`);
  }
  return value;
}

/** Refuses what JSON would not give back, such as NaN, a bigint, a Date or a Map. */
export function jsonOf(value: unknown, what: string): string {
  if (!isOptionsObject(value)) throw invalid(`${what} must be an object.`);
  try {
    return JSON.stringify(value, refuseLoss);
  } catch (error) {
    throw invalid(`${what} cannot be stored as JSON: ${messageOf(error)}.`);
  }
}

/** A copy, since the caller may fill the same array again. */
export function checkedVector(values: unknown, index: IndexDescription, what: string): Float32Array {
  const isTyped = ArrayBuffer.isView(values) && !(values instanceof Uint8Array || values instanceof DataView);
  if (!isTyped && !Array.isArray(values)) throw invalid(`${what} must be an array of numbers or a typed array.`);
  const given = values as ArrayLike<unknown>;
  if (given.length !== index.dimension) {
    throw invalid(`${what} must have ${index.dimension} elements, not ${given.length}.`);
  }
  const vector = new Float32Array(given.length);
  let isZero = true;
  for (let at = 0; at < vector.length; at++) {
    const value = given[at];
    const element = typeof value === 'number' ? Math.fround(value) : Number.NaN;
    if (!Number.isFinite(element)) {
      throw invalid(`${what}[${at}] must be a finite number within the range of a 32-bit float.`);
    }
    vector[at] = element;
    isZero &&= element === 0;
  }
  if (isZero && index.metric === 'cosine') throw invalid(`${what} must not be all zeros in a cosine index.`);
  return vector;
}
