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

const ESCAPES_BY_CODE = Array.from({ length: 0x80 }, (_, code) => ESCAPES[String.fromCharCode(code)]);

/** Builds a string in a Buffer. Joining or replacing millions of pieces would take 100 MB of heap. */
class CodeUnits {
  readonly #bytes: Buffer;
  #size = 0;

  constructor(capacity: number) {
    this.#bytes = Buffer.allocUnsafe(capacity * 2);
  }

  add(code: number): void {
    this.#bytes[this.#size++] = code;
    this.#bytes[this.#size++] = code >> 8;
  }

  toString(): string {
    return this.#bytes.toString('utf16le', 0, this.#size);
  }
}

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
  const inside = text.slice(1, end);
  if (!inside.includes(quote) && !(escapes && inside.includes('\\'))) return inside;
  const value = new CodeUnits(text.length);
  const quoteCode = quote.charCodeAt(0);
  for (let at = 1; at < end; at++) {
    const code = text.charCodeAt(at);
    if (code !== quoteCode && !(escapes && code === BACKSLASH)) {
      value.add(code);
      continue;
    }
    const next = text.charCodeAt(++at);
    const meaning = code === quoteCode ? quote : ESCAPES_BY_CODE[next];
    if (meaning === undefined) value.add(next);
    else for (let index = 0; index < meaning.length; index++) value.add(meaning.charCodeAt(index));
  }
  return value.toString();
}

/** Whether a string's content has an unknown escape, such as `\d`, whose backslash the server drops. */
export function dropsBackslash(inside: string): boolean {
  for (let at = inside.indexOf('\\'); at >= 0; at = inside.indexOf('\\', at + 2)) {
    if (ESCAPES_BY_CODE[inside.charCodeAt(at + 1)] === undefined) return true;
  }
  return false;
}

/** Escapes quotes by doubling them. Unlike `\'`, that stays safe if the session's real mode differs from `mode`. */
export function quoteString(text: string, mode: SqlMode = DEFAULT_MODE, quote = "'"): string {
  const escapes = takesEscapes(quote, mode);
  if (!text.includes(quote) && !(escapes && text.includes('\\'))) return quote + text + quote;
  const inside = new CodeUnits(text.length * 2);
  const quoteCode = quote.charCodeAt(0);
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    inside.add(code);
    if (code === quoteCode || (escapes && code === BACKSLASH)) inside.add(code);
  }
  return quote + inside.toString() + quote;
}
