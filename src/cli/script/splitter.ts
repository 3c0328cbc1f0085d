import { FusionError } from '../../errors/fusion-error.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { type Statement, StatementSplitter } from '../../sql/statement-splitter.js';
import { countLineBreaks, isSpace } from '../../sql/text.js';

export interface ScriptStatement extends Statement {
  /** The line on which `sql` starts, counted from 1. */
  readonly line: number;
}

export interface ScriptSplitterOptions {
  isFusion?(sql: string, from: number): boolean;
  /** Whether a line that opens a statement is a whole command of the shell, which needs no terminator. */
  isCommand?(line: string): boolean;
  doubts?: boolean;
}

const DELIMITER_WORD = /delimiter(?=\s|$)/iy;
const DELIMITER_ARGUMENT = /^\S+\s+(?:(['"`])(.+?)\1|(\S+))/;

/** Adds what the mysql client knows and a server does not: DELIMITER, `\g` and its kin, commands, and line numbers. */
export class ScriptSplitter extends StatementSplitter {
  /** The text from `#countedTo` on, which is on line `#line`. */
  #uncounted = '';
  #countedTo = 0;
  #line = 1;
  #ended = false;

  constructor(mode: SqlMode, { isFusion, isCommand, doubts }: ScriptSplitterOptions = {}) {
    super(mode, {
      isFusion,
      doubts,
      backslashCommands: true,
      takeWhole(text, start) {
        const setsDelimiter = startsDelimiterLine(text, start);
        if (!setsDelimiter && !(isCommand && startsLine(text, start))) return undefined;
        const lineBreak = text.indexOf('\n', start);
        const line = text.slice(start, lineBreak < 0 ? text.length : lineBreak);
        return setsDelimiter || isCommand?.(line.trimEnd()) ? line.length : undefined;
      },
    });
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
      const line = this.#lineAt(start);
      if (terminator === '\n' && startsDelimiterLine(sql, 0)) this.delimiter = delimiterOf(sql, line);
      else if (terminator !== '\\c') return { sql, start, terminator, line };
    }
    if (this.open === undefined) this.#lineAt(this.offset);
    else if (this.#ended) {
      throw new FusionError('FUSION_SYNTAX_ERROR', 'The input ends inside a /* comment that is never closed.');
    }
    return undefined;
  }

  #lineAt(offset: number): number {
    const length = offset - this.#countedTo;
    this.#line += countLineBreaks(this.#uncounted, 0, length);
    this.#uncounted = this.#uncounted.slice(length);
    this.#countedTo = offset;
    return this.#line;
  }
}

function startsDelimiterLine(text: string, start: number): boolean {
  DELIMITER_WORD.lastIndex = start;
  return DELIMITER_WORD.test(text);
}

function startsLine(text: string, start: number): boolean {
  let at = start - 1;
  while (at >= 0 && text[at] !== '\n' && isSpace(text.charCodeAt(at))) at--;
  return at < 0 || text[at] === '\n';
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
