// Turns ids, namespaces and metadata filters into a WHERE clause.
import { isOptionsObject } from '../config/given-options.js';
import { limitExceeded } from '../errors/fusion-error.js';
import { literal } from './database.js';
import { checkedList, checkedName, checkedText, invalid, shown } from './input.js';
import type { Scalar, Selection } from './types.js';

const MAX_DEPTH = 50;
const NOTHING = '0 = 1';

const hexOf = (text: string): string => Buffer.from(text).toString('hex').toUpperCase();

export const anyOf = (column: string, texts: readonly string[]): string =>
  texts.length > 0 ? `${column} IN (${texts.map(literal).join(', ')})` : NOTHING;

/** The first test can use a key. The second tells apart what the collation does not: case, accents, trailing spaces. */
export const exactlyAnyOf = (column: string, texts: readonly string[]): string =>
  `${anyOf(column, texts)} AND ${anyOf(`HEX(${column})`, texts.map(hexOf))}`;

/** In hexadecimal there is no case, and no wildcard to escape. */
export const idStartsWith = (prefix: string): string => `HEX(id) LIKE '${hexOf(prefix)}%'`;

export const where = (conditions: readonly string[]): string =>
  conditions.length > 0 ? ` WHERE ${conditions.join(' AND ')}` : '';

function scalar(value: unknown, what: string): Scalar {
  if (typeof value === 'string') return checkedText(value, what);
  if (typeof value === 'boolean' || Number.isFinite(value)) return value as Scalar;
  throw invalid(`${what} takes a string, a finite number or a boolean.`);
}

type Operator = (key: string, value: unknown, what: string) => string;

const exists = (key: string): string => `JSON_MATCH_ANY_EXISTS(metadata, ${key})`;

const equals: Operator = (key, given, what) => {
  const value = scalar(given, what);
  const type = typeof value === 'number' ? 'DOUBLE' : typeof value === 'string' ? 'STRING' : 'BOOL';
  const constant = typeof value === 'string' ? literal(value) : value;
  return `JSON_MATCH_ANY(MATCH_PARAM_${type}_STRICT() = ${constant}, metadata, ${key})`;
};

const isAmong: Operator = (key, given, what) => {
  const list = JSON.stringify(checkedList(given, what).map((value) => scalar(value, `Each item of ${what}`)));
  return `JSON_MATCH_ANY(JSON_ARRAY_CONTAINS_JSON(${literal(list)}, MATCH_PARAM_JSON()), metadata, ${key})`;
};

function negated(operator: Operator): Operator {
  return (key, value, what) => `${exists(key)} AND NOT (${operator(key, value, what)})`;
}

function compared(sign: string): Operator {
  return (key, value, what) => {
    if (!Number.isFinite(value)) throw invalid(`${what} takes a finite number.`);
    // Without this test, the server reads a string or a null as a number.
    const isNumber = `JSON_GET_TYPE(JSON_EXTRACT_JSON(metadata, ${key})) = 'double'`;
    return `${isNumber} AND JSON_EXTRACT_DOUBLE(metadata, ${key}) ${sign} ${value}`;
  };
}

const OPERATORS = new Map<string, Operator>(
  Object.entries({
    $eq: equals,
    $ne: negated(equals),
    $in: isAmong,
    $nin: negated(isAmong),
    $gt: compared('>'),
    $gte: compared('>='),
    $lt: compared('<'),
    $lte: compared('<='),
    $exists(key: string, value: unknown, what: string): string {
      if (typeof value !== 'boolean') throw invalid(`${what} takes true or false.`);
      return value ? exists(key) : `(metadata IS NULL OR NOT (${exists(key)}))`;
    },
  }),
);

function fieldConditions(field: string, test: unknown): string[] {
  const key = literal(checkedText(field, "A filter's key"));
  const tests = isOptionsObject(test) ? Object.entries(test) : [['$eq', test] as const];
  if (tests.length === 0) throw invalid(`The filter on ${shown(field)} has no operator.`);
  return tests.map(([name, value]) => {
    const operator = OPERATORS.get(name);
    if (operator) return operator(key, value, `${name} on ${shown(field)}`);
    const known = [...OPERATORS.keys()].join(', ');
    throw invalid(`The filter on ${shown(field)} has the unknown operator ${shown(name)}. The operators are ${known}.`);
  });
}

/** All of these must hold. */
export function filterConditions(filter: unknown, depth = 0): string[] {
  if (!isOptionsObject(filter)) throw invalid('A filter must be an object.');
  if (depth > MAX_DEPTH) throw limitExceeded('A filter is nested too deeply', MAX_DEPTH, 'levels');
  return Object.entries(filter).flatMap(([key, value]) => {
    if (!key.startsWith('$')) return fieldConditions(key, value);
    if (key !== '$and' && key !== '$or') {
      throw invalid(`The filter has the unknown operator ${shown(key)}. Only $and and $or join filters.`);
    }
    const parts = checkedList(value, key).map((part) => filterConditions(part, depth + 1).join(' AND '));
    if (parts.length === 0 || parts.includes('')) throw invalid(`${key} needs one or more filters, and no empty one.`);
    return `(${parts.join(key === '$or' ? ' OR ' : ' AND ')})`;
  });
}

export function selectionConditions({ namespace, namespaces, filter }: Selection): string[] {
  if (namespace !== undefined && namespaces !== undefined) throw invalid('Give namespace or namespaces, not both.');
  const conditions = filter === undefined ? [] : filterConditions(filter);
  const given = namespace === undefined ? namespaces : [namespace];
  if (given === undefined) return conditions;
  const names = checkedList(given, 'namespaces').map((name) => checkedName(name, 'A namespace', true));
  const named = exactlyAnyOf('namespace', names);
  return [names.includes('') ? `(namespace IS NULL OR ${named})` : named, ...conditions];
}
