import { limitExceeded } from '../errors/fusion-error.js';

export { limitExceeded };

/** Limits on what the client parses itself. SQL that goes to the database has none. */
export const LIMITS = {
  statementLength: 4 * 1024 * 1024,
  jsonDepth: 256,
  /** Objects, arrays and objects' members in one JSON value. */
  jsonParts: 100_000,
  /** Rules and groups tried in one parse of a statement. Long tokens count as extra steps. */
  parseSteps: 250_000,
  /** Steps to apply one WHERE or LIKE. See `WorkBudget`. */
  filterSteps: 20_000_000,
  conditionDepth: 200,
  /** Rules, groups and lists that are open at one time while a statement is parsed. */
  matchDepth: 400,
  /** Empty matches allowed in one statement, plus one for each of its characters. */
  emptyMatches: 100_000,
  /** Rows of the listings in one WITH, or of one FOR EACH. The database takes about 7 KB for each row of a table. */
  formRows: 20_000,
  formTables: 100,
  /** Characters in all of a FOR EACH's statements, or of a WITH's tables. */
  formLength: 16 * 1024 * 1024,
  grammarLength: 1024 * 1024,
  groupDepth: 50,
  /** How deeply a grammar's rules and groups may nest before any text is consumed. */
  openingDepth: 300,
} as const;

export function checkStatementLength(length: number): void {
  if (length > LIMITS.statementLength) {
    throw limitExceeded('The Fusion statement is too long', LIMITS.statementLength, 'characters');
  }
}
