import { isUtf8 } from 'node:buffer';
import iconv from 'iconv-lite';
import { FusionError } from '../../errors/fusion-error.js';

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

const LINE_FEED = 0x0a;
const SNIFF_BYTES = 4;

/** How a script's first bytes look in hex: a byte-order mark, or without one an ASCII character padded with zeros. */
const SIGNATURES: [pattern: RegExp, encoding: string][] = [
  [/^efbbbf/, 'utf-8'],
  [/^(fffe0000|..000000)/, 'utf-32le'],
  [/^(0000feff|000000)/, 'utf-32be'],
  [/^(fffe|..00)/, 'utf-16le'],
  [/^(feff|00)/, 'utf-16be'],
];

interface Decoder {
  /** Without bytes, gives what is left. Text stops before the first thing that could not be decoded. */
  decode(bytes?: Buffer): { text: string; valid: boolean };
}

export function checkEncoding(encoding: string): void {
  if (!iconv.encodingExists(encoding) || /^(hex|base64)$/i.test(encoding)) {
    throw new FusionError(
      'FUSION_CONFIG_ERROR',
      `--encoding does not know "${encoding}". Examples: utf-8, utf-16le, windows-1252, latin1, shift_jis, gbk.`,
    );
  }
}

/** Checks bytes, not text, so that a script may hold U+FFFD itself. */
function utf8Decoder(): Decoder {
  let partialLine: Buffer[] = [];
  return {
    decode(bytes) {
      const end = bytes ? bytes.lastIndexOf(LINE_FEED) + 1 : 0;
      if (bytes && end === 0) {
        partialLine.push(bytes);
        return { text: '', valid: true };
      }
      const lines = Buffer.concat(bytes ? [...partialLine, bytes.subarray(0, end)] : partialLine);
      partialLine = bytes ? [bytes.subarray(end)] : [];
      if (isUtf8(lines)) return { text: lines.toString(), valid: true };

      const reencoded = Buffer.from(lines.toString());
      const firstBadByte = lines.findIndex((byte, index) => byte !== reencoded[index]);
      return { text: lines.toString('utf8', 0, firstBadByte < 0 ? lines.length : firstBadByte), valid: false };
    },
  };
}

function iconvDecoder(encoding: string): Decoder {
  const decoder = iconv.getDecoder(encoding as iconv.Encoding);
  const replacementIsText = /^utf-?(16|32)/i.test(encoding);
  return {
    decode(bytes) {
      const text = bytes ? decoder.write(bytes) : (decoder.end() ?? '');
      const bad = replacementIsText ? -1 : text.indexOf('\ufffd');
      return bad < 0 ? { text, valid: true } : { text: text.slice(0, bad), valid: false };
    },
  };
}

/** Regroups the start so that the first chunk can show a signature, and marks the end with `undefined`. */
async function* sniffable(chunks: Chunks): AsyncGenerator<Buffer | undefined> {
  let head: Buffer | undefined = Buffer.alloc(0);
  for await (const chunk of chunks) {
    const bytes: Buffer = head ? Buffer.concat([head, chunk]) : chunk;
    head = head && bytes.length < SNIFF_BYTES ? bytes : undefined;
    if (!head) yield bytes;
  }
  if (head) yield head;
  yield undefined;
}

/** Cuts text into lines. A lone CR ends a line only in a script that opens without LF; elsewhere it is data. */
function lineCutter(): (text: string) => { lines: string[]; rest: string } {
  let rest = '';
  let lineEnd: RegExp | undefined;
  return (text) => {
    if (!/[\r\n]/.test(text)) {
      rest += text;
      return { lines: [], rest };
    }
    const whole = rest + text;
    if (whole.includes('\n')) lineEnd ??= /\r*\n/;
    else if (/\r[^\r]/.test(whole)) lineEnd ??= /\r/;
    const lines = lineEnd ? whole.split(lineEnd) : [whole];
    rest = lines.pop() ?? '';
    return { lines, rest };
  };
}

/** The lines of a script, in batches and without their endings. What the bytes declare beats `declaredEncoding`. */
export async function* decodeLines(chunks: Chunks, name: string, declaredEncoding = 'utf-8'): AsyncGenerator<string[]> {
  const cut = lineCutter();
  let encoding = declaredEncoding;
  let decoder: Decoder | undefined;
  let lineNumber = 1;

  for await (const bytes of sniffable(chunks)) {
    if (!decoder) {
      const head = bytes?.toString('hex', 0, SNIFF_BYTES) ?? '';
      encoding = SIGNATURES.find(([pattern]) => pattern.test(head))?.[1] ?? encoding;
      decoder = /^utf-?8$/i.test(encoding) ? utf8Decoder() : iconvDecoder(encoding);
    }
    const { text, valid } = decoder.decode(bytes);
    const { lines, rest } = cut(text);
    if (valid && !bytes && rest !== '') lines.push(rest.replace(/\r$/, ''));
    // Files joined with `cat` have marks in the middle too.
    yield lines.map((line) => (line.startsWith('\ufeff') ? line.slice(1) : line));
    lineNumber += lines.length;
    if (!valid) {
      throw new FusionError(
        'FUSION_INVALID_VALUE',
        `Line ${lineNumber} of ${name} is not valid ${encoding.toUpperCase()}. ` +
          'Name its code page with --encoding (windows-1252, for example), or save it as UTF-8. ' +
          'A dump that holds binary data must be made with --hex-blob.',
      );
    }
  }
}
