// mysql2's promise API captures the caller's stack for every statement, which is a sixth of a small one's time. V8 can
// name the callers that await a promise at the moment when it fails, so nothing is captured before then.
import { override } from './internals.js';

type Method = (this: Wrapper, sql: unknown, values?: unknown) => Promise<unknown>;
type Done = (error: Error | null, rows: unknown, fields: unknown) => void;
type Runner = Record<'query' | 'execute', (...values: unknown[]) => unknown>;

/** A connection or a pool of mysql2's promise API. */
interface Wrapper extends Record<'query' | 'execute', Method> {
  Promise: unknown;
  connection?: Runner;
  pool?: Runner;
  getConnection?(): Promise<Wrapper>;
}

/**
 * V8 builds an async stack from the promises that wait for this one.
 * The two awaits let the statement's promise attach first.
 */
async function failure(error: Error): Promise<never> {
  await undefined;
  await undefined;
  // A program's own `prepareStackTrace` may give anything.
  const { stack } = new Error();
  const callers = typeof stack === 'string' && stack.match(/\n {4}at async .*/g);
  if (callers) error.stack = `${error.name}: ${error.message}${callers.join('')}`;
  throw error;
}

function withLateStack(name: 'query' | 'execute'): Method {
  let checked: Method | undefined;
  let isUnpatched = false;
  return function (...given) {
    const inherited: Method = Object.getPrototypeOf(this)[name];
    if (inherited !== checked) {
      checked = inherited;
      // A tracer's or a test's replacement of the method must still run.
      isUnpatched = Function.prototype.toString.call(inherited).includes('not available with promise clients');
    }
    const [sql, values] = given;
    const hasPlainValues = values === undefined || (typeof values === 'object' && values !== null);
    if (!isUnpatched || !hasPlainValues || this.Promise !== Promise) return inherited.apply(this, given);
    const runner = (this.connection ?? this.pool) as Runner;
    return new Promise((resolve) => {
      let isSettled = false;
      const done: Done = (error, rows, fields) => {
        // mysql2 may report twice, and nobody would wait for the second failure.
        if (!isSettled) resolve(error ? failure(error) : [rows, fields]);
        isSettled = true;
      };
      try {
        if (values === undefined) runner[name](sql, done);
        else runner[name](sql, values, done);
      } catch (error) {
        isSettled = true;
        throw error;
      }
    });
  };
}

const hidden = (value: unknown): PropertyDescriptor => ({ value, writable: true, configurable: true });

const METHODS = { query: hidden(withLateStack('query')), execute: hidden(withLateStack('execute')) };

const POOL_METHODS = {
  ...METHODS,
  getConnection: hidden(function (this: Wrapper, ...given: unknown[]) {
    return Object.getPrototypeOf(this).getConnection.apply(this, given).then(useLateStacks);
  }),
};

export function useLateStacks<Target extends object>(wrapper: Target): Target {
  // Bun's async stack traces are less complete, so it keeps mysql2's.
  return process.versions.bun ? wrapper : Object.defineProperties(wrapper, 'pool' in wrapper ? POOL_METHODS : METHODS);
}

/** For the wrappers that a callback connection or pool gives from `promise()`. */
export function useLateStacksIn(target: { promise(implementation?: PromiseConstructor): object }): void {
  override(target, 'promise', (inherited) => (implementation) => {
    return useLateStacks(inherited.promise.call(target, implementation));
  });
}
