import type { LazyEngine } from '../../built-ins/lazy-engine.js';
import { findSecret, type SecretPlace } from '../../built-ins/secrets.js';
import type { FormOptions } from '../../engine/compose/form-host.js';
import type { SQLHandler } from '../../engine/define/registry.js';
import type { FusionSQLResult } from '../../engine/result/result.js';
import { PartialResultError } from '../../engine/run/partial-result.js';
import { FusionError } from '../../errors/fusion-error.js';
import { describeLoss } from '../../sql/destructive.js';
import { doubleBytesOf } from '../../sql/sql-mode.js';
import type { FormatName, ShellFlags } from '../flags.js';
import { printWarnings } from '../output/commentary.js';
import { note, warn } from '../output/messages.js';
import { Printer, writeOutput } from '../output/printer.js';
import { resultStyle } from '../output/style.js';
import { type ByteText, UTF8 } from './backend/charsets.js';
import { SessionMode } from './backend/session-mode.js';
import type { ShellConnection } from './backend/shell-connection.js';
import { fusionBytes, fusionValue } from './backend/values.js';

const QUERY_INTERRUPTED = 1317;
const HEX_ADVICE = "That is the file in hex. Add ENCODING 'utf-8' to print its text, or TO 'path' to save it.";

export interface ShellParts {
  flags: ShellFlags;
  version: string;
  fusion: LazyEngine;
  /** The Management API in words, for `status`. */
  api: string;
  database: ShellConnection | undefined;
}

/** What only a person at a terminal can do. */
export interface Attendant {
  confirm?(warning: string, sql: string): Promise<boolean>;
  /** Shows text, through a pager if it overflows the screen. */
  page?(chunks: string[]): Promise<void>;
  /** Gives the terminal to a command of the operating system. */
  runProgram?(command: string): Promise<void>;
}

export interface ExecuteOptions {
  /** What the server gets in place of the encoded text. */
  bytes?: ByteText;
  vertical?: boolean;
  paged?: boolean;
  /** Whether to ask before server SQL that destroys data. A dump is full of it, so scripts do not. */
  asks?: boolean;
}

export function cancellation(): FusionError {
  return new FusionError('FUSION_CANCELLED', 'The statement was cancelled.');
}

/** Runs one statement at a time, on the database or through Fusion, and prints what comes back. */
export class Shell {
  readonly parts: ShellParts;
  readonly sqlMode: SessionMode;
  attendant: Attendant = {};
  format: FormatName | 'batch';
  /** The pager's command line, or undefined when it is switched off. */
  pager: string | undefined;
  /** Whether each statement ends with its row count and time. */
  summarizes: boolean;
  /** Whether each statement's warnings are listed after it. */
  showsWarnings: boolean;
  /** Set by `exit`. */
  finished = false;

  constructor(parts: ShellParts) {
    this.parts = parts;
    this.sqlMode = new SessionMode(parts.database);
    const { format, silent, batch, verbose = 0, showWarnings = false } = parts.flags;
    this.format = format;
    this.summarizes = verbose > 1 || (process.stdout.isTTY && !batch && !silent);
    this.showsWarnings = showWarnings;
    this.pager = parts.flags.pager ? defaultPager() : undefined;
  }

  /** For what cannot do without one. */
  get database(): ShellConnection {
    if (this.parts.database) return this.parts.database;
    throw new FusionError(
      'FUSION_NO_DATABASE',
      'No database is configured, so only Fusion commands run. Give a URL or --host, or set SINGLESTOREDB_URL.',
    );
  }

  /** `workspace/database`, for the prompt. */
  get place(): string {
    const { fusion, database } = this.parts;
    return [fusion.workspace?.name ?? 'fusion', database?.settings.database].filter(Boolean).join('/');
  }

  async handlers(): Promise<SQLHandler[]> {
    const { fusion } = this.parts;
    return fusion.enabled ? (await fusion.session()).registry.handlers : [];
  }

  async findSecret(sql: string): Promise<SecretPlace | undefined> {
    return findSecret(sql, this.sqlMode.known(), (await this.parts.fusion.session()).registry);
  }

  /** Prints text that is already laid out. */
  async show(text: string): Promise<void> {
    await (this.attendant.page ? this.attendant.page([text]) : writeOutput(text));
  }

