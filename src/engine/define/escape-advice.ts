import { IN_COMMAND, Lexer } from '../../sql/lexer.js';
import { dropsBackslash, unquote } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { jsonFault } from '../compiler/json-text.js';

/** Longer JSON is not typed by hand, and parsing megabytes twice would block a proxy. */
const LONGEST_JSON = 64 * 1024;
const REMEDY = 'Write \\\\ for each backslash, or pass the value with a ? placeholder.';

export const SPOILED_JSON = `A string is valid JSON as it was typed, but not once SQL has read its backslashes. ${REMEDY}`;
const DROPPED_BACKSLASH = `A backslash in a string starts no escape, so it was dropped, as the server would drop it. ${REMEDY}`;

/** A warning for a string whose backslashes were probably misread. It never quotes the string, which may be a password. */
export function escapeAdvice(sql: string, mode: SqlMode): string | undefined {
  if (mode.noBackslashEscapes || !sql.includes('\\')) return undefined;
  let advice: string | undefined;
  for (const lexer = new Lexer(mode, IN_COMMAND).read(sql); lexer.next(); ) {
    if (lexer.kind !== 'string') continue;
    const { text, escapes } = lexer.token;
    const typed = text.slice(1, -1);
    if (!escapes || !typed.includes('\\')) continue;
    const mayBeJson = typed.length <= LONGEST_JSON && /^\s*[{[]/.test(typed);
    if (mayBeJson && jsonFault(typed) < 0 && jsonFault(unquote(text, mode)) >= 0) return SPOILED_JSON;
    if (dropsBackslash(typed)) advice = DROPPED_BACKSLASH;
  }
  return advice;
}
