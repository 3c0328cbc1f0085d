import type { z } from 'zod';
import { FusionError } from '../../errors/fusion-error.js';
import type { Condition, Params } from '../compiler/index.js';
import { type CellTypes, type Column, type ColumnType, declareColumn, kindOf } from '../result/cells.js';
import { locateColumn, sameName, UnknownColumnError } from '../result/columns.js';
import { FusionSQLResult, type Ordering } from '../result/result.js';
import type { CommandFacts } from './facts.js';
import { bindGrammar, type CommandDefinition, type WithFacts } from './handler.js';
import { paced } from './pacing.js';
import type { AnySchema, ByKey, Inferable, Inferred, Refined } from './param-types.js';
import { type KeySchemas, refinedKeys } from './params.js';
import type { PlacedName } from './places.js';
import type { Context, SQLHandler } from './registry.js';

type Getter<Item, Type extends ColumnType> = (item: Item) => CellTypes[Type] | null | undefined;

/** A type and the way to read the cell from an item. A function alone is a STRING column. */
export type ListingColumn<Item> =
  | Getter<Item, 'STRING'>
  | readonly ['SIZE', Getter<Item, 'STRING'>]
  | { [Type in ColumnType]: readonly [Type, Getter<Item, Type>] }[ColumnType];

export type ListingColumns<Item> = Record<string, ListingColumn<Item>>;

export interface ListingDefinition<Checked, Item, Schema = z.ZodType<Checked>>
  extends CommandDefinition<Checked, Schema> {
  list(params: Checked, context: Context): readonly Item[] | Promise<readonly Item[]>;
  columns: ListingColumns<Item>;
  /** The columns that EXTENDED appends. */
  extended?: ListingColumns<Item>;
  /** Columns that come last, and only `when` it holds. `clause` is what a user can add to get them. */
  conditional?: { columns: ListingColumns<Item>; clause: string; when(params: Checked, context: Context): boolean };
  /** The column that LIKE tests. Default: `Name`, or else the first. */
  like?: string;
  /** An item's names that are unique only within its group or folder. See `assumes`. */
  names?(item: NoInfer<Item>): PlacedName[];
}

/** The values of `<where>`, `<like>` and the other standard clauses of a listing. */
interface Clauses {
  where?: Condition | null;
  like?: string | null;
  order_by?: Ordering;
  limit?: number | null;
  extended?: boolean;
}

/** One row for each item. */
export function tabulate<Item>(items: readonly Item[], columns: ListingColumns<NoInfer<Item>>): FusionSQLResult {
  const getters = Object.values(columns).map((column) => (typeof column === 'function' ? column : column[1]));
  const rows = items.map((item) => getters.map((get) => get(item)));
  return new FusionSQLResult(headings(columns), rows);
}

/** A SHOW command. Whichever of WHERE, LIKE, ORDER BY, LIMIT and EXTENDED its grammar has are applied for it. */
export function defineListing<
  Text extends string,
  Given,
  Item,
  Validated extends PropertyKey = never,
  Checked = Inferred<Text, Given, Validated>,
>(definition: WithFacts<ListingDefinition<Checked, Item> & Inferable<Text, Given, Validated>>): SQLHandler;
export function defineListing<
  Text extends string,
  Given,
  Item,
  Schemas extends KeySchemas,
  Validated extends PropertyKey = never,
>(
  definition: ListingDefinition<Refined<Text, Given, Validated, Schemas>, Item, Schemas> &
    ByKey<Text, Given, Validated, Schemas> &
    CommandFacts,
): SQLHandler;
export function defineListing<Checked = Params, Item = unknown>(
  definition: WithFacts<ListingDefinition<Checked, Item, AnySchema<Checked>>>,
): SQLHandler;
export function defineListing<Checked, Item>(
  definition: ListingDefinition<Checked, Item, AnySchema<Checked>>,
): SQLHandler {
  if (typeof definition?.list !== 'function' || Object.keys(definition.columns ?? {}).length === 0) {
    throw new FusionError('FUSION_REGISTRATION_ERROR', 'A listing needs a `list` function and at least one column.');
  }
  const { columns, extended = {}, conditional } = definition;
  const plain = headings(columns);
  const last = headings(conditional?.columns ?? {});
  const { columns: all } = new FusionSQLResult([...plain, ...headings(extended), ...last]);
  const likeName = definition.like ?? (Object.hasOwn(columns, 'Name') ? 'Name' : (plain[0] as Column).name);
  const likeColumn = locateColumn(plain, likeName).name;

  const apply = (result: FusionSQLResult, clauses: Clauses): FusionSQLResult =>
    result
      .where(clauses.where)
      .like({ [likeColumn]: clauses.like })
      .orderBy(clauses.order_by ?? [])
      .limit(clauses.limit);

  const columnsFor = (clauses: Clauses, hasConditional: boolean): ListingColumns<Item> => ({
    ...columns,
    ...(clauses.extended && extended),
    ...(hasConditional && conditional?.columns),
  });

  /** Tries the clauses on no rows, which finds their mistakes before any request is sent. */
  function checkClauses(clauses: Clauses, shown = columnsFor(clauses, true)): void {
    try {
      apply(tabulate([], shown), clauses);
    } catch (error) {
      if (!(error instanceof UnknownColumnError) || !all.some(({ name }) => sameName(name, error.column))) throw error;
      const clause = last.some(({ name }) => sameName(name, error.column)) ? conditional?.clause : 'EXTENDED';
      throw new FusionError(error.code, `${error.message} Add ${clause} to use '${error.column}'.`);
    }
  }

  const handler = bindGrammar(
    definition,
    async (params, context, parsed) => {
      // A key's own schema may give a clause a default, such as a limit.
      const refined = refinedKeys(definition).map((key) => [key, (params as Params)[key]]);
      const clauses: Clauses = { ...parsed, ...Object.fromEntries(refined) };
      const shown = columnsFor(clauses, conditional?.when(params, context) ?? false);
      await paced(() => checkClauses(clauses, shown));
      const items = await definition.list(params, context);
      if (!Array.isArray(items)) {
        throw new FusionError('FUSION_HANDLER_ERROR', `A listing's \`list\` must give an array, not ${kindOf(items)}.`);
      }
      return paced(() => {
        const all = tabulate(items, shown);
        const result = apply(all, clauses);
        if (context.loop && typeof definition.names === 'function') {
          const itemOf = new Map(all.rows.map((row, index) => [row, items[index] as Item]));
          context.loop.names = result.rows.map((row) => definition.names?.(itemOf.get(row) as Item) ?? []);
        }
        return result;
      });
    },
    checkClauses,
  );
  const columnGroups = [
    { names: Object.keys(columns) },
    { names: Object.keys(extended), clause: 'EXTENDED' },
    { names: last.map(({ name }) => name), clause: conditional?.clause },
  ];
  return { ...handler, facts: { ...handler.facts, readOnly: handler.facts?.readOnly ?? true }, columnGroups };
}

function headings<Item>(columns: ListingColumns<Item>): Column[] {
  return Object.entries(columns).map(([name, column]) =>
    declareColumn(name, typeof column === 'function' ? 'STRING' : column[0]),
  );
}
