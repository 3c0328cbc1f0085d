// Shifts the times in a row packet before it is decoded, so that no decoder needs to know about the shift.
import { ByteReader } from './byte-reader.js';
import { ByteWriter } from './byte-writer.js';
import { NULL_CELL, TYPE } from './constants.js';
import { writeDateTime } from './dates.js';
import { readBinaryValue } from './execute-parameters.js';

/** Takes and gives `YYYY-MM-DD hh:mm:ss`, with any fraction. */
export type TimeShift = (text: string) => string;

export interface ShiftedColumn {
  type: number;
  /** Empty unless the column comes straight from a table. */
  schema: string;
}

/**
 * Only computed times are shifted. A column that comes straight from a table stays as any other query would return it.
 */
export const isComputedTime = ({ type, schema }: ShiftedColumn): boolean =>
  (type === TYPE.DATETIME || type === TYPE.TIMESTAMP) && schema === '';

export function shiftTimes(row: Buffer, columns: readonly ShiftedColumn[], binary: boolean, shift: TimeShift): Buffer {
  const reader = new ByteReader(row);
  const writer = new ByteWriter();
  // A binary row opens with a zero byte and a null bitmap, whose first two bits are unused.
  if (binary) writer.bytes(reader.bytes(1 + ((columns.length + 9) >> 3)));
  for (const [index, column] of columns.entries()) {
    if (binary && row.readUInt8(1 + ((index + 2) >> 3)) & (1 << ((index + 2) & 7))) continue;
    const start = reader.offset;
    const cell = binary ? readBinaryValue(reader, column.type, false) : reader.cell();
    if (!isComputedTime(column) || (!binary && row[start] === NULL_CELL))
      writer.bytes(row.subarray(start, reader.offset));
    else if (binary) writeDateTime(writer, shift(String(cell)));
    else writer.lengthEncoded(shift(String(cell)));
  }
  return writer.toBuffer();
}
