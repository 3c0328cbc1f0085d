import { stringify } from 'csv-stringify/sync';
import type { FormatOptions, Formatter, Value } from './formatter.js';
import { escapeControls } from './text.js';

/** What makes a spreadsheet evaluate a cell, full-width forms included. Some of them trim the cell first. */
const FORMULA_START = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
const TSV_ESCAPES: Record<string, string> = { '\\': '\\\\', '\t': '\\t', '\n': '\\n', '\r': '\\r', '\0': '\\0' };

function withHeader(names: string[] | undefined, format: (rows: Value[][]) => string): Formatter {
  let header = names ? format([names.map((text) => ({ kind: 'text', text }))]) : '';
  function rows(batch: Value[][]): string {
    const text = header + format(batch);
    header = '';
    return text;
  }
  return { rows, end: () => header };
}

/** NULL is an empty field and the empty string is `""`, so that the two can be told apart. */
export function csvFormatter(names: string[], { rawCsv, terminalWidth, header }: FormatOptions): Formatter {
  function fieldOf(value: Value): string | null {
    if (value === null) return null;
    const isFormula = !rawCsv && value.kind === 'text' && FORMULA_START.test(value.text);
    const text = isFormula ? `'${value.text}` : value.text;
    return terminalWidth === undefined ? text : escapeControls(text);
  }
  // Spreadsheets in some locales also split at a semicolon or a tab, which would start a new, unguarded cell.
  return withHeader(header ? names : undefined, (rows) =>
    stringify(
      rows.map((row) => row.map(fieldOf)),
      { quoted_match: /^$|[;\t\r]/ },
    ),
  );
}

/** The escapes are those that LOAD DATA reads by default. */
export function tsvFormatter(names: string[], { terminalWidth, header }: FormatOptions): Formatter {
  function fieldOf(value: Value): string {
    if (value === null) return '\\N';
    const text = value.text.replace(/[\\\t\n\r\0]/g, (character) => TSV_ESCAPES[character] ?? character);
    return terminalWidth === undefined ? text : escapeControls(text);
  }
  return withHeader(header ? names : undefined, (rows) =>
    rows.map((row) => `${row.map(fieldOf).join('\t')}\n`).join(''),
  );
}
