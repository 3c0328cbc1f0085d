const HASH = 0x23;
const DASH = 0x2d;
const DOT = 0x2e;
const SLASH = 0x2f;
const STAR = 0x2a;
const BACKSLASH = 0x5c;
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

function startsDashComment(sql: string, at: number): boolean {
  return sql.startsWith('--', at) && (at + 2 === sql.length || isSpace(sql.charCodeAt(at + 2)));
}

/** Whether one of Fusion's bare words, which may hold `-` and `.`, goes on at this offset. */
export function continuesBareWord(sql: string, at: number): boolean {
  if (at >= sql.length) return false;
  const code = sql.charCodeAt(at);
  return isAsciiWordCode(code) || code === DOT || (code === DASH && !startsDashComment(sql, at));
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

/** The offset after the comment that starts here: `at` if none does, and -1 if it never closes. */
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

/** From inside a quote, the offset after the character that closes it, or -1. */
export function quoteEnd(sql: string, from: number, quote: number, backslashEscapes = true): number {
  const escapes = backslashEscapes && quote !== BACKTICK;
  for (let at = from; at < sql.length; at++) {
    const code = sql.charCodeAt(at);
    if (code === BACKSLASH && escapes) at++;
    else if (code === quote) {
      if (sql.charCodeAt(at + 1) !== quote) return at + 1;
      at++;
    }
  }
  return -1;
}

/** The offset after the quoted text or comment that starts here: `at` if none does, and -1 if it never closes. */
export function opaqueEnd(sql: string, at: number): number {
  const code = sql.charCodeAt(at);
  return isQuote(code) ? quoteEnd(sql, at + 1, code) : commentEnd(sql, at);
}

export interface Placeholder {
  readonly start: number;
  readonly end: number;
  /** True for `??`. */
  readonly identifier: boolean;
}

/** The `?` and `??` outside quotes and comments. */
export function findPlaceholders(sql: string): Placeholder[] {
  const placeholders: Placeholder[] = [];
  for (let start = 0, end = 0; start < sql.length; start = Math.max(end, start + 1)) {
    end = opaqueEnd(sql, start);
    if (end < 0) break;
    if (end > start) continue;
    while (sql[end] === '?') end++;
    if (end > start && end - start <= 2) placeholders.push({ start, end, identifier: end - start === 2 });
  }
  return placeholders;
}

/** Doubling, unlike `\'`, also keeps the text inside its quotes on a server with NO_BACKSLASH_ESCAPES. */
export function quoteString(text: string): string {
  return `'${text.replace(/['\\]/g, '$&$&')}'`;
}

export function quoteName(text: string): string {
  return `\`${text.replaceAll('`', '``')}\``;
}

export function countLineBreaks(text: string, from: number, to: number): number {
  let count = 0;
  for (let at = from; at < to; at++) if (text.charCodeAt(at) === 0x0a) count++;
  return count;
}
