import { isOptionsObject, knownOptions } from '../config/given-options.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { batchesOf, checkFits, PartialWriteError } from './batches.js';
import { metadataLiteral, textLiteral, vectorColumns, vectorLiteral } from './columns.js';
import { type Database, hasErrno, literal, sizeOf, wasRefused } from './database.js';
import { anyOf } from './filter.js';
import { checkedName, checkedVector, invalid, shown } from './input.js';
import type { IndexDescription, UpsertOptions, VectorRecord } from './types.js';

const DUPLICATE_KEY = 1062;
const FIELDS = ['id', 'values', 'metadata', 'text'];

interface Row {
  id: string;
  /** Kept apart until it is sent, since its literals take four times the memory. */
  vector: Float32Array;
  /** The other columns' literals. */
  literals: string;
  bytes: number;
}

const lookAlikes = (detail: string): FusionError =>
  new FusionError(
    'FUSION_ALREADY_EXISTS',
    `The table cannot tell two ids apart, as when they differ only in case or trailing spaces: ${detail}`,
  );

/** One call's work. */
export class Upsert {
  readonly #database: Database;
  readonly #index: IndexDescription;
  readonly #namespace: string;
  readonly #onProgress: UpsertOptions['onProgress'];
  readonly #vectorColumns: string[];
  #checked = 0;
  #written = 0;
  #uncertain = 0;

  constructor(database: Database, index: IndexDescription, options: UpsertOptions) {
    const { namespace = '', onProgress } = knownOptions(options, ['namespace', 'onProgress']);
    if (onProgress !== undefined && typeof onProgress !== 'function') throw invalid('onProgress must be a function.');
    this.#database = database;
    this.#index = index;
    this.#namespace = checkedName(namespace, 'A namespace', true);
    this.#onProgress = onProgress;
    this.#vectorColumns = vectorColumns(index);
  }

  async run(records: Iterable<VectorRecord> | AsyncIterable<VectorRecord>): Promise<number> {
    if (!(Symbol.iterator in Object(records) || Symbol.asyncIterator in Object(records))) {
      throw invalid('upsert takes an array of records, or an iterable or async iterable of them.');
    }
    const rows = Array.isArray(records) ? Array.from(records, (record) => this.#rowOf(record)) : this.#rowsOf(records);
    try {
      for await (const batch of batchesOf(rows, ({ bytes }) => bytes, this.#database.maxBytes)) {
        await this.#write(batch);
        this.#written += batch.length;
        await this.#onProgress?.(this.#written);
      }
    } catch (error) {
      if (this.#written + this.#uncertain === 0) throw error;
      throw new PartialWriteError(error, this.#written, this.#uncertain, 'records', 'written');
    }
    return this.#written;
  }

  async *#rowsOf(records: Iterable<VectorRecord> | AsyncIterable<VectorRecord>): AsyncGenerator<Row> {
    for await (const record of records) yield this.#rowOf(record);
  }

  #rowOf(record: VectorRecord): Row {
    const position = this.#checked++;
    try {
      if (!isOptionsObject(record)) throw invalid('it must be an object.');
      const unknown = Object.keys(record).find((key) => !FIELDS.includes(key));
      if (unknown !== undefined) throw invalid(`${shown(unknown)} is not one of ${FIELDS.join(', ')}.`);
      const id = checkedName(record.id, 'id');
      const vector = checkedVector(record.values, this.#index, 'values');
      const text = textLiteral(record.text, this.#index, 'text');
      const common = `${literal(id)},${literal(this.#namespace || null)},${metadataLiteral(record.metadata, 'metadata')}`;
      const literals = this.#index.fullText ? `${common},${text}` : common;
      const bytes = sizeOf(literals) + this.#vectorColumns.length * (2 * vector.byteLength + 4) + 3;
      checkFits(bytes, this.#database, 'it');
      return { id, vector, literals, bytes };
    } catch (error) {
      if (!(error instanceof FusionError)) throw error;
      const id = typeof record?.id === 'string' ? ` (id ${shown(record.id)})` : '';
      throw new FusionError(error.code, `Record ${position}${id}: ${error.message}`);
    }
  }

  /**
   * New ids go in a plain INSERT, so that the key itself refuses one that it takes for another. Only an id that was
   * seen, byte for byte and in this namespace, is overwritten.
   */
  async #write(batch: Row[]): Promise<void> {
    const rows = [...new Map(batch.map((row) => [row.id, row])).values()];
    let stored = await this.#storedAmong(rows);
    for (;;) {
      const added = rows.filter(({ id }) => !stored.has(id));
      try {
        await this.#insert(added, false);
        break;
      } catch (error) {
        if (!wasRefused(error)) this.#uncertain = batch.length;
        if (!hasErrno(error, DUPLICATE_KEY)) throw error;
        // Another writer may have been first.
        stored = await this.#storedAmong(rows);
        if (!added.some(({ id }) => stored.has(id))) throw lookAlikes(messageOf(error));
      }
    }
    const replaced = rows.filter(({ id }) => stored.has(id));
    await this.#insert(replaced, true).catch((error: unknown) => {
      if (replaced.length < rows.length || !wasRefused(error)) this.#uncertain = batch.length;
      throw error;
    });
  }

  async #storedAmong(rows: Row[]): Promise<Set<string>> {
    const ids = new Set(rows.map(({ id }) => id));
    const found = await this.#database.rows(
      `SELECT id, namespace FROM ${this.#index.table} WHERE ${anyOf('id', [...ids])}`,
    );
    const stored = found.map(([idCell, namespaceCell]) => {
      const [id, namespace] = [String(idCell), String(namespaceCell ?? '')];
      if (!ids.has(id)) throw lookAlikes(`it holds ${shown(id)}, which a record would overwrite.`);
      if (namespace === this.#namespace) return id;
      throw new FusionError(
        'FUSION_ALREADY_EXISTS',
        `The id ${shown(id)} is taken in the namespace ${shown(namespace)}. All namespaces of an index share its ids.`,
      );
    });
    return new Set(stored);
  }

  async #insert(rows: Row[], overwrite: boolean): Promise<void> {
    if (rows.length === 0) return;
    const { table, fullText } = this.#index;
    const columns = ['metadata', ...(fullText ? ['content'] : []), ...this.#vectorColumns];
    const tuples = rows.map(
      ({ literals, vector }) => `(${literals},${this.#vectorColumns.map((column) => vectorLiteral(vector, column))})`,
    );
    const updates = columns.map((column) => `${column} = VALUES(${column})`).join(', ');
    const onDuplicate = overwrite ? ` ON DUPLICATE KEY UPDATE ${updates}` : '';
    await this.#database.change(
      `INSERT INTO ${table} (id, namespace, ${columns.join(', ')}) VALUES ${tuples}${onDuplicate}`,
    );
  }
}
