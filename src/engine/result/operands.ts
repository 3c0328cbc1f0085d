import { FusionError } from '../../errors/fusion-error.js';
import { type Cell, type ColumnType, cellText } from './cells.js';
import type { LocatedColumn } from './columns.js';
import { foldCase, type SortKey, sortKey } from './compare.js';
import { type Characters, charactersOf } from './like.js';
import { parseTime, TIME_FORMS } from './time-text.js';
import type { WorkBudget } from './work-budget.js';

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
  /** The text as LIKE reads it. */
  characters(row: Row): Characters | null;
  /** Set for a quoted value, which takes on the kind of what it is compared with. */
  quoted?: string;
  holdsSizes?: true;
}

/** A class, because a list has thousands of these and closures would take several times the memory. */
class Constant implements Operand {
  readonly kind: Kind;
  readonly label: string;
  readonly quoted: string | undefined;
  readonly #key: SortKey | null;
  readonly #text: string | null;
  #characters: Characters | null | undefined;

  constructor(kind: Kind, label: string, key: SortKey | null, text: string | null, quoted?: string) {
    this.kind = kind;
    this.label = label;
    this.quoted = quoted;
    this.#key = key;
    this.#text = text;
  }

  key(): SortKey | null {
    return this.#key;
  }

  text(): string | null {
    return this.#text;
  }

  characters(): Characters | null {
    this.#characters ??= unlessNull(this.#text, (text) => charactersOf(foldCase(text)));
    return this.#characters;
  }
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

/** Caches its conversions of the current row, because several terms may use the same column. */
export function columnOperand({ name, type, holdsSizes, read }: LocatedColumn, budget: WorkBudget): Operand {
  const kind = KINDS[type];
  const text = onceForRow((row) => {
    const cell = read(row);
    const value = cell === null ? null : cellText(cell, type);
    budget.allowText(value ?? '');
    return value;
  });
  const folded = onceForRow((row) => unlessNull(text(row), foldCase));
  const key = kind === 'text' ? folded : onceForRow((row) => unlessNull(read(row), (cell) => sortKey(cell, type)));
  const characters = onceForRow((row) => unlessNull(folded(row), charactersOf));
  return { kind, label: `the ${type} column '${name}'`, key, text, characters, holdsSizes };
}

function onceForRow<T>(compute: (row: Row) => T): (row: Row) => T {
  let latest: Row | undefined;
  let value: T;
  return (row) => {
    if (row !== latest) value = compute(row);
    latest = row;
    return value;
  };
}

function unlessNull<From, To>(value: From | null, convert: (value: From) => To): To | null {
  return value === null ? null : convert(value);
}

export function literalOperand(
  value: string | number | boolean | null,
  typed = String(Number(value)),
  budget?: WorkBudget,
): Operand {
  if (value === null) return new Constant('null', 'NULL', null, null);
  if (typeof value === 'string') return new Constant('text', 'quoted text', foldCase(value, budget), value, value);
  return new Constant('number', 'a number', exactNumber(typed), typed);
}

/** A condition used as a value, which is 1, 0 or NULL. */
export function truthOperand(test: (row: Row) => boolean | null): Operand {
  const key = (row: Row): number | null => {
    const truth = test(row);
    return truth === null ? null : Number(truth);
  };
  const text = (row: Row): string | null => unlessNull(key(row), String);
  return { kind: 'number', label: 'a condition', key, text, characters: text };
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
  if (key !== undefined) return new Constant(kind, label, key, text);
  throw invalidCondition(
    `must compare ${label} with ${kind === 'time' ? `a time such as ${TIME_FORMS}` : 'a number'}.`,
  );
}

function exactNumber(text: string): number | bigint {
  const number = Number(text);
  return !Number.isSafeInteger(number) && /^[+-]?\d{1,20}$/.test(text) ? BigInt(text) : number;
}
