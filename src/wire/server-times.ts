// A server's DATETIME is a wall-clock time with microseconds, and a Date is an instant with milliseconds. A Date cannot
// hold a zero date, or 02:30 on a night when the clocks skip it.
// So the Dates that handlers get remember their original text.

const SERVER_TIME = /^\d{4}-(?:0\d|1[0-2])-(?:[0-2]\d|3[01])(?: (?:[01]\d|2[0-3]):[0-5]\d:[0-5]\d(?:\.\d{1,6})?)?$/;

const origins = new WeakMap<Date, { text: string; time: number }>();

export const isServerTime = (value: unknown): value is string => typeof value === 'string' && SERVER_TIME.test(value);

export function rememberText(date: Date, text: string): Date {
  if (isServerTime(text)) origins.set(date, { text, time: date.getTime() });
  return date;
}

/** Reads a DATE, DATETIME or TIMESTAMP as a time in `timezone`: 'Z', 'local' or '+HH:MM'. */
export function readServerTime(text: string, timezone = 'Z'): Date {
  const [day, clock = '00:00:00'] = text.split(' ');
  return rememberText(new Date(`${day}T${clock}${timezone === 'local' ? '' : timezone}`), text);
}

/** The text that a Date was read from, unless it has been changed since. */
export function serverTextOf(value: unknown): string | undefined {
  const origin = origins.get(value as Date);
  return origin && Object.is(origin.time, (value as Date).getTime()) ? origin.text : undefined;
}

/**
 * A query's values with a text in each Date's place, if `textOf` has one.
 * It goes as deep as mysql2 looks: into lists, and into one object.
 */
export function withDateTexts(value: unknown, textOf: (date: Date) => string | undefined): unknown {
  const replace = (item: unknown): unknown => (item instanceof Date ? (textOf(item) ?? item) : item);
  if (Array.isArray(value)) return value.map((item) => withDateTexts(item, textOf));
  const members = value?.constructor === Object ? Object.entries(value) : [];
  if (!members.some(([, member]) => member instanceof Date)) return replace(value);
  return Object.fromEntries(members.map(([name, member]) => [name, replace(member)]));
}
