// Converts the scanned cells to the values that row objects are built from.
import { loadDateTime, microseconds, NO_SUCH_DAY, parseDateTime } from './dates';
import {
  PLAN,
  SHAPE_PREFIXED,
  SPANS,
  TAG_NULL,
  TO_DATE,
  TO_DATETIME,
  TO_DATETIME_TEXT,
  TO_FLOAT,
  TO_NOTHING,
  TO_SAFE_SIGNED,
  TO_SAFE_UNSIGNED,
  TO_SIGNED,
  TO_UTF8,
  TO_UTF8MB3,
  VALUES,
} from './layout';
import { loadFloat, loadInteger, MAX_SAFE_INTEGER, MINUS, NOT_DIGITS, parseDecimal, parseDigits } from './numbers';
import { byteAt, columnCount, rowCount, shapeOf } from './scan';
import { clearPages, DEFERRED, formatDateTime, gatherText, reportPages } from './text';

/** JavaScript's Date takes earlier years for the 1900s in some constructors and not in others. */
const YEAR_100: i64 = -59011459200;

function integerValue(start: i32, end: i32, shape: i32, conversion: i32): i64 {
  let magnitude: u64;
  let isNegative: bool;
  if (shape === SHAPE_PREFIXED) {
    isNegative = byteAt(start) === MINUS;
    magnitude = inline.always(parseDigits(start + i32(isNegative), end - start - i32(isNegative)));
    // Row builders would make 0 of -0.
    if (magnitude === NOT_DIGITS || (magnitude === 0 && isNegative)) return DEFERRED;
  } else {
    const isSigned = conversion === TO_SIGNED || conversion === TO_SAFE_SIGNED;
    const integer = inline.always(loadInteger(start, shape, isSigned));
    isNegative = isSigned && integer < 0;
    magnitude = isNegative ? -integer : integer;
  }
  const sign = i64(isNegative) << 63;
  if (magnitude <= MAX_SAFE_INTEGER) return reinterpret<i64>(f64(i64(magnitude))) | sign;
  return conversion >= TO_SAFE_SIGNED ? DEFERRED : reinterpret<i64>(f64(magnitude)) | sign;
}

function floatValue(start: i32, end: i32, shape: i32): i64 {
  const value = shape === SHAPE_PREFIXED ? inline.always(parseDecimal(start, end)) : loadFloat(start, shape);
  return isNaN(value) ? DEFERRED : reinterpret<i64>(value);
}

function dateValue(start: i32, end: i32, shape: i32, conversion: i32): i64 {
  if (shape === SHAPE_PREFIXED && (end - start === 10) !== (conversion === TO_DATE)) return DEFERRED;
  const seconds = shape === SHAPE_PREFIXED ? parseDateTime(start, end) : loadDateTime(start, end);
  return seconds < YEAR_100 ? DEFERRED : reinterpret<i64>(f64(seconds * 1000 + microseconds / 1000));
}

function dateText(start: i32, end: i32, conversion: i32, decimals: i32): i64 {
  if (loadDateTime(start, end) <= NO_SUCH_DAY) return DEFERRED;
  return formatDateTime(start, end, conversion === TO_DATETIME_TEXT, decimals);
}

function convertCells(column: i32, conversion: i32, shape: i32, table: i32): void {
  const stride = (columnCount + 1) << 3;
  const limit = rowCount * stride;
  for (let entry = (column + 1) << 3; entry < limit; entry += stride) {
    const start = load<i32>(entry, SPANS);
    const end = load<i32>(entry, SPANS + 4);
    let value: i64;
    if (start < 0) value = i64(TAG_NULL) << 32;
    else if (conversion <= TO_SAFE_UNSIGNED) value = inline.always(integerValue(start, end, shape, conversion));
    else if (conversion === TO_FLOAT) value = inline.always(floatValue(start, end, shape));
    else if (conversion <= TO_DATETIME) value = dateValue(start, end, shape, conversion);
    else if (conversion <= TO_UTF8MB3) value = inline.always(gatherText(start, end, conversion));
    else value = dateText(start, end, conversion, load<u8>(column << 2, PLAN + 3));
    store<i64>(table + entry, value, VALUES);
  }
}

/** The commonest columns get a loop of their own, with the other cases compiled out. */
function convertColumn(column: i32, conversion: i32, table: i32): void {
  const shape = shapeOf(column);
  const isText = shape === SHAPE_PREFIXED;
  if (conversion === TO_UTF8) inline.always(convertCells(column, TO_UTF8, SHAPE_PREFIXED, table));
  else if (isText && conversion === TO_SAFE_SIGNED)
    inline.always(convertCells(column, TO_SAFE_SIGNED, SHAPE_PREFIXED, table));
  else if (isText && conversion === TO_FLOAT) inline.always(convertCells(column, TO_FLOAT, SHAPE_PREFIXED, table));
  else if (conversion !== TO_NOTHING) convertCells(column, conversion, shape, table);
}

/** Fills VALUES and the text pages, as PLAN says. */
export function convertRows(): void {
  clearPages();
  const secondTable = (rowCount * (columnCount + 1)) << 3;
  for (let column = 0; column < columnCount; column++) {
    convertColumn(column, load<u8>(column << 2, PLAN + 1), 0);
    convertColumn(column, load<u8>(column << 2, PLAN + 2), secondTable);
  }
  reportPages();
}
