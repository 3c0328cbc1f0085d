// What the mysql client prints for -B and -s. Sent to a file or a pipe, each character here is one byte.
import type { FormatOptions, Formatter, Value } from './formatter.js';
import { escapeControls } from './text.js';

const ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\0': '\\0' };
const STARS = '*'.repeat(27);

function guardFor({ terminalWidth }: FormatOptions): (text: string) => string {
  return terminalWidth === undefined ? String : escapeControls;
}

/** A result without rows prints nothing, not even its names. */
export function batchFormatter(names: string[], options: FormatOptions): Formatter {
  const guard = guardFor(options);
  // The second byte of a character may look like a backslash.
  const special = new RegExp(`${options.doubleBytes ? `${options.doubleBytes.source}|` : ''}[\\\\\t\n\0]`, 'g');
  let heading = options.header ? `${names.map(guard).join('\t')}\n` : '';

  function fieldOf(value: Value): string {
    if (value === null) return 'NULL';
    return guard(options.rawBatch ? value.text : value.text.replace(special, (found) => ESCAPES[found] ?? found));
  }

  return {
    rows(rows) {
      if (rows.length === 0) return '';
      const text = heading + rows.map((row) => `${row.map(fieldOf).join('\t')}\n`).join('');
      heading = '';
      return text;
    },
    end: () => '',
  };
}

export function batchVerticalFormatter(names: string[], options: FormatOptions): Formatter {
  const guard = guardFor(options);
  const width = Math.max(...names.map(({ length }) => length));
  const labels = names.map((name) => (options.header ? `${guard(name.padStart(width))}: ` : ''));
  const fieldOf = (value: Value, index: number): string =>
    `${labels[index]}${guard(value?.text.replaceAll('\0', ' ') ?? 'NULL')}\n`;
  let count = 0;
  return {
    rows: (rows) => rows.map((row) => `${STARS} ${++count}. row ${STARS}\n${row.map(fieldOf).join('')}`).join(''),
    end: () => '',
  };
}
