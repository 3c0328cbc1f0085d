import { findDot, MINUS, NOT_DIGITS, parseDigits, powerOfTen, ZERO } from './numbers';
import { byteAt } from './scan';

/** number = number * factor + addend, over 32-bit limbs. False when it no longer fits as a positive number. */
function multiplyAdd(number: i32, width: i32, factor: u64, addend: u64): bool {
  let carry = addend;
  for (let limb = number; limb < number + width; limb += 4) {
    carry += u64(load<u32>(limb)) * factor;
    store<u32>(limb, u32(carry));
    carry >>= 32;
  }
  return carry === 0 && load<i32>(number + width - 4) >= 0;
}

function appendDigits(number: i32, width: i32, start: i32, end: i32): bool {
  for (; start < end; start += 8) {
    const length = min(8, end - start);
    const digits = parseDigits(start, length);
    if (digits === NOT_DIGITS || !multiplyAdd(number, width, powerOfTen(length), digits)) return false;
  }
  return true;
}

function negate(number: i32, width: i32): void {
  let carry: u64 = 1;
  for (let limb = number; limb < number + width; limb += 4) {
    carry += u64(load<u32>(limb)) ^ 0xffffffff;
    store<u32>(limb, u32(carry));
    carry >>= 32;
  }
}

/** Writes text times 10^scale as a two's complement integer of 16 or 32 bytes. False unless that is exact, and fits. */
export function writeDecimal(start: i32, end: i32, target: i32, width: i32, digits: i32): bool {
  const scale = digits & 0xff;
  const isNegative = byteAt(start) === MINUS;
  start += i32(isNegative);
  const dot = inline.always(findDot(start, end));
  const fractionLength = max(end - dot - 1, 0);
  if (dot <= start || fractionLength > scale) return false;
  // Only zeros may stand before the digits that the precision allows.
  for (let at = dot - ((digits >> 8) - scale) - 1; at >= start; at--) if (byteAt(at) !== ZERO) return false;

  if (fractionLength === scale && dot - start + scale <= 18) {
    const whole = inline.always(parseDigits(start, dot - start));
    const fraction = scale === 0 ? 0 : inline.always(parseDigits(dot + 1, scale));
    const magnitude = i64(whole * powerOfTen(scale) + fraction);
    const value = isNegative ? -magnitude : magnitude;
    for (let at = 0; at < width; at += 16) v128.store(target + at, i64x2.splat(value >> 63));
    store<i64>(target, value);
    return whole !== NOT_DIGITS && fraction !== NOT_DIGITS;
  }

  for (let at = 0; at < width; at += 16) v128.store(target + at, i64x2.splat(0));
  if (!appendDigits(target, width, start, dot) || !appendDigits(target, width, dot + 1, end)) return false;
  for (let missing = scale - fractionLength; missing > 0; missing--) {
    if (!multiplyAdd(target, width, 10, 0)) return false;
  }
  if (isNegative) negate(target, width);
  return true;
}
