// How `addField` types `setRows`. A statement such as `result.addField(…);` adds a field that no type can see, so the
// known fields may be only some of them. Rows are therefore refused only where they cannot be right.
import type { Cell, CellTypes, DeclaredType } from './cells.js';

/** A row as a handler may give it: undefined is NULL too. */
export type RowInput = readonly (Cell | undefined)[];

declare const FIELDS: unique symbol;

/** The types of the fields that a chain of `addField` calls gave. `| object` keeps all results assignable to each other. */
export interface WithFields<Types> {
  readonly [FIELDS]?: () => { types: Types } | object;
}

type CellOf<Type> = (CellTypes & { SIZE: string })[Type & DeclaredType];

/** A cell for each field, or an array whose length is not known. */
export type RowFor<Types extends readonly unknown[]> = Types extends readonly []
  ? RowInput
  : { readonly [Index in keyof Types]: CellOf<Types[Index]> | null | undefined } | (RowInput & { 0?: never });

type Overlaps<Left, Right> = Left extends Right ? true : never;

/** Whether the given type overlaps the column's. An overlap in NULL counts only if the given type is just NULL. */
type MayHold<Given, Type, Wanted = CellOf<Type>> = [Given] extends [null | undefined]
  ? true
  : Overlaps<Given, Wanted> | Overlaps<Wanted, Given>;

type Misfits<Row, Types> = {
  [Index in keyof Types]: Index extends keyof Row
    ? true extends MayHold<Row[Index], Types[Index]>
      ? never
      : Index
    : Index;
};

type MayFit<Row, Types extends readonly unknown[]> = Row extends RowInput
  ? Types['length'] extends Row['length']
    ? [Row['length']] extends [Types['length']]
      ? Misfits<Row, Types> extends readonly never[]
        ? true
        : never
      : true
    : `${Types['length']}` extends keyof Row
      ? true
      : never
  : never;

type MayAllFit<Rows, Types extends readonly unknown[]> = {
  [Index in keyof Rows]: [Rows[Index]] extends [never] ? true : true extends MayFit<Rows[Index], Types> ? true : false;
} extends readonly true[]
  ? true
  : never;

/** Lets rows pass that have more cells than the known fields, or cells of wider types, such as `Cell`. */
export type IfPossible<Rows, Types extends readonly unknown[]> = true extends (
  Rows extends unknown
    ? MayAllFit<Rows, Types>
    : never
)
  ? unknown
  : readonly RowFor<Types>[];