  async execute(sql: string, signal: AbortSignal, options: ExecuteOptions = {}): Promise<void> {
    const { bytes, vertical = false, paged = true, asks = false } = options;
    const isFusion = this.parts.fusion.claims(sql);
    if (isFusion && !(await this.#isConfirmed(sql, signal)))
      throw new FusionError('FUSION_CANCELLED', `Nothing was ${/^\s*DROP\b/i.test(sql) ? 'dropped' : 'changed'}.`);
    if (asks && !(await this.#isLossAccepted(sql, signal)))
      throw new FusionError('FUSION_CANCELLED', 'The statement was not run.');
    signal.throwIfAborted();

    const page = paged && this.pager !== undefined ? this.attendant.page : undefined;
    const printer = new Printer({
      ...resultStyle(this.parts.flags, this.format, vertical),
      doubleBytes: doubleBytesOf(this.parts.database?.settings.charset ?? ''),
      signal,
      collect: page !== undefined,
    });
    let cancelling: Promise<void> | undefined;
    // Given no reason, the engine names the command and says that its requests are not undone.
    const command = new AbortController();
    const cancel = (): void => {
      command.abort();
      cancelling = this.parts.database?.cancel();
    };
    signal.addEventListener('abort', cancel);
    let summary: string;
    let advice: string | undefined;
    try {
      if (isFusion) advice = await this.#runFusion(sql, printer, command.signal);
      else await this.database.stream({ sql, bytes }, printer, signal);
      // A write that finished before the cancellation reached it is reported as done, which it is.
      if (signal.aborted && printer.hasResultSet) throw cancellation();
      printer.endResultSet();
      summary = printer.summary();
    } catch (error) {
      printer.endLine();
      if (error instanceof PartialResultError) await this.#printWhole(error.result, printer);
      throw signal.aborted && isServerInterruption(error) ? cancellation() : error;
    } finally {
      signal.removeEventListener('abort', cancel);
      this.sqlMode.noteStatement(sql, isFusion);
      // A KILL that is still on its way would hit the next statement.
      await cancelling;
      printer.progress.stop();
      if (!signal.aborted) await page?.(printer.collected);
    }
    if (this.summarizes) note(summary);
    if (advice && !this.parts.flags.silent) note(advice);
    if (this.showsWarnings && printer.warningCount > 0) await printWarnings(this.database, this.format, signal);
  }

  async #isConfirmed(sql: string, signal: AbortSignal): Promise<boolean> {
    const { confirm } = this.attendant;
    if (!confirm || this.parts.flags.yes) return true;
    const destruction = await (await this.parts.fusion.session(sql)).destruction(sql, { signal }, this.sqlMode.known());
    return destruction === undefined || confirm(destruction.message, sql);
  }

  async #isLossAccepted(sql: string, signal: AbortSignal): Promise<boolean> {
    const { confirm } = this.attendant;
    const { flags, fusion, database } = this.parts;
    if (!confirm || flags.yes || !database || (fusion.claims(sql) && fusion.formOf(sql) !== 'with')) return true;
    const loss = describeLoss(sql, await this.sqlMode.exactFor(sql, signal));
    return loss === undefined || confirm(loss, sql);
  }

  /** Gives advice to print under the result, if there is any. */
  async #runFusion(sql: string, printer: Printer, signal: AbortSignal): Promise<string | undefined> {
    const session = await this.parts.fusion.session(sql);
    const mode = this.sqlMode.known();
    const confirm = this.parts.flags.yes ? undefined : this.attendant.confirm;
    const options: FormOptions = {
      signal,
      failsWithResult: true,
      onProgress: (progress) => printer.progress.update(progress),
      onWarning: (message) => {
        printer.progress.clear();
        printer.ownWarningCount++;
        warn(`Warning: ${message}`);
      },
      confirm: confirm && ((warning) => printer.progress.hiddenDuring(() => confirm(warning, sql))),
    };
    if (session.registry.formOf(sql) === 'with') {
      const { sql: expanded, needsUtf8, shift } = await session.expand(sql, options, mode);
      printer.progress.clear();
      await this.database.stream(
        { sql: expanded, bytes: needsUtf8 ? UTF8.encode(expanded) : undefined, shift },
        printer,
        signal,
      );
      return undefined;
    }
    const result = await session.run(sql, options, mode);
    await this.#print(result, printer);
    const isHex = !printer.takesBytes && result?.columns.some(({ type }) => type === 'BLOB');
    return isHex && session.registry.match(sql)?.keys.includes('encoding') ? HEX_ADVICE : undefined;
  }

  /** Even after Ctrl-C, and past the pager: it may hold a password that cannot be read again. */
  async #printWhole(result: FusionSQLResult, stopped: Printer): Promise<void> {
    stopped.progress.stop();
    const printer = stopped.uncancellable();
    await this.#print(result, printer);
    printer.endResultSet();
  }

  async #print(result: FusionSQLResult | undefined, printer: Printer): Promise<void> {
    if (!result) return;
    const { columns, rows } = result;
    const valueFor = printer.takesBytes ? fusionBytes : fusionValue;
    printer.columns(columns.map(({ name }) => (printer.takesBytes ? UTF8.encode(name) : name)));
    await printer.rows(rows.map((row) => columns.map(({ type }, index) => valueFor(row[index], type))));
  }
}

export function defaultPager(): string {
  return process.env.PAGER || (process.platform === 'win32' ? 'more' : 'less');
}

function isServerInterruption(error: unknown): boolean {
  return !(error instanceof FusionError) && (error as { errno?: number }).errno === QUERY_INTERRUPTED;
}
