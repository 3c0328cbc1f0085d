// Recognizes SQL that destroys data, so that the shell can ask before running it.
import { codeOf } from './lexer.js';
import type { SqlMode } from './sql-mode.js';
import { statementsOf } from './statement-splitter.js';

const words = (list: string): ReadonlySet<string> => new Set(list.split(' '));

/** These can wrap another statement: `WITH … DELETE`, `ANALYZE DELETE`, `SET STATEMENT … FOR DELETE`, and blocks. */
const WRAPPERS = words('WITH ANALYZE PROFILE SET BEGIN IF ELSEIF ELSE CASE WHEN WHILE REPEAT LOOP FOR DO');
/** TABLE is here for `ANALYZE TABLE t UPDATE HISTOGRAM`. */
const VERBS = words('SELECT INSERT REPLACE UPDATE DELETE DROP TRUNCATE CREATE ALTER GRANT REVOKE TABLE');
const ALSO_FUNCTIONS = words('INSERT REPLACE TRUNCATE');
const DATABASE = words('DATABASE SCHEMA');
const TABLE = words('TABLE TABLES');
const TABLE_KINDS = words('TEMPORARY GLOBAL ROWSTORE REFERENCE');

/** The tokens outside parentheses, in upper case, cut at the semicolons of a block. */
function outlinesOf(sql: string, mode: SqlMode): string[][] {
  const outlines: string[][] = [[]];
  let depth = 0;
  let previous = '';
  for (const { kind, text } of codeOf(sql, mode)) {
    // After a dot or an @, even a reserved word is a name.
    const isName = kind === 'word' ? previous === '.' || previous === '@' : kind !== 'symbol';
    if (text === ';') outlines.push([]);
    else if (depth === 0) outlines.at(-1)?.push(isName ? '' : text.toUpperCase());
    if (text === '(') depth++;
    if (text === ')') depth--;
    previous = text;
  }
  return outlines;
}

/** Drops a wrapper such as `WITH …`, so that the tokens start at the verb of the statement that runs. */
function unwrap(outline: string[]): string[] {
  const [first = '', second] = outline;
  const isAnalysis = /^(EXPLAIN|DESC|DESCRIBE)$/.test(first) && second === 'ANALYZE';
  if (!WRAPPERS.has(first) && !isAnalysis && second !== ':') return outline;
  const isVerb = (word: string, at: number): boolean =>
    VERBS.has(word) && !(ALSO_FUNCTIONS.has(word) && outline[at + 1] === '(');
  return outline.slice(Math.max(0, outline.findIndex(isVerb)));
}

function lossOf([verb, ...rest]: string[]): string | undefined {
  if (verb === 'TRUNCATE') return 'This deletes every row of the table.';
  if (verb === 'DELETE' || verb === 'UPDATE') {
    if (rest.includes('WHERE')) return undefined;
    const rows = rest.includes('LIMIT') || rest.includes('JOIN') ? 'any row' : 'every row';
    return `This ${verb} has no WHERE, so it can ${verb === 'DELETE' ? 'delete' : 'change'} ${rows}.`;
  }
  const replaces = verb === 'CREATE' && rest[0] === 'OR' && rest[1] === 'REPLACE';
  if (verb !== 'DROP' && !replaces) return undefined;
  const object = rest.slice(replaces ? 2 : 0).find((word) => !TABLE_KINDS.has(word)) ?? '';
  if (DATABASE.has(object)) return 'This deletes the database and all its tables.';
  return TABLE.has(object) ? 'This deletes the table and all its rows.' : undefined;
}

/** The tokens of each statement that the SQL runs, starting at its verb. */
function* actionsOf(sql: string, mode: SqlMode): Generator<string[], void> {
  for (const statement of statementsOf(sql, mode)) {
    const outlines = outlinesOf(statement.sql, mode);
    // A routine's body does not run when it is defined.
    const defines = /^(CREATE|ALTER)$/.test(outlines[0]?.[0] ?? '');
    yield* (defines ? outlines.slice(0, 1) : outlines).map(unwrap);
  }
}

/** What the SQL would destroy, as a sentence. The mode must say which of its versioned comments the server runs. */
export function describeLoss(sql: string, mode: SqlMode): string | undefined {
  return [...actionsOf(sql, mode)].map(lossOf).find(Boolean);
}

/** Whether the SQL has an UPDATE or a DELETE with neither WHERE nor LIMIT. */
export function changesEveryRow(sql: string, mode: SqlMode): boolean {
  const isUnbounded = ([verb, ...rest]: string[]): boolean =>
    (verb === 'DELETE' || verb === 'UPDATE') && !rest.includes('WHERE') && !rest.includes('LIMIT');
  return /update|delete/i.test(sql) && [...actionsOf(sql, mode)].some(isUnbounded);
}
