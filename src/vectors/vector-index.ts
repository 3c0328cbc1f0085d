import { knownOptions } from '../config/given-options.js';
import { checkFits, idBatches, PartialWriteError } from './batches.js';
import { type Column, metadataLiteral, readRecords, textLiteral, vectorColumns, vectorLiteral } from './columns.js';
import { type Database, sizeOf, wasRefused } from './database.js';
import { exactlyAnyOf, filterConditions, idStartsWith, selectionConditions, where } from './filter.js';
import { checkedList, checkedName, checkedText, checkedVector, invalid, shown } from './input.js';
import { search } from './search.js';
import type {
  Deletion,
  IndexDescription,
  IndexStats,
  InNamespace,
  Match,
  Metric,
  Query,
  RecordChanges,
  Selection,
  StoredRecord,
  UpsertOptions,
  VectorRecord,
} from './types.js';
import { Upsert } from './upsert.js';

const SELECTION = ['namespace', 'namespaces', 'filter'];

const checkedIds = (ids: unknown): string[] => checkedList(ids, 'ids').map((id, at) => checkedName(id, `ids[${at}]`));

export class VectorIndex {
  readonly name: string;
  readonly dimension: number;
  readonly metric: Metric;
  readonly #database: Database;
  readonly #index: IndexDescription;

  constructor(database: Database, index: IndexDescription) {
    this.name = index.name;
    this.dimension = index.dimension;
    this.metric = index.metric;
    this.#database = database;
    this.#index = index;
  }

  /** Gives the number of records. An array is checked whole before any is written, and other iterables as they come. */
  async upsert(
    records: Iterable<VectorRecord> | AsyncIterable<VectorRecord>,
    options: UpsertOptions = {},
  ): Promise<number> {
    return new Upsert(this.#database, this.#index, options).run(records);
  }

  /** The best matches first. */
  query(query: Query): Promise<Match[]> {
    return search(this.#database, this.#index, query);
  }

  /** By id, without those that are missing. */
  async fetch(ids: readonly string[], options: InNamespace = {}): Promise<Map<string, StoredRecord>> {
    const conditions = selectionConditions(knownOptions(options, ['namespace']));
    const columns: Column[] = ['id', 'namespace', 'vector', 'metadata'];
    if (this.#index.fullText) columns.push('content');
    const records = await readRecords(this.#database, this.#index, checkedIds(ids), columns, conditions);
    return new Map(records.map((record) => [record.id, record as StoredRecord]));
  }

  /** Replaces the parts that are given, where null clears one. Tells whether the record was there. */
  async update(changes: RecordChanges): Promise<boolean> {
    const { id, values, metadata, text, namespace } = knownOptions(changes, [
      'id',
      'values',
      'metadata',
      'text',
      'namespace',
    ]);
    const record = `Record ${shown(checkedName(id, 'id'))}`;
    const index = this.#index;
    const assignments: string[] = [];
    if (values !== undefined) {
      const vector = checkedVector(values, index, `${record}: values`);
      assignments.push(...vectorColumns(index).map((column) => `${column} = ${vectorLiteral(vector, column)}`));
    }
    if (metadata !== undefined) assignments.push(`metadata = ${metadataLiteral(metadata, `${record}: metadata`)}`);
    const content = textLiteral(text, index, `${record}: text`);
    if (text !== undefined && index.fullText) assignments.push(`content = ${content}`);
    if (assignments.length === 0) throw invalid(`${record}: an update needs values, metadata or text.`);

    const conditions = selectionConditions({ namespace });
    const sql = `UPDATE ${index.table} SET ${assignments.join(', ')}${where([exactlyAnyOf('id', [id]), ...conditions])}`;
    checkFits(sizeOf(sql), this.#database, record);
    if ((await this.#database.change(sql)) > 0) return true;
    // Some connections do not count a row that was left as it was.
    return (await readRecords(this.#database, index, [id], ['id'], conditions)).length > 0;
  }

  /** Gives the number of records deleted. */
  async delete(deletion: Deletion): Promise<number> {
    const given: Selection & { ids?: unknown; all?: unknown } = knownOptions(deletion, [
      'ids',
      'filter',
      'all',
      'namespace',
    ]);
    const { ids, filter, all = true } = given;
    if ([ids, filter, given.all].filter((choice) => choice !== undefined).length !== 1 || all !== true) {
      throw invalid('delete takes exactly one of ids, filter and all: true.');
    }
    if (filter !== undefined && filterConditions(filter).length === 0) {
      throw invalid('An empty filter would delete every record. To do that, give all: true.');
    }
    if ('namespace' in given && given.namespace === undefined) {
      throw invalid('The namespace is undefined. To delete from every namespace, leave it out.');
    }
    const conditions = selectionConditions(given);
    const deleteWhere = (...more: string[]): Promise<number> =>
      this.#database.change(`DELETE FROM ${this.#index.table}${where([...more, ...conditions])}`);
    if (ids === undefined) return deleteWhere();

    let [done, deleted] = [0, 0];
    for await (const batch of idBatches(checkedIds(ids), conditions, this.#database)) {
      deleted += await deleteWhere(exactlyAnyOf('id', batch)).catch((error: unknown) => {
        const uncertain = wasRefused(error) ? 0 : batch.length;
        throw done + uncertain > 0 ? new PartialWriteError(error, done, uncertain, 'ids', 'deleted') : error;
      });
      done += batch.length;
    }
    return deleted;
  }

  /** In the order of their code points. */
  async listIds(options: Selection & { prefix?: string } = {}): Promise<string[]> {
    const { prefix = '', ...selection } = knownOptions(options, ['prefix', ...SELECTION]);
    const conditions = selectionConditions(selection);
    if (prefix !== '') conditions.push(idStartsWith(checkedText(prefix, 'prefix')));
    const rows = await this.#database.rows(`SELECT id FROM ${this.#index.table}${where(conditions)} ORDER BY HEX(id)`);
    return rows.map(([id]) => String(id));
  }

  async stats(options: Selection = {}): Promise<IndexStats> {
    const conditions = selectionConditions(knownOptions(options, SELECTION));
    const rows = await this.#database.rows(
      `SELECT HEX(IFNULL(namespace, '')) AS label, COUNT(*) FROM ${this.#index.table}${where(conditions)} GROUP BY label`,
    );
    const counts = rows.map(
      ([hex, count]) => [Buffer.from(String(hex), 'hex').toString(), Number(String(count))] as const,
    );
    const count = counts.reduce((sum, [, each]) => sum + each, 0);
    return { dimension: this.dimension, count, namespaces: Object.fromEntries(counts) };
  }

  /** Brings recent writes into the full-text and ANN indexes. Call it after a load: frequent flushes slow later queries. */
  async flush(): Promise<void> {
    await this.#database.change(`OPTIMIZE TABLE ${this.#index.table} FLUSH`);
  }
}
