// What a FOR EACH would do. Its commands share one dry run, so that each sees what those before it would have done.
import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { DryRun } from '../../management/index.js';
import { hasFact } from '../define/guessed-facts.js';
import type { SQLHandler } from '../define/registry.js';
import type { Cell } from '../result/cells.js';
import { FusionSQLResult } from '../result/result.js';
import { requestsAsResult } from '../run/command-run.js';
import { commandIn, type FormHost } from './form-host.js';

const SHOWN_LINES = 10;

export async function explainLoop(
  statements: readonly string[],
  continuesOnError: boolean,
  host: FormHost,
): Promise<FusionSQLResult> {
  const dryRun = new DryRun();
  const rows: Cell[][] = [];
  for (const [index, statement] of statements.entries()) {
    const { result, error } = await commandIn(statement, host).execute(dryRun);
    for (const row of result?.rows ?? []) rows.push(row);
    if (!error) continue;
    if (hasCode(error, 'FUSION_CANCELLED')) throw error;
    const { code, message } = error as FusionError;
    const failure = new FusionError(code, `Statement ${index + 1} of ${statements.length} would fail: ${message}`, {
      cause: error,
    });
    if (!continuesOnError) throw failure;
    host.onWarning?.(failure.message);
  }
  return new FusionSQLResult(requestsAsResult([]).columns, rows);
}

/** Whether to go on. It asks only if there is someone to ask, and something would be destroyed. */
export async function confirmLoop(
  statements: readonly string[],
  handler: SQLHandler,
  targetOf: (index: number) => string,
  host: FormHost,
): Promise<boolean> {
  if (!host.confirm) return true;
  const quiet = { ...host, onWarning: undefined };
  const dryRun = new DryRun();
  const warnings = new Set<string>();
  for (const statement of statements) {
    const warning = await commandIn(statement, quiet)
      .destruction(dryRun)
      .then(
        (found) => found?.message,
        (error: FusionError) => {
          if (error.code === 'FUSION_CANCELLED') throw error;
          // If the check fails, ask anyway.
          return `What one of them destroys is unknown: ${error.message}`;
        },
      );
    if (warning === undefined) continue;
    warnings.add(warning);
    await commandIn(statement, quiet).execute(dryRun);
  }
  // Deleting one secret or file needs no confirmation, but deleting several does.
  if (warnings.size === 0 && !(hasFact(handler, 'deletes') && statements.length > 1)) return true;
  const count = statements.length === 1 ? 'once' : `${statements.length} times`;
  const lines = [
    `This runs ${handler.command} ${count}.`,
    ...firstFew(
      statements.length,
      (index) => `  ${targetOf(index)}`,
      (more) => `  and ${more} more`,
    ),
    ...firstFew(
      warnings.size,
      (index) => [...warnings][index] as string,
      (more) => `… and ${more} more such warnings.`,
    ),
  ];
  return host.confirm(lines.map((line) => line.replace(/[\r\n]+/g, ' ')).join('\n'));
}

function firstFew(count: number, lineOf: (index: number) => string, rest: (count: number) => string): string[] {
  const lines = Array.from({ length: Math.min(count, SHOWN_LINES) }, (_, index) => lineOf(index));
  return count > SHOWN_LINES ? [...lines, rest(count - SHOWN_LINES)] : lines;
}
