import { createHash } from 'node:crypto';
import { isOptionsObject, knownOptions } from '../config/given-options.js';
import { LONGEST_TIMER_MS, wholeNumber } from '../config/listening.js';
import { type Column, declareColumn } from './column.js';
import { registrationError } from './failures.js';
import type { ExternalFunction } from './types.js';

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

/** Checks the definition, and keeps it for `signatureOf`. */
export function recordSignature(defined: ExternalFunction, definition: Record<string, unknown>): void {
  signatures.set(defined, checkDefinition(defined.name, definition));
}

export function isExternalFunction(value: unknown): value is ExternalFunction {
  return signatures.has(value as object);
}

export function signatureOf(defined: ExternalFunction): Signature {
  const signature = signatures.get(defined);
  if (!signature) throw registrationError('A function must be what defineFunction() gave.');
  return signature;
}
