import { opensAsForm } from '../../../engine/routing/forms.js';
import { FusionError } from '../../../errors/fusion-error.js';
import { type LexerOptions, tokensOf } from '../../../sql/lexer.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import { type Statement, StatementSplitter } from '../../../sql/statement-splitter.js';
import { countLineBreaks, isSpace, nameEnd, skipInert, skipSpace, trimSpaceEnd } from '../../../sql/text.js';

export interface ScriptStatement extends Statement {
  /** The line on which `sql` starts, counted from 1. */
  readonly line: number;
  /** Those that lead it, if they were asked for. */
  readonly comments?: string;
}

export interface ScriptSplitterOptions {
  isFusion?(sql: string, from: number): boolean;
  /** Whether a line that opens a statement is a whole command of the shell, which needs no terminator. */
  isCommand?(line: string): boolean;
  findsAmbiguity?: boolean;
  keepsComments?: boolean;
}

const DELIMITER_WORD = /delimiter(?=\s|$)/iy;
const DELIMITER_ARGUMENT = /^(?:\\d\s*|\S+\s+)(?:(['"`])(.+?)\1|([^\t-\r ]+))/;
/** Unlike DELIMITER, this leaves the rest of its line to be run. */
const SHORT_DELIMITER = /\\d(?:[ \t]+|(?![a-z]))(?:(['"`]).+?\1|[^\t-\r ]*)/y;
/** As text and as bytes. Files joined with `cat` have one in the middle too. */
const BYTE_ORDER_MARKS = ['\ufeff', '\xef\xbb\xbf'];
/** Before a statement, dashes start a comment even with no space after them. */
const SKIPPED = new RegExp(`--[^\n]*|${BYTE_ORDER_MARKS.join('|')}`, 'y');
/** A command that needs no line of its own. Dumps and binary logs wrap theirs in a versioned comment. */
const INLINE_COMMAND = /\\[Ww](?=[\s;]|$)|\/\*M?!\d*\s*(\\[-C][^*\n]*)\*\//y;
const SHORT_FORMS = new RegExp(`${SHORT_DELIMITER.source}|${SKIPPED.source}|${INLINE_COMMAND.source}`, 'y');

/** Adds what the mysql client knows and a server does not: DELIMITER, `\g` and its kin, commands, and line numbers. */
export class ScriptSplitter extends StatementSplitter {
  /** The text from `#countedTo` on, which is on line `#line`. */
  #uncounted = '';
  #countedTo = 0;
  #line = 1;
  #ended = false;
  /** Where the last statement ended, if the comments after that are kept. */
  #commentsFrom: number | undefined;

  constructor(mode: SqlMode, { isFusion, isCommand, findsAmbiguity, keepsComments }: ScriptSplitterOptions = {}) {
    super(mode, {
      isFusion,
      isForm: opensAsForm,
      findsAmbiguity,
      backslashCommands: true,
      takeWhole(text, start) {
        const [short] = matchAt(SHORT_FORMS, text, start) ?? [];
        if (short) return short.length;
        const setsDelimiter = matchAt(DELIMITER_WORD, text, start) !== null;
        if (!setsDelimiter && !(isCommand && (text[start] === '\\' || startsLine(text, start)))) return undefined;
        const lineBreak = text.indexOf('\n', start);
        const line = text.slice(start, lineBreak < 0 ? text.length : lineBreak);
        return setsDelimiter || isCommand?.(line) ? line.length : undefined;
      },
    });
    this.#commentsFrom = keepsComments ? 0 : undefined;
  }

  override push(chunk: string): void {
    this.#uncounted += chunk;
    super.push(chunk);
  }

  override end(): void {
    this.#ended = true;
    super.end();
  }

  override take(): ScriptStatement | undefined {
    for (let statement = super.take(); statement; statement = super.take()) {
      const { sql, start, terminator } = statement;
      const comments = this.#commentsBefore(start);
      const line = this.#lineAt(start);
      if (terminator === '\\c') continue;
      if (terminator !== '\n') return { sql, start, terminator, line, ...(comments && { comments }) };
      if (matchAt(DELIMITER_WORD, sql, 0) ?? matchAt(SHORT_DELIMITER, sql, 0)) this.delimiter = delimiterOf(sql, line);
      else if (!matchAt(SKIPPED, sql, 0))
        return { sql: matchAt(INLINE_COMMAND, sql, 0)?.[1] ?? sql, start, terminator, line };
    }
    if (this.open === undefined) this.#lineAt(this.#commentsFrom ?? this.offset);
    else if (this.#ended) {
      throw new FusionError('FUSION_SYNTAX_ERROR', 'The input ends inside a /* comment that is never closed.');
    }
    return undefined;
  }

  #commentsBefore(start: number): string | undefined {
    if (this.#commentsFrom === undefined) return undefined;
    const gap = this.#uncounted.slice(this.#commentsFrom - this.#countedTo, start - this.#countedTo);
    this.#commentsFrom = this.offset;
    return skipInert(gap, 0) === gap.length ? gap.slice(skipSpace(gap, 0)) : undefined;
  }

  #lineAt(offset: number): number {
    const length = offset - this.#countedTo;
    this.#line += countLineBreaks(this.#uncounted, 0, length);
    this.#uncounted = this.#uncounted.slice(length);
    this.#countedTo = offset;
    return this.#line;
  }
}

function matchAt(sticky: RegExp, text: string, start: number): RegExpExecArray | null {
  sticky.lastIndex = start;
  return sticky.exec(text);
}

function startsLine(text: string, start: number): boolean {
  let at = start - 1;
  while (at >= 0 && text[at] !== '\n' && isSpace(text.charCodeAt(at))) at--;
  return at < 0 || text[at] === '\n' || BYTE_ORDER_MARKS.some((mark) => text.endsWith(mark, at + 1));
}

function delimiterOf(command: string, line: number): string {
  const [, , quoted, bare] = DELIMITER_ARGUMENT.exec(command) ?? [];
  const delimiter = quoted === undefined ? bare : trimSpaceEnd(quoted.slice(skipSpace(quoted, 0)));
  if (delimiter && !delimiter.includes('\\')) return delimiter;
  throw new FusionError(
    'FUSION_SYNTAX_ERROR',
    `DELIMITER on line ${line} must be followed by the new delimiter, which cannot contain a backslash.`,
  );
}

/** A backslash outside quotes and comments, with its word. To a server, only `\N` means anything. */
export function strayBackslash(sql: string, mode: SqlMode, options?: LexerOptions): string | undefined {
  if (!sql.includes('\\')) return undefined;
  for (const { text, start } of tokensOf(sql, mode, options)) {
    if (text === '\\' && sql[start + 1] !== 'N') return sql.slice(start, nameEnd(sql, start + 2));
  }
  return undefined;
}
