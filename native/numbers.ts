import { WINDOW } from './layout';
import { byteAt } from './scan';

export const NOT_DIGITS: u64 = u64.MAX_VALUE;
export const MAX_SAFE_INTEGER: u64 = (u64(1) << 53) - 1;
export const MINUS: i32 = 45;
export const DOT: i32 = 46;

const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

export function powerOfTen(exponent: i32): u64 {
  return load<u64>(POWERS_OF_TEN + (exponent << 3));
}

/** One to eight digits at once, in the lanes of a 64-bit word. */
function parseWord(start: i32, length: i32): u64 {
  let digits = (load<u64>(start, WINDOW) ^ 0x3030303030303030) << u64((8 - length) << 3);
  if ((digits | (digits + 0x7676767676767676)) & 0x8080808080808080) return NOT_DIGITS;
  digits = (digits * 10 + (digits >> 8)) & 0x00ff00ff00ff00ff;
  digits = (digits * 100 + (digits >> 16)) & 0x0000ffff0000ffff;
  return (digits * 10000 + (digits >> 32)) & 0xffffffff;
}

function parseWords(start: i32, length: i32): u64 {
  if (length < 1 || length > 19) return NOT_DIGITS;
  let value: u64 = 0;
  const end = start + length;
  for (let size = ((length - 1) & 7) + 1; start < end; size = 8) {
    const word = inline.always(parseWord(start, size));
    if (word === NOT_DIGITS) return NOT_DIGITS;
    value = value * 100000000 + word;
    start += size;
  }
  return value;
}

/** One to nineteen digits, else NOT_DIGITS. */
export function parseDigits(start: i32, length: i32): u64 {
  return u32(length - 1) < 8 ? inline.always(parseWord(start, length)) : parseWords(start, length);
}

/** The position of the decimal point, or `end` when there is none. */
export function findDot(start: i32, end: i32): i32 {
  for (; start < end; start += 16) {
    const dots = i8x16.bitmask(i8x16.eq(v128.load(start, WINDOW), i8x16.splat(i8(DOT))));
    if (dots) return min(start + ctz(dots), end);
  }
  return end;
}

/**
 * digits / 10^scale, correctly rounded, for digits that a double cannot hold. The floating quotient is within two units
 * in the last place, so its remainder is small enough for wrapping 64-bit arithmetic to give it exactly.
 */
function divideExactly(digits: u64, scale: i32): f64 {
  const implicitBit: u64 = u64(1) << 52;
  const bits = reinterpret<u64>(f64(digits) / f64(powerOfTen(scale)));
  const mantissa = (bits & (implicitBit - 1)) | implicitBit;
  // Near a power of two the unit changes size.
  if (mantissa < implicitBit + 4 || mantissa > (implicitBit << 1) - 4) return NaN;

  const shift = 1075 - i32(bits >> 52) - scale;
  const unit = i64((powerOfTen(scale) >> u64(scale)) << u64(max(-shift, 0)));
  let remainder = i64((digits << u64(max(shift, 0))) - mantissa * u64(unit));
  let corrected = bits;
  for (; 2 * remainder > unit; remainder -= unit) corrected++;
  for (; 2 * remainder < -unit; remainder += unit) corrected--;
  return abs(2 * remainder) === unit ? NaN : reinterpret<f64>(corrected);
}

/** What `Number(text)` gives for up to nineteen digits with no exponent, else NaN. */
export function parseDecimal(start: i32, end: i32): f64 {
  const isNegative = byteAt(start) === MINUS;
  start += i32(isNegative);
  const dot = inline.always(findDot(start, end));
  let digits = inline.always(parseDigits(start, dot - start));
  if (digits === NOT_DIGITS) return NaN;

  let value = f64(digits);
  if (dot < end) {
    const scale = end - dot - 1;
    const fraction = inline.always(parseDigits(dot + 1, scale));
    if (fraction === NOT_DIGITS || (digits !== 0 && end - start > 20)) return NaN;
    digits = digits * powerOfTen(scale) + fraction;
    value = digits <= MAX_SAFE_INTEGER ? f64(i64(digits)) / f64(powerOfTen(scale)) : divideExactly(digits, scale);
  }
  return isNegative ? -value : value;
}

/** A binary-protocol integer of 1, 2, 4 or 8 bytes. */
export function loadInteger(start: i32, width: i32, isSigned: bool): i64 {
  const unused = u64(64 - (width << 3));
  const bits = load<u64>(start, WINDOW) << unused;
  return isSigned ? i64(bits) >> i64(unused) : i64(bits >> unused);
}

export function loadFloat(start: i32, width: i32): f64 {
  return width === 4 ? f64(load<f32>(start, WINDOW)) : load<f64>(start, WINDOW);
}
