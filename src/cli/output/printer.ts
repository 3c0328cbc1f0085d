import type { ResultSetHeader } from 'mysql2';
import type { ReplySink } from '../shell/backend/reply.js';
import { FORMATTERS, type Layout } from './formats.js';
import type { FormatOptions, Formatter, Value } from './formatter.js';
import { ProgressLine } from './progress.js';
import { colorsFor, countOf, escapeControls, formatDuration, sizeOf } from './text.js';
import { transcript } from './transcript.js';

export interface PrintOptions extends Pick<FormatOptions, 'header' | 'doubleBytes'> {
  raw: boolean;
  format: Layout;
  signal: AbortSignal;
  /** Holds the text back for a pager, which `collected` then gives. */
  collect: boolean;
}

/** Whether the output is the server's own bytes. A terminal never gets those. */
export function printsBytes(format: Layout): boolean {
  return format.startsWith('batch') && !process.stdout.isTTY;
}

/** A promise means that the reader is behind. */
export function writeOutput(text: string, isBytes = false): Promise<void> | undefined {
  if (text === '') return undefined;
  transcript.copyOutput(text, isBytes);
  let written: () => void;
  const flushed = new Promise<void>((resolve) => {
    written = resolve;
  });
  return process.stdout.write(text, isBytes ? 'latin1' : 'utf8', () => written()) ? undefined : flushed;
}

/** Prints one statement's reply, and its progress until that arrives. */
export class Printer implements ReplySink {
  readonly progress = new ProgressLine();
  readonly collected: string[] = [];
  readonly takesBytes: boolean;
  warningCount = 0;
  /** A command's, which are printed as they come. */
  ownWarningCount = 0;
  readonly #options: PrintOptions;
  readonly #started = performance.now();
  #formatter: Formatter | undefined;
  #rowCount: number | undefined;
  #header: ResultSetHeader | undefined;
  #isMidLine = false;

  constructor(options: PrintOptions) {
    this.#options = options;
    this.takesBytes = printsBytes(options.format);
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
    const { format, raw, header } = this.#options;
    const doubleBytes = this.takesBytes ? this.#options.doubleBytes : undefined;
    const colors = colorsFor(process.stdout);
    const terminalWidth = process.stdout.isTTY ? sizeOf(process.stdout).columns : undefined;
    this.#formatter = FORMATTERS[format](names, {
      colors,
      terminalWidth,
      rawCsv: raw,
      rawBatch: raw,
      header,
      doubleBytes,
    });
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
    const { affectedRows = 0, info = '' } = this.#header ?? {};
    const warnings = this.warningCount + this.ownWarningCount;
    const facts = [
      this.#rowCount === undefined ? 'OK' : countOf(this.#rowCount, 'row'),
      !this.hasResultSet && (affectedRows > 0 || info) && `${countOf(affectedRows, 'row')} affected`,
      warnings > 0 && countOf(warnings, 'warning'),
    ];
    const time = formatDuration(performance.now() - this.#started);
    return `${facts.filter(Boolean).join(', ')} (${time})${info && `\n${escapeControls(info)}`}`;
  }

  #write(text = ''): Promise<void> | undefined {
    if (text === '' || this.#options.signal.aborted) return undefined;
    this.#isMidLine = !text.endsWith('\n');
    if (this.#options.collect && !this.takesBytes) {
      this.collected.push(text);
      return undefined;
    }
    // Rows may reach the same terminal through a pipe, and a spinner would draw over them.
    this.progress.stop();
    return writeOutput(text, this.takesBytes);
  }
}
