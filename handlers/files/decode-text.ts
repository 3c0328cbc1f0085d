import { isAscii, isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { FusionError } from '../../src/engine/index.js';

const ALIASES = new Map([
  ['utf8mb3', 'utf8'],
  ['utf8mb4', 'utf8'],
  ['utf8sig', 'utf8'],
  ['unicode11utf8', 'utf8'],
  ['ucs2', 'utf16le'],
  ['ucs4', 'utf32'],
]);
/** Names that iconv-lite knows, but that are no character set. */
const NOT_CHARACTER_SETS = ['base64', 'hex', 'binary', 'internal', 'sbcs', 'dbcs', 'constructor'];
/** The longer marks come first, because UTF-32LE's begins with UTF-16LE's. */
const MARKS = [
  ['utf-32le', 'fffe0000'],
  ['utf-32be', '0000feff'],
  ['utf-8', 'efbbbf'],
  ['utf-16le', 'fffe'],
  ['utf-16be', 'feff'],
] as const;

function canonical(encoding: string): string {
  const name = encoding.toLowerCase().replace(/[^a-z\d]/g, '');
  return ALIASES.get(name) ?? name;
}

function invalid(message: string): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', message);
}

export function checkEncoding(encoding: string): void {
  const name = canonical(encoding);
  if (NOT_CHARACTER_SETS.includes(name) || !iconv.encodingExists(name)) {
    throw invalid(`'${encoding}' is not a known encoding. Common ones are utf-8, utf-16, windows-1252 and shift_jis.`);
  }
}

/** Refuses bytes that are not text in this encoding, and warns when they look like text in another. */
export function decodeText(bytes: Buffer, encoding: string, warn: (message: string) => void): string {
  const name = exactEncoding(bytes, encoding);
  const text = iconv.decode(bytes, name, { stripBOM: false });
  const isUnicode = /^utf(8|16|32)/.test(name);
  const bad = isUnicode ? firstAltered(bytes, text, name) : text.indexOf('\uFFFD');
  if (bad >= 0) {
    const line = text.slice(0, bad).split('\n').length;
    throw invalid(
      `Line ${line} of the file is not valid ${encoding}. Name its real encoding, or leave out ENCODING to get the bytes.`,
    );
  }

  if (!isUnicode && !isAscii(bytes) && isUtf8(bytes)) {
    warn(`The file was read as ${encoding}, but it looks like utf-8.`);
  } else if (text.includes('\0') || (!isUnicode && /[\x80-\x9f]/.test(text))) {
    warn(`The file was read as ${encoding}, but holds control characters: it may be binary, or in another encoding.`);
  }
  return text.startsWith('\uFEFF') ? text.slice(1) : text;
}

/** A byte-order mark settles the byte order, and must agree with the encoding that was named. */
function exactEncoding(bytes: Buffer, encoding: string): string {
  const name = canonical(encoding);
  const start = bytes.toString('hex', 0, 4);
  const [marked] = MARKS.find(([, mark]) => start.startsWith(mark)) ?? [];
  if (marked && !canonical(marked).startsWith(name)) {
    throw invalid(`The file's byte-order mark says that it is ${marked}, not ${encoding}. Use ENCODING '${marked}'.`);
  }
  if (marked) return canonical(marked);
  if (bytes.length > 0 && (name === 'utf16' || name === 'utf32')) {
    throw invalid(`The file has no byte-order mark, so name the order: ENCODING '${encoding}le' or '${encoding}be'.`);
  }
  return name;
}

/** The index in `text` at which it stops standing for `bytes`, or -1. U+FFFD alone proves nothing: a file may hold it. */
function firstAltered(bytes: Buffer, text: string, name: string): number {
  const again = iconv.encode(text, name, { addBOM: false });
  if (again.equals(bytes)) return text.search(/\p{Cs}/u);
  const offset = bytes.findIndex((byte, index) => byte !== again[index]);
  return iconv.decode(bytes.subarray(0, offset), name, { stripBOM: false }).length;
}
