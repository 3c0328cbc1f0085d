import { jsonObjectEnd } from '../../sql/json-end.js';
import { quoteEnd, takesEscapes, unquote } from '../../sql/quoting.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { bareWordEnd, commentEnd, continuesBareWord, isQuote, skipTrivia } from '../../sql/text.js';
import { jsonFault, parseJsonObject } from './json-text.js';

export type SlotKind = 'string' | 'integer' | 'number' | 'json' | 'name' | 'column' | 'statement';

/** Why text that was clearly meant for a terminal does not match it. */
export interface Fault {
  readonly offset: number;
  readonly reason: string;
}

/** One kind of token. `1.5` can be a string, a number or two names, so the parser asks for the kind that it expects. */
export interface Terminal {
  readonly kind: SlotKind | 'keyword' | 'symbol';
  readonly label: string;
  /** Whether it matches exactly the bare word that its label spells. */
  readonly isBareWord?: boolean;
  /** The offset after the token that starts at `start`, or `NO_MATCH`. */
  scan(sql: string, start: number, mode: SqlMode): number;
  /** The value of the token's text. Without it, the text is the value. */
  read?(text: string, mode: SqlMode): unknown;
  explain?(sql: string, start: number): Fault | undefined;
}

export const NO_MATCH = -1;

const BACKTICK = 0x60;
export function patternEnd(pattern: RegExp, sql: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(sql) ? pattern.lastIndex : NO_MATCH;
}

export function wordEnd(word: string, sql: string, start: number): number {
  for (let index = 0; index < word.length; index++) {
    const code = sql.charCodeAt(start + index);
    if ((code >= 0x61 && code <= 0x7a ? code - 0x20 : code) !== word.charCodeAt(index)) return NO_MATCH;
  }
  return start + word.length;
}

function wholeWord(sql: string, end: number): number {
  return end !== NO_MATCH && continuesBareWord(sql, end) ? NO_MATCH : end;
}

export function quotedEnd(sql: string, start: number, mode: SqlMode): number {
  const quote = sql.charAt(start);
  const end = isQuote(sql.charCodeAt(start)) ? quoteEnd(sql, start + 1, quote, takesEscapes(quote, mode)) : NO_MATCH;
  return quote === '`' && end === start + 2 ? NO_MATCH : end;
}

/** Under NO_BACKSLASH_ESCAPES, mysql2's `escape` writes each backslash as `\%` and wraps the string in this call. */
const [WRAPPER_START, WRAPPER_END] = ['REPLACE(', ", '\\%', LEFT('\\%', 1))"];

/** The offset after a quoted string, including one in mysql2's `REPLACE(…)` wrapper. */
export function stringEnd(sql: string, start: number, mode: SqlMode): number {
  if (!sql.startsWith(WRAPPER_START, start)) return quotedEnd(sql, start, mode);
  const end = quotedEnd(sql, start + WRAPPER_START.length, mode);
  return end !== NO_MATCH && sql.startsWith(WRAPPER_END, end) ? end + WRAPPER_END.length : NO_MATCH;
}

export function readString(text: string, mode: SqlMode): string {
  if (!text.startsWith(WRAPPER_START)) return unquote(text, mode);
  return unquote(text.slice(WRAPPER_START.length, -WRAPPER_END.length), mode).replaceAll('\\%', '\\');
}

export function keyword(word: string): Terminal {
  return {
    kind: 'keyword',
    label: word,
    isBareWord: !word.startsWith('@'),
    scan: (sql, start) => wholeWord(sql, wordEnd(word, sql, start)),
  };
}

export function symbol(text: string): Terminal {
  return { kind: 'symbol', label: `"${text}"`, scan: (sql, start) => wordEnd(text, sql, start) };
}

export function stringValue(label: string): Terminal {
  return {
    kind: 'string',
    label,
    scan(sql, start, mode) {
      const end = stringEnd(sql, start, mode);
      return end === NO_MATCH && continuesBareWord(sql, start) ? bareWordEnd(sql, start) : end;
    },
    read: readString,
  };
}

