import { FusionError } from '../../errors/fusion-error.js';
import { isServerTime, readServerTime } from '../../wire/server-times.js';
import type { Condition } from '../compiler/index.js';
import { CELL_RULES, type Cell, type Column, cellText, type DeclaredType, declareColumn, kindOf } from './cells.js';
import { locateColumn, sameName } from './columns.js';
import { compareKeys, type SortKey, sortKey } from './compare.js';
import { compileLike } from './like.js';
import type { IfPossible, RowFor, RowInput, WithFields } from './row-types.js';
import { compareSizes } from './sizes.js';
import { compileCondition } from './where.js';

/** Patterns by column name. A null pattern, the value of an absent LIKE clause, is left out. */
export type Patterns = Record<string, string | null | undefined>;

/** The value of the `<order-by>` builtin. */
export interface Ordering {
  by: readonly string[];
  ascending: readonly boolean[];
}

type RowTest = (row: Cell[]) => boolean;

interface KeyOrder {
  compare: typeof compareKeys;
  sign: 1 | -1;
}

/** Typed columns and rows. `addField` and `setRows` build this result; every other operation returns a new one. */
export class FusionSQLResult {
  #columns: Column[] = [];
  #rows: Cell[][] = [];

  constructor(columns: readonly Column[] = [], rows: readonly RowInput[] = []) {
    for (const { name, type, holdsSizes } of columns) this.addField(name, holdsSizes ? 'SIZE' : type);
    this.setRows(rows);
  }

  get columns(): Column[] {
    return this.#columns;
  }

  get rows(): Cell[][] {
    return this.#rows;
  }

