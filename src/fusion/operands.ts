import { FusionError } from '../errors/fusion-error.js';
import { type Cell, type ColumnType, cellText } from './cells.js';
import type { LocatedColumn } from './columns.js';
import { foldCase, type SortKey, sortKey } from './compare.js';
import { parseTime, TIME_FORMS } from './time-text.js';

export type Row = readonly Cell[];

/** Values can be compared only with others of their kind. */
type Kind = 'text' | 'bytes' | 'number' | 'time' | 'null';

/** One side of a comparison in WHERE. Its functions give null for NULL. */
export interface Operand {
  kind: Kind;
  /** How an error names it. */
  label: string;
  key(row: Row): SortKey | null;
  text(row: Row): string | null;
  /** Set for a quoted value, which takes on the kind of what it is compared with. */
  quoted?: string;
}

const KINDS: Record<ColumnType, Kind> = {
  STRING: 'text',
  JSON: 'text',
  BLOB: 'bytes',
  INTEGER: 'number',
  DOUBLE: 'number',
  BOOL: 'number',
  DATE: 'time',
  DATETIME: 'time',
};

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

export function columnOperand({ name, type, read }: LocatedColumn): Operand {
  const kind = KINDS[type];
  const text = (row: Row): string | null => {
    const cell = read(row);
    return cell === null ? null : cellText(cell, type);
  };
  const key = (row: Row): SortKey | null => {
    const cell = read(row);
    if (cell === null) return null;
    return kind === 'text' ? foldCase(cellText(cell, type)) : sortKey(cell, type);
  };
  return { kind, label: `the ${type} column '${name}'`, key, text };
}

export function literalOperand(value: string | number | boolean | null, typed = String(Number(value))): Operand {
  if (value === null) return constant('null', 'NULL', null, null);
  if (typeof value === 'string') return { ...constant('text', 'quoted text', foldCase(value), value), quoted: value };
  return constant('number', 'a number', exactNumber(typed), typed);
}

/** A condition used as a value, which is 1, 0 or NULL. */
export function truthOperand(test: (row: Row) => boolean | null): Operand {
  const key = (row: Row): number | null => {
    const truth = test(row);
    return truth === null ? null : Number(truth);
  };
  return { kind: 'number', label: 'a condition', key, text: (row) => key(row)?.toString() ?? null };
}

/** Makes the two sides one kind. Where MySQL would guess, as in `Name = 0`, this refuses. */
export function unify(left: Operand, right: Operand): [Operand, Operand] {
  if (left.kind === right.kind || left.kind === 'null' || right.kind === 'null') return [left, right];
  if (right.quoted !== undefined) return [left, readQuoted(right.quoted, left)];
  if (left.quoted !== undefined) return [readQuoted(left.quoted, right), right];
  throw invalidCondition(`cannot compare ${left.label} with ${right.label}. Text and times go in quotes.`);
}

export function invalidCondition(reason: string): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', `WHERE ${reason}`);
}

function readQuoted(text: string, { kind, label }: Operand): Operand {
  let key: SortKey | undefined;
  if (kind === 'bytes') key = sortKey(Buffer.from(text), 'BLOB');
  else if (kind === 'time') key = parseTime(text);
  else if (NUMBER.test(text.trim())) key = exactNumber(text.trim());
  if (key !== undefined) return constant(kind, label, key, text);
  throw invalidCondition(
    `must compare ${label} with ${kind === 'time' ? `a time such as ${TIME_FORMS}` : 'a number'}.`,
  );
}

function exactNumber(text: string): number | bigint {
  const number = Number(text);
  return !Number.isSafeInteger(number) && /^[+-]?\d{1,20}$/.test(text) ? BigInt(text) : number;
}

function constant(kind: Kind, label: string, key: SortKey | null, text: string | null): Operand {
  return { kind, label, key: () => key, text: () => text };
}
