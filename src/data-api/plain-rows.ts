// Most rows are compact JSON whose cells' bytes are the text protocol's already, but for quotes and escapes. One regular
// expression checks such a row, and its bytes are copied with no value made in between.
import { isUtf8 } from 'node:buffer';
import { TYPE } from '../wire/constants.js';
import { textFormat } from './cell-formats.js';
import { COMMA } from './json-cursor.js';
import { encodePlainRows, LONGEST_PLAIN_ROW } from './plain-payloads.js';
import type { ReplyColumn, Shortcut } from './reply-reader.js';
import { assumedColumns } from './wire-columns.js';

const MAX_COLUMNS = 256;

const STRING = textFormat.plain?.source;
const SCALAR = `${STRING}|-?(?:0|[1-9]\\d*)(?:\\.\\d+)?(?:[eE][+-]?\\d+)?|true|false|null`;

/** The pattern doubles with each level. */
function jsonPattern(depth: number): string {
  if (depth === 0) return SCALAR;
  const value = `(?:${jsonPattern(depth - 1)})`;
  const list = (item: string, opener: string, closer: string): string =>
    `\\${opener}(?:${item}(?:,(?!\\${closer})|(?=\\${closer})))*\\${closer}`;
  return `${SCALAR}|${list(value, '[', ']')}|${list(`${STRING}:${value}`, '{', '}')}`;
}

const JSON_VALUE = jsonPattern(3);
const MAX_JSON_COLUMNS = 8;

/** Undefined if a column's cells always need converting. */
export function plainRows(described: ReplyColumn[]): Shortcut | undefined {
  const columns = assumedColumns(described);
  const isJson = columns.map(({ type }) => type === TYPE.JSON);
  const cells = columns.map(({ format }, index) => (isJson[index] ? JSON_VALUE : format.plain?.source));
  if (cells.length > MAX_COLUMNS || isJson.filter(Boolean).length > MAX_JSON_COLUMNS) return undefined;
  if (cells.includes(undefined)) return undefined;
  const row = new RegExp(`\\[${cells.map((cell) => `(?:null|${cell})`).join(',')}\\]`, 'y');
  let known: Buffer | undefined;
  let text = '';
  return (chunk, start) => {
    if (chunk !== known) [known, text] = [chunk, chunk.toString('latin1')];
    let end = start;
    for (row.lastIndex = start; row.test(text) && row.lastIndex - end <= LONGEST_PLAIN_ROW; row.lastIndex++) {
      end = row.lastIndex;
      if (chunk[end] !== COMMA) break;
    }
    if (!isUtf8(chunk.subarray(start, end))) text = '';
    return end > start && text !== '' ? { payloads: encodePlainRows(chunk, start, end, isJson), end } : undefined;
  };
}
