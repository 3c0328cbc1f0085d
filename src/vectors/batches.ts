// Cuts long work into statements that the server takes.
import { FusionError, limitExceeded, messageOf } from '../errors/fusion-error.js';
import { type Database, literal, sizeOf } from './database.js';

const MAX_BATCH_BYTES = 8 * 2 ** 20;
const MAX_BATCH_ITEMS = 5000;
/** For what a statement holds beside its items. */
const SPARE_BYTES = 4096;

/** A write of several statements failed. `cause` is the failure. */
export class PartialWriteError extends FusionError {
  override name = 'PartialWriteError';
  /** So many of the records or ids, from the first, are done. */
  readonly written: number;
  /** So many after those may be done too. The rest are not. */
  readonly uncertain: number;

  constructor(cause: unknown, written: number, uncertain: number, noun: string, verb: string) {
    const done = written > 0 ? `The first ${written} of the ${noun} were ${verb}` : `No ${noun} were ${verb}`;
    const caveat = uncertain > 0 ? ` for certain; the next ${uncertain} may have been` : '';
    const known = cause instanceof FusionError ? cause.code : 'FUSION_INVALID_STATE';
    const code = uncertain > 0 ? 'FUSION_OUTCOME_UNKNOWN' : known;
    super(code, `${messageOf(cause).replace(/\.?$/, '.')} ${done}${caveat}.`, { cause });
    this.written = written;
    this.uncertain = uncertain;
  }
}

export function checkFits(bytes: number, { maxBytes }: Database, what: string): void {
  if (bytes + SPARE_BYTES > maxBytes) throw limitExceeded(`${what} is too large for one statement`, maxBytes, 'bytes');
}

export async function* batchesOf<Item>(
  items: Iterable<Item> | AsyncIterable<Item>,
  bytesOf: (item: Item) => number,
  maxBytes: number,
): AsyncGenerator<Item[]> {
  const room = Math.min(maxBytes - SPARE_BYTES, MAX_BATCH_BYTES);
  let batch: Item[] = [];
  let used = 0;
  for await (const item of items) {
    const bytes = bytesOf(item);
    if (batch.length === MAX_BATCH_ITEMS || (batch.length > 0 && used + bytes > room)) {
      yield batch;
      [batch, used] = [[], 0];
    }
    batch.push(item);
    used += bytes;
  }
  if (batch.length > 0) yield batch;
}

/** Each id is sent twice, once in hexadecimal, in a statement that also has these conditions. */
export function idBatches(ids: readonly string[], conditions: string[], database: Database): AsyncGenerator<string[]> {
  return batchesOf(ids, (id) => 3 * sizeOf(literal(id)), database.maxBytes - sizeOf(conditions.join(' AND ')));
}
