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

export function expectSameRows(actual, expected) {
  expect(actual.length).toBe(expected.length);
  for (const [index, row] of expected.entries()) {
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
