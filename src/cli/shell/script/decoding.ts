import type { Encoding } from 'iconv-lite';
import { FusionError } from '../../../errors/fusion-error.js';
import { tokensOf } from '../../../sql/lexer.js';
import { DEFAULT_MODE } from '../../../sql/sql-mode.js';
import { countLineBreaks } from '../../../sql/text.js';
import { END_OF_FILE_MARK, SNIFF_BYTES, sniffEncoding } from '../../files.js';
import { iconv } from '../../lazy-packages.js';
import { type ByteText, isValidUtf8 } from '../backend/charsets.js';

type Chunks = AsyncIterable<Buffer> | Iterable<Buffer>;

/** Whole lines of a script: its bytes, which the server gets as they are, or text that was converted or typed. */
export interface ScriptLines {
  text: string;
  isBytes: boolean;
}

export interface ReadingOptions {
  /** What the bytes' own signature says beats this. */
  encoding?: string;
  /** Keeps the CR before a LF. */
  binaryMode?: boolean;
}

/** Without bytes, gives what is left. Text stops before the first thing that could not be decoded. */
type Decoder = (bytes?: Buffer) => { text: string; valid: boolean };

export function checkEncoding(encoding: string): void {
  if (!iconv().encodingExists(encoding) || /^(hex|base64)$/i.test(encoding)) {
    throw new FusionError(
      'FUSION_CONFIG_ERROR',
      `--encoding does not know "${encoding}". Examples: utf-8, utf-16le, windows-1252, latin1, shift_jis, gbk.`,
    );
  }
}

function undecodable(line: number, name: string, encoding: string): FusionError {
  return new FusionError(
    'FUSION_INVALID_VALUE',
    `Line ${line} of ${name} is not valid ${encoding.toUpperCase()}. ` +
      'If it is text, name its code page with --encoding (windows-1252, for example), or save it as UTF-8. ' +
      'If it holds binary data, --binary-mode sends it as it is.',
  );
}

/** The error for bytes that are not UTF-8, if these are not. */
export function utf8Error(bytes: ByteText, firstLine: number, name: string): FusionError | undefined {
  if (isValidUtf8(bytes)) return undefined;
  return undecodable(firstLine + bytes.split('\n').findIndex((line) => !isValidUtf8(line)), name, 'utf-8');
}

const keepBytes: Decoder = (bytes) => ({ text: bytes?.toString('latin1') ?? '', valid: true });

function converterFrom(encoding: string): Decoder {
  const decoder = iconv().getDecoder(encoding as Encoding);
  const replacementIsText = /^utf-?(16|32)/i.test(encoding);
  return (bytes) => {
    const text = bytes ? decoder.write(bytes) : (decoder.end() ?? '');
    const bad = replacementIsText ? -1 : text.indexOf('\ufffd');
    return bad < 0 ? { text, valid: true } : { text: text.slice(0, bad), valid: false };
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

/** For a script without any LF. A CR in quotes is still data. */
function endLinesAtReturns(script: string): string {
  if (!script.includes('\r')) return script;
  const lines = script.replaceAll('\r', '\n');
  let result = '';
  for (const { kind, start, text } of tokensOf(lines, DEFAULT_MODE)) {
    if (kind !== 'string' && kind !== 'name') continue;
    result += lines.slice(result.length, start) + script.slice(start, start + text.length);
  }
  return result + lines.slice(result.length);
}

/** Reads a script in pieces. As in mysql, each line loses one CR at its end, even inside quotes. */
export async function* readLines(
  chunks: Chunks,
  name: string,
  { encoding = 'utf-8', binaryMode = false }: ReadingOptions = {},
): AsyncGenerator<ScriptLines> {
  let decode: Decoder | undefined;
  let partialLine = '';
  let line = 1;

  for await (const bytes of sniffable(chunks)) {
    if (!decode) {
      encoding = sniffEncoding(bytes) ?? encoding;
      decode = /^utf-?8$/i.test(encoding) ? keepBytes : converterFrom(encoding);
    }
    const isBytes = decode === keepBytes;
    const { text, valid } = decode(bytes);
    const end = text.lastIndexOf('\n') + 1;
    if (end > 0) {
      const lines = partialLine + text.slice(0, end);
      yield { text: binaryMode ? lines : lines.replaceAll('\r\n', '\n'), isBytes };
      line += countLineBreaks(text, 0, end);
      partialLine = '';
    }
    partialLine += text.slice(end);
    if (!valid) throw undecodable(line, name, encoding);
    if (bytes) continue;
    const last = partialLine.endsWith(END_OF_FILE_MARK) ? partialLine.slice(0, -1) : partialLine;
    yield { text: line === 1 && !binaryMode ? endLinesAtReturns(last) : last, isBytes };
  }
}
