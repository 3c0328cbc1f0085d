export type Metric = 'cosine' | 'dotproduct' | 'euclidean';
export type Values = readonly number[] | Float32Array | Float64Array | Int8Array | Int16Array | Int32Array;
export type JsonObject = Record<string, unknown>;

export interface IndexChanges {
  deletionProtection?: boolean;
  /** Replaced whole. */
  tags?: JsonObject;
  /** Whether the table has an ANN index. Without one, every search is an exact scan. */
  useVectorIndex?: boolean;
  /** The server's INDEX_OPTIONS, such as `{ index_type: 'HNSW_FLAT', M: 30 }`. */
  vectorIndexOptions?: JsonObject;
}

export interface IndexSettings extends IndexChanges {
  name: string;
  /** Default: 1536. */
  dimension?: number;
  /** Default: 'cosine'. */
  metric?: Metric;
  /** Whether records may have a text, with a full-text index on it. */
  fullText?: boolean;
}

export interface IndexDescription extends Required<IndexSettings> {
  table: string;
}

export interface VectorRecord {
  id: string;
  values: Values;
  /** A JSON object. Its type is wider, since an interface is no `Record`. */
  metadata?: object | null;
  text?: string | null;
}

export interface StoredRecord {
  id: string;
  /** Empty for a record without one. */
  namespace: string;
  values: Float32Array;
  metadata?: JsonObject;
  text?: string;
}

export interface Match extends Omit<StoredRecord, 'namespace' | 'values'> {
  score: number;
  values?: Float32Array;
}

export type Scalar = string | number | boolean;

export interface FieldFilter {
  $eq?: Scalar;
  $ne?: Scalar;
  $in?: readonly Scalar[];
  $nin?: readonly Scalar[];
  $gt?: number;
  $gte?: number;
  $lt?: number;
  $lte?: number;
  $exists?: boolean;
}

/** By top-level key of the metadata. `$and` and `$or` take lists of filters. */
export interface Filter {
  [field: string]: Scalar | FieldFilter | readonly Filter[];
}

export interface InNamespace {
  /** Default: every namespace. An empty string means the records that have none. */
  namespace?: string;
}

export interface Selection extends InNamespace {
  namespaces?: readonly string[];
  filter?: Filter;
}

export interface UpsertOptions {
  /** Default: none. */
  namespace?: string;
  /** Called after each batch with the number of records written so far. */
  onProgress?(written: number): unknown;
}

export interface Query extends Selection {
  vector?: Values;
  /** Searches with this record's vector. */
  id?: string;
  /** Plain words. With a vector or an id, the two rankings are fused. */
  text?: string;
  /** Default: 10. */
  topK?: number;
  includeValues?: boolean;
  includeMetadata?: boolean;
  includeText?: boolean;
  /** Passes over the ANN index. */
  exact?: boolean;
  /** The server's SEARCH_OPTIONS for the ANN index, such as `{ ef: 100 }`. */
  searchOptions?: JsonObject;
  /** In a hybrid query, the share of the words' ranking, from 0 to 1. Default: 0.5. */
  textWeight?: number;
  /** In a hybrid query, how many of each ranking are fused. Default: 200, and never fewer than `topK`. */
  candidates?: number;
}

export interface RecordChanges extends InNamespace, Partial<VectorRecord> {
  id: string;
}

export type Deletion = InNamespace & ({ ids: readonly string[] } | { filter: Filter } | { all: true });

export interface IndexStats {
  dimension: number;
  count: number;
  /** Records by namespace. Those without one are under the empty string. */
  namespaces: Record<string, number>;
}

/** A connection or a pool of fusion-sql or of mysql2, with promises or with callbacks. */
export type Queryable = { query(options: { sql: string }): Promise<unknown> } | { promise(): Queryable };
