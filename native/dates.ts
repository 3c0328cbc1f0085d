import { WINDOW } from './layout';
import { DOT, MINUS, NOT_DIGITS, parseDigits, powerOfTen } from './numbers';
import { byteAt } from './scan';

export const NOT_A_TIME: i64 = i64.MIN_VALUE;
/** Well formed but on no calendar: a zero month or day, or 31 February. */
export const NO_SUCH_DAY: i64 = i64.MIN_VALUE + 1;

/** The fraction of the second that was read last. */
export let microseconds: i32 = 0;

const COLON: i32 = 58;
const MONTH_LENGTHS = memory.data<u8>([0, 31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]);
const DAYS_SINCE_MARCH = memory.data<u16>([0, 306, 337, 0, 31, 61, 92, 122, 153, 184, 214, 245, 275]);

function isOnCalendar(year: u32, month: u32, day: u32): bool {
  if (month > 12 || day === 0) return false;
  if (day <= load<u8>(MONTH_LENGTHS + month)) return true;
  return month === 2 && day === 29 && year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0);
}

function toSeconds(year: u32, month: u32, day: u32, hour: u32, minute: u32, second: u32): i64 {
  if (year > 9999 || hour > 23 || minute > 59 || second > 59) return NOT_A_TIME;
  if (!inline.always(isOnCalendar(year, month, day))) return NO_SUCH_DAY;
  // Years that begin in March put the leap day last. One more 400-year cycle keeps year 0 positive.
  const years = year + 400 - u32(month < 3);
  const days = years * 365 + years / 4 - years / 100 + years / 400 + load<u16>(DAYS_SINCE_MARCH + (month << 1)) + day;
  return (i64(days) - 865566) * 86400 + i64(hour * 3600 + minute * 60 + second);
}

function twoDigits(position: i32): u32 {
  return byteAt(position) * 10 + byteAt(position + 1) - 48 * 11;
}

/** Reads `:SS` and any fraction, up to `end`. Gives the seconds, or 60 for anything else. */
function parseSeconds(colon: i32, end: i32): u32 {
  const seconds = inline.always(parseDigits(colon + 1, 2));
  if (end < colon + 3 || byteAt(colon) !== COLON || seconds === NOT_DIGITS) return 60;
  microseconds = 0;
  if (end > colon + 3) {
    const length = end - colon - 4;
    const fraction = inline.always(parseDigits(colon + 4, length));
    if (byteAt(colon + 3) !== DOT || length > 6 || fraction === NOT_DIGITS) return 60;
    microseconds = i32(fraction * powerOfTen(6 - length));
  }
  return u32(seconds);
}

/** Wall-clock seconds since 1970 of `YYYY-MM-DD[ HH:MM:SS[.ffffff]]`. */
export function parseDateTime(start: i32, end: i32): i64 {
  const zeros = i8x16(48, 48, 48, 48, 45, 48, 48, 45, 48, 48, 32, 48, 48, 58, 48, 48);
  const ranges = i8x16(9, 9, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9, 0, 9, 9);
  const inRange = i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(start, WINDOW), zeros), ranges));
  const year = twoDigits(start) * 100 + twoDigits(start + 2);
  let hour: u32 = 0;
  let minute: u32 = 0;
  let second: u32 = 0;
  if (end - start === 10) {
    if ((inRange & 0x3ff) !== 0x3ff) return NOT_A_TIME;
    microseconds = 0;
  } else {
    if (inRange !== 0xffff) return NOT_A_TIME;
    hour = twoDigits(start + 11);
    minute = twoDigits(start + 14);
    second = inline.always(parseSeconds(start + 16, end));
  }
  return inline.always(toSeconds(year, twoDigits(start + 5), twoDigits(start + 8), hour, minute, second));
}

/** The same for the binary protocol's 0, 4, 7 or 11 bytes. */
export function loadDateTime(start: i32, end: i32): i64 {
  const length = end - start;
  if (length === 0) return NO_SUCH_DAY;
  microseconds = length === 11 ? load<i32>(start + 7, WINDOW) : 0;
  if (u32(microseconds) > 999999) return NOT_A_TIME;
  const time = length > 4 ? load<u32>(start + 4, WINDOW) : 0;
  const year = load<u16>(start, WINDOW);
  return inline.always(
    toSeconds(year, byteAt(start + 2), byteAt(start + 3), time & 0xff, (time >> 8) & 0xff, (time >> 16) & 0xff),
  );
}

/** The microseconds in `[-]H...:MM:SS[.ffffff]`. */
export function parseDuration(start: i32, end: i32): i64 {
  const isNegative = byteAt(start) === MINUS;
  start += i32(isNegative);
  let colon = start;
  while (colon < end && byteAt(colon) !== COLON) colon++;
  const hours = parseDigits(start, colon - start);
  const minutes = parseDigits(colon + 1, 2);
  const seconds = parseSeconds(colon + 3, end);
  if (hours > 999999999 || minutes > 59 || seconds > 59) return NOT_A_TIME;
  const total = i64(hours * 3600 + minutes * 60 + seconds) * 1000000 + microseconds;
  return isNegative ? -total : total;
}

/** The same for the binary protocol's 0, 8 or 12 bytes. */
export function loadDuration(start: i32, end: i32): i64 {
  if (start === end) return 0;
  const hours = i64(load<u32>(start + 1, WINDOW)) * 24 + byteAt(start + 5);
  const seconds = hours * 3600 + byteAt(start + 6) * 60 + byteAt(start + 7);
  const total = seconds * 1000000 + (end - start === 12 ? i64(load<u32>(start + 8, WINDOW)) : 0);
  return byteAt(start) ? -total : total;
}
