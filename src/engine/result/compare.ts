import { clockFields } from '../../wire/dates.js';
import { serverTextOf } from '../../wire/server-times.js';
import type { Cell, ColumnType } from './cells.js';
import type { WorkBudget } from './work-budget.js';

/** A cell reduced to something that `compareKeys` can order. */
export type SortKey = string | number | bigint;

const DAY_MS = 86_400_000;
const STEPS_TO_FOLD_ALONE = 40;

export function sortKey(cell: NonNullable<Cell>, type: ColumnType): SortKey {
  if (type === 'JSON') return JSON.stringify(cell);
  if (cell instanceof Date) return type === 'DATE' ? Math.floor(timeOf(cell) / DAY_MS) * DAY_MS : timeOf(cell);
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString('latin1');
  return typeof cell === 'string' || typeof cell === 'bigint' ? cell : Number(cell);
}

/** A time from the server is compared by its text, read as UTC, because times in a condition are read that way too. */
function timeOf(date: Date): number {
  const text = serverTextOf(date);
  if (text === undefined) return date.getTime();
  const [year = 0, month = 0, day, hour = 0, minute = 0, second = 0, microsecond = 0] = clockFields(text);
  const midnight = new Date(new Date(0).setUTCFullYear(year, month - 1, day));
  return midnight.setUTCHours(hour, minute, second) + microsecond / 1e3;
}

/** Orders two keys of one column: strings by code point, the rest by size. */
export function compareKeys(left: SortKey, right: SortKey): number {
  if (typeof left === 'string' && typeof right === 'string') return compareCodePoints(left, right);
  return left < right ? -1 : left > right ? 1 : 0;
}

// `<` compares UTF-16 units, which puts an emoji before U+FFFD.
function compareCodePoints(left: string, right: string): number {
  const shared = Math.min(left.length, right.length);
  for (let index = 0; index < shared; index++) {
    if (left.charCodeAt(index) !== right.charCodeAt(index)) {
      return (left.codePointAt(index) as number) - (right.codePointAt(index) as number);
    }
  }
  return left.length - right.length;
}

/** Upper case, one character for one, so that `_` in a pattern still counts characters. */
export function foldCase(text: string, budget?: WorkBudget): string {
  const whole = text.toLowerCase().toUpperCase();
  // Changing case never shortens a character, so an equal length means that none has expanded.
  if (whole.length === text.length) return whole;
  budget?.spend(text.length * STEPS_TO_FOLD_ALONE);
  let folded = '';
  for (const character of text) {
    const [lower = character] = character.toLowerCase();
    const upper = lower.toUpperCase();
    folded += upper.length === lower.length ? upper : lower;
  }
  return folded;
}
