// Scanning helpers that do not depend on the SQL mode.
const HASH = 0x23;
const DASH = 0x2d;
const DOT = 0x2e;
const SLASH = 0x2f;
const STAR = 0x2a;
const BACKTICK = 0x60;

export function isSpace(code: number): boolean {
  return code === 0x20 || (code >= 0x09 && code <= 0x0d);
}

export function isQuote(code: number): boolean {
  return code === 0x27 || code === 0x22 || code === BACKTICK;
}

function isAsciiWordCode(code: number): boolean {
  const lower = code | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || (code >= 0x30 && code <= 0x39) || code === 0x5f;
}

/** Whether the server allows the character in an unquoted name. */
export function isNameCode(code: number): boolean {
  return isAsciiWordCode(code) || code === 0x24 || code >= 0x80;
}

export function nameEnd(sql: string, from: number): number {
  let at = from;
  while (at < sql.length && isNameCode(sql.charCodeAt(at))) at++;
  return at;
}

/** The dashes need a space or a control character after them. To a Latin-1 session, a no-break space is a space. */
function startsDashComment(sql: string, at: number): boolean {
  if (!sql.startsWith('--', at)) return false;
  const code = at + 2 < sql.length ? sql.charCodeAt(at + 2) : 0;
  return code <= 0x20 || code === 0x7f || code === 0xa0;
}

/** Whether an unquoted word of a command continues at this offset. Such words may contain `-` and `.`. */
export function continuesBareWord(sql: string, at: number): boolean {
  if (at >= sql.length) return false;
  const code = sql.charCodeAt(at);
  return isAsciiWordCode(code) || code === DOT || (code === DASH && !startsDashComment(sql, at));
}

/** Whether `word`, given in upper case, is the whole word at this offset, ignoring case. */
export function opensWithWord(sql: string, at: number, word: string): boolean {
  for (let index = 0; index < word.length; index++) {
    if ((sql.charCodeAt(at + index) & ~0x20) !== word.charCodeAt(index)) return false;
  }
  return !isNameCode(sql.charCodeAt(at + word.length));
}

export function bareWordEnd(sql: string, from: number): number {
  let at = from;
  while (continuesBareWord(sql, at)) at++;
  return at;
}

/** Whether a comment that the server runs as code starts here. */
export function startsCodeComment(sql: string, at: number): boolean {
  return sql.startsWith('/*!', at) || sql.startsWith('/*M!', at);
}

/** The offset after the plain comment that starts here: `at` if none does, and -1 if it never closes. */
export function commentEnd(sql: string, at: number): number {
  const code = sql.charCodeAt(at);
  if (code === HASH || (code === DASH && startsDashComment(sql, at))) {
    const lineEnd = sql.indexOf('\n', at);
    return lineEnd < 0 ? sql.length : lineEnd + 1;
  }
  if (code !== SLASH || sql.charCodeAt(at + 1) !== STAR) return at;
  const close = sql.indexOf('*/', at + 2);
  return close < 0 ? -1 : close + 2;
}

export function skipSpace(sql: string, from: number): number {
  let at = from;
  while (at < sql.length && isSpace(sql.charCodeAt(at))) at++;
  return at;
}

function skipComments(sql: string, from: number, stopAtCode: boolean): number {
  let at = skipSpace(sql, from);
  while (at < sql.length) {
    const end = commentEnd(sql, at);
    if (end <= at || (stopAtCode && startsCodeComment(sql, at))) break;
    at = skipSpace(sql, end);
  }
  return at;
}

/** Skips whitespace and comments. Stops at a comment that never closes. */
export function skipTrivia(sql: string, from: number): number {
  return skipComments(sql, from, false);
}

/** Like `skipTrivia`, but also stops at a comment that the server runs as code. */
export function skipInert(sql: string, from: number): number {
  return skipComments(sql, from, true);
}

const SEPARATORS = /[;\t-\r ]*/y;

/** Stops before the comments that lead the next statement. */
export function skipEmptyStatements(sql: string, from: number): number {
  for (let at = from; ; ) {
    SEPARATORS.lastIndex = at;
    SEPARATORS.test(sql);
    at = skipInert(sql, SEPARATORS.lastIndex);
    if (sql[at] !== ';') return SEPARATORS.lastIndex;
  }
}

/** Whether only semicolons and comments are left. */
export function hasNoStatement(sql: string, from: number): boolean {
  return skipInert(sql, skipEmptyStatements(sql, from)) === sql.length;
}

/** The offset after up to `count` unquoted words and any comments that follow them. */
export function afterWords(sql: string, from: number, count: number): number {
  let at = skipTrivia(sql, from);
  for (let word = 0; word < count && continuesBareWord(sql, at); word++) at = skipTrivia(sql, bareWordEnd(sql, at));
  return at;
}

/** Unlike `trimEnd`, this keeps the byte A0, which ends many UTF-8 characters when bytes are read as Latin-1. */
export function trimSpaceEnd(text: string): string {
  let end = text.length;
  while (end > 0 && isSpace(text.charCodeAt(end - 1))) end--;
  return text.slice(0, end);
}

export function quoteName(text: string): string {
  return `\`${text.replaceAll('`', '``')}\``;
}

export function countLineBreaks(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) if (text.charCodeAt(at) === 0x0a) count++;
  return count;
}
