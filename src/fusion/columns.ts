import { FusionError } from '../errors/fusion-error.js';
import type { Cell, Column } from './cells.js';

export interface LocatedColumn extends Column {
  read(row: readonly Cell[]): Cell;
}

export function sameName(left: string, right: string): boolean {
  return left.toLowerCase() === right.toLowerCase();
}

export function locateColumn(columns: readonly Column[], name: string): LocatedColumn {
  const index = columns.findIndex((column) => sameName(column.name, name));
  const column = columns[index];
  if (!column) {
    const known = columns.map((each) => each.name).join(', ') || 'none';
    throw new FusionError('FUSION_UNKNOWN_COLUMN', `Unknown column '${name}'. The columns are: ${known}.`);
  }
  return { ...column, read: (row) => row[index] ?? null };
}
