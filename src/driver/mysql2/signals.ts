// A statement whose `signal` aborts before its turn fails at once, and is never sent.
import { errorMonitor } from 'node:events';
import { FusionError } from '../../errors/fusion-error.js';
import {
  type Command,
  type Connection,
  type OnConnection,
  override,
  type Pool,
  type PrepareCommand,
  type Queue,
} from './internals.js';
import { NO_SERVER_ID } from './statement-ids.js';

const listeners = new WeakMap<AbortSignal, Set<() => void>>();

/** A program may have a `signal` key of its own. The test is by shape, because Jest has its own AbortSignal. */
export function signalOf(options: unknown): AbortSignal | undefined {
  const signal = (options as { signal?: AbortSignal } | null | undefined)?.signal;
  return typeof signal?.throwIfAborted === 'function' ? signal : undefined;
}

/** Gives a function that removes the listener. Statements share one, because Node warns of more than ten. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const all = listeners.get(signal) ?? new Set();
  if (!listeners.has(signal)) {
    listeners.set(signal, all);
    signal.addEventListener('abort', () => {
      for (const each of all) each();
      all.clear();
    });
  }
  all.add(listener);
  return () => all.delete(listener);
}

export function cancellation(signal: AbortSignal, message = 'The statement was cancelled before it was sent.'): Error {
  return new FusionError('FUSION_CANCELLED', message, { cause: signal.reason });
}

function remove<Item>(queue: Queue<Item>, item: Item): boolean {
  for (let index = 0; index < queue.length; index++)
    if (queue.get(index) === item) return Boolean(queue.removeOne(index));
  return false;
}

/** Call it once the statement's `start` is final. A signal that has aborted already is left to that. */
export function cancelWhileQueued(connection: Connection, statement: Command, signal: AbortSignal): void {
  const { start, onResult } = statement;
  const forget = onAbort(signal, () => {
    // On a paused connection it may have left the queue without having started.
    statement.start = () => null;
    const wasQueued = remove(connection._commands, statement);
    statement.onResult &&= () => {};
    if (onResult) onResult.call(statement, cancellation(signal));
    else statement.emit('error', cancellation(signal));
    if (wasQueued) statement.emit('end');
    forget();
  });
  statement.start = function (packet, connection) {
    forget();
    return start.call(this, packet, connection);
  };
  // Its preparation or its connection may fail first.
  statement.once('end', forget).once(errorMonitor, forget);
  if (!onResult) return;
  statement.onResult = (...outcome) => {
    forget();
    onResult.apply(statement, outcome);
  };
}

/** For the first half of an `execute`. The second half reports the cancellation. */
export function skipWhenAborted(connection: Connection, prepare: PrepareCommand, signal: AbortSignal): void {
  const { start, onResult } = prepare;
  let isReported = false;
  const forget = onAbort(signal, () => {
    isReported = true;
    remove(connection._commands, prepare);
  });
  prepare.onResult = (...outcome) => {
    forget();
    if (!isReported) onResult?.apply(prepare, outcome);
  };
  prepare.start = function (packet, connection) {
    if (!signal.aborted) return start.call(this, packet, connection);
    // Without a prepared statement, the second half would not be told if the connection closed.
    prepare.onResult?.(null, { id: NO_SERVER_ID, query: prepare.query } as never);
    return null;
  };
}

/** A statement that waits for a free connection leaves the pool's queue. */
export function cancelInPoolQueue(pool: Pool): void {
  for (const name of ['query', 'execute'] as const) {
    override(pool, name, (inherited) => (...given) => {
      const signal = signalOf(given[0]);
      const queue = pool._connectionQueue;
      const waiting = queue.length;
      const result = inherited[name].apply(pool, given);
      if (!signal || queue.length <= waiting) return result;

      const onConnection = queue.removeOne(-1) as OnConnection;
      const entry: OnConnection = (...outcome) => {
        forget();
        onConnection(...outcome);
      };
      const abort = (): unknown => remove(queue, entry) && entry(cancellation(signal));
      const forget = onAbort(signal, abort);
      queue.push(entry);
      if (signal.aborted) process.nextTick(abort);
      return result;
    });
  }
}
