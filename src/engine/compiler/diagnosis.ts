import { quoteEnd, takesEscapes } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { commentEnd, continuesBareWord, isQuote } from '../../sql/text.js';
import { BOUND_NULL } from '../../sql/value-text.js';
import type { Token } from './expression.js';
import type { StatementParser } from './statement-parser.js';
import type { SyntaxFailure } from './syntax-error.js';
import type { Terminal } from './terminals.js';

function displayName({ kind, label }: Terminal): string {
  return kind === 'string' ? `'${label}'` : label;
}

/** Explains mistakes that do not depend on the grammar, such as an unclosed quote. */
function lexicalReason(sql: string, offset: number, mode: SqlMode, wantsString: boolean): string | undefined {
  if (commentEnd(sql, offset) < 0) return 'The comment is never closed.';
  if (isQuote(sql.charCodeAt(offset))) {
    const escapes = takesEscapes(sql[offset], mode);
    if (quoteEnd(sql, offset + 1, sql.charAt(offset), escapes) < 0) {
      return `The quote is never closed.${escapes ? ' A backslash before it escapes it: write \\\\ for one.' : ''}`;
    }
    return sql.startsWith('``', offset) ? 'Text in backticks cannot be empty.' : undefined;
  }
  if (sql.startsWith(BOUND_NULL, offset)) return 'A null can be bound only inside a WHERE condition.';
  if (sql[offset] === '?') return 'No value was bound to the placeholder.';
  const isStray = /[^\w\s,;=<>()[\]{}.-]/.test(sql.charAt(offset));
  const followsWord = offset > 0 && continuesBareWord(sql, offset - 1);
  return isStray && (wantsString || followsWord)
    ? 'A value needs quotes if it holds anything but A-Z, a-z, 0-9, "_", "-" and ".".'
    : undefined;
}

function furthestAttempt(parser: StatementParser, sql: string, mode: SqlMode): { offset: number; tokens: Set<Token> } {
  let offset = 0;
  let tokens = new Set<Token>();
  parser.match(sql, mode, {
    from: parser.furthest,
    see(token, cursor) {
      if (cursor.offset < offset) return;
      if (cursor.offset > offset) tokens = new Set();
      offset = cursor.offset;
      tokens.add(token);
    },
  });
  return { offset, tokens };
}

/** Call right after a failed parse. It parses again, to collect every token that was valid where the parser stopped. */
export function diagnose(parser: StatementParser, sql: string, mode: SqlMode): SyntaxFailure {
  const { offset, tokens } = furthestAttempt(parser, sql, mode);
  const terminals = [...tokens].filter((token) => token.role !== 'hidden').map((token) => token.terminal);
  const expected = [...new Set(terminals.map(displayName))];
  const reason = lexicalReason(
    sql,
    offset,
    mode,
    terminals.some((terminal) => terminal.kind === 'string'),
  );
  const [fault] = reason ? [] : terminals.flatMap((terminal) => terminal.explain?.(sql, offset) ?? []);
  return { offset, expected, reason, ...fault };
}
