// Runs a function on a batch of ROWDAT_1.
import { setImmediate } from 'node:timers/promises';
import { messageOf } from '../errors/fusion-error.js';
import { type Column, writeCells } from './column.js';
import { Misfit, malformed, Refusal } from './failures.js';
import { BatchReader, BatchWriter } from './rowdat.js';
import type { Signature } from './signature.js';
import type { CallContext } from './types.js';

/** A plain function holds the thread. After this long it lets time-outs, hang-ups and other batches through. */
const TURN_MS = 10;
const MOST_ROWS_UNTIMED = 64;

/** A row that has been called, and whose result is not written yet. `id` is the offset of its id. */
interface Called {
  row: number;
  id: number;
  result: unknown;
}

/** Calls up to `count` rows and writes their results, but gives back the first that must wait, or any if `mustQueue`. */
type Loop = (
  input: BatchReader,
  output: BatchWriter,
  context: CallContext,
  count: number,
  mustQueue: boolean,
) => Called | undefined;

const isAsyncIterable = (value: unknown): value is AsyncIterable<unknown> =>
  typeof value === 'object' && value !== null && Symbol.asyncIterator in value;

const mustWait = (value: unknown): boolean =>
  typeof value === 'object' && value !== null && ('then' in value || Symbol.asyncIterator in value);

function resultWriter({ results, isTable }: Signature) {
  if (!isTable) {
    const { write } = results[0] as Column;
    return (input: BatchReader, output: BatchWriter, id: number, result: unknown): void => {
      output.copyId(input, id);
      write(output, result);
    };
  }
  return (input: BatchReader, output: BatchWriter, id: number, rows: unknown): void => {
    if (typeof rows !== 'object' || rows === null || !(Symbol.iterator in rows)) {
      throw new Misfit('written', 'the result must be an array of rows, which may be empty.');
    }
    for (const cells of rows as Iterable<unknown>) {
      output.copyId(input, id);
      writeCells(output, results, cells);
    }
  };
}

let loopCount = 0;

/**
 * A loop of its own lets V8 inline the function and its types' checks. Only numbers enter the code. The count keeps V8
 * from sharing what it learns between loops that read the same.
 */
function compileLoop({ args, run }: Signature, write: ReturnType<typeof resultWriter>): Loop {
  const reads = args.map((_, index) => `read${index}`);
  const source = `'use strict';
    return function loop${loopCount++}(input, output, context, count, mustQueue) {
      for (; count > 0; count--) {
        const id = input.startRow();
        const result = run(${reads.map((read) => `${read}(input), `).join('')}context);
        if (mustQueue || mustWait(result)) return { row: input.row, id, result };
        write(input, output, id, result);
      }
    };`;
  return new Function('run', 'write', 'mustWait', ...reads, source)(
    run,
    write,
    mustWait,
    ...args.map(({ read }) => read),
  );
}

/** Says how many rows to run before the clock is read again. */
class Pace {
  rows = 1;
  #turnStart = performance.now();
  #stepStart = this.#turnStart;

  isTurnOver(): boolean {
    const now = performance.now();
    this.rows = now - this.#stepStart < 1 ? Math.min(this.rows * 2, MOST_ROWS_UNTIMED) : 1;
    this.#stepStart = now;
    return now - this.#turnStart > TURN_MS;
  }

  async nextTurn(): Promise<void> {
    await setImmediate();
    this.#turnStart = performance.now();
    this.#stepStart = this.#turnStart;
  }
}

/** Rejects with a Refusal, or with the signal's reason. */
export type BatchRunner = (batch: Buffer, signal: AbortSignal) => Promise<Buffer>;

export function batchRunner(signature: Signature): BatchRunner {
  const { name, args, results, run, isTable, isBatch, concurrency } = signature;
  const write = resultWriter(signature);
  const loop = compileLoop(signature, write);

  function failure(cause: unknown, place: string): Refusal {
    if (cause instanceof Refusal && cause.status !== 413) return cause;
    if (cause instanceof Misfit && cause.direction === 'read') return malformed(`in ${place}, ${cause.message}`);
    const message = `Function ${name} failed on ${place}: ${messageOf(cause)}`;
    return new Refusal(500, message, cause instanceof Misfit || cause instanceof Refusal ? {} : { cause });
  }

  async function settle(input: BatchReader, output: BatchWriter, called: Called, signal: AbortSignal): Promise<void> {
    try {
      const result = await called.result;
      if (!isTable || !isAsyncIterable(result)) return write(input, output, called.id, result);
      const pace = new Pace();
      for await (const cells of result) {
        output.copyId(input, called.id);
        writeCells(output, results, cells);
        if (pace.isTurnOver()) await pace.nextTurn();
        signal.throwIfAborted();
      }
    } catch (error) {
      throw failure(error, `row ${called.row}`);
    }
  }

  async function runRows(input: BatchReader, output: BatchWriter, context: CallContext): Promise<void> {
    const queue: Called[] = [];
    const pace = new Pace();
    while (input.row < input.rowCount || queue.length > 0) {
      context.signal.throwIfAborted();
      const rowsLeft = input.rowCount - input.row;
      if (rowsLeft === 0 || queue.length === concurrency) {
        await settle(input, output, queue.shift() as Called, context.signal);
      } else {
        const called = loop(input, output, context, Math.min(pace.rows, rowsLeft), queue.length > 0);
        if (called) queue.push(held(called));
      }
      if (pace.isTurnOver()) await pace.nextTurn();
    }
  }

  async function runColumns(input: BatchReader, output: BatchWriter, context: CallContext): Promise<void> {
    const ids: number[] = [];
    const columns = args.map((): unknown[] => []);
    while (input.row < input.rowCount) {
      ids.push(input.startRow());
      for (let index = 0; index < args.length; index++) columns[index]?.push(args[index]?.read(input));
    }
    let given: ArrayLike<unknown>;
    try {
      given = (await run(...columns, context)) as ArrayLike<unknown>;
      if (typeof given !== 'object' || given?.length !== ids.length) {
        throw new Misfit('written', `runBatch must give an array with a result for each of the ${ids.length} rows.`);
      }
    } catch (error) {
      throw failure(error, `rows 1 to ${ids.length}`);
    }
    const waiting: Called[] = [];
    for (let row = 1; row <= ids.length; row++) {
      const called = { row, id: ids[row - 1] as number, result: given[row - 1] };
      waiting.push(mustWait(called.result) ? held(called) : called);
    }
    for (const called of waiting) {
      input.row = called.row;
      if (mustWait(called.result)) await settle(input, output, called, context.signal);
      else write(input, output, called.id, called.result);
    }
  }

  return async (batch, signal) => {
    const input = new BatchReader(batch, args);
    // The margin is what the last text reserves beyond its need.
    const output = new BatchWriter(batch.length + 4096);
    try {
      if (input.rowCount > 0)
        await (isBatch ? runColumns : runRows)(input, output, { signal, rowCount: input.rowCount });
    } catch (error) {
      throw signal.aborted ? signal.reason : failure(error, `row ${input.row}`);
    }
    return output.toBuffer();
  };
}

/** A rejection that comes before its row's turn must not count as unhandled. */
function held(called: Called): Called {
  const result = Promise.resolve(called.result);
  result.catch(() => {});
  return { ...called, result };
}
