import { expect, vi } from 'vitest';
import { loadKernel } from '../../src/decoder/kernel.js';

/** Text that differs whenever two values do: in type, key order, prototype or the sign of zero. */
export function fingerprint(value) {
  if (value === null || typeof value !== 'object')
    return `${typeof value}:${Object.is(value, -0) ? '-0' : JSON.stringify(String(value))}`;
  if (value instanceof Date) return `date:${value.getTime()}`;
  if (Buffer.isBuffer(value)) return `bytes:${value.toString('hex')}`;
  const members = Object.entries(value).map(([key, member]) => `${JSON.stringify(key)}=${fingerprint(member)}`);
  return `${Object.getPrototypeOf(value)?.constructor.name}{\n${members.join('\n')}}`;
}

/** True only for values with the same fingerprint. Much quicker, since it builds no text. */
function isSame(ours, theirs) {
  if (ours === null || theirs === null || typeof ours !== 'object' || typeof theirs !== 'object')
    return Object.is(ours, theirs);
  if (Object.getPrototypeOf(ours) !== Object.getPrototypeOf(theirs)) return false;
  if (ours instanceof Date) return Object.is(ours.getTime(), theirs.getTime());
  if (Buffer.isBuffer(ours)) return ours.equals(theirs);
  const [keys, theirKeys] = [Object.keys(ours), Object.keys(theirs)];
  return (
    keys.length === theirKeys.length &&
    keys.every((key, index) => key === theirKeys[index] && isSame(ours[key], theirs[key]))
  );
}

export function expectSameRows(actual, expected) {
  expect(actual.length).toBe(expected.length);
  for (const [index, row] of expected.entries()) {
    if (isSame(actual[index], row)) continue;
    const [ours, theirs] = [fingerprint(actual[index]), fingerprint(row)];
    if (ours !== theirs) expect(ours, `row ${index}`).toBe(theirs);
  }
}

/** Runs `work` and counts the rows that the kernel scanned meanwhile. */
export async function countingKernelRows(work) {
  const scan = vi.spyOn(loadKernel(), 'scanRows');
  try {
    const result = await work();
    return { result, scanned: scan.mock.results.reduce((sum, { value }) => sum + value, 0) };
  } finally {
    scan.mockRestore();
  }
}

/** Reads a statement's rows as a stream, which pauses the connection often. */
export const streamRows = (connection, method, options) =>
  connection.connection[method](options).stream({ highWaterMark: 3 }).toArray();
