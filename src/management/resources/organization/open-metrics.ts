// Reads the OpenMetrics text format, and the Prometheus format that it grew from.

export interface MetricSample {
  name: string;
  labels: Record<string, string>;
  /** May be NaN or infinite. */
  value: number;
  time: Date | undefined;
  /** These three describe the sample's family. */
  type: string | undefined;
  unit: string | undefined;
  help: string | undefined;
}

type Family = Partial<Record<'name' | 'TYPE' | 'UNIT' | 'HELP', string>>;

const DESCRIPTOR = /^#[ \t]+(TYPE|UNIT|HELP)[ \t]+(\S+)[ \t]?(.*)$/s;
const NAME = /^[a-z_:][\w:]*/i;
const LABEL_OPENING = /[ \t]*([a-z_]\w*)[ \t]*=[ \t]*"/iy;
const AFTER_LABEL = /[ \t]*(?:,|(?=\}))/y;
const LABELS_OPENING = /[ \t]*\{/y;
const LABELS_END = /[ \t]*\}/y;
/** A value, perhaps a time, and perhaps an exemplar, which is passed over. */
const READING = /^(\S+)(?:[ \t]+([^\s#]\S*))?(?:[ \t]+#.*)?$/s;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const SUFFIX = /^(_(total|created|count|sum|bucket|gcount|gsum|info))?$/;
/** OpenMetrics counts seconds and Prometheus milliseconds. This is the year 5138 in one, and 1973 in the other. */
const MOST_SECONDS = 1e11;

/** Throws what `unreadable` gives for the first line that is neither a sample nor a comment. */
export function parseOpenMetrics(text: string, unreadable: (lineNumber: number) => Error): MetricSample[] {
  const samples: MetricSample[] = [];
  let family: Family = {};
  for (const [index, raw] of text.split('\n').entries()) {
    const line = raw.trim();
    const [, keyword, name, content = ''] = DESCRIPTOR.exec(line) ?? [];
    if (keyword) family = { ...(family.name === name && family), name, [keyword]: unescaped(content) };
    if (line === '' || line.startsWith('#')) continue;
    const sample = readSample(line);
    if (!sample) throw unreadable(index + 1);
    const { TYPE: type, UNIT: unit, HELP: help } = isIn(family, sample.name) ? family : ({} as Family);
    samples.push({ ...sample, type, unit: unit || undefined, help: help || undefined });
  }
  return samples;
}

function isIn({ name, TYPE = 'unknown' }: Family, sampleName: string): boolean {
  if (name === undefined || !sampleName.startsWith(name)) return false;
  return /^(gauge|unknown|untyped|stateset)$/.test(TYPE)
    ? sampleName === name
    : SUFFIX.test(sampleName.slice(name.length));
}

function readSample(line: string): Pick<MetricSample, 'name' | 'labels' | 'value' | 'time'> | undefined {
  const [name] = NAME.exec(line) ?? [];
  const labelled = name && readLabels(line, name.length);
  if (!labelled || (labelled.end === name.length && !/[ \t]/.test(line.charAt(name.length)))) return undefined;
  const [, valueText = '', timeText] = READING.exec(line.slice(labelled.end).trimStart()) ?? [];
  const value = readNumber(valueText);
  const time = timeText === undefined ? undefined : readTime(timeText);
  if (value === undefined || Number.isNaN(time?.getTime())) return undefined;
  return { name, labels: Object.fromEntries(labelled.pairs), value, time };
}

function readLabels(line: string, start: number): { pairs: [string, string][]; end: number } | undefined {
  const pairs: [string, string][] = [];
  let end = start;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = end;
    const match = pattern.exec(line);
    if (match) end = pattern.lastIndex;
    return match;
  };
  if (!take(LABELS_OPENING)) return { pairs, end };
  while (!take(LABELS_END)) {
    const name = take(LABEL_OPENING)?.[1];
    if (name === undefined) return undefined;
    const valueStart = end;
    while (end < line.length && line[end] !== '"') end += line[end] === '\\' ? 2 : 1;
    pairs.push([name, unescaped(line.slice(valueStart, end++))]);
    if (!take(AFTER_LABEL)) return undefined;
  }
  return { pairs, end };
}

function readNumber(text: string): number | undefined {
  if (/^nan$/i.test(text)) return Number.NaN;
  if (/^[+-]?inf(inity)?$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return DECIMAL.test(text) ? Number(text) : undefined;
}

function readTime(text: string): Date {
  const count = readNumber(text) ?? Number.NaN;
  return new Date(Math.round(Math.abs(count) < MOST_SECONDS ? count * 1000 : count));
}

/** An unknown escape keeps its backslash. */
function unescaped(text: string): string {
  return text.replace(/\\([\\"n])/g, (_, character) => (character === 'n' ? '\n' : character));
}
