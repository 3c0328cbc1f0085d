import { unquote } from '../../sql/quoting.js';
import { isNameCode, nameEnd } from '../../sql/text.js';
import { BOUND_NULL } from '../../sql/value-text.js';
import type { Condition } from './condition.js';
import {
  finiteEnd,
  NO_MATCH,
  patternEnd,
  quotedEnd,
  readString,
  stringEnd,
  type Terminal,
  wordEnd,
} from './terminals.js';

// Inside a condition, words end where they do on the server: `-` and `.` are not part of them.

const RESERVED = /^(?:AND|OR|NOT|LIKE|IN|BETWEEN|IS|NULL|TRUE|FALSE|ORDER|LIMIT|WHERE)$/i;
const DECIMAL = /[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?/y;
const COMPARISON = /<=>|<>|!=|<=|>=|[=<>]/y;

function wholeName(sql: string, end: number): number {
  return end !== NO_MATCH && isNameCode(sql.charCodeAt(end)) ? NO_MATCH : end;
}

export function word(text: string): Terminal {
  return { kind: 'keyword', label: text, scan: (sql, start) => wholeName(sql, wordEnd(text, sql, start)) };
}

export function constant(text: string, value: boolean | null): Terminal {
  return { ...word(text), read: (): Condition => ({ type: 'literal', value }) };
}

const nullWord = constant('NULL', null);

export const NULL: Terminal = {
  ...nullWord,
  scan: (sql, start, mode) =>
    sql.startsWith(BOUND_NULL, start) ? start + BOUND_NULL.length : nullWord.scan(sql, start, mode),
};

export const OPERATOR: Terminal = {
  kind: 'symbol',
  label: 'a comparison operator',
  scan: (sql, start) => patternEnd(COMPARISON, sql, start),
  read: (text) => (text === '!=' ? '<>' : text),
};

export const COLUMN: Terminal = {
  kind: 'column',
  label: '<column>',
  scan(sql, start, mode) {
    if (sql[start] === '`') return quotedEnd(sql, start, mode);
    const end = nameEnd(sql, start);
    const name = sql.slice(start, end);
    return /^\D/.test(name) && !RESERVED.test(name) && stringEnd(sql, start, mode) === NO_MATCH ? end : NO_MATCH;
  },
  read: (text): Condition => ({ type: 'column', name: unquote(text) }),
};

export const TEXT: Terminal = {
  kind: 'string',
  label: '<text>',
  scan: (sql, start, mode) => (sql[start] === '`' ? NO_MATCH : stringEnd(sql, start, mode)),
  read: (text, mode): Condition => ({ type: 'literal', value: readString(text, mode) }),
};

export const NUMBER: Terminal = {
  kind: 'number',
  label: '<number>',
  scan: (sql, start) => wholeName(sql, finiteEnd(DECIMAL, sql, start)),
  read: (text): Condition => ({ type: 'literal', value: Number(text) + 0, text }),
};
