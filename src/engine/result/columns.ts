import { FusionError } from '../../errors/fusion-error.js';
import type { Cell, Column } from './cells.js';

export interface LocatedColumn extends Column {
  read(row: readonly Cell[]): Cell;
}

export class UnknownColumnError extends FusionError {
  readonly column: string;

  constructor(column: string, known: readonly Column[], hint: string) {
    const names = known.map(({ name }) => name).join(', ') || 'none';
    super('FUSION_UNKNOWN_COLUMN', `Unknown column '${column}'. The columns are: ${names}.${hint}`);
    this.column = column;
  }
}

export function sameName(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase();
}

export function locateColumn(columns: readonly Column[], name: string, hint = ''): LocatedColumn {
  const index = columns.findIndex((column) => sameName(column.name, name));
  const column = columns[index];
  if (!column) throw new UnknownColumnError(name, columns, hint);
  return { ...column, read: (row) => row[index] ?? null };
}
