import { FusionError } from '../errors/fusion-error.js';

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
