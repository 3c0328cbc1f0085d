import { clockText, dayText, isStorable } from '../../wire/dates.js';
import { serverTextOf } from '../../wire/server-times.js';

export type JsonValue = string | number | boolean | null | JsonValue[] | { [key: string]: JsonValue };

/** What a cell holds in a column of each type, besides null. */
export interface CellTypes {
  STRING: string;
  INTEGER: number | bigint;
  DOUBLE: number;
  BOOL: boolean;
  DATE: Date;
  DATETIME: Date;
  JSON: string | number | boolean | object;
  BLOB: Uint8Array;
}

export type ColumnType = keyof CellTypes;

export type Cell = CellTypes[ColumnType] | null;

export interface Column {
  name: string;
  type: ColumnType;
  /** Set on a STRING column that was declared as SIZE. */
  holdsSizes?: true;
}

/** SIZE is a STRING whose values compare as sizes do: S-00 < S-0 < S-1 < S-2 < S-16. */
export type DeclaredType = ColumnType | 'SIZE';

export function declareColumn(name: string, type: DeclaredType): Column {
  return type === 'SIZE' ? { name, type: 'STRING', holdsSizes: true } : { name, type };
}

interface CellRule {
  expected: string;
  accepts(value: unknown): boolean;
}

const DATE_RULE: CellRule = {
  expected: 'a valid Date in the years 0 to 9999',
  accepts: (value) => value instanceof Date && (isStorable(value) || serverTextOf(value) !== undefined),
};

export const CELL_RULES: Record<ColumnType, CellRule> = {
  STRING: { expected: 'a string', accepts: (value) => typeof value === 'string' },
  INTEGER: {
    expected: 'a safe integer or a signed 64-bit bigint',
    accepts: (value) => (typeof value === 'bigint' ? BigInt.asIntN(64, value) === value : Number.isSafeInteger(value)),
  },
  DOUBLE: { expected: 'a finite number', accepts: Number.isFinite },
  BOOL: { expected: 'a boolean', accepts: (value) => typeof value === 'boolean' },
  DATE: DATE_RULE,
  DATETIME: DATE_RULE,
  JSON: { expected: 'a value that can be written as JSON', accepts: isSerializable },
  BLOB: { expected: 'a Uint8Array', accepts: (value) => value instanceof Uint8Array },
};

function isSerializable(value: unknown): boolean {
  // A forgotten `await` would otherwise pass as `{}`.
  if (value instanceof Promise || value instanceof Map || value instanceof Set) return false;
  try {
    return JSON.stringify(value) !== undefined;
  } catch {
    return false;
  }
}

/** Says what kind of value this is without showing it: it may be a secret. */
export function kindOf(value: unknown): string {
  if (value === null || value === undefined) return String(value);
  const kind = typeof value === 'object' ? Object.prototype.toString.call(value).slice(8, -1) : typeof value;
  return `${/^[aeio]/i.test(kind) ? 'an' : 'a'} ${kind}`;
}

/** A cell as the text that a client would be shown, with times in UTC. */
export function cellText(cell: NonNullable<Cell>, type: ColumnType): string {
  if (type === 'JSON') return JSON.stringify(cell);
  if (typeof cell === 'boolean') return cell ? '1' : '0';
  if (cell instanceof Uint8Array) return new TextDecoder().decode(cell);
  if (!(cell instanceof Date)) return String(cell);
  return type === 'DATE' ? dayText(cell) : clockText(cell, 'Z');
}
