// Independent reads are sent together. Their failures are taken in order, so the error does not depend on timing.
import type { CallOptions } from './api.js';

const READS_AT_ONCE = 8;

/** Cancels the reads that are still running when `work` ends, which would otherwise keep the process alive. */
export async function together<T>(
  options: CallOptions | undefined,
  work: (options: CallOptions) => Promise<T>,
): Promise<T> {
  const ended = new AbortController();
  const signal = options?.signal ? AbortSignal.any([ended.signal, options.signal]) : ended.signal;
  try {
    return await work({ ...options, signal });
  } finally {
    ended.abort();
  }
}

/** For a read that is awaited later, or perhaps never. Its failure is not an unhandled rejection meanwhile. */
export function prefetch<T>(read: T): T {
  Promise.resolve(read).catch(() => {});
  return read;
}

/** Like `Promise.all`, but rejects with the first failure in the list, not the first in time. */
export async function allInOrder<Reads extends unknown[] | []>(
  reads: Reads,
): Promise<{ [Index in keyof Reads]: Awaited<Reads[Index]> }> {
  for (const read of reads.map(prefetch)) await read;
  return Promise.all(reads);
}

/** One read for each item, several at a time. */
export async function readEach<Item, T>(items: Item[], read: (item: Item) => Promise<T>): Promise<T[]> {
  const results: T[] = [];
  for (let start = 0; start < items.length; start += READS_AT_ONCE) {
    results.push(...(await allInOrder(items.slice(start, start + READS_AT_ONCE).map(read))));
  }
  return results;
}
