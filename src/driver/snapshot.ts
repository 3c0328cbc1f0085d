import { isTypedArray } from 'node:util/types';
import { LIMITS } from '../sql/limits.js';
import { isPlainObject } from './parameters.js';

/**
 * Deep-copies bound values. mysql2 reads them during the call, so programs may reuse their arrays, but a command reads
 * them later, when it reaches the head of the queue. Instances of other classes are not copied.
 */
export function snapshot(values: unknown): unknown {
  const copies = new Map<unknown, unknown>();

  function copyOf(value: unknown, depth: number): unknown {
    // Values that are too deep or circular are left as they are. Binding rejects them later.
    if (typeof value !== 'object' || depth > LIMITS.jsonDepth) return value;
    if (!copies.has(value)) copies.set(value, value).set(value, duplicate(value, depth + 1));
    return copies.get(value);
  }

  function duplicate(value: unknown, depth: number): unknown {
    const copyItem = (item: unknown): unknown => copyOf(item, depth);
    const copyEntry = ([key, item]: [unknown, unknown]): [unknown, unknown] => [key, copyItem(item)];
    if (Array.isArray(value)) return value.map(copyItem);
    if (value instanceof Set) return new Set(Array.from(value, copyItem));
    if (value instanceof Map) return new Map(Array.from(value, copyEntry));
    if (value instanceof Date) return new Date(value);
    if (Buffer.isBuffer(value)) return Buffer.from(value);
    if (isTypedArray(value)) return value.slice();
    // The spread keeps the symbol with which mysql2's expand() marks a value.
    return isPlainObject(value) ? { ...value, ...Object.fromEntries(Object.entries(value).map(copyEntry)) } : value;
  }

  return copyOf(values, 0);
}
