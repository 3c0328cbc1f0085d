import { BlockTracker } from './block-tracker.js';
import { Lexer } from './lexer.js';
import type { SqlMode } from './sql-mode.js';
import { skipInert, startsCodeComment, trimSpaceEnd } from './text.js';

export interface Statement {
  /** Without its terminator and the comments before it. */
  readonly sql: string;
  /** Where `sql` starts, counted over all the text. */
  readonly start: number;
  /** What ended it: the delimiter, one of the other terminators, or nothing at the end of the input. */
  readonly terminator: string;
}

export interface SplitterOptions {
  /** Whether the statement is a command, which has its own rules for comments and quotes. */
  isFusion?(sql: string, from: number): boolean;
  /** Whether the command is a WITH or FOR EACH, which also contains server SQL. */
  isForm?(sql: string, from: number): boolean;
  /** Whether `\g`, `\G` and `\c` end a statement too. */
  backslashCommands?: boolean;
  /** Whether to stop at an `ambiguity`. */
  findsAmbiguity?: boolean;
  /** Called at the start of each statement. If it returns a length, that many characters are the whole statement. */
  takeWhole?(text: string, start: number): number | undefined;
}

interface Unfinished {
  readonly start: number;
  readonly lexer: Lexer;
  readonly blocks: BlockTracker;
  isFusion?: boolean;
  isForm?: boolean;
  /** The statement's text from earlier chunks. */
  text: string;
}

/** Splits text into statements where the server would. The text may arrive in chunks, and is scanned once. */
export class StatementSplitter {
  /** A change applies from the next statement, or after an `ambiguity` to the statement that raised it. */
  mode: SqlMode;
  /** With any other delimiter, BEGIN … END is not tracked: the script's author marks where a routine ends. */
  delimiter = ';';
  /** Set when `take` stopped because the split depends on an unknown part of the mode. See `resolveAmbiguity`. */
  ambiguity: string | undefined;
  readonly #options: SplitterOptions;
  /** The buffered complete lines. `#at` is where the unfinished or the next statement's text starts in them. */
  #text = '';
  #at = 0;
  /** The length of the text that came before `#text`. */
  #dropped = 0;
  #partialLine = '';
  #ended = false;
  #inLeadingComment = false;
  #unfinished: Unfinished | undefined;

  constructor(mode: SqlMode, options: SplitterOptions = {}) {
    this.mode = mode;
    this.#options = options;
  }

  /** A splitter over a complete text, starting at an offset. */
  static over(text: string, from: number, mode: SqlMode, options?: SplitterOptions): StatementSplitter {
    const splitter = new StatementSplitter(mode, options);
    splitter.#text = text;
    splitter.#at = from;
    splitter.#ended = true;
    return splitter;
  }

