// How the types of a definition's params follow from its grammar, validators and schemas.
import type { z } from 'zod';
import type { ParamsOf } from '../compiler/index.js';
import type { KeySchemas, Refinement } from './params.js';

/** The parts of a definition from which its params are typed, when neither a schema nor an annotation types them. */
export interface Inferable<Text, Given, Validated extends PropertyKey> {
  grammar: Text;
  validators?: Given & { [Key in Validated]?: unknown };
}

/** A validator may return anything, and validators of type `any` may be for any key. */
export type Inferred<Text extends string, Given, Validated> = ParamsOf<Text, 0 extends 1 & Given ? string : Validated>;

/** Without the index signature, a misspelt key is an error. A grammar whose text tells nothing keeps it. */
type KnownKeys<
  All,
  Known = { [Key in keyof All as string extends Key ? never : Key]: All[Key] },
> = keyof Known extends never ? All : Known;

/** The params when `params` has schemas by key: their output for those keys, and the grammar's types for the rest. */
export type Refined<Text extends string, Given, Validated, Schemas> = NoInfer<
  KnownKeys<Inferred<Text, Given, Validated | keyof Schemas>> & {
    -readonly [Key in keyof Schemas]: z.output<Schemas[Key]>;
  }
>;

/** The parts of a definition whose `params` has schemas by key. */
export type ByKey<Text extends string, Given, Validated extends PropertyKey, Schemas> = { params: Schemas } & Inferable<
  Text,
  Given,
  Validated
> &
  Refinement<Refined<Text, Given, Validated, Schemas>>;

/** For params that a type argument describes. */
export type AnySchema<Checked> =
  z.ZodType<Checked> | (KeySchemas & { [Key in keyof Checked]?: z.ZodType<NoInfer<Checked[Key]>> });
