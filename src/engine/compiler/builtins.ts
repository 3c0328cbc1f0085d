import {
  choice,
  type Expression,
  mapped,
  optional,
  type Rule,
  sequence,
  syntax,
  value,
  wrappableList,
} from './expression.js';
import {
  integer,
  JSON_OBJECT,
  keyword,
  NUMBER,
  qualifiedName,
  REMAINING_TEXT,
  stringValue,
  symbol,
  type Terminal,
} from './terminals.js';
import { CONDITION } from './where.js';

/** A `<name>` that any grammar can use: a whole clause such as `<like>`, a value such as `<integer>`, or the comma. */
export interface Builtin {
  readonly meaning: Rule | Terminal;
  /** How the syntax text shows it, if not by its name. */
  readonly syntax?: string;
}

function rule(key: string, body: Expression, fallback: unknown = null): Rule {
  return { kind: 'rule', key, body, build: ([item]) => item ?? true, fallback: () => fallback };
}

function after(word: string, rest: Expression): Expression {
  return sequence(syntax(keyword(word)), rest);
}

function oneOf(...words: string[]): Expression {
  return choice(words.map((word) => value(keyword(word))));
}

interface SortKey {
  name: string;
  ascending: boolean;
}

const sortKey = mapped<[string, string?]>(
  sequence(value(stringValue('<key>'), 'order_by'), optional(oneOf('ASC', 'DESC'))),
  ([name, direction]): SortKey => ({ name, ascending: direction?.toUpperCase() !== 'DESC' }),
);

function ordering(keys: SortKey[]): { by: string[]; ascending: boolean[] } {
  return { by: keys.map((key) => key.name), ascending: keys.map((key) => key.ascending) };
}

const orderBy: Rule = {
  ...mapped(after('ORDER', after('BY', wrappableList(sortKey))), ordering),
  key: 'order_by',
  fallback: () => ordering([]),
};

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map<string, Builtin>([
  ['<integer>', { meaning: integer(Number.MIN_SAFE_INTEGER) }],
  ['<number>', { meaning: NUMBER }],
  ['<json>', { meaning: JSON_OBJECT }],
  ...['<table>', '<column>', '<link-name>', '<catalog-name>'].map(
    (name) => [name, { meaning: qualifiedName(name) }] as const,
  ),
  ['<comma>', { meaning: symbol(','), syntax: ',' }],
  ['<statement>', { meaning: rule('statement', value(REMAINING_TEXT, 'statement')) }],
  [
    '<like>',
    { meaning: rule('like', after('LIKE', value(stringValue('<pattern>'), 'like'))), syntax: "LIKE '<pattern>'" },
  ],
  ['<extended>', { meaning: rule('extended', syntax(keyword('EXTENDED')), false), syntax: 'EXTENDED' }],
  ['<limit>', { meaning: rule('limit', after('LIMIT', value(integer(0), 'limit'))), syntax: 'LIMIT <integer>' }],
  ['<order-by>', { meaning: orderBy, syntax: "ORDER BY '<key>' [ ASC | DESC ],..." }],
  ['<file-type>', { meaning: rule('file_type', oneOf('FILE', 'FOLDER')), syntax: '{ FILE | FOLDER }' }],
  ['<where>', { meaning: rule('where', after('WHERE', CONDITION)), syntax: 'WHERE <condition>' }],
]);
