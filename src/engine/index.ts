// What a handler is written with. The built-in ones use nothing else, and fusion-sql/engine exports all of it.
export { FusionError, hasCode } from '../errors/fusion-error.js';
export { jsonMemberSources } from './compiler/index.js';
export type { CurrentWorkspace } from './define/context.js';
export type {
  CommandFacts,
  Completers,
  Destruction,
  LookupContext,
  ScopedLookup,
  TypedValue,
  ValueCompleter,
} from './define/facts.js';
export { defineHandler, type HandlerDefinition } from './define/handler.js';
export {
  defineListing,
  type ListingColumn,
  type ListingColumns,
  type ListingDefinition,
  tabulate,
} from './define/listing.js';
export { durationParam, keywordParam, referenceParam, timeParam } from './define/param-schemas.js';
export type { KeySchemas, Refuse, Validators } from './define/params.js';
export type { AssumedPlace, PlacedName } from './define/places.js';
export { type Context, Registry, type Route, type SQLHandler } from './define/registry.js';
export {
  defaultGroup,
  ifExists,
  type Reference,
  resolveCluster,
  resolveGroup,
  resolveStage,
  resolveWorkspace,
} from './define/resolve.js';
export type { LocalEntry, LocalFiles } from './local-files/index.js';
export type { FolderWriter } from './local-files/writing.js';
export type { Cell, Column, ColumnType, DeclaredType } from './result/cells.js';
export { FusionSQLResult, type Ordering, type Patterns } from './result/result.js';
export type { WithFields } from './result/row-types.js';
export type { FusionOptions, HostConnection, Progress, RunOptions, SessionOptions } from './run/host.js';
