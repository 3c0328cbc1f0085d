import { FusionError } from '../../errors/fusion-error.js';
import { type Cell, type ColumnType, cellText } from '../result/cells.js';
import type { FusionSQLResult } from '../result/result.js';

export const WHERE_TO_FIND = "printed by the shell, listed by the proxy's SHOW WARNINGS, and in this error's `result`";

/** The failure of a statement that has rows to give all the same, such as a FOR EACH that stopped part way. */
export class PartialResultError extends FusionError {
  // Private, so that logging the error shows no password that a statement returned.
  readonly #result: FusionSQLResult;

  constructor(cause: FusionError, message: string, result: FusionSQLResult) {
    super(cause.code, message, { cause });
    this.#result = result;
  }

  get result(): FusionSQLResult {
    return this.#result;
  }
}

export function asJson({ columns, rows }: FusionSQLResult): object {
  return rows.map((row) =>
    Object.fromEntries(columns.map(({ name, type }, index) => [name, jsonCell(row[index] ?? null, type)])),
  );
}

function jsonCell(cell: Cell, type: ColumnType): unknown {
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString('base64');
  return typeof cell === 'bigint' || cell instanceof Date ? cellText(cell, type) : cell;
}
