// The table `vector_indexes`, which has a row for each index and is shared with SingleStore's Python SDK.
import { FusionError } from '../errors/fusion-error.js';
import { type Cell, type Database, hasErrno, literal } from './database.js';
import { exactlyAnyOf } from './filter.js';
import { checkedName, shown } from './input.js';
import type { IndexDescription, JsonObject, Metric } from './types.js';

const NO_SUCH_TABLE = 1146;
const COLUMNS = 'name, dimension, metric, deletion_protection, use_vector_index, vector_index_options, tags';

export const TIMES = [
  'created_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP',
  'updated_at TIMESTAMP DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP',
];

/** The result needs no quotes. Different names can give the same one. */
export const tableOf = (name: string): string => `index_${name.replace(/\W/gu, '_')}`;

const objectIn = (cell: Cell): JsonObject => JSON.parse(String(cell ?? null)) ?? {};
const isSet = (cell: Cell): boolean => Number(String(cell ?? 0)) !== 0;

/** Some servers ignore the case of a table's name. */
export const maySharePlace = (table: string, other: string): boolean => table.toLowerCase() === other.toLowerCase();

async function tablesWith(database: Database, column: string): Promise<string[]> {
  const rows = await database.rows(
    `SELECT table_name FROM information_schema.columns WHERE table_schema = DATABASE() AND column_name = '${column}'`,
  );
  return rows.map(([table]) => String(table));
}

export async function readCatalog(database: Database): Promise<IndexDescription[]> {
  const rows = await database.rows(`SELECT ${COLUMNS} FROM vector_indexes ORDER BY name`).catch((error: unknown) => {
    if (hasErrno(error, NO_SUCH_TABLE)) return [];
    throw error;
  });
  // The catalog has no column for this, and the SDK replaces tags whole.
  const [tables, withText] = await Promise.all([tablesWith(database, 'vector'), tablesWith(database, 'content')]);
  return rows.map(([name, dimension, metric, deletionProtection, useVectorIndex, options, tags]) => {
    const table = tableOf(String(name));
    return {
      name: String(name),
      table,
      dimension: Number(String(dimension)),
      metric: String(metric) as Metric,
      fullText: withText.includes(tables.includes(table) ? table : table.toLowerCase()),
      deletionProtection: isSet(deletionProtection),
      useVectorIndex: isSet(useVectorIndex),
      vectorIndexOptions: objectIn(options),
      tags: objectIn(tags),
    };
  });
}

/** An index, and another that has the same table. The SDK leaves such a row behind when a creation fails. */
export async function findIndex(database: Database, name: string): Promise<[IndexDescription, IndexDescription?]> {
  checkedName(name, "An index's name");
  const indexes = await readCatalog(database);
  const index = indexes.find((each) => each.name === name);
  if (!index) throw new FusionError('FUSION_NOT_FOUND', `There is no vector index named ${shown(name)}.`);
  const alike = indexes.filter((other) => other !== index && maySharePlace(index.table, other.table));
  const tables = alike.length > 0 ? await tablesWith(database, 'vector') : [];
  const isApart = ({ table }: IndexDescription): boolean =>
    table !== index.table && tables.includes(table) && tables.includes(index.table);
  return [index, alike.find((other) => !isApart(other))];
}

export async function describeIndex(database: Database, name: string): Promise<IndexDescription> {
  const [index, twin] = await findIndex(database, name);
  if (!twin) return index;
  throw new FusionError(
    'FUSION_AMBIGUOUS_NAME',
    `The indexes ${shown(name)} and ${shown(twin.name)} both claim the table ${index.table}. ` +
      'Call deleteIndex for the one that was made later; the table and its records stay.',
  );
}

const changeable = (index: IndexDescription): [column: string, value: string][] => [
  ['deletion_protection', String(index.deletionProtection)],
  ['use_vector_index', String(index.useVectorIndex)],
  ['vector_index_options', literal(JSON.stringify(index.vectorIndexOptions))],
  ['tags', literal(JSON.stringify(index.tags))],
];

export async function createCatalog(database: Database): Promise<void> {
  await database.change(
    `CREATE TABLE IF NOT EXISTS vector_indexes (name VARCHAR(255) PRIMARY KEY, ${TIMES.join(', ')}, ` +
      "dimension INT DEFAULT 1536, metric ENUM('cosine','euclidean','dotproduct'), deletion_protection BOOL, " +
      'use_vector_index BOOL, vector_index_options JSON, tags JSON)',
  );
}

export async function addToCatalog(database: Database, index: IndexDescription): Promise<void> {
  const values = [
    literal(index.name),
    index.dimension,
    literal(index.metric),
    ...changeable(index).map(([, value]) => value),
  ];
  await database.change(`INSERT INTO vector_indexes (${COLUMNS}) VALUES (${values.join(', ')})`);
}

/** Writes only what differs, so that another program's change to the rest stands. */
export async function updateCatalog(database: Database, old: IndexDescription, index: IndexDescription): Promise<void> {
  const before = new Map(changeable(old));
  const changes = changeable(index).filter(([column, value]) => value !== before.get(column));
  if (changes.length === 0) return;
  const assignments = changes.map((change) => change.join(' = ')).join(', ');
  await database.change(`UPDATE vector_indexes SET ${assignments} WHERE ${exactlyAnyOf('name', [index.name])}`);
}

export async function removeFromCatalog(database: Database, name: string): Promise<void> {
  await database.change(`DELETE FROM vector_indexes WHERE ${exactlyAnyOf('name', [name])}`);
}
