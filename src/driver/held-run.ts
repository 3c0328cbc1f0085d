// Runs a statement that may contain a command, has a signal, or must wait for apache-arrow. Imported on first use.

import { loadKernel } from '../decoder/kernel.js';
import type { Expansion } from '../engine/compose/with-listings.js';
import { piecesToBind } from '../engine/routing/form-values.js';
import type { Piece } from '../engine/routing/forms.js';
import { modeOfCommand, type Part, partsOf } from '../engine/routing/script.js';
import { PartialResultError } from '../engine/run/partial-result.js';
import { FusionError } from '../errors/fusion-error.js';
import { type ModeSource, mayChangeReading } from '../sql/sql-mode.js';
import { encodeResult } from '../wire/result-encoding.js';
import { type Attached, arrowSupport } from './attached.js';
import { interruptOnAbort, learnThread } from './interrupt.js';
import { arrowState } from './mysql2/arrow-state.js';
import { speakingUtf8 } from './mysql2/byte-query.js';
import { type HeldStatement, mariadbMetadata, sessionStatus } from './mysql2/held-statement.js';
import { isExecute } from './mysql2/internals.js';
import { knownMode, templateOf, textOf } from './mysql2/queue.js';
import { shiftRows } from './mysql2/raw-query.js';
import { cancellation } from './mysql2/signals.js';
import { heldSession } from './mysql2/text-queries.js';
import { type Binding, ValueBinder } from './value-binder.js';

async function loadArrow(): Promise<void> {
  const kernel = loadKernel();
  if (!kernel) throw new FusionError('FUSION_NOT_SUPPORTED', 'Arrow results need WebAssembly with SIMD.');
  try {
    const arrow = await import('apache-arrow');
    arrowSupport.state = (statement, connection) => arrowState(arrow, kernel, statement, connection);
  } catch (cause) {
    const advice = 'Arrow results need the apache-arrow package. Install it with: npm install apache-arrow';
    throw new FusionError('FUSION_MISSING_DEPENDENCY', advice, { cause });
  }
}

function modeSource(held: HeldStatement): ModeSource {
  return {
    known: () => knownMode(held.connection),
    ask: async (sql) => (await heldSession(held).rows(sql))[0]?.[0],
  };
}

async function* partsOfStatement(attachment: Attached, held: HeldStatement, sql: string): AsyncGenerator<Part, void> {
  const source = modeSource(held);
  if (attachment.allowsScript(held.statement)) yield* partsOf(sql, attachment.engine.claims, source);
  else yield { start: 0, end: sql.length, claimed: true, mode: await modeOfCommand(sql, source), isLast: true };
}

function piecesIn(attachment: Attached, template: string, { claimed, mode }: Part): Piece[] {
  if (!claimed) return [{ text: template, isCommand: false }];
  return piecesToBind(template, attachment.engine.formOf(template) !== undefined, mode);
}

/**
 * Binds a script's values in advance, so that a bad one fails before anything runs.
 * Stops where the SQL mode may change.
 */
async function checkValues(attachment: Attached, held: HeldStatement, sql: string, values: unknown): Promise<void> {
  const binder = new ValueBinder(held, values);
  for await (const part of partsOfStatement(attachment, held, sql)) {
    const text = sql.slice(part.start, part.end);
    if (part.claimed) binder.binding(piecesIn(attachment, text, part), part.mode)();
    else if (part.isLast || mayChangeReading(text)) return;
    else binder.take({ text, isCommand: false }, part.mode);
  }
}

async function runFusion(
  attachment: Attached,
  held: HeldStatement,
  bind: Binding,
  { mode, isLast }: Part,
): Promise<void> {
  const sql = bind();
  const { connection, statement } = held;
  const { options } = statement;
  const session = await attachment.engine.session(sql);
  const warn = warnerOf(attachment, held);
  // Times are written in the zone that mysql2 will read them in. Arrow's have no zone and are UTC.
  const timezone = options.resultsType === 'arrow' ? 'Z' : options.timezone || connection.config.timezone;
  let warnings = 0;
  const runOptions = {
    signal: held.callerSignal ? AbortSignal.any([held.signal, held.callerSignal]) : held.signal,
    timezone,
    withDates: bind,
    onProgress: options.onProgress,
    onWarning(message: string): void {
      warnings++;
      warn(message);
    },
    onKeep(): void {
      held.expectsResult = true;
    },
  };
  if (attachment.engine.formOf(sql) === 'with')
    return sendExpanded(held, await session.expand(sql, runOptions, mode), isLast);
  const result = await session
    .run(sql, runOptions, mode)
    .catch((error: unknown) => {
      if (error instanceof PartialResultError) held.attachToError(error.result);
      throw error;
    })
    .finally(() => {
      held.expectsResult = false;
    });
  held.attachToError(result);
  const encode = (): Buffer[] =>
    encodeResult(result, {
      binary: isExecute(statement),
      status: sessionStatus(connection),
      mariadbMetadata: mariadbMetadata(connection),
      warnings,
      timezone,
    });
  await held.answer(encode, { last: isLast });
}

async function sendExpanded(held: HeldStatement, { sql, needsUtf8, shift }: Expansion, last: boolean): Promise<void> {
  const { connection, statement } = held;
  const send = (): Promise<void> => (isExecute(statement) ? held.execute(sql) : held.send({ sql, last }));
  await allowKill(held);
  shiftRows(statement, shift);
  await (needsUtf8 ? speakingUtf8(connection, send) : send());
  shiftRows(statement, undefined);
}

async function allowKill(held: HeldStatement, sql?: string): Promise<void> {
  if (held.callerSignal) await learnThread(held, sql);
}

function warnerOf({ settings }: Attached, { statement }: HeldStatement): (message: string) => void {
  const warnProcess = (message: string): void => process.emitWarning(message, 'FusionWarning');
  return statement.options.onWarning ?? settings.fusion.onWarning ?? warnProcess;
}

/** A statement that holds no command goes to the server as it is. */
export async function runHeld(attachment: Attached, held: HeldStatement, mayHoldCommand: boolean): Promise<void> {
  const { connection, statement, callerSignal } = held;
  if (callerSignal?.aborted) throw cancellation(callerSignal);
  interruptOnAbort(attachment, held, warnerOf(attachment, held));
  if (statement.options.resultsType === 'arrow') await loadArrow();
  if (!mayHoldCommand) await allowKill(held, String(textOf(statement)));
  held.signal.throwIfAborted();
  if (!mayHoldCommand) return held.send({ last: true });

  const { sql, values } = templateOf(connection, statement);
  if (attachment.allowsScript(statement) && sql.includes('?')) await checkValues(attachment, held, sql, values);
  const binder = new ValueBinder(held, values);
  for await (const part of partsOfStatement(attachment, held, sql)) {
    held.signal.throwIfAborted();
    const template = sql.slice(part.start, part.end);
    const bind = (): Binding => binder.binding(piecesIn(attachment, template, part), part.mode);
    if (part.claimed) await runFusion(attachment, held, bind(), part);
    else if (attachment.engine.hidesSecret(template, part.mode))
      await runFusion(attachment, held, () => template, part);
    else {
      await allowKill(held, template);
      await held.send({ sql: template === sql ? undefined : bind()(), last: part.isLast });
    }
    // If this part failed, stop now: splitting the next one could send a query to the server.
    held.signal.throwIfAborted();
  }
}
