import { FusionError } from '../../errors/fusion-error.js';
import { countLineBreaks } from '../../sql/text.js';

export interface SyntaxFailure {
  readonly offset: number;
  readonly expected: readonly string[];
  readonly reason: string | undefined;
}

const MAX_LISTED = 24;

function listOf(expected: readonly string[]): string {
  const shown = expected.length > MAX_LISTED ? [...expected.slice(0, MAX_LISTED - 1), 'another clause'] : expected;
  return shown.length > 1 ? `${shown.slice(0, -1).join(', ')} or ${shown.at(-1)}` : shown.join('');
}

/** A Fusion statement that does not fit its grammar. It holds none of the statement, where any word may be a password. */
export class FusionSyntaxError extends FusionError {
  override name = 'FusionSyntaxError';
  /** An index into the statement's text. */
  readonly offset: number;
  /** Counted from 1, as is `column`, which counts code points. */
  readonly line: number;
  readonly column: number;
  readonly expected: readonly string[];
  /** The message without the syntax text. */
  readonly summary: string;
  readonly syntax: string;

  constructor(sql: string, { offset, expected, reason }: SyntaxFailure, syntax: string) {
    const before = sql.slice(0, offset);
    const line = countLineBreaks(before, 0, offset) + 1;
    let column = 1;
    for (const _ of before.slice(before.lastIndexOf('\n') + 1)) column++;
    const place = `line ${line}, column ${column}${offset === sql.length ? ', where the text ends' : ''}`;
    const summary = `Syntax error at ${place}: expected ${listOf(expected)}.${reason ? ` ${reason}` : ''}`;
    super('FUSION_SYNTAX_ERROR', `${summary}\n\nSyntax:\n${syntax}`);
    this.offset = offset;
    this.line = line;
    this.column = column;
    this.expected = expected;
    this.summary = summary;
    this.syntax = syntax;
  }
}
