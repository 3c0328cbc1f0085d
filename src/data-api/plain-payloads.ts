// The text-protocol payloads of the rows that plain-rows.ts has checked.
import { NULL_CELL } from '../wire/constants.js';
import { BACKSLASH, CLOSE_BRACKET, COMMA, endOfValue, QUOTE } from './json-cursor.js';
import type { ReplyRow } from './reply-reader.js';

/** So that two bytes hold any cell's length. */
export const LONGEST_PLAIN_ROW = 0xffff;

const TWO_BYTE_LENGTH = 0xfc;
const N = 0x6e;
const U = 0x75;

/** What each letter stands for after a backslash. */
const ESCAPED = Uint8Array.from({ length: 128 }, (_, code) => {
  return '\b\f\n\r\t'['bfnrt'.indexOf(String.fromCharCode(code))]?.charCodeAt(0) ?? code;
});

/** A JSON column's cells are their source. Only they can be longer than it, by two bytes for a long one. */
export function encodePlainRows(json: Buffer, at: number, end: number, isJson: readonly boolean[]): Buffer[] {
  const output = Buffer.allocUnsafe(end - at + 2 * Math.ceil((end - at) / NULL_CELL));
  const payloads: Buffer[] = [];
  let length = 0;
  for (; at < end; at += 2) {
    const rowStart = length;
    for (let column = 0; column < isJson.length; column++) {
      const cellStart = length++;
      let byte = json[++at] as number;
      if (byte === N) {
        output[cellStart] = NULL_CELL;
        at += 4;
        continue;
      }
      if (isJson[column]) {
        for (const valueEnd = endOfValue(json, at); at < valueEnd; at++) output[length++] = json[at] as number;
      } else if (byte === QUOTE) {
        for (byte = json[++at] as number; byte !== QUOTE; byte = json[++at] as number) {
          if (byte !== BACKSLASH) output[length++] = byte;
          else if (json[++at] !== U) output[length++] = ESCAPED[json[at] as number] as number;
          else {
            const code = Number.parseInt(json.toString('latin1', at + 1, at + 5), 16);
            length += output.write(String.fromCharCode(code), length);
            at += 4;
          }
        }
        at++;
      } else for (; byte !== COMMA && byte !== CLOSE_BRACKET; byte = json[++at] as number) output[length++] = byte;
      const size = length - cellStart - 1;
      if (size < NULL_CELL) output[cellStart] = size;
      else {
        output.copyWithin(cellStart + 3, cellStart + 1, length).writeUInt16LE(size, cellStart + 1);
        output[cellStart] = TWO_BYTE_LENGTH;
        length += 2;
      }
    }
    payloads.push(output.subarray(rowStart, length));
  }
  return payloads;
}

/** Reads back what one call of `encodePlainRows` gave. Each cell's text serves as its value and as its source. */
export function decodePlainRows(payloads: readonly Buffer[]): ReplyRow[] {
  const [first, last] = [payloads[0], payloads.at(-1)] as [Buffer, Buffer];
  const bytes = Buffer.from(first.buffer, first.byteOffset, last.byteOffset + last.length - first.byteOffset);
  const latin1 = bytes.toString('latin1');
  let at = 0;
  return payloads.map((payload) => {
    const values: (string | null)[] = [];
    for (const end = at + payload.length; at < end; ) {
      let size = bytes[at++] as number;
      if (size === NULL_CELL) {
        values.push(null);
        continue;
      }
      if (size === TWO_BYTE_LENGTH) {
        size = bytes.readUInt16LE(at);
        at += 2;
      }
      const start = at;
      let highBits = 0;
      while (at < start + size) highBits |= bytes[at++] as number;
      values.push(highBits < 0x80 ? latin1.slice(start, at) : bytes.toString('utf8', start, at));
    }
    return { kind: 'row', values, sources: values as string[], payload };
  });
}
