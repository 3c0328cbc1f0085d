import { Refusal } from './reply.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
/** The longest gap between two 29ths of February. */
const HORIZON_MS = 8 * 366 * DAY_MS;
const TERM = /^(?:\*|(\d+)(?:-(\d+))?)(?:\/([1-9]\d*))?$/;

const invalid = (): Refusal =>
  new Refusal(400, 'schedule.cronSpec: must be five fields of numbers that match some time, such as 0 3 * * 1-5');

/** The first whole minute from `from` on that a five-field cron line matches, in UTC. */
export function nextCronTime(spec: string, from: number): number {
  const [minute = '', hour = '', day = '', month = '', weekday = '', surplus] = spec.trim().split(/\s+/);
  if (surplus) throw invalid();
  const minutes = valuesOf(minute, 0, 59);
  const offsets = valuesOf(hour, 0, 23).flatMap((h) => minutes.map((m) => (h * 60 + m) * MINUTE_MS));
  const days = valuesOf(day, 1, 31);
  const months = valuesOf(month, 1, 12);
  const weekdays = valuesOf(weekday, 0, 7).map((value) => value % 7);
  // Cron's own rule: when both kinds of day are restricted, either will do.
  const takesEither = !day.startsWith('*') && !weekday.startsWith('*');

  for (let midnight = from - (from % DAY_MS); midnight < from + HORIZON_MS; midnight += DAY_MS) {
    const date = new Date(midnight);
    const [onDay, onWeekday] = [days.includes(date.getUTCDate()), weekdays.includes(date.getUTCDay())];
    if (!months.includes(date.getUTCMonth() + 1) || !(takesEither ? onDay || onWeekday : onDay && onWeekday)) continue;
    const offset = offsets.find((candidate) => midnight + candidate >= from);
    if (offset !== undefined) return midnight + offset;
  }
  throw invalid();
}

function valuesOf(field: string, min: number, max: number): number[] {
  const values = new Set<number>();
  for (const term of field.split(',')) {
    const [matched, start, end, step] = TERM.exec(term) ?? [];
    const first = Number(start ?? min);
    const last = Number(end ?? (step ? max : (start ?? max)));
    if (!matched || first < min || last > max || first > last) throw invalid();
    for (let value = first; value <= last; value += Number(step ?? 1)) values.add(value);
  }
  return [...values].sort((a, b) => a - b);
}
