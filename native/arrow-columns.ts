// Writes one column of the scanned rows as Arrow's validity, offset and value buffers.
import {
  loadDateTime,
  loadDuration,
  microseconds,
  NO_SUCH_DAY,
  NOT_A_TIME,
  parseDateTime,
  parseDuration,
} from './dates';
import { writeDecimal } from './decimals';
import {
  ARROW_BYTES,
  ARROW_DATA,
  ARROW_DAYS,
  ARROW_DECIMAL,
  ARROW_DURATION,
  ARROW_FLOAT,
  ARROW_OFFSETS,
  ARROW_REJECTS,
  ARROW_SIGNED,
  ARROW_UNSIGNED,
  ARROW_VALIDITY,
  ARROW_VALIDITY_ONLY,
  SHAPE_PREFIXED,
  SPANS,
  STATUS,
  WINDOW,
} from './layout';
import { loadFloat, loadInteger, MINUS, NOT_DIGITS, parseDecimal, parseDigits, ZERO } from './numbers';
import { byteAt, columnCount, rowCount, shapeOf } from './scan';

enum Outcome {
  Written,
  Null,
  Rejected,
}

/** The largest unsigned values have one digit more than `parseDigits` takes. */
function writeTwentyDigits(start: i32, target: i32): Outcome {
  const head = parseDigits(start, 19);
  const last = parseDigits(start + 19, 1);
  if (last === NOT_DIGITS || head > (u64.MAX_VALUE - last) / 10) return Outcome.Rejected;
  store<u64>(target, head * 10 + last);
  return Outcome.Written;
}

/** Stores eight bytes whatever the width: the next row overwrites the excess. */
function writeInteger(start: i32, end: i32, shape: i32, target: i32, width: i32, isSigned: bool): Outcome {
  if (shape !== SHAPE_PREFIXED) {
    store<i64>(target, inline.always(loadInteger(start, shape, isSigned)));
    return Outcome.Written;
  }
  if (end - start >= 20) {
    // ZEROFILL pads a number to as many as 255 digits.
    while (end - start >= 20 && byteAt(start) === ZERO) start++;
    if (end - start === 20 && width === 8 && !isSigned) return writeTwentyDigits(start, target);
  }
  // Arithmetic in place of branches, which mixed signs would mispredict.
  const minus = i32(isSigned) & i32(byteAt(start) === MINUS);
  const magnitude = inline.always(parseDigits(start + minus, end - start - minus));
  const largest = (u64.MAX_VALUE >> u64(64 - (width << 3) + i32(isSigned))) + u64(minus);
  store<u64>(target, (magnitude ^ -u64(minus)) + u64(minus));
  return magnitude === NOT_DIGITS || magnitude > largest ? Outcome.Rejected : Outcome.Written;
}

function writeFloat(start: i32, end: i32, shape: i32, target: i32, width: i32): Outcome {
  const value = shape === SHAPE_PREFIXED ? inline.always(parseDecimal(start, end)) : loadFloat(start, shape);
  if (width === 4) store<f32>(target, f32(value));
  else store<f64>(target, value);
  return shape === SHAPE_PREFIXED && isNaN(value) ? Outcome.Rejected : Outcome.Written;
}

function writeDate(start: i32, end: i32, shape: i32, target: i32, inDays: bool): Outcome {
  const seconds = shape === SHAPE_PREFIXED ? parseDateTime(start, end) : loadDateTime(start, end);
  if (seconds <= NO_SUCH_DAY) return seconds === NO_SUCH_DAY ? Outcome.Null : Outcome.Rejected;
  store<i64>(target, inDays ? seconds / 86400 : seconds * 1000000 + microseconds);
  return Outcome.Written;
}

function writeDuration(start: i32, end: i32, shape: i32, target: i32): Outcome {
  const duration = shape === SHAPE_PREFIXED ? parseDuration(start, end) : loadDuration(start, end);
  store<i64>(target, duration);
  return duration === NOT_A_TIME ? Outcome.Rejected : Outcome.Written;
}

