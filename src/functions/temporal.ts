// Dates and times are strings, because a Date has no room for zero dates, microseconds or 838 hours.
import { type Codec, readInteger } from './codecs.js';

/** A value's fields as numbers: those of the day, then those of the clock. */
type Fields = readonly number[];

const DAY = String.raw`(\d{4})-(\d\d)-(\d\d)`;
const AFTER_HOURS = String.raw`:(\d\d):(\d\d)(?:\.(\d{1,6}))?`;
const DATE = new RegExp(`^${DAY}$`);
const TIME = new RegExp(`^-?(\\d{1,3})${AFTER_HOURS}$`);
const DATETIME = new RegExp(`^${DAY} (\\d\\d)${AFTER_HOURS}$`);

/** The widths in bits of a DATETIME's fields. */
const DATETIME_BITS = [18, 4, 5, 5, 6, 6, 20];
const LONGEST_TIME = 838_59_59_000_000;

const pad = (value: number, width = 2): string => String(value).padStart(width, '0');
const dayText = ([year = 0, month = 0, day = 0]: Fields): string => `${pad(year, 4)}-${pad(month)}-${pad(day)}`;
const clockText = ([hours = 0, minutes = 0, seconds = 0, micros = 0]: Fields): string =>
  `${pad(hours)}:${pad(minutes)}:${pad(seconds)}.${pad(micros, 6)}`;

function fieldsOf(value: unknown, pattern: RegExp): Fields | undefined {
  const parts = typeof value === 'string' ? pattern.exec(value)?.slice(1) : undefined;
  const fraction = pattern === DATE ? -1 : (parts?.length ?? 0) - 1;
  return parts?.map((part = '', index) => Number(index === fraction ? part.padEnd(6, '0') : part));
}

/** A month or a day may be zero. */
function isDay([year = 0, month = 0, day = 0]: Fields): boolean {
  // The calendar repeats every 400 years, and Date reads years below 100 as 19xx.
  const lastDay = new Date(Date.UTC(2000 + (year % 400), month, 0)).getUTCDate();
  return year >= 0 && year <= 9999 && month <= 12 && day <= lastDay;
}

function isClock([, minutes = 0, seconds = 0, micros = 0]: Fields, hasFraction: boolean): boolean {
  return minutes < 60 && seconds < 60 && micros < (hasFraction ? 1e6 : 1);
}

/** Splits a number such as 20260504. */
const threeFields = (digits: number): Fields => [
  Math.floor(digits / 1e4),
  Math.floor(digits / 100) % 100,
  digits % 100,
];
const joinThree = ([first = 0, second = 0, third = 0]: Fields): number => first * 1e4 + second * 100 + third;

export const date: Codec = {
  needs: "a date as a string, such as '2026-05-04'",
  isSized: false,
  json: 'text',
  read(input) {
    const fields = threeFields(readInteger(input));
    return isDay(fields) ? dayText(fields) : undefined;
  },
  write(output, value) {
    const fields = fieldsOf(value, DATE);
    if (!fields || !isDay(fields)) return false;
    output.integer(joinThree(fields));
    return true;
  },
};

const fractionNote = (hasFraction: boolean): string => (hasFraction ? ".000001'" : "', in whole seconds");

export function time(hasFraction: boolean): Codec {
  return {
    needs: `a time of under 839 hours as a string, such as '-09:30:00${fractionNote(hasFraction)}`,
    isSized: false,
    json: 'text',
    read(input) {
      const value = readInteger(input);
      const size = Math.abs(value);
      const fields = [...threeFields(Math.floor(size / 1e6)), size % 1e6];
      if (size > LONGEST_TIME || !isClock(fields, hasFraction)) return undefined;
      return (value < 0 ? '-' : '') + clockText(fields);
    },
    write(output, value) {
      const fields = fieldsOf(value, TIME);
      if (!fields || !isClock(fields, hasFraction)) return false;
      const size = joinThree(fields) * 1e6 + (fields[3] ?? 0);
      output.integer(String(value).startsWith('-') ? -size : size);
      return size <= LONGEST_TIME;
    },
  };
}

const isTimestamp = (text: string): boolean =>
  (text >= '1970-01-01 00:00:01' && text < '2038-01-19 03:14:08') || !/[1-9]/.test(text);

export function datetime(kind: 'DATETIME' | 'TIMESTAMP', hasFraction: boolean): Codec {
  function textOf(fields: Fields): string | undefined {
    const clock = fields.slice(3);
    if (!isDay(fields) || (clock[0] ?? 0) > 23 || !isClock(clock, hasFraction)) return undefined;
    const text = `${dayText(fields)} ${clockText(clock)}`;
    return kind === 'DATETIME' || isTimestamp(text) ? text : undefined;
  }
  const range = kind === 'TIMESTAMP' ? ' from 1970 to January 2038' : '';
  return {
    needs: `a moment${range} as a string, such as '2026-05-04 09:30:00${fractionNote(hasFraction)}`,
    isSized: false,
    json: 'text',
    read(input) {
      const packed = input.view.getBigUint64(input.slot(), true);
      let shift = 64;
      const fields = DATETIME_BITS.map((bits) => {
        shift -= bits;
        return Number(BigInt.asUintN(bits, packed >> BigInt(shift)));
      });
      return textOf(fields);
    },
    write(output, value) {
      const fields = fieldsOf(value, DATETIME);
      if (!fields || !textOf(fields)) return false;
      output.bigint(DATETIME_BITS.reduce((sum, bits, at) => (sum << BigInt(bits)) | BigInt(fields[at] ?? 0), 0n));
      return true;
    },
  };
}
