import type { ResultSetHeader } from 'mysql2';
import type { ReplySink } from '../backend/reply.js';
import type { FormatName } from '../flags.js';
import { FORMATTERS } from './formats.js';
import type { Formatter, Value } from './formatter.js';
import { ProgressLine } from './progress.js';
import { colorsFor, countOf, escapeControls, formatDuration, sizeOf } from './text.js';

export interface PrintOptions {
  format: FormatName;
  rawCsv: boolean;
  header: boolean;
  signal: AbortSignal;
  /** Holds the text back for a pager, which `collected` then gives. */
  collect: boolean;
}

/** A promise means that the reader is behind. */
export function writeOutput(text: string): Promise<void> | undefined {
  if (text === '') return undefined;
  let written: () => void;
  const flushed = new Promise<void>((resolve) => {
    written = resolve;
  });
  return process.stdout.write(text, () => written()) ? undefined : flushed;
}

/** Prints one statement's reply, and its progress until that arrives. */
export class Printer implements ReplySink {
  readonly progress = new ProgressLine();
  readonly collected: string[] = [];
  readonly #options: PrintOptions;
  readonly #started = performance.now();
  #formatter: Formatter | undefined;
  #rowCount: number | undefined;
  #header: ResultSetHeader | undefined;
  #isMidLine = false;

  constructor(options: PrintOptions) {
    this.#options = options;
  }

  /** A printer of the same style that nothing stops or holds back. */
  uncancellable(): Printer {
    return new Printer({ ...this.#options, signal: new AbortController().signal, collect: false });
  }

  get hasResultSet(): boolean {
    return this.#rowCount !== undefined;
  }

  columns(names: string[]): void {
    this.endResultSet();
    const { format, rawCsv, header } = this.#options;
    const terminalWidth = process.stdout.isTTY ? sizeOf(process.stdout).columns : undefined;
    this.#formatter = FORMATTERS[format](names, { colors: colorsFor(process.stdout), terminalWidth, rawCsv, header });
    this.#rowCount ??= 0;
  }

  rows(rows: Value[][]): Promise<void> | undefined {
    if (this.#options.signal.aborted) return undefined;
    this.#rowCount = (this.#rowCount ?? 0) + rows.length;
    return this.#write(this.#formatter?.rows(rows));
  }

  ok(header: ResultSetHeader): void {
    this.endResultSet();
    this.#header = header;
  }

  /** Not called after a failure, so that half a result never looks whole. */
  endResultSet(): void {
    this.#write(this.#formatter?.end());
    this.#formatter = undefined;
  }

  /** After a failure, so that the error does not run on from the last row. */
  endLine(): void {
    if (this.#isMidLine) this.#write('\n');
  }

  /** The row count and the time so far. */
  summary(): string {
    const { affectedRows = 0, warningStatus = 0, info = '' } = this.#header ?? {};
    const facts = [
      this.#rowCount === undefined ? 'OK' : countOf(this.#rowCount, 'row'),
      !this.hasResultSet && (affectedRows > 0 || info) && `${countOf(affectedRows, 'row')} affected`,
      warningStatus > 0 && countOf(warningStatus, 'warning'),
    ];
    const time = formatDuration(performance.now() - this.#started);
    return `${facts.filter(Boolean).join(', ')} (${time})${info && `\n${escapeControls(info)}`}`;
  }

  #write(text = ''): Promise<void> | undefined {
    if (text === '' || this.#options.signal.aborted) return undefined;
    this.#isMidLine = !text.endsWith('\n');
    if (this.#options.collect) {
      this.collected.push(text);
      return undefined;
    }
    // Rows may reach the same terminal through a pipe, and a spinner would draw over them.
    this.progress.stop();
    return writeOutput(text);
  }
}
