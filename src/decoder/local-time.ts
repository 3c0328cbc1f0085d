// Turns wall-clock times into instants. Asking the runtime costs several times as much as the rest of a date cell, so
// the offset is remembered for each day on which it does not change.

const DAY_MS = 86_400_000;
/** About 45 years of days before two of them share a slot. */
const SLOTS = 16_384;
const EMPTY = 2 ** 31 - 1;

const days = new Int32Array(SLOTS);
const offsets = new Float64Array(SLOTS);
let knownZone: string | undefined | null = null;

/** Call before each result: a program may assign `process.env.TZ` at any time. */
export function followTimeZone(): void {
  const zone = process.env.TZ;
  if (zone === knownZone) return;
  knownZone = zone;
  days.fill(EMPTY);
}

function learnDay(day: number, slot: number): void {
  const offsetAt = (time: number): number => day * DAY_MS + time - new Date(1970, 0, day + 1, 0, 0, 0, time).getTime();
  const offset = offsetAt(0);
  days[slot] = day;
  offsets[slot] = offset === offsetAt(DAY_MS - 1) ? offset : Number.NaN;
}

/** NaN for NaN, and for a day on which the clocks change. */
export function localInstant(wallClock: number): number {
  const day = Math.floor(wallClock / DAY_MS) | 0;
  const slot = day & (SLOTS - 1);
  if (days[slot] !== day) learnDay(day, slot);
  return wallClock - (offsets[slot] as number);
}
