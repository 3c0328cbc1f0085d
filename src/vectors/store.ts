import { isDeepStrictEqual } from 'node:util';
import { knownOptions, readSwitch } from '../config/given-options.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import {
  addToCatalog,
  createCatalog,
  describeIndex,
  findIndex,
  maySharePlace,
  readCatalog,
  removeFromCatalog,
  TIMES,
  tableOf,
  updateCatalog,
} from './catalog.js';
import { METRICS, vectorColumns } from './columns.js';
import { type Database, hasErrno, literal, openDatabase } from './database.js';
import { checkedCount, checkedName, invalid, jsonOf, shown } from './input.js';
import type { IndexChanges, IndexDescription, IndexSettings, JsonObject, Queryable } from './types.js';
import { VectorIndex } from './vector-index.js';

const TABLE_EXISTS = 1050;
const NO_SUCH_KEY = 1091;
const CHANGES = ['deletionProtection', 'tags', 'useVectorIndex', 'vectorIndexOptions'];
const UNSET = { deletionProtection: false, tags: {}, useVectorIndex: false, vectorIndexOptions: {} };
const METHODS = ['upsert', 'query', 'fetch', 'update', 'delete', 'listIds', 'stats', 'flush'] as const;
const EXACT_TEXT = 'CHARACTER SET utf8mb4 COLLATE utf8mb4_bin';

function withChanges(index: IndexDescription, changes: IndexChanges): IndexDescription {
  const copyOf = (name: 'tags' | 'vectorIndexOptions'): JsonObject =>
    JSON.parse(jsonOf(changes[name] ?? index[name], name));
  const { measure } = METRICS[index.metric];
  if ((changes.vectorIndexOptions?.metric_type ?? measure) !== measure) {
    throw invalid(`The metric_type of a ${index.metric} index is ${measure}. Leave it out of vectorIndexOptions.`);
  }
  return {
    ...index,
    deletionProtection: readSwitch('deletionProtection', changes.deletionProtection) ?? index.deletionProtection,
    useVectorIndex: readSwitch('useVectorIndex', changes.useVectorIndex) ?? index.useVectorIndex,
    vectorIndexOptions: { ...copyOf('vectorIndexOptions'), metric_type: measure },
    tags: copyOf('tags'),
  };
}

const annIndex = ({ metric, vectorIndexOptions }: IndexDescription): string =>
  `VECTOR INDEX vector_index (${METRICS[metric].column}) INDEX_OPTIONS ${literal(JSON.stringify(vectorIndexOptions))}`;

function createTable(index: IndexDescription): string {
  const [vector, ...normalized] = vectorColumns(index).map(
    (name) => `${name} VECTOR(${index.dimension}, F32) NOT NULL`,
  );
  const text = [
    'content LONGTEXT CHARACTER SET utf8mb4 COLLATE utf8mb4_general_ci',
    'FULLTEXT USING VERSION 2 text_index (content)',
  ];
  const parts = [
    `id VARCHAR(255) ${EXACT_TEXT} PRIMARY KEY`,
    vector,
    'metadata JSON',
    `namespace VARCHAR(255) ${EXACT_TEXT}`,
    ...TIMES,
    ...normalized,
    ...(index.fullText ? text : []),
    ...(index.useVectorIndex ? [annIndex(index)] : []),
  ];
  return `CREATE TABLE ${index.table} (${parts.join(', ')})`;
}

/** The vector indexes in the connection's current database. Nothing is written, and the connection stays the caller's. */
export async function openVectorStore(connection: Queryable): Promise<VectorStore> {
  return new VectorStore(await openDatabase(connection));
}

export class VectorStore {
  readonly #database: Database;

  constructor(database: Database) {
    this.#database = database;
  }

