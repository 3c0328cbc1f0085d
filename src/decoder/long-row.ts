import { SHAPE_PREFIXED, WINDOW, WINDOW_BYTES } from '../../native/layout.js';
import type { RowFormat } from './row-plan.js';

const NULL_PREFIX = 251;
const PREFIX_SIZES: Record<number, number> = { 252: 3, 253: 4, 254: 9 };

export interface LongRow {
  condensedLength: number;
  /** The offsets of the cells in the original row, in the layout of the kernel's SPANS table. */
  spans: Int32Array;
  /** The columns that the kernel saw as empty. */
  omitted: number[];
}

/**
 * Copies a row into the kernel's memory with its long cells emptied. The kernel would not read those any faster, and
 * leaving them out lets a row of any size fit its fixed memory. Returns undefined for a malformed row.
 */
export function condenseRow(row: Buffer, { binary, plan }: RowFormat, memory: Buffer): LongRow | undefined {
  const columnCount = plan.length / 4;
  const longestKept = Math.min(1024, Math.floor(WINDOW_BYTES / columnCount) - 16);
  const spans = new Int32Array(2 * (columnCount + 1));
  const omitted: number[] = [];
  let position = binary ? 5 + ((columnCount + 9) >> 3) : 4;
  let copiedTo = 0;
  let length = 0;
  spans[1] = position;

  for (let column = 0; column < columnCount; column++) {
    const shape = binary ? (plan[4 * column] as number) : SHAPE_PREFIXED;
    const prefixAt = position;
    const prefix = row[prefixAt] ?? 0;
    let start = -1;
    if (binary && ((row[5 + ((column + 2) >> 3)] ?? 0) >> ((column + 2) & 7)) & 1) {
      // NULL takes no bytes here.
    } else if (shape !== SHAPE_PREFIXED && shape <= 8) {
      start = position;
      position += shape;
    } else if (prefix === NULL_PREFIX) {
      position++;
    } else {
      const prefixSize = prefix < NULL_PREFIX ? 1 : (PREFIX_SIZES[prefix] ?? row.length);
      start = prefixAt + prefixSize;
      if (start > row.length) return undefined;
      position = start + (prefixSize === 1 ? prefix : row.readUIntLE(prefixAt + 1, Math.min(prefixSize - 1, 6)));
      if (position - start > longestKept) {
        length += row.copy(memory, WINDOW + length, copiedTo, prefixAt);
        memory[WINDOW + length++] = 0;
        copiedTo = position;
        omitted.push(column);
      }
    }
    if (position > row.length) return undefined;
    spans[2 * column + 2] = start;
    spans[2 * column + 3] = position;
  }
  if (position !== row.length) return undefined;
  return { condensedLength: length + row.copy(memory, WINDOW + length, copiedTo), spans, omitted };
}
