import type { Json } from '../../dry-run.js';
import { invalidValue } from '../../errors.js';
import { Sensitive } from '../../http/redaction.js';

/** The service takes the two objects merged. They are given apart so that the credentials can be masked. */
export interface ServiceAccess {
  config?: Json;
  credentials?: Json;
}

export interface ExportDestination {
  catalog: ServiceAccess;
  /** The S3 bucket. */
  storage: ServiceAccess;
}

export interface ColumnTransform {
  column: string;
  transform: 'void' | 'identity' | 'year' | 'month' | 'day' | 'hour' | 'bucket' | 'truncate';
  /** The number of buckets, or the width to truncate to. */
  argument?: number;
}

export interface SortKey extends ColumnTransform {
  descending?: boolean;
  nullsLast?: boolean;
}

export interface ExportSettings extends ExportDestination {
  database: string;
  table: string;
  partitionBy?: ColumnTransform[];
  orderBy?: SortKey[];
  properties?: Json;
  incremental?: boolean;
  refreshIntervalSeconds?: number;
}

export function destinationBody({ catalog, storage }: ExportDestination): Json {
  return { catalogInfo: merge(catalog), storageInfo: { ...merge(storage), provider: 'S3' } };
}

export function exportBody(settings: ExportSettings): Json {
  const { partitionBy = [], orderBy = [], refreshIntervalSeconds } = settings;
  if ((refreshIntervalSeconds ?? 0) < 0) throw invalidValue('The refresh interval must not be negative.');
  return {
    databaseName: settings.database,
    tableName: settings.table,
    ...destinationBody(settings),
    partitionSpec: partitionBy.length > 0 ? { partitions: partitionBy.map(transformBody) } : undefined,
    sortOrderSpec: orderBy.length > 0 ? { keys: orderBy.map(sortKeyBody) } : undefined,
    properties: settings.properties,
    incremental: settings.incremental || undefined,
    refreshInterval: refreshIntervalSeconds,
  };
}

function merge({ config, credentials = {} }: ServiceAccess): Json {
  const marked = Object.entries(credentials).map(([name, value]) => [name, new Sensitive(value)]);
  return { ...config, ...Object.fromEntries(marked) };
}

function transformBody({ column, transform, argument }: ColumnTransform): Json {
  return { name: column, transform, argument };
}

function sortKeyBody(key: SortKey): Json {
  return {
    ...transformBody(key),
    direction: key.descending ? 'descending' : 'ascending',
    null_order: key.nullsLast ? 'nulls_last' : 'nulls_first',
  };
}
