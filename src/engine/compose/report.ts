import type { FusionError } from '../../errors/fusion-error.js';
import { tabulate } from '../define/listing.js';
import type { FusionSQLResult } from '../result/result.js';
import { asJson, PartialResultError, WHERE_TO_FIND } from '../run/partial-result.js';

interface Item {
  statement: string;
  outcome: 'OK' | 'FAILED' | 'NOT RUN';
  error?: string;
  returned?: object;
}

const NAMED_STATEMENTS = 10;
const NAMED_LENGTH = 200;

/** The outcome of each statement of a FOR EACH. The statements must already have their secrets masked. */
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
      items.some(({ returned }) => returned) && `What they returned is ${WHERE_TO_FIND}.`,
    ];
    return new PartialResultError(error, lines.filter(Boolean).join('\n'), this.result());
  }
}
