import type { Formatter, Value } from './formatter.js';
import { UNSAFE_CHARACTERS, unicodeEscape } from './text.js';

/** A second column named `id` becomes `id_2`, since a reader would keep only one of two equal keys. */
function distinctKeys(names: string[]): string[] {
  const taken = new Set(names);
  return names.map((name, index) => {
    if (names.indexOf(name) === index) return name;
    let suffix = 2;
    while (taken.has(`${name}_${suffix}`)) suffix++;
    taken.add(`${name}_${suffix}`);
    return `${name}_${suffix}`;
  });
}

/** Keeps the document's own text, because parsing and printing it would round its long numbers. */
function embed(text: string): string {
  try {
    JSON.parse(text);
    return text.replace(/[\t\n\r]/g, '');
  } catch {
    return JSON.stringify(text);
  }
}

function jsonOf(value: Value): string {
  if (value === null) return 'null';
  if (value.kind === 'number') return value.text.replace(/^0+(?=\d)/, '');
  return value.kind === 'json' || value.kind === 'vector' ? embed(value.text) : JSON.stringify(value.text);
}

function objectWriter(names: string[]): (row: Value[]) => string {
  const keys = distinctKeys(names).map((name) => `${JSON.stringify(name)}:`);
  return (row) =>
    `{${row.map((value, index) => keys[index] + jsonOf(value)).join(',')}}`.replace(UNSAFE_CHARACTERS, unicodeEscape);
}

export function jsonLinesFormatter(names: string[]): Formatter {
  const objectOf = objectWriter(names);
  return { rows: (rows) => rows.map((row) => `${objectOf(row)}\n`).join(''), end: () => '' };
}

export function jsonFormatter(names: string[]): Formatter {
  const objectOf = objectWriter(names);
  let count = 0;
  return {
    rows: (rows) => rows.map((row) => `${count++ === 0 ? '[' : ','}\n  ${objectOf(row)}`).join(''),
    end: () => (count === 0 ? '[]\n' : '\n]\n'),
  };
}
