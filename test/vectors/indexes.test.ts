import { expect, test } from 'vitest';
import { openVectorStore } from '../../src/vectors.js';
import { numbered, REFUSAL, useStore } from './support.js';

const db = useStore();
const code = (name) => ({ code: `FUSION_${name}` });
const tables = async () => (await db.direct('SHOW TABLES')).flatMap(Object.values);
const columnsOf = async (table) => (await db.direct(`SHOW COLUMNS FROM ${table}`)).map(({ Field }) => Field).join(' ');

/** The options of the stand-in for the table's ANN index. */
async function builtOptions(name) {
  const [row] = await db.direct(`SHOW INDEX FROM index_${name} WHERE Key_name = 'vector_index'`);
  return row && JSON.parse(row.Index_comment);
}

const addAsTheSdk = (name) =>
  db.direct(
    'INSERT INTO vector_indexes (name, dimension, metric, deletion_protection, use_vector_index, vector_index_options, tags) ' +
      `VALUES (?, 2, 'dotproduct', 0, 0, '{"metric_type": "DOT_PRODUCT"}', '{}')`,
    [name],
  );

test('opening and looking write nothing, and the first index makes the tables that the Python SDK reads', async () => {
  const store = await openVectorStore(db.connection);
  expect([await store.listIndexes(), await store.hasIndex('a'), await tables()]).toEqual([[], false, []]);
  await expect(store.index('a')).rejects.toMatchObject(code('NOT_FOUND'));
  await expect(store.index('a').stats()).rejects.toMatchObject(code('NOT_FOUND'));

  const sent = await db.sentBy(() => store.createIndex({ name: 'my 😀-ix' }));
  expect(sent.join()).toContain('vector VECTOR(1536, F32) NOT NULL');
  expect(await columnsOf('index_my___ix')).toBe('id vector metadata namespace created_at updated_at vector_normalized');
  expect(await columnsOf('vector_indexes')).toBe(
    'name created_at updated_at dimension metric deletion_protection use_vector_index vector_index_options tags',
  );
  expect(await db.direct('SELECT * FROM vector_indexes')).toMatchObject([
    {
      name: 'my 😀-ix',
      dimension: 1536,
      metric: 'cosine',
      deletion_protection: 0,
      use_vector_index: 0,
      vector_index_options: { metric_type: 'DOT_PRODUCT' },
      tags: {},
    },
  ]);
});

test("reads the SDK's table, in a session that gives vectors as JSON", async () => {
  await addAsTheSdk('theirs');
  await db.direct(
    'CREATE TABLE index_theirs (id VARCHAR(255) PRIMARY KEY, vector LONGTEXT, metadata JSON, namespace VARCHAR(255))',
  );
  // The second is as long as two packed floats.
  await db.direct(
    `INSERT INTO index_theirs VALUES ('a', '[1.5,-2e-1]', '{"x": 1}', NULL), ('b', '[1,0.25]', NULL, 'n')`,
  );
  expect([...(await (await db.store.index('theirs')).fetch(['a', 'b'])).values()]).toEqual([
    { id: 'a', namespace: '', values: Float32Array.of(1.5, -0.2), metadata: { x: 1 } },
    { id: 'b', namespace: 'n', values: Float32Array.of(1, 0.25) },
  ]);
});

test('describes, lists, protects and deletes', async () => {
  const settings = {
    name: 'kept',
    dimension: 3,
    metric: 'euclidean',
    fullText: true,
    deletionProtection: true,
    useVectorIndex: true,
    tags: { a: 1 },
  };
  const sent = await db.sentBy(() => db.store.createIndex({ ...settings, vectorIndexOptions: { M: 30, m: 4 } }));
  expect(sent.join()).toContain(
    'FULLTEXT USING VERSION 2 text_index (content), VECTOR INDEX vector_index (vector) INDEX_OPTIONS',
  );
  const vectorIndexOptions = { M: 30, m: 4, metric_type: 'EUCLIDEAN_DISTANCE' };
  const description = { ...settings, table: 'index_kept', vectorIndexOptions };
  expect(await db.store.describeIndex('kept')).toEqual(description);
  expect(await db.store.listIndexes()).toContainEqual(description);
  expect(await builtOptions('kept')).toEqual(vectorIndexOptions);

  await expect(db.store.deleteIndex('kept')).rejects.toThrow('protected from deletion');
  await db.store.configureIndex('kept', { deletionProtection: false, tags: { b: 2 } });
  expect(await db.store.describeIndex('kept')).toEqual({ ...description, deletionProtection: false, tags: { b: 2 } });
  await db.store.deleteIndex('kept');
  expect(await db.store.hasIndex('kept')).toBe(false);
  expect(await tables()).not.toContain('index_kept');
});