/** In long strides, so that most cells take one round and the loop is predictable. */
function copyBytes(start: i32, end: i32, target: i32): void {
  do {
    v128.store(target, v128.load(start, WINDOW));
    v128.store(target, v128.load(start, WINDOW + 16), 16);
    v128.store(target, v128.load(start, WINDOW + 32), 32);
    v128.store(target, v128.load(start, WINDOW + 48), 48);
    start += 64;
    target += 64;
  } while (start < end);
}

function writeCells(
  column: i32,
  conversion: i32,
  shape: i32,
  width: i32,
  digits: i32,
  rowsBefore: i32,
  bytesBefore: i32,
): i32 {
  const stride = (columnCount + 1) << 3;
  const rows = rowCount;
  const firstBit = rowsBefore & 7;
  for (let at = 0; at <= (firstBit + rows) >> 3; at += 16) v128.store(at, i8x16.splat(-1), ARROW_VALIDITY);

  let nulls = 0;
  let rejects = 0;
  let target = ARROW_DATA;
  for (let row = 0, entry = (column + 1) << 3; row < rows; row++, entry += stride, target += width) {
    const start = load<i32>(entry, SPANS);
    const end = load<i32>(entry, SPANS + 4);
    let outcome = Outcome.Written;
    if (conversion === ARROW_BYTES) {
      if (start < 0) outcome = Outcome.Null;
      else {
        copyBytes(start, end, target);
        target += end - start;
      }
      store<i32>(row << 2, bytesBefore + target - ARROW_DATA, ARROW_OFFSETS);
    } else if (start < 0) outcome = Outcome.Null;
    else if (conversion <= ARROW_UNSIGNED) {
      outcome = inline.always(writeInteger(start, end, shape, target, width, conversion === ARROW_SIGNED));
    } else if (conversion === ARROW_FLOAT) outcome = inline.always(writeFloat(start, end, shape, target, width));
    else if (conversion === ARROW_DECIMAL) {
      if (!writeDecimal(start, end, target, width, digits)) outcome = Outcome.Rejected;
    } else if (conversion === ARROW_DURATION) outcome = writeDuration(start, end, shape, target);
    else if (conversion !== ARROW_VALIDITY_ONLY) {
      outcome = writeDate(start, end, shape, target, conversion === ARROW_DAYS);
    }

    if (outcome === Outcome.Rejected) store<i32>(rejects++ << 2, row, ARROW_REJECTS);
    else if (outcome === Outcome.Null) {
      nulls++;
      const bit = firstBit + row;
      store<u8>(bit >> 3, i32(load<u8>(bit >> 3, ARROW_VALIDITY)) ^ (1 << (bit & 7)), ARROW_VALIDITY);
      // The area is shared: no byte of another query may be left under a NULL.
      v128.store(target, i8x16.splat(0));
      v128.store(target, i8x16.splat(0), 16);
    }
  }
  store<i32>(STATUS + 8, rejects);
  return nulls;
}

/**
 * `width` is the size of a value, and 0 when that varies. `digits` is 256 times a decimal's precision, plus its scale.
 * The rows continue a column that has `rowsBefore` rows and
 * `bytesBefore` bytes of data, which places the validity bits and offsets. Gives the number of NULLs.
 */
export function writeArrowColumn(
  column: i32,
  conversion: i32,
  width: i32,
  digits: i32,
  rowsBefore: i32,
  bytesBefore: i32,
): i32 {
  const shape = shapeOf(column);
  // The commonest columns get a loop of their own, with the other cases compiled out.
  if (conversion === ARROW_BYTES)
    return inline.always(writeCells(column, ARROW_BYTES, 0, 0, 0, rowsBefore, bytesBefore));
  if (shape === SHAPE_PREFIXED && conversion === ARROW_SIGNED) {
    return inline.always(writeCells(column, ARROW_SIGNED, SHAPE_PREFIXED, width, 0, rowsBefore, 0));
  }
  if (shape === SHAPE_PREFIXED && conversion === ARROW_FLOAT) {
    return inline.always(writeCells(column, ARROW_FLOAT, SHAPE_PREFIXED, width, 0, rowsBefore, 0));
  }
  return writeCells(column, conversion, shape, width, digits, rowsBefore, bytesBefore);
}
