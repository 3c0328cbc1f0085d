import { isUtf8 } from 'node:buffer';
import { FusionError } from '../../../errors/fusion-error.js';

/** Bytes as a string with one character for each, which is how the lexer reads them. */
export type ByteText = string;

const NOT_ASCII = /[^\0-\x7f]/;

/** The server's latin1 is Windows-1252, with control characters in that code page's five gaps. */
const LATIN1_UPPER = '€\x81‚ƒ„…†‡ˆ‰Š‹Œ\x8dŽ\x8f\x90‘’“”•–—˜™š›œ\x9džŸ';

export interface Codec {
  encode(text: string): Buffer;
  decode(bytes: Buffer): string;
  doubleBytes?: RegExp | undefined;
}

export const LATIN1: Codec = { encode: toLatin1, decode: (bytes) => fromLatin1(bytes.toString('latin1')) };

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
  readonly #codec: Codec;

  constructor(name: string, codec: Codec) {
    this.name = name;
    this.doubleBytes = codec.doubleBytes;
    this.#codec = codec;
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

export const UTF8 = new SessionCharset('utf8mb4', { encode: (text) => Buffer.from(text), decode: String });
