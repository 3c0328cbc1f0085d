const TIME = /^(\d{4}-\d\d-\d\d)(?:[T ](\d\d:\d\d)(?::(\d\d)(\.\d{1,9})?)? ?(Z|[+-]\d\d:\d\d)?)?$/i;

export const TIME_FORMS = "'2031-03-01' or '2031-03-01 10:00:00', in UTC unless an offset follows";

/** Milliseconds since 1970, with any finer fraction kept. Undefined unless the text is a real date or time. */
export function parseTime(text: string): number | undefined {
  const [, day, clock = '00:00', seconds = '00', fraction = '0', zone = 'Z'] = TIME.exec(text.trim()) ?? [];
  if (day === undefined) return undefined;
  const time = Date.parse(`${day}T${clock}:${seconds}${zone.toUpperCase()}`);
  // Date.parse would roll 30 February over into March.
  if (Number.isNaN(time) || !new Date(day).toISOString().startsWith(day)) return undefined;
  return time + Math.round(Number(fraction) * 1e6) / 1e3;
}
