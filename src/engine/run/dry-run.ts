import type { DryRun } from '../../management/index.js';
import { Lexer, type Token } from '../../sql/lexer.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';

/** A request to the Management API, or with the method `SQL` or `CONNECT`, a change to the database connection. */
interface Change {
  method: string;
  path: string | null;
  body: unknown;
}

const READING_VERBS = new Set(['SELECT', 'WITH', 'SHOW', 'DESCRIBE', 'DESC', 'EXPLAIN']);
const CHANGING_WORDS = new Set(
  'INTO INSERT UPDATE DELETE REPLACE ANALYZE LOCK NEXTVAL SETVAL NEXT GET_LOCK RELEASE_LOCK'.split(' '),
);
/** These are string functions too, which a `(` tells apart. */
const FUNCTION_NAMES = new Set(['INSERT', 'REPLACE']);

/** Uses the management client's list, so that SQL and API changes keep their order. */
export function recordChange(dryRun: DryRun, change: Change): void {
  (dryRun.requests as Change[]).push(change);
}

/** False when unsure, because a statement that a dry run skips by mistake does no harm. */
export function onlyReads(sql: string, mode = DEFAULT_MODE, { trustsMode = false } = {}): boolean {
  // The sql_mode of a caller's own connection is unknown, so a backslash before a quote is ambiguous.
  if (!trustsMode && /\\['"]/.test(sql)) return false;
  const { tokens, isCertain } = read(sql, mode);
  const words = tokens.map(({ text }) => text.toUpperCase());
  if (words.at(-1) === ';') words.pop();
  const changes = (word: string, index: number): boolean =>
    word === ';' ||
    (word === ':' && words[index + 1] === '=') ||
    tokens[index]?.kind === 'mark' ||
    (CHANGING_WORDS.has(word) && !(FUNCTION_NAMES.has(word) && words[index + 1] === '('));
  return isCertain && READING_VERBS.has(words.find((word) => word !== '(') ?? '') && !words.some(changes);
}

/** The statement on one line, without comments or the content of its strings, any of which may be a password. */
export function maskSql(sql: string, mode = DEFAULT_MODE): string {
  const { tokens, isCertain } = read(sql, mode);
  // It is unclear where strings end, so mask everything from the first quote or comment.
  if (!isCertain) return `${sql.split(/['"[#]|\/\*|--/, 1)[0]}***`.replace(/\s+/g, ' ');
  return tokens
    .map(({ kind, text, start }, index) => {
      const previous = tokens[index - 1];
      const gap = previous && previous.start + previous.text.length < start ? ' ' : '';
      return gap + (kind === 'string' ? "'***'" : kind === 'mark' ? '/*! *** */' : text);
    })
    .join('');
}

/** Skips comments. Of a `/*!` comment, which the server runs, only the opening token is kept. */
function read(sql: string, mode: SqlMode): { tokens: Token[]; isCertain: boolean } {
  const lexer = new Lexer(mode, { findsAmbiguity: true }).read(sql);
  const tokens: Token[] = [];
  for (let wasInCode = false; lexer.next(); wasInCode = lexer.inCode) {
    if (lexer.kind !== 'comment' && !wasInCode) tokens.push(lexer.token);
  }
  return { tokens, isCertain: lexer.ambiguity === undefined };
}
