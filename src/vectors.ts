export { FusionError, hasCode } from './errors/fusion-error.js';
export { PartialWriteError } from './vectors/batches.js';
export { openVectorStore, type VectorStore } from './vectors/store.js';
export type * from './vectors/types.js';
export type { VectorIndex } from './vectors/vector-index.js';
