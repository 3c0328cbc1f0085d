// What a handler is written with. The built-in ones use nothing else, and fusion-sql/engine exports all of it.
export { FusionError, hasCode } from '../errors/fusion-error.js';
export { jsonMemberSources } from '../grammar/index.js';
export type { Cell, Column, ColumnType, DeclaredType } from './cells.js';
export type { CurrentWorkspace } from './context.js';
export type { Destruction } from './destruction.js';
export { defineHandler, type HandlerDefinition } from './handler.js';
export type { FusionOptions, HostConnection, Progress, RunOptions, SessionOptions } from './host.js';
export { defineListing, type ListingColumn, type ListingColumns, type ListingDefinition, tabulate } from './listing.js';
export type { LocalEntry, LocalFiles } from './local-files/index.js';
export type { FolderWriter } from './local-files/writing.js';
export { durationParam, keywordParam, referenceParam, timeParam } from './param-schemas.js';
export type { Validators } from './params.js';
export type { AssumedPlace, PlacedName } from './places.js';
export { type Context, Registry, type Route, type SQLHandler } from './registry.js';
export {
  defaultGroup,
  ifExists,
  type Reference,
  resolveCluster,
  resolveGroup,
  resolveStage,
  resolveWorkspace,
} from './resolve.js';
export { FusionSQLResult, type Ordering, type Patterns } from './result.js';
export type { WithFields } from './row-types.js';
