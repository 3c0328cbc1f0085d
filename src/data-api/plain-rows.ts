// Most rows are compact JSON with nothing to unescape, and their cells' bytes are the text protocol's already. One
// regular expression checks such a row, and its bytes are copied with no value made in between.
import { isUtf8 } from 'node:buffer';
import { NULL_CELL, TYPE } from '../wire/constants.js';
import type { Shortcut } from './reply-reader.js';
import type { WireColumn } from './wire-columns.js';

const MAX_COLUMNS = 256;
const TWO_BYTE_LENGTH = 0xfc;
const QUOTE = 0x22;
const COMMA = 0x2c;
const CLOSE_BRACKET = 0x5d;
const N = 0x6e;

/** The rows from `at` to `end` have been checked. None is longer as a payload than as JSON. */
function encodeRows(json: Buffer, at: number, end: number): Buffer[] {
  const output = Buffer.allocUnsafe(end - at);
  const payloads: Buffer[] = [];
  let length = 0;
  for (; at < end; at += 2) {
    const rowStart = length;
    do {
      const cellStart = length++;
      let byte = json[++at] as number;
      if (byte === N) {
        output[cellStart] = NULL_CELL;
        at += 4;
        continue;
      }
      if (byte === QUOTE) {
        for (byte = json[++at] as number; byte !== QUOTE; byte = json[++at] as number) output[length++] = byte;
        at++;
      } else for (; byte !== COMMA && byte !== CLOSE_BRACKET; byte = json[++at] as number) output[length++] = byte;
      const size = length - cellStart - 1;
      if (size < NULL_CELL) output[cellStart] = size;
      else {
        output.copyWithin(cellStart + 3, cellStart + 1, length).writeUInt16LE(size, cellStart + 1);
        output[cellStart] = TWO_BYTE_LENGTH;
        length += 2;
      }
    } while (json[at] === COMMA);
    payloads.push(output.subarray(rowStart, length));
  }
  return payloads;
}

/** Undefined if a column's cells always need converting. */
export function plainRows(columns: readonly WireColumn[]): Shortcut | undefined {
  const cells = columns.map(({ type, format }) => (type === TYPE.JSON ? undefined : format.plain));
  if (cells.length > MAX_COLUMNS || cells.includes(undefined)) return undefined;
  const row = new RegExp(`\\[${cells.map((cell) => `(?:${cell?.source}|null)`).join(',')}\\]`, 'y');
  let known: Buffer | undefined;
  let text = '';
  return (chunk, start) => {
    if (chunk !== known) [known, text] = [chunk, chunk.toString('latin1')];
    let end = start;
    for (row.lastIndex = start; row.test(text); row.lastIndex++) {
      end = row.lastIndex;
      if (chunk[end] !== COMMA) break;
    }
    if (!isUtf8(chunk.subarray(start, end))) text = '';
    return end > start && text !== '' ? { payloads: encodeRows(chunk, start, end), end } : undefined;
  };
}
