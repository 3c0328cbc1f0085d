import { createHash } from 'node:crypto';
import { isOptionsObject, knownOptions } from '../config/given-options.js';
import { LONGEST_TIMER_MS, wholeNumber } from '../config/listening.js';
import { messageOf } from '../errors/fusion-error.js';
import { type Column, declareColumn } from './column.js';
import { registrationError } from './failures.js';
import type { Columns, ColumnsOf, ResultOf, RowOf } from './value-types.js';

export interface CallContext {
  /** Aborted when the database hangs up, the time is up, or another row of the batch fails. */
  readonly signal: AbortSignal;
  /** The number of rows in this batch. */
  readonly rowCount: number;
}

type Eventually<Value> = Value | PromiseLike<Value>;

export type FunctionDefinition<Args extends Columns, Returns extends string | Columns> = {
  name: string;
  args?: Args;
  /** An SQL type, or the columns of a table. */
  returns: Returns;
  /** For one batch. Default: 10 minutes. */
  timeoutMs?: number;
} & (
  | {
      run: NoInfer<(...args: [...RowOf<Args>, CallContext]) => Eventually<ResultOf<Returns>>>;
      /** How many rows of one batch an async `run` works on at a time. Default: 16. */
      concurrency?: number;
      runBatch?: undefined;
    }
  | {
      /** Gets an array for each argument, and gives a result for each row. */
      runBatch: NoInfer<(...args: [...ColumnsOf<Args>, CallContext]) => Eventually<ArrayLike<ResultOf<Returns>>>>;
      concurrency?: undefined;
      run?: undefined;
    }
);

/** What `defineFunction` gives. */
export interface ExternalFunction<Args extends Columns = Columns, Returns extends string | Columns = string | Columns> {
  readonly name: string;
  readonly args: Args;
  readonly returns: Returns;
}

/** A definition that has been checked. */
export interface Signature {
  readonly name: string;
  readonly args: readonly Column[];
  readonly results: readonly Column[];
  readonly isTable: boolean;
  readonly isBatch: boolean;
  readonly run: (...args: unknown[]) => unknown;
  readonly timeoutMs: number;
  readonly concurrency: number;
  /** It changes with the types. No types travel with a batch, so an outdated declaration would be misread. */
  readonly path: string;
}

const OPTIONS = ['name', 'args', 'returns', 'run', 'runBatch', 'timeoutMs', 'concurrency'];
const signatures = new WeakMap<object, Signature>();

/** A function's name travels in a URL and a header, and a key that is a number would lose its place in an object. */
export function checkedName(name: unknown, role: string): string {
  if (typeof name === 'string' && /^[a-z_]\w{0,63}$/i.test(name)) return name;
  throw registrationError(
    `${JSON.stringify(name)} cannot name ${role}: use up to 64 ASCII letters, digits and _, with no digit first.`,
  );
}

export function checkDistinct(things: readonly { name: string }[], role: string): void {
  const names = things.map(({ name }) => name.toLowerCase());
  const repeated = names.find((name, index) => names.indexOf(name) < index);
  if (repeated) throw registrationError(`Two ${role}s have the name ${repeated}.`);
}

function declareColumns(given: unknown, role: 'argument' | 'column'): Column[] {
  if (!Array.isArray(given) && !isOptionsObject(given)) {
    throw registrationError(`Give the ${role}s as { n: 'INT' } or as ['n INT'].`);
  }
  const pairs: unknown[][] = Array.isArray(given)
    ? given.map((each) =>
        String(each)
          .trim()
          .split(/\s+(.*)/s),
      )
    : Object.entries(given);
  const columns = pairs.map(([name, type]) =>
    declareColumn(checkedName(name, `this ${role}`), type, `${role} ${name}`),
  );
  checkDistinct(columns, role);
  return columns;
}

function checkDefinition(name: string, options: Record<string, unknown>): Signature {
  const { returns, run, runBatch } = knownOptions(options, OPTIONS);
  const body = run ?? runBatch;
  if (typeof body !== 'function' || (run && runBatch))
    throw registrationError('Give one function, as run or runBatch.');
  if (returns === undefined) throw registrationError('returns is missing.');
  const isTable = typeof returns !== 'string';
  const args = declareColumns(options.args ?? [], 'argument');
  const results = isTable ? declareColumns(returns, 'column') : [declareColumn('', returns, 'the result')];
  if (results.length === 0) throw registrationError('A table needs at least one column.');
  const shape = JSON.stringify([isTable, ...[args, results].map((side) => side.map(({ name, type }) => [name, type]))]);
  return {
    name,
    args,
    results,
    isTable,
    isBatch: body === runBatch,
    run: body as Signature['run'],
    timeoutMs: wholeNumber(options.timeoutMs ?? 600_000, 'timeoutMs', 1, LONGEST_TIMER_MS),
    concurrency: wholeNumber(options.concurrency ?? 16, 'concurrency', 1, 10_000),
    path: `/invoke/${name}/${createHash('sha256').update(shape).digest('hex').slice(0, 12)}`,
  };
}

/** Describes a function that SQL can call. A type is nullable unless it says NOT NULL. */
export function defineFunction<const Returns extends string | Columns, const Args extends Columns = []>(
  definition: FunctionDefinition<Args, Returns>,
): ExternalFunction<Args, Returns> {
  const name = checkedName(definition?.name, 'a function');
  const defined = Object.freeze({ name, args: (definition.args ?? []) as Args, returns: definition.returns });
  try {
    signatures.set(defined, checkDefinition(name, definition));
  } catch (error) {
    throw registrationError(`Function ${name}: ${messageOf(error)}`);
  }
  return defined;
}

export function isExternalFunction(value: unknown): value is ExternalFunction {
  return signatures.has(value as object);
}

export function signatureOf(defined: ExternalFunction): Signature {
  const signature = signatures.get(defined);
  if (!signature) throw registrationError('A function must be what defineFunction() gave.');
  return signature;
}
