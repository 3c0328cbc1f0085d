// From the text of an SQL type to the code that reads and writes its cells.
import {
  boolean,
  bytes,
  type Codec,
  decimal,
  float,
  integer,
  signedBigint,
  text,
  unsignedBigint,
  vector,
} from './codecs.js';
import { Misfit, registrationError } from './failures.js';
import type { BatchReader, BatchWriter } from './rowdat.js';
import { date, datetime, time } from './temporal.js';

export interface Column {
  readonly name: string;
  /** The type as it was meant, and as the database is told. They differ for a vector. */
  readonly type: string;
  readonly sql: string;
  readonly isSized: boolean;
  readonly json: Codec['json'];
  /** Both throw a Misfit. */
  readonly read: (input: BatchReader) => unknown;
  readonly write: (output: BatchWriter, value: unknown) => void;
}

const INTEGER_BITS: Record<string, number> = { TINYINT: 8, SMALLINT: 16, MEDIUMINT: 24, INT: 32, INTEGER: 32 };
const LENGTH_BITS: Record<string, number> = { TINY: 8, '': 16, MEDIUM: 24, LONG: 32 };
const longest = (prefix = ''): number => 2 ** (LENGTH_BITS[prefix] ?? 0) - 1;

type Kind = [pattern: RegExp, codecOf: (...parts: (string | undefined)[]) => (Codec & { size?: number }) | false];

/** The patterns match a whole type, so that no other text reaches a statement. */
const KINDS: Kind[] = [
  [/^BOOL(?:EAN)?$/, () => boolean],
  [/^BIGINT( UNSIGNED)?$/, (unsigned) => (unsigned ? unsignedBigint : signedBigint)],
  [
    /^((?:TINY|SMALL|MEDIUM)?INT|INTEGER)( UNSIGNED)?$/,
    (name = '', unsigned) => {
      const count = 2 ** (INTEGER_BITS[name] ?? 0);
      return unsigned ? integer(0, count - 1) : integer(-count / 2, count / 2 - 1);
    },
  ],
  [/^YEAR$/, () => integer(1901, 2155)],
  [/^(FLOAT|DOUBLE)$/, (name) => float(name === 'FLOAT' ? 32 : 64)],
  [
    /^DECIMAL\(([1-9]\d?),(\d\d?)\)$/,
    (precision = '', scale = '') =>
      +precision <= 65 && +scale <= Math.min(+precision, 30) && decimal(+precision, +scale),
  ],
  [/^(?:VAR)?CHAR\((\d{1,5})\)$/, (length) => text(Number(length), 'characters')],
  [/^(TINY|MEDIUM|LONG)?TEXT$/, (prefix) => text(longest(prefix), 'bytes')],
  [/^(?:VAR)?BINARY\((\d{1,5})\)$/, (length) => bytes(Number(length))],
  [/^(TINY|MEDIUM|LONG)?BLOB$/, (prefix) => bytes(longest(prefix))],
  [/^DATE$/, () => date],
  [/^TIME(?:\(([06])\))?$/, (digits) => time(digits === '6')],
  [/^DATETIME(?:\(([06])\))?$/, (digits) => datetime('DATETIME', digits === '6')],
  [/^TIMESTAMP(?:\(([06])\))?$/, (digits) => datetime('TIMESTAMP', digits === '6')],
  [
    /^VECTOR\(([1-9]\d{0,7})(?:,(F32|F64|I8|I16|I32|I64))?\)$/,
    (dimension, element = 'F32') => vector(Number(dimension), element as Parameters<typeof vector>[1]),
  ],
];

const ADVICE: [RegExp, string][] = [
  [/^(DEC|NUMERIC)/, 'Give a precision of at most 65 and a scale of at most 30, as in DECIMAL(18,2).'],
  [/^(VAR)?(CHAR|BINARY)$/, 'Give a length, as in VARCHAR(100).'],
  [/^(DATE)?TIME/, 'The precision of a time is 0 or 6.'],
  [/^VECTOR/, 'Write it as VECTOR(3, F32), with F32, F64, I8, I16, I32 or I64.'],
  [/^/, 'The manual lists the types. Pass others, such as JSON, as TEXT, and cast in the query.'],
];

function codecOf(type: string): ReturnType<Kind[1]> {
  for (const [pattern, make] of KINDS) {
    const match = pattern.exec(type);
    if (match) return make(...match.slice(1));
  }
  return false;
}

/** `label` is what messages call the column, such as "argument s". */
export function declareColumn(name: string, declared: unknown, label: string): Column {
  if (typeof declared !== 'string') throw registrationError(`${label} needs an SQL type, as a string.`);
  const tidy = declared
    .toUpperCase()
    .trim()
    .replace(/\s+/g, ' ')
    .replace(/ ?([(,]) ?| (\))/g, '$1$2');
  const type = tidy.replace(/( NOT)? NULL$/, '');
  const isNullable = !tidy.endsWith(' NOT NULL');
  const codec = codecOf(type);
  if (!codec) {
    const advice = ADVICE.find(([pattern]) => pattern.test(type))?.[1];
    throw registrationError(`${label} cannot have the type ${JSON.stringify(declared)}. ${advice}`);
  }
  const { isSized, json, read, write, needs, size } = codec;
  const nullability = isNullable ? 'NULL' : 'NOT NULL';
  const misfit = (direction: Misfit['direction']): Misfit =>
    new Misfit(direction, `${label} is ${tidy}, so it must be ${needs}.`);
  return {
    name,
    type: `${type} ${nullability}`,
    sql: `${size === undefined ? type : size > longest() ? 'LONGBLOB' : 'BLOB'} ${nullability}`,
    isSized,
    json,
    read(input) {
      if (input.isNull()) {
        if (!isNullable) throw misfit('read');
        input.skip(isSized);
        return null;
      }
      const value = read(input);
      if (value === undefined) throw misfit('read');
      return value;
    },
    write(output, value) {
      if (value === null && isNullable) output.null();
      else if (!write(output, value)) throw misfit('written');
    },
  };
}

export function writeCells(output: BatchWriter, columns: readonly Column[], cells: unknown): void {
  if (!Array.isArray(cells) || cells.length !== columns.length) {
    throw new Misfit('written', `a row must be an array of ${columns.length}: [${columns.map(({ name }) => name)}].`);
  }
  for (let index = 0; index < columns.length; index++) columns[index]?.write(output, cells[index]);
}
