import { isUtf8 } from 'node:buffer';
import mysql2 from '#mysql2';
import { FusionError } from '../../../errors/fusion-error.js';
import { type Charset, charsetNamed } from '../../../proxy/protocol/charset.js';
import { COLLATION } from '../../../wire/constants.js';

/** Bytes as a string with one character for each, which is how the lexer reads them. */
export type ByteText = string;

const NOT_ASCII = /[^\0-\x7f]/;
const WIDER_THAN_ASCII = /^(?:ucs2|utf16|utf32)/;
const WINDOWS = charsetNamed('latin1');

/** The server's latin1 is Windows-1252, with control characters in that code page's five gaps. */
const LATIN1_UPPER = Array.from({ length: 32 }, (_, index) =>
  WINDOWS.decode(Buffer.of(0x80 + index)).replace('\ufffd', String.fromCharCode(0x80 + index)),
).join('');

export function fromLatin1(bytes: ByteText): string {
  return bytes.replace(/[\x80-\x9f]/g, (byte) => LATIN1_UPPER.charAt(byte.charCodeAt(0) - 0x80));
}

function toLatin1(text: string): Buffer {
  const upper = new RegExp(`[${LATIN1_UPPER}]`, 'g');
  return Buffer.from(
    text.replace(upper, (character) => String.fromCharCode(0x80 + LATIN1_UPPER.indexOf(character))),
    'latin1',
  );
}

export function isValidUtf8(bytes: ByteText): boolean {
  return !NOT_ASCII.test(bytes) || isUtf8(Buffer.from(bytes, 'latin1'));
}

/** One of a session's character sets. Text in `binary` is taken for UTF-8. */
export class SessionCharset {
  readonly name: string;
  readonly doubleBytes: RegExp | undefined;
  readonly #codec: Pick<Charset, 'encode' | 'decode'>;

  /** A collation stands for its character set. */
  constructor(name: string) {
    this.name = name.toLowerCase().replace(/_.*/, '');
    const named = charsetNamed(this.name === 'eucjpms' ? 'ujis' : this.name);
    // Of a character set for which there is no table, such as dec8, only ASCII is certain.
    const isUnknown = named.collation === COLLATION.UTF8MB4 && !this.isUtf8 && this.name !== 'binary';
    const charset = isUnknown ? charsetNamed('ascii') : named;
    this.doubleBytes = charset.doubleBytes;
    this.#codec =
      this.name === 'latin1' ? { encode: toLatin1, decode: (bytes) => fromLatin1(bytes.toString('latin1')) } : charset;
  }

  get isUtf8(): boolean {
    return this.name.startsWith('utf8');
  }

  decode(bytes: ByteText): string {
    return NOT_ASCII.test(bytes) ? this.#codec.decode(Buffer.from(bytes, 'latin1')) : bytes;
  }

  /** A statement that the client reads itself must be text, or decoding would change it. */
  checkCommand(bytes: ByteText): void {
    const text = this.decode(bytes);
    const isText = this.isUtf8
      ? isValidUtf8(bytes)
      : !text.includes('\ufffd') && this.#codec.encode(text).toString('latin1') === bytes;
    // Text in another character set hardly ever makes fewer characters of UTF-8.
    if (isValidUtf8(bytes) && (!isText || UTF8.decode(bytes).length < text.length)) {
      const message = `The statement is in UTF-8, but the session is in ${this.name}. Run SET NAMES utf8mb4 first.`;
      throw new FusionError('FUSION_INVALID_VALUE', message);
    }
    if (isText) return;
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `A statement with a Fusion command must be text in ${this.name}, the session's character set. ` +
        "In SQL, write other bytes as X'…'.",
    );
  }

  /** Refuses a character that would be stored as another. */
  encode(text: string): ByteText {
    if (!NOT_ASCII.test(text)) return text;
    const survives = (part: string): boolean => this.#codec.decode(this.#codec.encode(part)) === part;
    if (this.isUtf8 || survives(text)) return this.#codec.encode(text).toString('latin1');
    const lost = [...new Set(text)].find((character) => !survives(character));
    throw new FusionError(
      'FUSION_INVALID_VALUE',
      `The session's character set, ${this.name}, has no ${lost}. Run SET NAMES utf8mb4 first.`,
    );
  }
}

/** The name under which both a login and SET NAMES know a character set. */
export function loginCharset(given: string): string {
  const name = given.toLowerCase().replace(/^utf8mb3/, 'utf8');
  if (name === 'auto') return UTF8.name;
  if (Object.hasOwn(mysql2.Charsets, name.toUpperCase()) && !WIDER_THAN_ASCII.test(name)) return name;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    `${given} is not a character set that a session can use. Examples: utf8mb4, latin1, binary.`,
  );
}

export const UTF8 = new SessionCharset('utf8mb4');
