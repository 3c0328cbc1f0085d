import { FusionError } from '../errors/fusion-error.js';
import { BoundaryScanner, type OpenPart } from './boundary-scanner.js';
import { countLineBreaks, isSpace, skipInert, startsCodeComment } from './text.js';

export interface Statement {
  /** Without its terminator and the comments before it. */
  readonly sql: string;
  /** The line on which `sql` starts, counted from 1. */
  readonly line: number;
  readonly terminator: 'delimiter' | '\\g' | '\\G' | 'line' | 'end';
}

export interface SplitterOptions {
  /** Fusion statements keep their backslash escapes whatever the server's mode. */
  isFusion?(sql: string, from: number): boolean;
  /** Whether a line that opens a statement is a whole command, which needs no terminator. */
  isCommand?(line: string): boolean;
}

interface Unfinished {
  readonly scanner: BoundaryScanner;
  readonly line: number;
  text: string;
}

const DELIMITER_WORD = /delimiter(?=\s|$)/iy;
const DELIMITER_ARGUMENT = /^\S+\s+(?:(['"`])(.+?)\1|(\S+))/;

/** Cuts typed or streamed text into statements as the mysql client does. It reads each character once. */
export class StatementSplitter {
  /** The server's NO_BACKSLASH_ESCAPES mode. A change applies from the next statement that is taken. */
  noBackslashEscapes = false;
  readonly #options: SplitterOptions;
  #delimiter = ';';
  /** Whole lines, read up to `#at`, which is on line `#line`. */
  #text = '';
  #at = 0;
  #line = 1;
  #partialLine = '';
  #ended = false;
  #inLeadingComment = false;
  #unfinished: Unfinished | undefined;

  constructor(options: SplitterOptions = {}) {
    this.#options = options;
  }

  get delimiter(): string {
    return this.#delimiter;
  }

  /** What the text so far leaves open, for a continuation prompt. */
  get open(): OpenPart | 'block' | 'statement' | undefined {
    if (this.#inLeadingComment) return '/*';
    return this.#unfinished && (this.#unfinished.scanner.open ?? 'statement');
  }

  /** The text of the unfinished statement. */
  get pending(): string {
    return this.#unfinished?.text ?? '';
  }

  /** Adds text. It is read once its line is complete. */
  push(chunk: string): void {
    this.#ended = false;
    const linesEnd = chunk.lastIndexOf('\n') + 1;
    if (linesEnd > 0) this.#release(chunk.slice(0, linesEnd));
    this.#partialLine += chunk.slice(linesEnd);
  }

  /** Marks the end of the input, so that `take` also gives a last statement that has no terminator. */
  end(): void {
    this.#release('');
    this.#ended = true;
  }

  /** Drops all text that has not been taken. */
  reset(): void {
    this.#release('');
    this.#advance(this.#text.length);
    this.#inLeadingComment = false;
    this.#unfinished = undefined;
  }

  /** The next complete statement, if there is one. */
  take(): Statement | undefined {
    while (this.#at < this.#text.length) {
      const statement = this.#unfinished ? this.#continue(this.#unfinished) : this.#begin();
      if (statement?.sql) return statement;
    }
    if (!this.#ended) return undefined;
    if (this.#inLeadingComment) {
      this.#inLeadingComment = false;
      throw new FusionError('FUSION_SYNTAX_ERROR', 'The input ends inside a /* comment that is never closed.');
    }
    return this.#unfinished && this.#finish(this.#unfinished, 'end');
  }

  #release(lines: string): void {
    this.#text = this.#text.slice(this.#at) + this.#partialLine + lines;
    this.#at = 0;
    this.#partialLine = '';
  }

  #advance(to: number): void {
    this.#line += countLineBreaks(this.#text, this.#at, to);
    this.#at = to;
  }

  /** Skips to the first character of a statement. False if the text runs out first. */
  #skipLeadingComments(): boolean {
    const text = this.#text;
    if (this.#inLeadingComment) {
      const close = text.indexOf('*/', this.#at);
      this.#inLeadingComment = close < 0;
      this.#advance(close < 0 ? text.length : close + 2);
    }
    this.#advance(skipInert(text, this.#at));
    if (text.startsWith('/*', this.#at) && !startsCodeComment(text, this.#at)) {
      this.#inLeadingComment = true;
      this.#advance(text.length);
    }
    return this.#at < text.length;
  }

  #begin(): Statement | undefined {
    if (!this.#skipLeadingComments()) return undefined;
    const line = this.#line;
    DELIMITER_WORD.lastIndex = this.#at;
    const setsDelimiter = DELIMITER_WORD.test(this.#text);
    if (setsDelimiter || (this.#options.isCommand && this.#atLineStart())) {
      const lineBreak = this.#text.indexOf('\n', this.#at);
      const lineEnd = lineBreak < 0 ? this.#text.length : lineBreak;
      const sql = this.#text.slice(this.#at, lineEnd).trimEnd();
      if (setsDelimiter || this.#options.isCommand?.(sql)) {
        this.#advance(lineEnd);
        if (!setsDelimiter) return { sql, line, terminator: 'line' };
        this.#delimiter = delimiterOf(sql, line);
        return undefined;
      }
    }
    const scanner = new BoundaryScanner({
      delimiter: this.#delimiter,
      noBackslashEscapes: this.noBackslashEscapes,
      backslashCommands: true,
      isFusion: (offset) => this.#options.isFusion?.(this.pending + this.#text.slice(this.#at, offset), 0) ?? false,
    });
    this.#unfinished = { scanner, line, text: '' };
    return undefined;
  }

  #atLineStart(): boolean {
    let at = this.#at - 1;
    while (at >= 0 && this.#text[at] !== '\n' && isSpace(this.#text.charCodeAt(at))) at--;
    return at < 0 || this.#text[at] === '\n';
  }

  #continue(unfinished: Unfinished): Statement | undefined {
    const text = this.#text;
    const end = unfinished.scanner.findEnd(text, this.#at);
    unfinished.text += text.slice(this.#at, end < 0 ? text.length : end);
    if (end < 0) {
      this.#advance(text.length);
      return undefined;
    }
    if (text[end] !== '\\') {
      this.#advance(end + this.#delimiter.length);
      return this.#finish(unfinished, 'delimiter');
    }
    this.#advance(end + 2);
    const statement = this.#finish(unfinished, text[end + 1] === 'G' ? '\\G' : '\\g');
    return text[end + 1] === 'c' ? undefined : statement;
  }

  #finish({ text, line }: Unfinished, terminator: Statement['terminator']): Statement {
    this.#unfinished = undefined;
    return { sql: text.trimEnd(), line, terminator };
  }
}

function delimiterOf(command: string, line: number): string {
  const [, , quoted, bare] = DELIMITER_ARGUMENT.exec(command) ?? [];
  const delimiter = (quoted ?? bare)?.trim();
  if (delimiter && !delimiter.includes('\\')) return delimiter;
  throw new FusionError(
    'FUSION_SYNTAX_ERROR',
    `DELIMITER on line ${line} must be followed by the new delimiter, which cannot contain a backslash.`,
  );
}
