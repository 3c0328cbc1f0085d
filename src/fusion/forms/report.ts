import type { FusionError } from '../../errors/fusion-error.js';
import { type Cell, type ColumnType, cellText } from '../cells.js';
import { tabulate } from '../listing.js';
import { PartialResultError } from '../partial-result.js';
import type { FusionSQLResult } from '../result.js';

interface Item {
  statement: string;
  outcome: 'OK' | 'FAILED' | 'NOT RUN';
  error?: string;
  returned?: object;
}

const NAMED_STATEMENTS = 10;
const NAMED_LENGTH = 200;

/** What became of each of a FOR EACH's statements, which are given with their secrets masked. */
export class Report {
  failures = 0;
  readonly #items: Item[];
  #next = 0;

  constructor(statements: readonly string[]) {
    this.#items = statements.map((statement) => ({ statement, outcome: 'NOT RUN' }));
  }

  record(result: FusionSQLResult | undefined, error: FusionError | undefined): void {
    if (error) this.failures++;
    const change = { outcome: error ? 'FAILED' : 'OK', error: error?.message, returned: result && asJson(result) };
    Object.assign(this.#items[this.#next++] as Item, change);
  }

  result(): FusionSQLResult {
    return tabulate(this.#items, {
      Statement: (item) => item.statement,
      Outcome: (item) => item.outcome,
      Error: (item) => item.error,
      Result: ['JSON', (item) => item.returned],
    });
  }

  stoppedBy(error: FusionError): PartialResultError {
    const items = this.#items;
    const short = ({ statement }: Item): string =>
      statement.length > NAMED_LENGTH ? `${statement.slice(0, NAMED_LENGTH)}…` : statement;
    const done = items.filter(({ outcome }) => outcome === 'OK');
    const lines = [
      `FOR EACH stopped at statement ${this.#next} of ${items.length}, ${short(items[this.#next - 1] as Item)}: ${error.message}`,
      `${items.length - this.#next} not run, ${done.length} already done and not undone${done.length > 0 ? ':' : '.'}`,
      ...done.slice(0, NAMED_STATEMENTS).map((item) => `  ${short(item)}`),
      done.length > NAMED_STATEMENTS && `  and ${done.length - NAMED_STATEMENTS} more`,
      items.some(({ returned }) => returned) &&
        "What they returned is printed by the shell, listed by the proxy's SHOW WARNINGS, and in this error's `result`.",
    ];
    return new PartialResultError(error, lines.filter(Boolean).join('\n'), this.result());
  }
}

function asJson({ columns, rows }: FusionSQLResult): object {
  return rows.map((row) =>
    Object.fromEntries(columns.map(({ name, type }, index) => [name, jsonCell(row[index] ?? null, type)])),
  );
}

function jsonCell(cell: Cell, type: ColumnType): unknown {
  if (cell instanceof Uint8Array) return Buffer.from(cell).toString('base64');
  return typeof cell === 'bigint' || cell instanceof Date ? cellText(cell, type) : cell;
}
