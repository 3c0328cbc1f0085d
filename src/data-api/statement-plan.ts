import { codeOf, type Token } from '../sql/lexer.js';
import { unquote } from '../sql/quoting.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { DatabaseError, notSupported } from './failures.js';

export type Route = 'exec' | 'query/tuples';

export type StatementPlan =
  | { kind: 'send'; route: Route; sql: string; endsWithOk?: boolean; droppedDatabase?: string }
  | { kind: 'use'; database: string }
  | { kind: 'sql-mode' }
  /** Asks for what already holds on this transport. */
  | { kind: 'nothing' };

/** `exec` loses rows and the other route loses only counts, so whatever is not listed takes the other route. */
const WITHOUT_ROWS =
  /^(INSERT|UPDATE|DELETE|REPLACE|LOAD|CREATE|ALTER|DROP|TRUNCATE|RENAME|GRANT|REVOKE|SET|KILL|FLUSH|START|STOP|DO)$/;
const CHANGES_ROWS = /^(INSERT|UPDATE|DELETE|REPLACE)$/;

// These match a statement's opening tokens, in upper case and joined by spaces.
const OPENING_TOKENS = 12;
const ALREADY_SO =
  /^((COMMIT|ROLLBACK)( WORK)?|SET (@ @ )?(SESSION (\. )?)?AUTOCOMMIT = (1|ON|TRUE)|SET NAMES '?UTF8(MB4)?'?)$/;
const TRANSACTION =
  /^(BEGIN(?! NOT ATOMIC)|START TRANSACTION|COMMIT|ROLLBACK|SAVEPOINT|RELEASE SAVEPOINT|XA|LOCK TABLES?|SET .*AUTOCOMMIT)\b/;
const EXTENDED_TYPES_SETUP = /^SET .*\b(ENABLE_EXTENDED_TYPES_METADATA|VECTOR_TYPE_PROJECT_FORMAT)\b/;
const GLOBAL_SET = /^SET (@ @ )?(GLOBAL|CLUSTER|PERSIST)\b/;
const OTHER_LASTING_SET = /^SET (PASSWORD|DEFAULT ROLE|LICENSE|STATEMENT|AGGREGATOR|LEAF)\b/;
const SESSION_OBJECT = /^(CREATE (OR REPLACE )?(ROWSTORE )?TEMPORARY|PREPARE)\b/;
const LOCAL_LOAD = /^LOAD (DATA|XML) (\w+ )?LOCAL\b/;
const LAST_WARNINGS = /^SHOW (COUNT \( \* \) )?(WARNINGS|ERRORS)\b/;
const DROP_DATABASE = /^DROP (DATABASE|SCHEMA) (IF EXISTS )?/;
/** mysql2 asks this after a reset, and then writes in whatever the answer names. JSON is always UTF-8. */
const CHARSET_PROBE = 'SELECT @ @ CHARACTER_SET_CLIENT';

const EMPTY_QUERY = 1065;
const UNKNOWN_SYSTEM_VARIABLE = 1193;

export const NO_TRANSACTIONS =
  'The Data API has no transactions: each statement commits on its own. ' +
  'Put the work in a stored procedure, or connect with a mysql:// URL.';

/** Decides what becomes of one statement. Throws for those that would seem to work, yet have no lasting effect. */
export function planStatement(sql: string, mode: SqlMode): StatementPlan {
  if (!/\S/.test(sql)) throw new DatabaseError(EMPTY_QUERY, 'Query was empty', '42000');
  const tokens = openingTokens(sql, mode);
  const opening = tokens.join(' ').toUpperCase();
  const verb = tokens[0]?.toUpperCase() ?? '';
  if (verb === 'USE' && tokens.length === 2) return { kind: 'use', database: unquote(tokens[1] ?? '', mode) };
  if (ALREADY_SO.test(opening)) return { kind: 'nothing' };
  if (opening === CHARSET_PROBE) {
    return { kind: 'send', route: 'query/tuples', sql: "SELECT 'utf8mb4' AS `@@character_set_client`" };
  }
  refuseIfStateful(verb, opening);
  if (GLOBAL_SET.test(opening) && /sql_mode/i.test(sql)) return { kind: 'sql-mode' };
  return {
    kind: 'send',
    sql,
    route: givesRows(verb, codeOf(sql, mode)) ? 'query/tuples' : 'exec',
    endsWithOk: verb === 'CALL',
    droppedDatabase: DROP_DATABASE.test(opening) ? unquote(tokens.at(-1) ?? '', mode) : undefined,
  };
}

function refuseIfStateful(verb: string, opening: string): void {
  if (GLOBAL_SET.test(opening) || OTHER_LASTING_SET.test(opening)) return;
  if (TRANSACTION.test(opening)) throw notSupported(NO_TRANSACTIONS);
  if (EXTENDED_TYPES_SETUP.test(opening)) {
    throw new DatabaseError(UNKNOWN_SYSTEM_VARIABLE, 'The Data API has no extended type metadata.');
  }
  if (verb === 'SET') {
    throw notSupported(
      'The Data API keeps no session, so this SET would be lost before the next statement. ' +
        'Use SET GLOBAL, or connect with a mysql:// URL.',
    );
  }
  if (SESSION_OBJECT.test(opening)) {
    throw notSupported(
      'The Data API keeps no session, so a temporary table or a PREPARE would be lost before the next statement. ' +
        'Connect with a mysql:// URL.',
    );
  }
  if (LAST_WARNINGS.test(opening)) throw notSupported('The Data API does not keep the warnings of a statement.');
  if (LOCAL_LOAD.test(opening)) {
    throw notSupported('The Data API cannot read local files. Connect with a mysql:// URL for LOAD DATA LOCAL.');
  }
}

function openingTokens(sql: string, mode: SqlMode): string[] {
  const tokens: string[] = [];
  for (const { text } of codeOf(sql, mode)) if (tokens.push(text) === OPENING_TOKENS) return tokens;
  while (tokens.at(-1) === ';') tokens.pop();
  return tokens;
}

function givesRows(verb: string, tokens: Iterable<Token>): boolean {
  if (verb !== 'WITH' && !CHANGES_ROWS.test(verb)) return !WITHOUT_ROWS.test(verb);
  let changesRows = false;
  let depth = 0;
  for (const { text } of tokens) {
    if (text === '(' || text === ')') depth += text === '(' ? 1 : -1;
    const word = depth === 0 ? text.toUpperCase() : '';
    if (word === 'RETURNING' || (word === 'SELECT' && !changesRows)) return true;
    changesRows ||= CHANGES_ROWS.test(word);
  }
  return !changesRows;
}