  /** What the text so far leaves open: a quote's or a comment's opener, `block` or `statement`. */
  get open(): string | undefined {
    if (!this.#unfinished) return this.#inLeadingComment ? '/*' : undefined;
    const { lexer, blocks } = this.#unfinished;
    return lexer.open ?? (lexer.inCode ? '/*' : blocks.inBody ? 'block' : 'statement');
  }

  /** The text of the unfinished statement. */
  get pending(): string {
    return this.#unfinished?.text ?? '';
  }

  /** How far it has read, counted over all the text. */
  get offset(): number {
    return this.#dropped + (this.#unfinished?.lexer.end ?? this.#at);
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

  /** The next complete statement, if any. `stopAt` pauses the scan, so that the caller can yield to the event loop. */
  take(stopAt = Number.POSITIVE_INFINITY): Statement | undefined {
    this.ambiguity = undefined;
    while (this.#at < this.#text.length) {
      if (this.ambiguity || this.offset >= stopAt) return undefined;
      const statement = this.#unfinished ? this.#continue(this.#unfinished, stopAt - this.#dropped) : this.#begin();
      if (statement?.sql) return statement;
    }
    return this.#ended && this.#unfinished ? this.#finish(this.#unfinished, this.#at, '') : undefined;
  }

  #release(lines: string): void {
    const read = this.offset - this.#dropped - this.#at;
    this.#dropped += this.#at;
    this.#text = this.#text.slice(this.#at) + this.#partialLine + lines;
    this.#at = 0;
    this.#partialLine = '';
    this.#unfinished?.lexer.read(this.#text, read);
  }

  /** Skips to the first character of a statement. False if the text runs out first. */
  #skipLeadingComments(): boolean {
    const text = this.#text;
    if (this.#inLeadingComment) {
      const closer = text.indexOf('*/', this.#at);
      this.#at = closer < 0 ? text.length : closer + 2;
      if (closer < 0) return false;
    }
    this.#at = skipInert(text, this.#at);
    this.#inLeadingComment = text.startsWith('/*', this.#at) && !startsCodeComment(text, this.#at);
    if (this.#inLeadingComment) this.#at = text.length;
    return this.#at < text.length;
  }

  #begin(): Statement | undefined {
    if (!this.#skipLeadingComments()) return undefined;
    const { takeWhole, findsAmbiguity } = this.#options;
    const at = this.#at;
    const start = this.#dropped + at;
    const length = takeWhole?.(this.#text, at);
    if (length !== undefined) {
      this.#at += length;
      return { sql: trimSpaceEnd(this.#text.slice(at, this.#at)), start, terminator: '\n' };
    }
    const lexer = new Lexer(this.mode, { findsAmbiguity, isCommand: this.#isFusion, isForm: this.#isForm }).read(
      this.#text,
      at,
    );
    this.#unfinished = { start, lexer, blocks: new BlockTracker(), text: '' };
    return undefined;
  }

  /** Called lazily, at the first token where the answer matters. By then even a key that spans lines has arrived. */
  readonly #isFusion = (offset: number): boolean => {
    const unfinished = this.#unfinished as Unfinished;
    unfinished.isFusion ??= this.#options.isFusion?.(unfinished.text + this.#text.slice(this.#at, offset), 0) ?? false;
    return unfinished.isFusion;
  };

  readonly #isForm = (offset: number): boolean => {
    const unfinished = this.#unfinished as Unfinished;
    unfinished.isForm ??= this.#options.isForm?.(unfinished.text + this.#text.slice(this.#at, offset), 0) ?? false;
    return unfinished.isForm;
  };

  #continue(unfinished: Unfinished, stopAt: number): Statement | undefined {
    const text = this.#text;
    const { lexer, blocks } = unfinished;
    const findsBodies = this.delimiter === ';';
    for (;;) {
      const isEnclosed = lexer.inCode || lexer.open !== undefined;
      if (!lexer.next()) break;
      const { kind, start, end } = lexer;
      const terminatorAt = isEnclosed ? -1 : this.#terminatorIn(lexer);
      if (terminatorAt < 0 && lexer.ambiguity) return this.#rewind(unfinished);
      if (findsBodies && blocks.watching && kind !== 'comment' && kind !== 'mark') {
        const token = kind === 'word' ? text.slice(start, end).toUpperCase() : text.charAt(start);
        if (blocks.opensQuotedBody(token)) lexer.rereadAsBody();
        blocks.see(token);
      }
      if (terminatorAt >= 0) {
        const terminator = text[terminatorAt] === '\\' ? text.slice(terminatorAt, terminatorAt + 2) : this.delimiter;
        const isInBody = terminator === ';' && blocks.inBody && !this.#isFusion(start);
        if (!isInBody) return this.#finish(unfinished, terminatorAt, terminator);
      }
      if (end >= stopAt && end < text.length) return undefined;
    }
    unfinished.text += text.slice(this.#at);
    this.#at = text.length;
    return undefined;
  }

  /** Where a terminator starts in the current token, or -1. A delimiter such as `$$` may come in the middle of a word. */
  #terminatorIn({ kind, start, end }: Lexer): number {
    const text = this.#text;
    const { delimiter } = this;
    if (kind === 'word') {
      if (delimiter === ';') return -1;
      const found = text.slice(start, end + delimiter.length - 1).indexOf(delimiter);
      return found < 0 ? -1 : start + found;
    }
    if (text[start] === delimiter[0] && text.startsWith(delimiter, start)) return start;
    return text[start] === '\\' && this.#options.backslashCommands && /[gGc]/.test(text.charAt(start + 1)) ? start : -1;
  }

  /** Goes back to the statement's start, because the server's answer may change how all of it is read. */
  #rewind({ lexer, text, start }: Unfinished): undefined {
    this.ambiguity = lexer.ambiguity;
    this.#unfinished = undefined;
    if (text === '') return;
    this.#text = text + this.#text.slice(this.#at);
    this.#dropped = start;
    this.#at = 0;
  }

  #finish({ text, start }: Unfinished, end: number, terminator: string): Statement {
    const sql = trimSpaceEnd(text + this.#text.slice(this.#at, end));
    this.#at = end + terminator.length;
    this.#unfinished = undefined;
    return { sql, start, terminator };
  }
}

/** The statements of a complete text. Unknown parts of the mode take the servers' defaults. */
export function* statementsOf(sql: string, mode: SqlMode, options?: SplitterOptions): Generator<Statement, void> {
  const splitter = StatementSplitter.over(sql, 0, mode, options);
  for (let statement = splitter.take(); statement; statement = splitter.take()) yield statement;
}