test('a clash of names harms no other index or table', async () => {
  const index = await db.newIndex({ name: 'my-ix' });
  await index.upsert(numbered(2));
  await db.direct('CREATE TABLE index_foreign (a INT)');
  for (const name of ['my-ix', 'my_ix', 'MY-IX', 'foreign']) {
    await expect(db.newIndex({ name })).rejects.toMatchObject(code('ALREADY_EXISTS'));
  }
  for (const name of ['my_ix', 'MY-IX', 'my-ix ', 'foreign']) {
    await expect(db.store.deleteIndex(name)).rejects.toMatchObject(code('NOT_FOUND'));
  }
  await expect(db.newIndex({ name: 'my-ix ' })).rejects.toMatchObject({ code: 'ER_DUP_ENTRY' });
  expect(await tables()).not.toContain('index_my_ix_');

  // What the SDK leaves behind when it meets such a clash.
  await addAsTheSdk('my_ix');
  await expect(db.store.index('my_ix')).rejects.toMatchObject(code('AMBIGUOUS_NAME'));
  await db.store.deleteIndex('my_ix');
  expect(await (await db.store.index('my-ix')).listIds()).toEqual(['r0', 'r1']);
  expect(await tables()).toContain('index_foreign');
});

test("the SDK's indexes that differ in case are apart where their tables are", async () => {
  await db.newIndex({ name: 'pair-1', fullText: true });
  await addAsTheSdk('PAIR_1');
  await db.direct('CREATE TABLE index_PAIR_1 (id VARCHAR(255) PRIMARY KEY, vector LONGTEXT)');
  expect(await db.store.describeIndex('PAIR_1')).toMatchObject({ fullText: false });
  await db.store.deleteIndex('PAIR_1');
  expect((await tables()).filter((name) => /pair/i.test(name))).toEqual(['index_pair_1']);
});

test.each(['CREATE TABLE index_', 'INSERT INTO vector_indexes'])('a failure at %s leaves nothing', async (start) => {
  db.standIn.intercept = (sql) => (sql.startsWith(start) ? REFUSAL : sql);
  await expect(db.newIndex({ name: 'failed' })).rejects.toThrow('The disk is full');
  expect(await db.store.hasIndex('failed')).toBe(false);
  expect(await tables()).not.toContain('index_failed');
});

test('the catalog always tells which ANN index the table has', async () => {
  const { name } = await db.newIndex();
  const configure = (changes) => db.store.configureIndex(name, changes);
  async function expectBuilt(options) {
    const { useVectorIndex, vectorIndexOptions } = await db.store.describeIndex(name);
    const expected = options && { ...options, metric_type: 'DOT_PRODUCT' };
    expect([await builtOptions(name), useVectorIndex ? vectorIndexOptions : undefined]).toEqual([expected, expected]);
  }
  await configure({ useVectorIndex: false });
  await expectBuilt(undefined);
  await configure({ useVectorIndex: true, vectorIndexOptions: { nlist: 1 } });
  await expectBuilt({ nlist: 1 });
  await configure({ vectorIndexOptions: { nlist: 2 } });
  await expectBuilt({ nlist: 2 });
  const again = await db.sentBy(() => configure({ useVectorIndex: true, vectorIndexOptions: { nlist: 2 } }));
  expect(again.filter((sql) => !sql.startsWith('SELECT'))).toEqual([]);

  db.standIn.intercept = (sql) => (sql.includes('nonsense') ? REFUSAL : sql);
  await expect(configure({ vectorIndexOptions: { index_type: 'nonsense' } })).rejects.toThrow(
    'was dropped, and the new one failed',
  );
  await expectBuilt(undefined);
  await configure({ useVectorIndex: true });
  await expectBuilt({ nlist: 2 });
  await db.direct(`DROP INDEX vector_index ON index_${name}`);
  await configure({ useVectorIndex: false });
  await expectBuilt(undefined);
});

test.each([
  [{ name: '' }, 'must not be empty'],
  [{ dimension: '2); DROP' }, 'dimension must be a whole number'],
  [{ metric: 'toString' }, 'metric must be one of cosine, dotproduct, euclidean'],
  [{ deletionProtection: 'disabled' }, 'must be true or false'],
  [{ deletion_protection: true }, 'is not an option'],
  [{ vectorIndexOptions: { metric_type: 'EUCLIDEAN_DISTANCE' } }, 'metric_type of a cosine index is DOT_PRODUCT'],
])('the settings %j are refused unsent', async (settings, message) => {
  expect(await db.sentBy(() => expect(db.newIndex(settings)).rejects.toThrow(message))).toEqual([]);
});
