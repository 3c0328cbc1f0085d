import { FusionError } from '../errors/fusion-error.js';
import { ByteWriter } from '../wire/byte-writer.js';
import { MARKER, NULL_CELL, TYPE } from '../wire/constants.js';
import { badReply } from './failures.js';
import type { ReplyRow } from './reply-reader.js';
import { cellText, type WireColumn } from './wire-columns.js';

/** A binary row's NULL bitmap leaves its first two bits unused. */
const BITMAP_OFFSET = 2;
/** A double holds any integer of this many digits. */
const MOST_EXACT_DIGITS = 15;

export function encodeTextRow(row: ReplyRow, columns: WireColumn[]): Buffer {
  const writer = new ByteWriter();
  columns.forEach((column, index) => {
    if (row.values[index] === null) writer.uint(NULL_CELL, 1);
    else writeTextCell(writer, checkedText(row, index, column), column);
  });
  return writer.toBuffer();
}

export function encodeBinaryRow(row: ReplyRow, columns: WireColumn[]): Buffer {
  const nulls = new Uint8Array(Math.ceil((columns.length + BITMAP_OFFSET) / 8));
  row.values.forEach((value, index) => {
    const bit = index + BITMAP_OFFSET;
    if (value === null) nulls[bit >> 3] = (nulls[bit >> 3] ?? 0) | (1 << (bit & 7));
  });
  const writer = new ByteWriter().uint(MARKER.OK, 1).bytes(nulls);
  columns.forEach((column, index) => {
    if (row.values[index] === null) return;
    const text = checkedText(row, index, column);
    checkRange(text, column);
    if (column.format.writeBinary) column.format.writeBinary(writer, text);
    else writeTextCell(writer, text, column);
  });
  return writer.toBuffer();
}

function writeTextCell(writer: ByteWriter, text: string, { format }: WireColumn): void {
  writer.lengthEncoded(format.decode?.(text) ?? text);
}

function checkedText(row: ReplyRow, index: number, column: WireColumn): string {
  if (column.type === TYPE.JSON) return row.sources[index] ?? '';
  const text = cellText(row, index);
  if (column.format.accepts(text)) return text;
  throw badReply(`a value in column ${JSON.stringify(column.name)} does not fit the column's type`);
}

function checkRange(text: string, { name, range }: WireColumn): void {
  if (range === undefined) return;
  const value = text.length <= MOST_EXACT_DIGITS ? Number(text) : BigInt(text);
  if (value >= range.min && value <= range.max) return;
  throw new FusionError(
    'FUSION_LIMIT_EXCEEDED',
    `Column ${JSON.stringify(name)} holds a value beyond the range that its first rows suggested: the Data API does ` +
      'not say which integers are unsigned. Use query(), or cast the column to DECIMAL.',
  );
}
