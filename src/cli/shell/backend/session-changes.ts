// Which statements change what the shell knows of its session. A needless question would spoil ROW_COUNT().

import { codeOf } from '../../../sql/lexer.js';
import { unquote } from '../../../sql/quoting.js';
import { maySetCharset, type SqlMode } from '../../../sql/sql-mode.js';

/** The words and symbols in upper case, with a space after each. Quoted text leaves only its first quote. */
function outlineOf(sql: string, mode: SqlMode): string {
  let outline = '';
  for (const { kind, text } of codeOf(sql, mode)) outline += `${kind === 'word' ? text.toUpperCase() : text[0]} `;
  return outline;
}

export function mayChangeDatabase(sql: string, mode: SqlMode): boolean {
  return /use\b|drop\b/i.test(sql) && /(?:^|; )(?:USE|DROP DATABASE|DROP SCHEMA) /.test(outlineOf(sql, mode));
}

export function mayChangeCharset(sql: string, mode: SqlMode): boolean {
  return maySetCharset(sql) && /(?:^|; )SET /.test(outlineOf(sql, mode));
}

/** Whether the statement says which character set its script is in. */
export function declaresCharset(sql: string, mode: SqlMode): boolean {
  if (/^(?:\\C|charset)\s/i.test(sql)) return true;
  const declaration = /(?:^|; )SET (?:[^;]* )?(?:NAMES|CHARSET|CHAR(?:ACTER)? SET|CHARACTER_SET_CLIENT :? ?=) /;
  return maySetCharset(sql) && declaration.test(outlineOf(sql, mode).replace(/(?<!@ )@ \w+ /g, ''));
}

/** The character set of a SET NAMES or SET CHARACTER SET. */
export function namedCharset(sql: string, mode: SqlMode): string | undefined {
  const words = Array.from(codeOf(sql, mode), ({ text }) => unquote(text, mode)).join(' ');
  return /(?:^|; )SET (?:[^;]*, )?(?:NAMES|CHARSET|CHAR(?:ACTER)? SET) (?!DEFAULT)(\w+)/i
    .exec(words)?.[1]
    ?.toLowerCase();
}
