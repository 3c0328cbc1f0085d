import { FusionError } from '../errors/fusion-error.js';
import type { ByteWriter } from './byte-writer.js';
import { serverTextOf } from './server-times.js';

const MINUTE_MS = 60_000;

/**
 * A date whose UTC fields are what a clock in `timezone` ('Z', 'local' or '+HH:MM') shows at `instant`.
 * mysql2 reads a space as a plus sign, because that is what a URL makes of one.
 */
export function wallClock(instant: Date, timezone: string): Date {
  if (timezone === 'Z') return instant;
  if (timezone === 'local') {
    // Field by field, since getTimezoneOffset() drops the seconds that old local times have.
    const clock = new Date(0);
    clock.setUTCFullYear(instant.getFullYear(), instant.getMonth(), instant.getDate());
    clock.setUTCHours(instant.getHours(), instant.getMinutes(), instant.getSeconds(), instant.getMilliseconds());
    return clock;
  }
  const [, sign, hours, minutes] = /^([ +-])(\d\d):(\d\d)$/.exec(timezone) ?? [];
  if (!sign) {
    throw new FusionError('FUSION_CONFIG_ERROR', `timezone must be 'Z', 'local' or like '+05:30', not '${timezone}'.`);
  }
  const offset = (Number(hours) * 60 + Number(minutes)) * MINUTE_MS;
  return new Date(instant.getTime() + (sign === '-' ? -offset : offset));
}

/** Whether MySQL's formats, with their four digits for the year, can hold the date. */
export function isStorable(date: Date): boolean {
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999;
}

/** The day of a DATE cell: the server's own, or else the UTC day. */
export function dayText(date: Date): string {
  return clockText(date, 'Z').slice(0, 'YYYY-MM-DD'.length);
}

/** A DATETIME cell as `YYYY-MM-DD hh:mm:ss`, with any fraction: the server's own text, or else the time in `timezone`. */
export function clockText(date: Date, timezone: string): string {
  const text = serverTextOf(date);
  if (text !== undefined) return text.includes(' ') ? text : `${text} 00:00:00`;
  const clock = wallClock(date, timezone);
  if (!isStorable(clock)) {
    throw new FusionError('FUSION_INVALID_VALUE', `The date ${date.toJSON()} is outside the years 0 to 9999.`);
  }
  return clock
    .toISOString()
    .replace('T', ' ')
    .replace(/(\.000)?Z$/, '');
}

/** The most digits after the point that any of these DATETIME cells has. */
export function fractionDigits(cells: readonly unknown[]): number {
  const digitsOf = (date: Date): number => serverTextOf(date)?.slice(20).length ?? (date.getUTCMilliseconds() && 3);
  return cells.reduce<number>((most, cell) => Math.max(most, cell instanceof Date ? digitsOf(cell) : 0), 0);
}

/** The year, month, day, hour, minute, second and microsecond of a DATE or DATETIME string, as far as it has them. */
export function clockFields(text: string): number[] {
  const fields: number[] = [];
  let value = 0;
  let start = 0;
  for (let at = 0; at <= text.length; at++) {
    const digit = at < text.length ? text.charCodeAt(at) - 0x30 : -1;
    if (digit >= 0 && digit <= 9) value = 10 * value + digit;
    else {
      fields.push(fields.length < 6 ? value : value * 10 ** Math.max(0, 6 - (at - start)));
      value = 0;
      start = at + 1;
    }
  }
  return fields;
}

/** Writes a DATE or DATETIME string in the binary protocol. Like a server, it omits trailing parts that are zero. */
export function writeDateTime(writer: ByteWriter, text: string): void {
  const [year = 0, month = 0, day = 0, hour = 0, minute = 0, second = 0, microsecond = 0] = clockFields(text);
  const length = microsecond ? 11 : hour || minute || second ? 7 : year || month || day ? 4 : 0;
  writer.uint(length, 1);
  if (length >= 4) writer.uint(year, 2).uint(month, 1).uint(day, 1);
  if (length >= 7) writer.uint(hour, 1).uint(minute, 1).uint(second, 1);
  if (length === 11) writer.uint(microsecond, 4);
}
