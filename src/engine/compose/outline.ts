// An outline is the list of tokens in the SQL around a statement's listings. These read it without a parser.
import { codeOf } from '../../sql/lexer.js';
import { unquote } from '../../sql/quoting.js';
import type { SqlMode } from '../../sql/sql-mode.js';

/** The tokens in upper case. A name loses its quotes, and a string is marked by a leading `'`. */
export function outlineOf(sql: string, mode: SqlMode): string[] {
  return Array.from(codeOf(sql, mode), ({ kind, text }) => {
    const value = unquote(text, mode).toUpperCase();
    // Double quotes make a name in ANSI mode, which may not be known here.
    return kind === 'string' && (text[0] === "'" || !/^[A-Z_]\w*$/.test(value)) ? `'${value}` : value;
  });
}

export interface TableHead {
  name: string;
  /** The names that the statement gives the columns, if it does. */
  renamed: string[] | undefined;
}

/** Reads the `name [(columns)] AS (` with which `sql` ends. */
export function headOf(sql: string, mode: SqlMode): TableHead {
  const words = outlineOf(sql, mode).slice(0, -2);
  if (words.at(-1) !== ')') return { name: words.at(-1) ?? '', renamed: undefined };
  const opener = words.lastIndexOf('(');
  return { name: words[opener - 1] ?? '', renamed: words.slice(opener + 1, -1).filter((word) => word !== ',') };
}

/** Whether the statement takes columns without naming them. */
export function takesAllColumns(outline: readonly string[]): boolean {
  const isStar = (word: string, at: number): boolean =>
    word === '*' && /^(SELECT|DISTINCT|ALL|[,.])$/.test(outline[at - 1] ?? '');
  return outline.includes('NATURAL') || outline.some(isStar);
}
