// Generates the function that makes one row. An object literal with every key in place is the cheapest way to a row.
// Names enter the code only through JSON.stringify.
import type { Batch } from './batch.js';
import { localInstant } from './local-time.js';
import type { CellValue, Cursor, RowPlan } from './row-plan.js';
import type { VectorType } from './vectors.js';

/** A `typeCast` function as the method of its options, and what to pass it for each column. */
export interface Casting {
  options: object;
  fields: readonly object[];
  /** In the binary protocol NULL has no bytes to read, and so has field objects of its own. */
  nullFields: readonly object[];
}

export type BuildRow = <C extends Cursor>(batch: Batch<C>, head: number) => object;
export type RowBuilder = <C extends Cursor>(batch: Batch<C>, casting: Casting | undefined) => BuildRow;

/** Reads the row whose payload is at the cursor. */
export type CursorBuilder<C extends Cursor> = (cursor: C, vectors: readonly (VectorType | undefined)[]) => object;

const LOCALS = 'const { numbers, words, narrow } = batch; let value, end;';

/** V8 optimizes no function above some length, so the cells of a wider row are read by calls. */
const MOST_INLINE_CELLS = 200;

/** The column is a number, or the name of a variable. */
function cellCode(plan: RowPlan<never>, value: CellValue, column: number | string): string {
  const entry = `head + (${column} + 1)`;
  const word = `2 * head + (2 * ${column} + 2)`;
  const ifNumber = (source: string, result: string): string =>
    `(value = ${source}) === value ? ${result} : batch.deferred(${entry}, ${column})`;
  const ifNarrow = (wrapper: string, otherwise: string): string =>
    `(end = words[${word} + 1]) >= 0 ? ${wrapper}(narrow.substring(words[${word}], end))` +
    ` : batch.${otherwise}(${entry}, ${column})`;
  const number = `numbers[${entry}]`;

  switch (value) {
    case 'integer':
      // `| 0` lets V8 store a small integer inline. Read straight from a Float64Array, it would be a heap number.
      return `((value = ${number}) | 0) === value ? value | 0 : value === value ? value : batch.deferred(${entry}, ${column})`;
    case 'number':
      return ifNumber(number, 'value');
    case 'number as text':
      return ifNumber(number, 'String(value)');
    case 'date':
      return ifNumber(
        plan.zone === 'local' ? `localInstant(${number})` : `${number} - (${plan.zone})`,
        'new Date(value)',
      );
    case 'text':
      return ifNarrow('', 'otherText');
    case 'json':
      return ifNarrow('JSON.parse', 'otherJson');
    case 'bytes':
      return `batch.bytes(${entry})`;
    default:
      return `batch.deferred(${entry}, ${column})`;
  }
}

const objectCode = (members: readonly [string, string][]): string =>
  `{ ${members.map(([key, code]) => `${JSON.stringify(key)}: ${code}`).join(', ')} }`;

/** Cells are read first, in column order, because nested tables may interleave. */
function rowCode(plan: RowPlan<never>, cells: readonly string[]): string {
  const reads = cells.map((code, column) => `const cell${column} = ${code};`).join('\n');
  if (plan.asArray) return `${reads}\nreturn [${cells.map((_, column) => `cell${column}`)}];`;

  const members: [string, string][] = [];
  const tables = new Map<string, [string, string][]>();
  plan.columns.forEach(({ path: [key, nestedKey] }, column) => {
    if (nestedKey === undefined) members.push([key, `cell${column}`]);
    else tables.set(key, [...(tables.get(key) ?? []), [nestedKey, `cell${column}`]]);
  });
  for (const [table, nested] of tables) members.push([table, objectCode(nested)]);
  return `${reads}\nreturn ${objectCode(members)};`;
}

function builderCode(plan: RowPlan<never>, cells: readonly string[]): string {
  return `const build = (batch, head) => { ${LOCALS} ${rowCode(plan, cells)} };
    return () => build;`;
}

function plainSource(plan: RowPlan<never>): string {
  const values = plan.columns.map(({ value }) => value);
  if (values.length <= MOST_INLINE_CELLS) {
    const cells = values.map((value, column) => cellCode(plan, value, column));
    return builderCode(plan, cells);
  }
  const kinds = [...new Set(values)];
  const readers = kinds.map(
    (value, kind) =>
      `const read${kind} = (batch, head, column) => { ${LOCALS} return ${cellCode(plan, value, 'column')}; };`,
  );
  const calls = values.map((value, column) => `read${kinds.indexOf(value)}(batch, head, ${column})`);
  return [...readers, builderCode(plan, calls)].join('\n');
}

/** Creates each column's `next` function once for the result. mysql2 creates one for every cell. */
function castingSource(plan: RowPlan<never>): string {
  const readers = plan.columns.map(
    ({ value }, column) => `const field${column} = fields[${column}];
      const next${column} = () => {
        const { head } = batch;
        if (!batch.stepOver(head + ${column + 1})) return batch.readAtCursor(${column});
        ${LOCALS}
        return ${cellCode(plan, value, column)};
      };`,
  );
  const cells = plan.columns.map((_, column) => {
    const cast = `options.typeCast(field${column}, next${column})`;
    if (!plan.binary) return cast;
    return `batch.spans[2 * head + ${2 * column + 2}] < 0 ? options.typeCast(nullFields[${column}], nextNull) : ${cast}`;
  });
  return `const nextNull = () => null;
    return (batch, { options, fields, nullFields }) => {
      ${readers.join('\n')}
      return (_, head) => { batch.enterRow(head); ${rowCode(plan, cells)} };
    };`;
}

/** No key may be `__proto__`: in a literal it would set the row's prototype. mysql2 refuses such a column first. */
export function compileRowBuilder(plan: RowPlan<never>): RowBuilder {
  const source = plan.withTypeCast ? castingSource(plan) : plainSource(plan);
  return new Function('localInstant', `'use strict'; ${source}`)(localInstant);
}

/** For rows that the kernel has not seen. */
export function compileCursorBuilder<C extends Cursor>(
  plan: RowPlan<C>,
  readVector: (cursor: C, type: VectorType) => unknown,
): CursorBuilder<C> {
  const cells = plan.columns.map((_, column) => {
    const read = `vectors[${column}] ? readVector(cursor, vectors[${column}]) : reads[${column}](cursor)`;
    const bit = column + 2;
    return plan.binary ? `cursor.buffer[nulls + ${bit >> 3}] & ${1 << (bit & 7)} ? null : ${read}` : read;
  });
  const opening = `const nulls = cursor.offset + 1; cursor.offset = nulls + ${(cells.length + 9) >> 3};`;
  const source = `return (cursor, vectors) => { ${plan.binary ? opening : ''} ${rowCode(plan, cells)} };`;
  const reads = plan.columns.map(({ read }) => read);
  return new Function('reads', 'readVector', `'use strict'; ${source}`)(reads, readVector);
}
