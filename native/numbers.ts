import { WINDOW } from './layout';
import { byteAt } from './scan';

export const NOT_DIGITS: u64 = u64.MAX_VALUE;
export const MAX_SAFE_INTEGER: u64 = (u64(1) << 53) - 1;
export const MINUS: i32 = 45;
export const DOT: i32 = 46;
export const ZERO: i32 = 48;

const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);

export function powerOfTen(exponent: i32): u64 {
  return load<u64>(POWERS_OF_TEN + (exponent << 3));
}

const DIVISORS = memory.data<f64>([
  1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15, 1e16, 1e17, 1e18, 1e19,
]);

function divisor(scale: i32): f64 {
  return load<f64>(DIVISORS + (scale << 3));
}

/** One to eight digits at once, in the lanes of a 64-bit word. */
function parseLanes(word: u64, length: i32): u64 {
  let digits = (word ^ 0x3030303030303030) << u64((8 - length) << 3);
  if ((digits | (digits + 0x7676767676767676)) & 0x8080808080808080) return NOT_DIGITS;
  digits = ((digits * (1 + (10 << 8))) >> 8) & 0x00ff00ff00ff00ff;
  digits = ((digits * (1 + (100 << 16))) >> 16) & 0x0000ffff0000ffff;
  return (digits * (1 + (u64(10000) << 32))) >> 32;
}

function parseWord(start: i32, length: i32): u64 {
  return inline.always(parseLanes(load<u64>(start, WINDOW), length));
}

/** Nine to sixteen digits. */
function parseTwoWords(start: i32, length: i32): u64 {
  const head = inline.always(parseWord(start, length - 8));
  const tail = inline.always(parseWord(start + length - 8, 8));
  return i64(head | tail) < 0 ? NOT_DIGITS : head * 100000000 + tail;
}

function parseWords(start: i32, length: i32): u64 {
  if (u32(length - 9) < 8) return inline.always(parseTwoWords(start, length));
  if (length < 1 || length > 19) return NOT_DIGITS;
  const head = inline.always(parseWord(start, length - 16));
  const tail = inline.always(parseTwoWords(start + length - 16, 16));
  return i64(head | tail) < 0 ? NOT_DIGITS : head * 10000000000000000 + tail;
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
  const bits = reinterpret<u64>(f64(digits) / divisor(scale));
  const mantissa = (bits & (implicitBit - 1)) | implicitBit;
  // Near a power of two the unit changes size.
  if (mantissa < implicitBit + 4 || mantissa > (implicitBit << 1) - 4) return NaN;

  const shift = 1075 - i32(bits >> 52) - scale;
  const unit = i64((powerOfTen(scale) >> u64(scale)) << u64(max(-shift, 0)));
  let remainder = i64((digits << u64(max(shift, 0))) - mantissa * u64(unit));
  // One step without a branch, because its direction cannot be predicted. A second step is rare.
  const step = i64(2 * remainder > unit) - i64(2 * remainder < -unit);
  remainder -= step * unit;
  return (2 * remainder >= unit) | (2 * remainder <= -unit) ? NaN : reinterpret<f64>(bits + step);
}

/** One to eight characters. The point is squeezed out of the word, so that all the digits are read at once. */
function parseShortDecimal(start: i32, length: i32): f64 {
  const word = load<u64>(start, WINDOW);
  const flipped = word ^ 0x2e2e2e2e2e2e2e2e;
  const dot = i32(ctz((flipped - 0x0101010101010101) & ~flipped & 0x8080808080808080)) >> 3;
  const hasDot = i32(dot < length);
  const scale = (length - dot - 1) & -hasDot;
  const fromDot = -u64(hasDot) << u64(dot << 3);
  const digits = inline.always(parseLanes((word & ~fromDot) | ((word >> 8) & fromDot), length - hasDot));
  if ((digits === NOT_DIGITS) | (dot === 0) | (dot === length - 1)) return NaN;
  return f64(i32(digits)) / divisor(scale);
}

function parseLongDecimal(start: i32, end: i32): f64 {
  const dot = inline.always(findDot(start, end));
  const whole = inline.always(parseDigits(start, dot - start));
  if (whole === NOT_DIGITS) return NaN;
  if (dot >= end) return f64(whole);

  const scale = end - dot - 1;
  const fraction = inline.always(parseDigits(dot + 1, scale));
  if (fraction === NOT_DIGITS || (whole !== 0 && end - start > 20)) return NaN;
  const digits = whole * powerOfTen(scale) + fraction;
  return digits <= MAX_SAFE_INTEGER ? f64(i64(digits)) / divisor(scale) : divideExactly(digits, scale);
}

/** What `Number(text)` gives for up to nineteen digits with no exponent, else NaN. */
export function parseDecimal(start: i32, end: i32): f64 {
  const minus = i32(byteAt(start) === MINUS);
  start += minus;
  const value =
    u32(end - start - 1) < 8 ? inline.always(parseShortDecimal(start, end - start)) : parseLongDecimal(start, end);
  return reinterpret<f64>(reinterpret<u64>(value) | (u64(minus) << 63));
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