  addField<Type extends DeclaredType = 'STRING', Earlier extends unknown[] = []>(
    this: FusionSQLResult & WithFields<Earlier>,
    name: string,
    type?: Type,
  ): this & WithFields<[...Earlier, Type]>;
  // With only the generic signature, a subclass could not override it with a plain one.
  addField(this: FusionSQLResult & WithFields<unknown>, name: string, type?: DeclaredType): this;
  addField(name: string, type: DeclaredType = 'STRING'): this {
    if (typeof name !== 'string' || name === '') throw badResult('A column needs a name.');
    const types = [...Object.keys(CELL_RULES), 'SIZE'];
    if (!types.includes(type)) {
      throw badResult(`Column '${name}' has the unknown type '${type}'. Use ${types.join(', ')}.`);
    }
    if (this.#columns.some((column) => sameName(column.name, name)))
      throw badResult(`Column '${name}' is given twice.`);
    if (this.#rows.length > 0) throw badResult(`Column '${name}' must be added before the rows are set.`);
    this.#columns.push(declareColumn(name, type));
    return this;
  }

  setRows<Types extends unknown[] = []>(
    this: FusionSQLResult & WithFields<Types>,
    rows: readonly RowFor<Types>[],
  ): this;
  setRows<const Rows extends readonly RowInput[], Types extends unknown[] = []>(
    this: FusionSQLResult & WithFields<Types>,
    rows: Rows & NoInfer<IfPossible<Rows, Types>>,
  ): this;
  setRows(rows: readonly RowInput[]): this {
    if (!Array.isArray(rows)) throw badResult(`The rows must be an array of arrays, not ${kindOf(rows)}.`);
    this.#rows = Array.from(rows, (row, index) => checkRow(this.#columns, row, index + 1));
    return this;
  }

  /** The rows in which every given column matches its pattern. */
  like(patterns: Patterns): FusionSQLResult {
    const tests = this.#likeTests(patterns);
    return this.#keep((row) => tests.every((test) => test(row)));
  }

  /** The rows in which at least one given column matches its pattern. */
  likeAny(patterns: Patterns): FusionSQLResult {
    const tests = this.#likeTests(patterns);
    return this.#keep((row) => tests.length === 0 || tests.some((test) => test(row)));
  }

  /** The rows in which every given column holds exactly the given value. Null finds NULL. */
  filter(values: Record<string, Cell>): FusionSQLResult {
    const tests = Object.entries(values).map(([name, value]): RowTest => {
      const { read, type } = locateColumn(this.#columns, name);
      if (value === null) return (row) => read(row) === null;
      if (!CELL_RULES[type].accepts(value)) return () => false;
      const wanted = sortKey(value, type);
      return (row) => {
        const cell = read(row);
        return cell !== null && compareKeys(sortKey(cell, type), wanted) === 0;
      };
    });
    return this.#keep((row) => tests.every((test) => test(row)));
  }

  /** The rows for which the value of the `<where>` builtin is true. */
  where(condition: Condition | null | undefined): FusionSQLResult {
    if (!condition) return this.#keep(() => true);
    const test = compileCondition(condition, this.#columns);
    return this.#keep((row) => test(row) === true);
  }

  /** A stable sort, with one direction for each key or one for all. NULL is the smallest value. */
  orderBy(
    keys: Ordering | string | readonly string[],
    ascending: boolean | readonly boolean[] = true,
  ): FusionSQLResult {
    if (typeof keys === 'object' && 'by' in keys) return this.orderBy(keys.by, keys.ascending);
    const names = typeof keys === 'string' ? [keys] : keys;
    const directions = Array.isArray(ascending) ? ascending : [ascending];
    // A repeated sort key cannot change the order, so keep only its first occurrence.
    const firsts = new Map<string, number>();
    names.forEach((name, index) => {
      if (!firsts.has(name.toLowerCase())) firsts.set(name.toLowerCase(), index);
    });
    const columns = Array.from(firsts.values(), (index) => locateColumn(this.#columns, names[index] as string));
    if (directions.length !== 1 && directions.length !== names.length) {
      throw badResult(`orderBy was given ${names.length} keys and ${directions.length} directions.`);
    }
    const orders = Array.from(firsts.values(), (index, at): KeyOrder => {
      const compare = columns[at]?.holdsSizes ? compareSizes : compareKeys;
      return { compare, sign: (directions[index] ?? directions[0]) ? 1 : -1 };
    });
    const keyed = this.#rows.map((row) => ({
      row,
      keys: columns.map(({ read, type }) => {
        const cell = read(row);
        return cell === null ? undefined : sortKey(cell, type);
      }),
    }));
    keyed.sort((left, right) => compareRows(left.keys, right.keys, orders));
    return this.#withRows(keyed.map(({ row }) => row));
  }

  /** The first `count` rows; all of them for null. */
  limit(count: number | null | undefined): FusionSQLResult {
    const end = count ?? this.#rows.length;
    if (!Number.isInteger(end) || end < 0) {
      throw new FusionError('FUSION_INVALID_VALUE', 'A limit must be a whole number, 0 or more.');
    }
    return this.#withRows(this.#rows.slice(0, end));
  }

  /** One object for each row, keyed by column name. */
  toObjects(): Record<string, Cell>[] {
    return this.#rows.map((row) => Object.fromEntries(this.#columns.map(({ name }, at) => [name, row[at] ?? null])));
  }

  toJSON(): { columns: Column[]; rows: Cell[][] } {
    return { columns: this.#columns, rows: this.#rows };
  }

  [Symbol.for('nodejs.util.inspect.custom')](): object {
    return this.toJSON();
  }

  #likeTests(patterns: Patterns): RowTest[] {
    return Object.entries(patterns).flatMap(([name, pattern]): RowTest[] => {
      const { read, type } = locateColumn(this.#columns, name);
      if (pattern === null || pattern === undefined) return [];
      const matches = compileLike(pattern);
      return [
        (row) => {
          const cell = read(row);
          return cell !== null && matches(cellText(cell, type));
        },
      ];
    });
  }

  #keep(test: RowTest): FusionSQLResult {
    return this.#withRows(this.#rows.filter(test));
  }

  #withRows(checkedRows: Cell[][]): FusionSQLResult {
    const result = new FusionSQLResult(this.#columns);
    result.#rows = checkedRows;
    return result;
  }
}

function compareRows(left: (SortKey | undefined)[], right: (SortKey | undefined)[], orders: KeyOrder[]): number {
  for (const [index, { compare, sign }] of orders.entries()) {
    const [a, b] = [left[index], right[index]];
    const order =
      a === undefined || b === undefined ? Number(a !== undefined) - Number(b !== undefined) : compare(a, b);
    if (order !== 0) return order * sign;
  }
  return 0;
}

function checkRow(columns: Column[], row: RowInput, number: number): Cell[] {
  if (!Array.isArray(row)) throw badResult(`Row ${number} must be an array of cells, not ${kindOf(row)}.`);
  if (row.length !== columns.length || columns.length === 0) {
    throw badResult(`Row ${number} has ${row.length} cell(s), but the result has ${columns.length} column(s).`);
  }
  return columns.map(({ name, type }, index) => {
    const cell = row[index] ?? null;
    const { accepts, expected } = CELL_RULES[type];
    if (cell === null || accepts(cell)) return cell;
    // Accept time strings, which a handler gets from a connection with `dateStrings`.
    if ((type === 'DATE' || type === 'DATETIME') && isServerTime(cell)) return readServerTime(cell);
    throw badResult(`Row ${number} has ${kindOf(cell)} in the ${type} column '${name}', which takes ${expected}.`);
  });
}

function badResult(message: string): FusionError {
  return new FusionError('FUSION_HANDLER_ERROR', message);
}