const DIGITS = /-?\d+/y;

export function integer(least: number): Terminal {
  const digitsEnd = (sql: string, start: number): number => wholeWord(sql, patternEnd(DIGITS, sql, start));
  return {
    kind: 'integer',
    label: '<integer>',
    scan(sql, start) {
      const end = digitsEnd(sql, start);
      const value = end === NO_MATCH ? Number.NaN : Number(sql.slice(start, end));
      return value >= least && value <= Number.MAX_SAFE_INTEGER ? end : NO_MATCH;
    },
    // Adding zero turns -0 into 0.
    read: (text) => Number(text) + 0,
    explain: (sql, offset) =>
      digitsEnd(sql, offset) === NO_MATCH
        ? undefined
        : { offset, reason: `The integer must be from ${least} to ${Number.MAX_SAFE_INTEGER}.` },
  };
}

const DECIMAL = /[+-]?(?:\d+(?:\.\d+)?|\.\d+)(?:[eE][+-]?\d+)?/y;

export function finiteEnd(pattern: RegExp, sql: string, start: number): number {
  const end = patternEnd(pattern, sql, start);
  return end !== NO_MATCH && Number.isFinite(Number(sql.slice(start, end))) ? end : NO_MATCH;
}

export const NUMBER: Terminal = {
  kind: 'number',
  label: '<number>',
  scan: (sql, start) => wholeWord(sql, finiteEnd(DECIMAL, sql, start)),
  read: Number,
};

export const JSON_OBJECT: Terminal = {
  kind: 'json',
  label: '<json>',
  scan(sql, start) {
    const end = sql[start] === '{' ? jsonObjectEnd(sql, start) : NO_MATCH;
    return end !== NO_MATCH && jsonFault(sql.slice(start, end)) < 0 ? end : NO_MATCH;
  },
  read: parseJsonObject,
  explain(sql, start) {
    if (sql[start] !== '{')
      return { offset: start, reason: 'A JSON object is written { … }, without quotes round it.' };
    const end = jsonObjectEnd(sql, start);
    if (end === NO_MATCH) return { offset: start, reason: 'The JSON object is never closed.' };
    const reason = 'The JSON is not valid: it needs double quotes, and allows no comments or trailing commas.';
    return { offset: start + jsonFault(sql.slice(start, end)), reason };
  },
};

function namePartEnd(sql: string, start: number): number {
  if (sql.charCodeAt(start) === BACKTICK) return quotedEnd(sql, start, DEFAULT_MODE);
  let end = start;
  while (sql[end] !== '.' && continuesBareWord(sql, end)) end++;
  return end > start ? end : NO_MATCH;
}

export function qualifiedName(label: string): Terminal {
  return {
    kind: 'name',
    label,
    scan(sql, start) {
      const firstEnd = namePartEnd(sql, start);
      const end = sql[firstEnd] === '.' ? namePartEnd(sql, firstEnd + 1) : firstEnd;
      return sql[end] === '.' ? NO_MATCH : end;
    },
    read(text) {
      const dot = namePartEnd(text, 0);
      return dot === text.length ? unquote(text) : [unquote(text.slice(0, dot)), unquote(text.slice(dot + 1))];
    },
    explain: (sql, offset) =>
      sql[offset] === "'" || sql[offset] === '"' ? { offset, reason: 'A name is quoted with backticks.' } : undefined,
  };
}

export const REMAINING_TEXT: Terminal = {
  kind: 'statement',
  label: '<statement>',
  scan: (sql, start) => (commentEnd(sql, start) < 0 ? NO_MATCH : sql.length),
  read: (text) => text.trim(),
};

export const END: Terminal = {
  kind: 'symbol',
  label: 'the end of the statement',
  scan: (sql, start) =>
    (sql[start] === ';' ? skipTrivia(sql, start + 1) : start) === sql.length ? sql.length : NO_MATCH,
  explain: (sql, start) =>
    sql[start] === ';'
      ? { offset: skipTrivia(sql, start + 1), reason: 'Only comments may follow the ";".' }
      : undefined,
};
