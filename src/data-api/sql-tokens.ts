import { BoundaryScanner } from '../sql/boundary-scanner.js';
import { isQuote, nameEnd, quoteEnd, skipInert } from '../sql/text.js';

export interface Token {
  /** A word, a quoted text with its quotes, or one other character. */
  text: string;
  start: number;
  /** How many parentheses are open around it. */
  depth: number;
}

const CODE_COMMENT_MARK = /\/\*M?!\d*/y;

/** The tokens of server SQL. Comments are skipped, except those that the server runs as code. */
export function* tokensOf(sql: string, noBackslashEscapes: boolean): Generator<Token, void> {
  let depth = 0;
  let inCodeComment = false;
  for (let start = skipInert(sql, 0), end = 0; start < sql.length; start = skipInert(sql, end)) {
    CODE_COMMENT_MARK.lastIndex = start;
    if (CODE_COMMENT_MARK.test(sql)) {
      inCodeComment = true;
      end = CODE_COMMENT_MARK.lastIndex;
    } else if (inCodeComment && sql.startsWith('*/', start)) {
      inCodeComment = false;
      end = start + 2;
    } else {
      end = tokenEnd(sql, start, noBackslashEscapes);
      const text = sql.slice(start, end);
      if (text === ')') depth--;
      yield { text, start, depth };
      if (text === '(') depth++;
    }
  }
}

/** A quote or comment that never closes takes the rest of the text. */
function tokenEnd(sql: string, start: number, noBackslashEscapes: boolean): number {
  if (sql.startsWith('/*', start)) return sql.length;
  const code = sql.charCodeAt(start);
  const end = isQuote(code) ? quoteEnd(sql, start + 1, code, !noBackslashEscapes) : nameEnd(sql, start);
  return end < 0 ? sql.length : Math.max(end, start + 1);
}

/** The statements of a script, since a request holds only one. Routine bodies stay whole. */
export function splitStatements(sql: string, noBackslashEscapes: boolean): string[] {
  const rules = { delimiter: ';', noBackslashEscapes, backslashCommands: false, isFusion: () => false };
  const statements: string[] = [];
  for (let start = 0, end = 0; start < sql.length; start = end + 1) {
    const first = skipInert(sql, start);
    end = new BoundaryScanner(rules).findEnd(sql, first);
    if (end < 0) end = sql.length;
    if (end > first) statements.push(sql.slice(start, end));
  }
  return statements.length > 0 ? statements : [sql];
}
