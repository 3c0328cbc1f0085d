// A statement whose `signal` aborts before its turn fails at once, and is never sent.
import { errorMonitor } from 'node:events';
import { FusionError } from '../../errors/fusion-error.js';
import { type Command, override, type PrepareCommand } from './internals.js';

type Callback = (error: Error | null, ...results: never[]) => void;

const listeners = new WeakMap<AbortSignal, Set<() => void>>();
/** The signals of a pool's statements that have not reached a connection yet. */
const inPoolQueue = new WeakSet<AbortSignal>();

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
    });
  }
  all.add(listener);
  return () => all.delete(listener);
}

export function cancellation(signal: AbortSignal, message = 'The statement was cancelled before it was sent.'): Error {
  return new FusionError('FUSION_CANCELLED', message, { cause: signal.reason });
}

/** Call it once the statement's `start` is final. A signal that has aborted already is left to that. */
export function cancelWhileQueued(statement: Command, signal: AbortSignal): void {
  inPoolQueue.delete(signal);
  const { start, onResult } = statement;
  const forget = onAbort(signal, () => {
    statement.start = () => null;
    if (!onResult) return void statement.emit('error', cancellation(signal));
    statement.onResult = () => {};
    onResult.call(statement, cancellation(signal));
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
export function skipWhenAborted(prepare: PrepareCommand, signal: AbortSignal): void {
  const { start, onResult } = prepare;
  prepare.start = function (packet, connection) {
    return signal.aborted ? null : start.call(this, packet, connection);
  };
  prepare.onResult = (...outcome) => signal.aborted || onResult?.apply(prepare, outcome);
}

type PoolMethods = Record<'query' | 'execute', (...given: unknown[]) => unknown>;

/** A caller that waits for a free connection is answered at once. The connection that comes later sends nothing. */
export function cancelInPoolQueue(pool: object): void {
  for (const name of ['query', 'execute'] as const) {
    override(pool as PoolMethods, name, (inherited) => (...given) => {
      const own = signalOf(given[0]);
      const done = own && (given.at(-1) as Callback);
      if (!own || typeof done !== 'function') return inherited[name].apply(pool, given);

      // A signal for this statement alone shows whether it has reached a connection.
      const controller = new AbortController();
      const { signal } = controller;
      let isAnswered = false;
      const answer: Callback = (...outcome) => {
        forget();
        if (!isAnswered) done(...outcome);
        isAnswered = true;
      };
      const abort = (): void => {
        controller.abort(own.reason);
        if (inPoolQueue.has(signal)) answer(cancellation(signal));
      };
      const forget = onAbort(own, abort);
      inPoolQueue.add(signal);
      if (own.aborted) {
        controller.abort(own.reason);
        process.nextTick(abort);
      }
      return inherited[name].call(pool, { ...(given[0] as object), signal }, ...given.slice(1, -1), answer);
    });
  }
}
