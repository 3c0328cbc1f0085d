import type { DryRun } from '../management/index.js';
import { isQuote, nameEnd, opaqueEnd, skipSpace, startsCodeComment } from '../sql/text.js';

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

/** Adds a change to the client's own list, so that the two kinds keep their order. */
export function recordChange(dryRun: DryRun, change: Change): void {
  (dryRun.requests as Change[]).push(change);
}

/** Errs towards "no": a statement that is held back by mistake does no harm. */
export function onlyReads(sql: string): boolean {
  // The server's quoting depends on NO_BACKSLASH_ESCAPES, and these would end in another place under it.
  if (/\\['"]/.test(sql)) return false;
  const tokens = tokensOf(sql).map(({ text }) => text.toUpperCase());
  if (tokens.at(-1) === ';') tokens.pop();
  const changes = (token: string, index: number): boolean =>
    token === ';' ||
    (token === ':' && tokens[index + 1] === '=') ||
    startsCodeComment(token, 0) ||
    (CHANGING_WORDS.has(token) && !(FUNCTION_NAMES.has(token) && tokens[index + 1] === '('));
  return READING_VERBS.has(tokens.find((token) => token !== '(') ?? '') && !tokens.some(changes);
}

/** The statement on one line, without comments or the content of its strings, any of which may be a password. */
export function maskSql(sql: string): string {
  return tokensOf(sql)
    .map(({ text, spaced }) => {
      const shown = startsCodeComment(text, 0) ? '/*! *** */' : /^['"]/.test(text) ? "'***'" : text;
      return spaced ? ` ${shown}` : shown;
    })
    .join('')
    .trim();
}

/** Words, quoted texts, comments that the server runs, and single characters of anything else. */
function tokensOf(sql: string): { text: string; spaced: boolean }[] {
  const tokens: { text: string; spaced: boolean }[] = [];
  let previousEnd = 0;
  for (let at = skipSpace(sql, 0); at < sql.length; ) {
    const opaque = opaqueEnd(sql, at);
    const end = opaque < 0 ? sql.length : Math.max(opaque, nameEnd(sql, at), at + 1);
    if (opaque === at || isQuote(sql.charCodeAt(at)) || startsCodeComment(sql, at)) {
      tokens.push({ text: sql.slice(at, end), spaced: at > previousEnd });
      previousEnd = end;
    }
    at = skipSpace(sql, end);
  }
  return tokens;
}
