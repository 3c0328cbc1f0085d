// Gathers the text of a window into two pages, of one and two bytes a character, so that JavaScript makes two strings
// a window instead of one a cell. Each function gives a cell's value: its place in a page, or DEFERRED.
import {
  NARROW_PAGE,
  PAGE_BYTES,
  STATUS,
  TAG_DEFERRED,
  TO_ASCII,
  TO_LATIN1,
  TO_UTF8,
  WIDE_PAGE,
  WINDOW,
} from './layout';
import { powerOfTen } from './numbers';
import { byteAt } from './scan';

export const DEFERRED: i64 = i64(TAG_DEFERRED) << 32;

let narrowLength: i32 = 0;
let wideLength: i32 = 0;

export function clearPages(): void {
  narrowLength = 0;
  wideLength = 0;
}

export function reportPages(): void {
  store<i32>(STATUS, narrowLength);
  store<i32>(STATUS + 4, wideLength);
}

function keepNarrow(length: i32): i64 {
  const start = narrowLength;
  narrowLength = start + length;
  return (i64(start + length) << 32) | i64(start);
}

/** The code point of a well-formed sequence of `size` bytes, else -1. */
function decodeSequence(position: i32, size: i32): i32 {
  let point = byteAt(position) & (0x7f >> size);
  for (let index = 1; index < size; index++) {
    const next = byteAt(position + index);
    if ((next & 0xc0) !== 0x80) return -1;
    point = (point << 6) | (next & 0x3f);
  }
  const least = size === 2 ? 0x80 : size === 3 ? 0x800 : 0x10000;
  return point < least || point > 0x10ffff || (point & ~0x7ff) === 0xd800 ? -1 : point;
}

function widen(position: i32, end: i32, isFullUtf8: bool): i64 {
  if (2 * (wideLength + end - position) > PAGE_BYTES) return DEFERRED;
  let length = wideLength;
  while (position < end) {
    const first = byteAt(position);
    if (first < 0x80) {
      const bytes = v128.load(position, WINDOW);
      v128.store(length << 1, i16x8.extend_low_i8x16_u(bytes), WIDE_PAGE);
      v128.store(length << 1, i16x8.extend_high_i8x16_u(bytes), WIDE_PAGE + 16);
      const run = min(ctz(i8x16.bitmask(bytes) | 0x10000), end - position);
      position += run;
      length += run;
      continue;
    }
    const size = clz(~(first << 24));
    if (size < 2 || size > 4 || position + size > end) return DEFERRED;
    let point = decodeSequence(position, size);
    // The decoder that mysql2 uses for utf8mb3 has its own ideas about these two.
    if (point < 0 || (!isFullUtf8 && (size === 4 || point === 0xfeff))) return DEFERRED;
    if (size === 4) {
      store<u16>(length++ << 1, 0xd7c0 + (point >> 10), WIDE_PAGE);
      point = 0xdc00 | (point & 0x3ff);
    }
    store<u16>(length++ << 1, point, WIDE_PAGE);
    position += size;
  }
  const start = wideLength;
  wideLength = length;
  // A negated end marks the wide page.
  return (i64(-length) << 32) | i64(start);
}

export function gatherText(start: i32, end: i32, conversion: i32): i64 {
  const length = end - start;
  if (narrowLength + length > PAGE_BYTES) return DEFERRED;
  let highBits = 0;
  let done = 0;
  for (; done + 16 < length; done += 16) {
    const block = v128.load(start + done, WINDOW);
    v128.store(narrowLength + done, block, NARROW_PAGE);
    highBits |= i8x16.bitmask(block);
  }
  const tail = v128.load(start + done, WINDOW);
  v128.store(narrowLength + done, tail, NARROW_PAGE);
  highBits |= i8x16.bitmask(tail) & ((1 << (length - done)) - 1);

  if (highBits === 0 || conversion === TO_LATIN1) return inline.always(keepNarrow(length));
  return conversion === TO_ASCII ? DEFERRED : widen(start, end, conversion === TO_UTF8);
}

function writeDigits(position: i32, value: u32, count: i32): void {
  for (let index = count - 1; index >= 0; index--) {
    store<u8>(position + index, 48 + (value % 10), NARROW_PAGE);
    value /= 10;
  }
}

/** Writes a binary-protocol date as text. The caller has checked that its parts are in range. */
export function formatDateTime(start: i32, end: i32, withTime: bool, decimals: i32): i64 {
  const size = end - start;
  if (narrowLength + 26 > PAGE_BYTES || (!withTime && size > 4) || (decimals === 0 && size > 7)) return DEFERRED;
  const at = narrowLength;
  v128.store(at, i8x16(48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 32, 48, 48, 58, 48, 48), NARROW_PAGE);
  v128.store(at, i8x16(58, 48, 48, 46, 48, 48, 48, 48, 48, 48, 0, 0, 0, 0, 0, 0), NARROW_PAGE + 16);
  writeDigits(at, load<u16>(start, WINDOW), 4);
  writeDigits(at + 5, byteAt(start + 2), 2);
  writeDigits(at + 8, byteAt(start + 3), 2);
  if (size > 4) for (let part = 0; part < 3; part++) writeDigits(at + 11 + 3 * part, byteAt(start + 4 + part), 2);
  if (size > 7) writeDigits(at + 20, load<u32>(start + 7, WINDOW) / u32(powerOfTen(6 - decimals)), decimals);
  return keepNarrow(withTime ? (decimals > 0 ? 20 + decimals : 19) : 10);
}
