import { checkStatementLength, LIMITS, limitExceeded } from './limits.js';
import { quoteString } from './quoting.js';
import type { SqlMode } from './sql-mode.js';
import { quoteName } from './text.js';

/** Says why a value cannot be bound into a command. It never shows the value, which may be a secret. */
export class UnbindableValue extends Error {}

/** A number or a JSON object kept as text, because JavaScript would round it or drop a `.0`. */
export class RawValue {
  readonly text: string;
  /** Its text inside a JSON value. */
  readonly json: string;

  constructor(text: string, json = text) {
    this.text = text;
    this.json = json;
  }
}

/** MySQL's other spelling of NULL. Only a condition accepts it, whereas a bare NULL would pass for a name. */
export const BOUND_NULL = '\\N';

function checkDepth(depth: number): void {
  if (depth >= LIMITS.jsonDepth) {
    throw limitExceeded('A bound value is nested too deeply or contains itself', LIMITS.jsonDepth, 'levels');
  }
}

function hasMethod<Name extends string>(value: unknown, name: Name): value is Record<Name, () => unknown> {
  return typeof value === 'object' && value !== null && typeof Reflect.get(value, name) === 'function';
}

function isPlainObject(value: unknown): value is object {
  return Object.prototype.toString.call(value) === '[object Object]';
}

function scalarText(value: unknown): string {
  if (typeof value === 'bigint' || typeof value === 'boolean') return String(value);
  if (typeof value !== 'number') {
    throw new UnbindableValue(value === undefined ? 'it is undefined' : 'its type has no form in a Fusion statement');
  }
  if (!Number.isFinite(value)) throw new UnbindableValue('it is not a finite number');
  // The plus sign of 1e+21 would end a bare word.
  return String(value).replace('+', '');
}

function dateText(date: Date): string {
  if (Number.isNaN(date.getTime())) throw new UnbindableValue('it is an invalid Date');
  return date.toISOString();
}

function bytesText(bytes: Uint8Array): string {
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(bytes);
  } catch {
    throw new UnbindableValue('its bytes are not UTF-8 text');
  }
}

/** Unlike JSON.stringify, this keeps a bigint exact and refuses what would silently become null. */
export function jsonText(input: unknown, depth = 0): string {
  if (input instanceof RawValue) return input.json;
  if (input instanceof Date) return JSON.stringify(dateText(input));
  const value = hasMethod(input, 'toJSON') ? input.toJSON() : input;
  if (value === null || typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'object') checkDepth(depth);
  if (Array.isArray(value)) return `[${Array.from(value, (item) => jsonText(item, depth + 1)).join(',')}]`;
  if (!isPlainObject(value)) return scalarText(value);
  const members = Object.entries(value).filter(([, member]) => member !== undefined);
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${jsonText(member, depth + 1)}`).join(',')}}`;
}

function listText(items: Iterable<unknown>, textOf: (item: unknown) => string): string {
  let length = 0;
  const texts = Array.from(items, (item) => {
    const text = textOf(item);
    length += text.length + 1;
    checkStatementLength(length);
    return text;
  });
  if (texts.length === 0) throw new UnbindableValue('it is an empty list');
  return texts.join(', ');
}

/** The text for `?`. As in mysql2, only a list inside a list gets parentheses. */
export function valueText(value: unknown, inCondition: boolean, mode: SqlMode, depth = 0): string {
  if (typeof value === 'string') return quoteString(value, mode);
  if (value === null) {
    if (inCondition) return BOUND_NULL;
    throw new UnbindableValue('it is null, which only a WHERE condition accepts; leave the clause out instead');
  }
  if (value instanceof RawValue) return value.text;
  if (value instanceof Date) return quoteString(dateText(value));
  if (value instanceof Uint8Array) return quoteString(bytesText(value), mode);
  if (hasMethod(value, 'toSqlString')) return String(value.toSqlString());
  if (Array.isArray(value) || value instanceof Set) {
    checkDepth(depth);
    const list = listText(value, (item) => valueText(item, inCondition, mode, depth + 1));
    return depth === 0 ? list : `(${list})`;
  }
  if (!isPlainObject(value)) return scalarText(value);
  const json = jsonText(value);
  if (!json.startsWith('{')) throw new UnbindableValue('its toJSON method does not give an object');
  return json;
}

function qualifiedName(value: unknown): string {
  const parts = typeof value === 'string' || typeof value === 'number' ? String(value).split('.') : [''];
  if (parts.includes('')) throw new UnbindableValue('?? needs a name, or names joined by a dot');
  return parts.map(quoteName).join('.');
}

/** The text for `??`. As in mysql2, a dot separates the parts of a qualified name. */
export function identifierText(value: unknown): string {
  return Array.isArray(value) ? listText(value, qualifiedName) : qualifiedName(value);
}