  listIndexes(): Promise<IndexDescription[]> {
    return readCatalog(this.#database);
  }

  async hasIndex(name: string): Promise<boolean> {
    checkedName(name, "An index's name");
    return (await this.listIndexes()).some((index) => index.name === name);
  }

  describeIndex(name: string): Promise<IndexDescription> {
    return describeIndex(this.#database, name);
  }

  /** Await it, or call a method of the index on it at once. */
  index(name: string): Promise<VectorIndex> & Pick<VectorIndex, (typeof METHODS)[number]> {
    const opening = this.describeIndex(name).then((description) => new VectorIndex(this.#database, description));
    const methods = METHODS.map((method) => [
      method,
      (...given: unknown[]) => opening.then((index) => Reflect.apply(index[method], index, given)),
    ]);
    // A handle that is kept reports a missing index when it is used.
    opening.catch(() => {});
    return Object.assign(opening, Object.fromEntries(methods));
  }

  async createIndex(settings: IndexSettings): Promise<VectorIndex> {
    const given = knownOptions(settings, ['name', 'dimension', 'metric', 'fullText', ...CHANGES]);
    const { metric = 'cosine' } = given;
    if (typeof metric !== 'string' || !Object.hasOwn(METRICS, metric)) {
      throw invalid(`metric must be one of ${Object.keys(METRICS).join(', ')}.`);
    }
    const name = checkedName(given.name, "An index's name");
    const table = tableOf(name);
    const dimension = checkedCount(given.dimension ?? 1536, 'dimension');
    const fullText = readSwitch('fullText', given.fullText) ?? false;
    const index = withChanges({ name, table, dimension, metric, fullText, ...UNSET }, given);

    const taken = (reason: string): FusionError =>
      new FusionError('FUSION_ALREADY_EXISTS', `The index ${shown(name)} cannot be created: ${reason}.`);
    const other = (await this.listIndexes()).find((each) => maySharePlace(each.table, table));
    if (other)
      throw taken(other.name === name ? 'it exists' : `the index ${shown(other.name)} has its table, ${table}`);
    await createCatalog(this.#database);
    // The table comes first, so that no row of the catalog ever names a table that is another's.
    await this.#database.change(createTable(index)).catch((error: unknown) => {
      throw hasErrno(error, TABLE_EXISTS) ? taken(`there is already a table ${table}`) : error;
    });
    await addToCatalog(this.#database, index).catch(async (error: unknown) => {
      await this.#database.change(`DROP TABLE ${table}`).catch(() => {});
      throw error;
    });
    return new VectorIndex(this.#database, index);
  }

  /** New `vectorIndexOptions` rebuild the ANN index. */
  async configureIndex(name: string, changes: IndexChanges): Promise<IndexDescription> {
    const given = knownOptions(changes, CHANGES);
    let current = await this.describeIndex(name);
    const wanted = withChanges(current, given);
    const hasSameOptions = isDeepStrictEqual(withChanges(current, {}).vectorIndexOptions, wanted.vectorIndexOptions);
    const drops = current.useVectorIndex && !(wanted.useVectorIndex && hasSameOptions);
    if (drops) {
      await this.#database.change(`DROP INDEX vector_index ON ${current.table}`).catch((error: unknown) => {
        if (!hasErrno(error, NO_SUCH_KEY)) throw error;
      });
      const without = { ...current, useVectorIndex: false };
      await updateCatalog(this.#database, current, without);
      current = without;
    }
    const builds = wanted.useVectorIndex && !current.useVectorIndex;
    if (builds) {
      await this.#database.change(`ALTER TABLE ${wanted.table} ADD ${annIndex(wanted)}`).catch((cause: unknown) => {
        if (!drops) throw cause;
        const message = `The ANN index of ${shown(name)} was dropped, and the new one failed: ${messageOf(cause)}`;
        throw new FusionError('FUSION_INVALID_STATE', message, { cause });
      });
    }
    await updateCatalog(this.#database, current, wanted);
    if (builds) await new VectorIndex(this.#database, wanted).flush();
    return wanted;
  }

  async deleteIndex(name: string): Promise<void> {
    const [{ table, deletionProtection }, twin] = await findIndex(this.#database, name);
    if (deletionProtection) {
      const advice = 'First call configureIndex with deletionProtection: false.';
      throw new FusionError('FUSION_INVALID_STATE', `The index ${shown(name)} is protected from deletion. ${advice}`);
    }
    if (!twin) await this.#database.change(`DROP TABLE IF EXISTS ${table}`);
    await removeFromCatalog(this.#database, name);
  }
}
