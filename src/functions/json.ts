// The JSON format, {"data": [[id, value, …], …]}. It is turned into ROWDAT_1 and back, so both have the same checks.
import { isUtf8 } from 'node:buffer';
import { quoteEnd } from '../sql/quoting.js';
import { type Column, declareColumn } from './column.js';
import { Misfit, malformed } from './failures.js';
import { BatchReader, BatchWriter } from './rowdat.js';

const SPACE = /[ \t\r\n]*/y;
const BARE_VALUE = /null|true|false|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const INTEGER = /^-?\d{1,20}$/;
const BOOLEANS = new Map([
  ['0', false],
  ['1', true],
  ['false', false],
  ['true', true],
]);
const ANY_BYTES = declareColumn('', 'LONGBLOB', 'a value');

/** Cuts values out as their source text, because JSON.parse would round long numbers. */
class Tokens {
  #at = 0;

  constructor(readonly text: string) {}

  takes(mark: string): boolean {
    const isHere = this.text.startsWith(mark, this.#skipSpace());
    if (isHere) this.#at += mark.length;
    return isHere;
  }

  expect(...marks: string[]): void {
    for (const mark of marks) if (!this.takes(mark)) throw this.#lacks(mark);
  }

  value(): string {
    const start = this.#skipSpace();
    BARE_VALUE.lastIndex = start;
    const isBare = BARE_VALUE.test(this.text);
    const end = isBare
      ? BARE_VALUE.lastIndex
      : this.text[start] === '"'
        ? quoteEnd(this.text, start + 1, '"', true)
        : -1;
    if (end < 0) throw this.#lacks('a value');
    this.#at = end;
    return this.text.slice(start, end);
  }

  end(): void {
    if (this.#skipSpace() < this.text.length) throw this.#lacks('its end');
  }

  #skipSpace(): number {
    SPACE.lastIndex = this.#at;
    SPACE.test(this.text);
    this.#at = SPACE.lastIndex;
    return this.#at;
  }

  #lacks(what: string): Error {
    return malformed(`the JSON needs ${what} at character ${this.#at + 1}.`);
  }
}

function stringOf(token: string): string | undefined {
  try {
    return token.startsWith('"') ? JSON.parse(token) : undefined;
  } catch {
    return undefined;
  }
}

/** Each gives undefined for a token of another kind, which no column takes. */
const FROM_JSON: Record<Column['json'], (token: string) => unknown> = {
  boolean: (token) => BOOLEANS.get(token),
  integer: (token) => (INTEGER.test(token) ? Number(token) : undefined),
  bigint: (token) => (INTEGER.test(token) ? BigInt(token) : undefined),
  float: Number,
  decimal: (token) => stringOf(token) ?? token,
  text: stringOf,
  base64(token) {
    // Buffer skips whatever is not base64.
    const text = stringOf(token);
    const bytes = Buffer.from(text ?? '', 'base64');
    return bytes.toString('base64') === text ? bytes : undefined;
  },
};

/** A vector stays bytes here. Whoever reads the ROWDAT_1 checks it. */
const carrierOf = (column: Column): Column => (column.json === 'base64' ? ANY_BYTES : column);

export function jsonToRowdat(json: Buffer, columns: readonly Column[]): Buffer {
  if (!isUtf8(json)) throw malformed('the JSON is not UTF-8.');
  const tokens = new Tokens(json.toString());
  const output = new BatchWriter(json.length);
  tokens.expect('{', '"data"', ':', '[');
  for (let row = 1; !tokens.takes(']'); row++) {
    if (row > 1) tokens.expect(',');
    tokens.expect('[');
    const id = FROM_JSON.bigint(tokens.value());
    if (typeof id !== 'bigint' || BigInt.asIntN(64, id) !== id) throw malformed(`row ${row} has no id of 64 bits.`);
    output.id(id);
    for (const column of columns) {
      tokens.expect(',');
      const token = tokens.value();
      try {
        const value = token === 'null' ? null : FROM_JSON[column.json](token);
        (value === undefined ? column : carrierOf(column)).write(output, value);
      } catch (error) {
        throw error instanceof Misfit ? malformed(`in row ${row}, ${error.message}`) : error;
      }
    }
    tokens.expect(']');
  }
  tokens.expect('}');
  tokens.end();
  return output.toBuffer();
}

function tokenOf(value: unknown): string {
  if (typeof value === 'string') return JSON.stringify(value);
  if (typeof value === 'boolean') return value ? '1' : '0';
  if (Buffer.isBuffer(value)) return `"${value.toString('base64')}"`;
  return Object.is(value, -0) ? '-0.0' : String(value);
}

export function rowdatToJson(rowdat: Buffer, columns: readonly Column[]): Buffer {
  const input = new BatchReader(rowdat, columns);
  const carriers = columns.map(carrierOf);
  const rows = Array.from({ length: input.rowCount }, () => {
    const id = input.view.getBigInt64(input.startRow(), true);
    return `[${[id, ...carriers.map(({ read }) => tokenOf(read(input)))]}]`;
  });
  return Buffer.from(`{"data":[${rows}]}`);
}
