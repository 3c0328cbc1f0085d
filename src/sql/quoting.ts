// Where quoted text ends, what it means, and how to write it.
import { DEFAULT_MODE, type SqlMode } from './sql-mode.js';

const BACKSLASH = 0x5c;

const ESCAPES: Record<string, string> = {
  0: '\0',
  b: '\b',
  n: '\n',
  r: '\r',
  t: '\t',
  Z: '\x1a',
  '%': '\\%',
  _: '\\_',
  '\\': '\\',
  "'": "'",
  '"': '"',
};

/** Whether a backslash starts an escape inside this kind of quote. */
export function takesEscapes(quote: string | undefined, mode: SqlMode): boolean {
  return !mode.noBackslashEscapes && (quote === "'" || (quote === '"' && !mode.ansiQuotes));
}

export function startsDoubleByte(sql: string, at: number, doubleBytes: RegExp): boolean {
  if (sql.charCodeAt(at) < 0x80) return false;
  doubleBytes.lastIndex = at;
  return doubleBytes.test(sql);
}

/** From inside a quote, the offset after the character that closes it, or -1. */
export function quoteEnd(sql: string, from: number, closer: string, escapes: boolean, doubleBytes?: RegExp): number {
  const closerCode = closer.charCodeAt(0);
  for (let at = from; at < sql.length; at++) {
    const code = sql.charCodeAt(at);
    if (code === closerCode) {
      if (sql.charCodeAt(at + 1) !== closerCode) return at + 1;
      at++;
    } else if (code === BACKSLASH ? escapes : doubleBytes && startsDoubleByte(sql, at, doubleBytes)) at++;
  }
  return -1;
}

/** The value of quoted text. Any other text is its own value. */
export function unquote(text: string, mode: SqlMode = DEFAULT_MODE): string {
  const quote = text.charAt(0);
  if (quote !== "'" && quote !== '"' && quote !== '`') return text;
  const escapes = takesEscapes(quote, mode);
  const end = text.length - 1;
  const pieces: string[] = [];
  let copied = 1;
  for (let at = 1; at < end; at++) {
    const char = text[at];
    if (char !== quote && !(escapes && char === '\\')) continue;
    if (at > copied) pieces.push(text.slice(copied, at));
    const next = text.charAt(++at);
    pieces.push(char === quote ? quote : (ESCAPES[next] ?? next));
    copied = at + 1;
  }
  return pieces.join('') + text.slice(copied, end);
}

/** Whether the inside of a string has a backslash before a character that needs none, where the server drops it. */
export function dropsBackslash(inside: string): boolean {
  for (let at = inside.indexOf('\\'); at >= 0; at = inside.indexOf('\\', at + 2)) {
    if (ESCAPES[inside.charAt(at + 1)] === undefined) return true;
  }
  return false;
}

/** Doubling, unlike `\'`, keeps the text inside its quotes even in a mode other than the one given. */
export function quoteString(text: string, mode: SqlMode = DEFAULT_MODE, quote = "'"): string {
  const inside = takesEscapes(quote, mode) ? text.replaceAll('\\', '\\\\') : text;
  return quote + inside.replaceAll(quote, quote + quote) + quote;
}
