import { limitExceeded } from '../errors/fusion-error.js';

export { limitExceeded };

/** Bounds on what the client itself parses. SQL for the database has none. */
export const LIMITS = {
  statementLength: 4 * 1024 * 1024,
  jsonDepth: 256,
  /** Objects, arrays and objects' members in one JSON value. */
  jsonParts: 100_000,
  /** Rules and groups that are tried in one reading of a statement. Long tokens count too. */
  parseSteps: 250_000,
  /** See WorkBudget. */
  filterSteps: 20_000_000,
  conditionDepth: 200,
  /** Rules, groups and lists that are open at one time while a statement is parsed. */
  matchDepth: 400,
  /** Matches of no text in one statement, beyond one for each of its characters. */
  emptyMatches: 100_000,
  /** Rows of the listings in one WITH, or of one FOR EACH. The database takes about 7 KB for each row of a table. */
  formRows: 20_000,
  formTables: 100,
  /** Characters in all of a FOR EACH's statements, or of a WITH's tables. */
  formLength: 16 * 1024 * 1024,
  grammarLength: 1024 * 1024,
  groupDepth: 50,
  /** Rules and groups that open one another with no text between them. */
  openingDepth: 300,
} as const;

export function checkStatementLength(length: number): void {
  if (length > LIMITS.statementLength) {
    throw limitExceeded('The Fusion statement is too long', LIMITS.statementLength, 'characters');
  }
}
