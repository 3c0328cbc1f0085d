// Finds the rows and cells of a window. It stops before any packet that is not plainly a whole, well-formed row.
import { MAX_CELLS, MAX_ROWS, PLAN, SHAPE_DATE, SHAPE_PREFIXED, SPANS, WINDOW } from './layout';

const MALFORMED: i32 = i32.MAX_VALUE;

// The last scan, which the conversions work on.
export let rowCount: i32 = 0;
export let columnCount: i32 = 0;
let isBinary: bool = false;

export function byteAt(position: i32): i32 {
  return load<u8>(position, WINDOW);
}

export function shapeOf(column: i32): i32 {
  return isBinary ? load<u8>(column << 2, PLAN) : SHAPE_PREFIXED;
}

function setSpan(entry: i32, start: i32, end: i32): void {
  store<i32>(entry, start, SPANS);
  store<i32>(entry, end, SPANS + 4);
}

/** Records a cell that opens with its length, and gives the position after it. */
function scanPrefixed(entry: i32, position: i32): i32 {
  let length = byteAt(position);
  let start = position + 1;
  if (length > 251) {
    if (length > 253) return MALFORMED;
    const isShort = length === 252;
    length = load<i32>(start, WINDOW) & (isShort ? 0xffff : 0xffffff);
    start += isShort ? 2 : 3;
  } else if (length === 251) {
    setSpan(entry, -1, start);
    return start;
  }
  setSpan(entry, start, start + length);
  return start + length;
}

function scanTextRow(head: i32, packet: i32, end: i32): bool {
  let position = packet + 4;
  setSpan(head, packet, position);
  const last = head + (columnCount << 3);
  for (let entry = head + 8; entry <= last; entry += 8) {
    position = inline.always(scanPrefixed(entry, position));
    if (position > end) return false;
  }
  return position === end;
}

function hasTemporalLength(shape: i32, length: i32): bool {
  if (shape === SHAPE_DATE) return length === 0 || length === 4 || length === 7 || length === 11;
  return length === 0 || length === 8 || length === 12;
}

function scanBinaryRow(head: i32, packet: i32, end: i32): bool {
  const nullBits = packet + 5;
  let position = nullBits + ((columnCount + 9) >> 3);
  if (position > end || byteAt(packet + 4) !== 0) return false;
  setSpan(head, packet, position);
  for (let column = 0; column < columnCount; column++) {
    const entry = head + 8 + (column << 3);
    const shape: i32 = load<u8>(column << 2, PLAN);
    if ((byteAt(nullBits + ((column + 2) >> 3)) >> ((column + 2) & 7)) & 1) {
      setSpan(entry, -1, position);
    } else if (shape !== SHAPE_PREFIXED && shape <= 8) {
      setSpan(entry, position, position + shape);
      position += shape;
    } else {
      if (shape !== SHAPE_PREFIXED && !hasTemporalLength(shape, byteAt(position))) return false;
      position = inline.always(scanPrefixed(entry, position));
    }
    if (position > end) return false;
  }
  return position === end;
}

/** Fills SPANS from the first `length` bytes of the window, and gives the number of rows. */
export function scanRows(length: i32, columns: i32, binary: bool): i32 {
  columnCount = columns;
  isBinary = binary;
  const mostRows = min(MAX_ROWS, MAX_CELLS / (columns + 1));
  const firstSequenceId = byteAt(3);
  let rows = 0;
  for (let packet = 0; rows < mostRows && packet + 4 < length; rows++) {
    const header = load<u32>(packet, WINDOW);
    const end = packet + 4 + i32(header & 0xffffff);
    if (end > length || i32(header >> 24) !== ((firstSequenceId + rows) & 0xff)) break;
    const head = (rows * (columns + 1)) << 3;
    if (!(binary ? scanBinaryRow(head, packet, end) : scanTextRow(head, packet, end))) break;
    packet = end;
  }
  rowCount = rows;
  return rows;
}
