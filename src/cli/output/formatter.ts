import type { Colors } from './text.js';

/**
 * One value, ready to print. `text` is the only kind that people wrote; `literal` is a date, a time or hex digits;
 * `decimal` is a number that a double may not hold.
 */
export type Value = { kind: 'text' | 'literal' | 'number' | 'decimal' | 'json' | 'vector'; text: string } | null;

/** Turns one result set into text, a batch of rows at a time. */
export interface Formatter {
  rows(rows: Value[][]): string;
  end(): string;
}

export interface FormatOptions {
  colors: Colors;
  /** Set when the text goes to a terminal. */
  terminalWidth: number | undefined;
  rawCsv: boolean;
  rawBatch?: boolean;
  /** Matches a character of two bytes, where cells are bytes. */
  doubleBytes?: RegExp;
  /** Whether a table, csv or tsv starts with the names of its columns. */
  header: boolean;
}
