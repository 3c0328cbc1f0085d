import iconv from 'iconv-lite';
import mysql2 from '#mysql2';
import type { TextEncoding } from '../../wire/column-types.js';
import { COLLATION } from '../../wire/constants.js';

/** How a client's text is encoded. Only what the proxy reads or writes itself is converted, never relayed bytes. */
export interface Charset extends TextEncoding {
  encode(text: string): Buffer;
  decode(bytes: Buffer): string;
  /** One character for each byte, in which every ASCII character is really one. For finding statements. */
  outline(bytes: Buffer): string;
}

// mysql2 exports its tables of character sets, but its type declarations leave them out.
const { CharsetToEncoding, Charsets } = mysql2 as unknown as {
  CharsetToEncoding: (string | undefined)[];
  Charsets: Record<string, number | undefined>;
};

/** In these encodings the second byte of a character can look like a backslash or a backtick. */
const DOUBLE_BYTE_CHARACTERS: Record<string, RegExp> = {
  big5: /[\xa1-\xf9][\x40-\x7e\xa1-\xfe]/g,
  gbk: /[\x81-\xfe][\x40-\x7e\x80-\xfe]/g,
  gb18030: /[\x81-\xfe][\x40-\x7e\x80-\xfe]/g,
  sjis: /[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]/g,
  cp932: /[\x81-\x9f\xe0-\xfc][\x40-\x7e\x80-\xfc]/g,
};

const UTF8: Charset = {
  collation: COLLATION.UTF8MB4,
  encode: (text) => Buffer.from(text),
  decode: (bytes) => bytes.toString(),
  outline: (bytes) => bytes.toString('latin1'),
};

export function charsetOfCollation(collation: number): Charset {
  const name = CharsetToEncoding[collation] ?? 'utf8';
  // What MySQL calls latin1 is the Windows code page.
  const encoding = name === 'latin1' ? 'cp1252' : name;
  if (['utf8', 'cesu8', 'binary'].includes(encoding) || !iconv.encodingExists(encoding)) return UTF8;
  const doubleBytes = DOUBLE_BYTE_CHARACTERS[encoding];
  return {
    collation,
    encode: (text) => iconv.encode(text, encoding),
    decode: (bytes) => iconv.decode(bytes, encoding),
    outline: doubleBytes ? (bytes) => UTF8.outline(bytes).replace(doubleBytes, '\xff\xff') : UTF8.outline,
  };
}

export function charsetNamed(name: string): Charset {
  return charsetOfCollation(Charsets[name.toUpperCase()] ?? COLLATION.UTF8MB4);
}

/** Errs towards yes, which costs only a question to the server before the next Fusion command. */
export function maySetCharset(sql: string): boolean {
  return /names|char(?:acter)?[\s_]*set/i.test(sql);
}
