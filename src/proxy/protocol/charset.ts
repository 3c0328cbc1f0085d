import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import mysql2 from '#mysql2';
import { doubleBytesOf } from '../../sql/sql-mode.js';
import type { TextEncoding } from '../../wire/column-types.js';
import { COLLATION } from '../../wire/constants.js';

/** How a client's text is encoded. Only what the proxy reads or writes itself is converted, never relayed bytes. */
export interface Charset extends TextEncoding {
  encode(text: string): Buffer;
  decode(bytes: Buffer): string;
  /** One character for each byte, for the lexer. */
  outline(bytes: Buffer): string;
  doubleBytes?: RegExp;
}

// mysql2 exports its tables of character sets, but its type declarations leave them out.
const { CharsetToEncoding, Charsets } = mysql2 as unknown as {
  CharsetToEncoding: (string | undefined)[];
  Charsets: Record<string, number | undefined>;
};

/** mysql2 takes these for Mac Roman. */
const MAC_CENTRAL_EUROPE = [Charsets.MACCE_GENERAL_CI, Charsets.MACCE_BIN];

const UTF8: Charset = {
  collation: COLLATION.UTF8MB4,
  encode: (text) => Buffer.from(text),
  decode: (bytes) => bytes.toString(),
  outline: (bytes) => bytes.toString('latin1'),
};

export function charsetOfCollation(collation: number): Charset {
  const name = MAC_CENTRAL_EUROPE.includes(collation) ? 'maccenteuro' : (CharsetToEncoding[collation] ?? 'utf8');
  // What MySQL calls latin1 is the Windows code page.
  const encoding = name === 'latin1' ? 'cp1252' : name;
  if (['utf8', 'cesu8', 'binary'].includes(encoding) || !iconv.encodingExists(encoding)) return UTF8;
  return {
    collation,
    encode: (text) => iconv.encode(text, encoding),
    decode: (bytes) => iconv.decode(bytes, encoding),
    outline: UTF8.outline,
    doubleBytes: doubleBytesOf(encoding),
  };
}

/** Writes UTF-8, and reads anything that is not UTF-8 as `other`. */
export function utf8OrElse(other: Charset): Charset {
  return { ...UTF8, decode: (bytes) => (isUtf8(bytes) ? UTF8 : other).decode(bytes) };
}

export function charsetNamed(name: string): Charset {
  return charsetOfCollation(Charsets[name.toUpperCase()] ?? COLLATION.UTF8MB4);
}
