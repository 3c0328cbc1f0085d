import callbackMysql2 from 'mysql2';
import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test } from 'vitest';
import * as callbackDriver from '../../src/index.js';
import * as driver from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { startSandbox } from '../../src/sandbox.js';
import { openVectorStore } from '../../src/vectors.js';
import { idsOf, useStore } from './support.js';

const db = useStore();

const AWKWARD = [
  "it's",
  "\\'; DROP TABLE vector_indexes; -- ",
  'ends in \\',
  '"q" `b` ? ?? :length :x',
  '\0\n\x1a',
  '日本 😀',
  '中国 😁',
];

function closedLater(source) {
  onTestFinished(() => source.end());
  return source;
}

/** Puts awkward text in each place that takes text, and expects it back. */
async function useEverything(source) {
  const store = await openVectorStore(source);
  const all = AWKWARD.join(' ');
  const settings = { name: AWKWARD[1], fullText: true, useVectorIndex: true, tags: { [all]: all } };
  await db.newIndex({ ...settings, vectorIndexOptions: { note: AWKWARD[1] } }, store);
  expect(await store.describeIndex(settings.name)).toMatchObject({
    ...settings,
    dimension: 2,
    deletionProtection: false,
  });
  const index = await store.index(settings.name);
  const records = AWKWARD.map((id, at) => ({
    id,
    values: Float32Array.of(1, at),
    metadata: { [id]: id },
    text: `${id} w${at}`,
  }));
  await Promise.all(records.map((record) => index.upsert([record], { namespace: record.id })));
  expect([...(await index.fetch(AWKWARD)).values()]).toEqual(
    records.map((record) => ({ ...record, namespace: record.id })),
  );
  expect(await index.stats()).toEqual({
    dimension: 2,
    count: 7,
    namespaces: Object.fromEntries(AWKWARD.map((id) => [id, 1])),
  });
  await Promise.all(
    records.map(async ({ id, values, text }) => {
      const filter = { [id]: { $eq: id, $in: [id] } };
      const query = { vector: values, text, filter, namespace: id, searchOptions: { [id]: id }, includeText: true };
      expect(await index.query(query)).toEqual([{ id, text, score: expect.closeTo(1 / 61, 9) }]);
      expect(await index.listIds({ prefix: id })).toEqual([id]);
      for (const _ of [1, 2]) expect(await index.update({ id, text: all })).toBe(true);
    }),
  );
  expect(await index.query({ vector: [1, 0], topK: 1 })).toEqual([{ id: AWKWARD[0], score: 1 }]);
  expect(await index.delete({ ids: AWKWARD })).toBe(7);
  await store.deleteIndex(settings.name);
}

/** As mysql2's manual has it. */
function queryFormat(sql, values) {
  return values
    ? sql.replace(/:(\w+)/g, (text, key) => (Object.hasOwn(values, key) ? this.escape(values[key]) : text))
    : sql;
}

describe.each([
  ['mysql2', mysql2, callbackMysql2],
  ['fusion-sql', driver, callbackDriver],
])('%s', (name, promises, callbacks) => {
  test.each([
    { rowsAsArray: true, jsonStrings: true, namedPlaceholders: true, multipleStatements: true },
    { nestTables: true, supportBigNumbers: true, bigNumberStrings: true, flags: ['-FOUND_ROWS'] },
    { typeCast: () => 'spoilt', nestTables: '_', queryFormat },
    { typeCast: false, disableEval: true },
    ...(name === 'fusion-sql' ? [{ resultsType: 'arrow', extendedTypes: true }] : []),
  ])('a connection and a pool with %o', async (options) => {
    await useEverything(closedLater(await promises.createConnection({ uri: db.standIn.url, ...options })));
    await useEverything(closedLater(promises.createPool({ uri: db.standIn.url, connectionLimit: 1, ...options })));
  });

  test('a result of many socket reads comes back whole', async () => {
    const store = await openVectorStore(closedLater(await promises.createConnection(db.standIn.url)));
    const index = await db.newIndex({ dimension: 1536 }, store);
    const records = Array.from({ length: 200 }, (_, at) => ({
      id: `r${at}`,
      values: new Float32Array(1536).fill(at + 1),
      metadata: { at },
    }));
    await index.upsert(records);
    const fetched = [...(await index.fetch(idsOf(records))).values()];
    const summary = ({ id, values, metadata }) => [id, values.length, new Set(values), metadata];
    expect(fetched.map(summary)).toEqual(records.map(summary));
  });

  test('a connection and a pool with callbacks', async () => {
    await useEverything(closedLater(callbacks.createConnection(db.standIn.url)));
    await useEverything(closedLater(callbacks.createPool(db.standIn.url)));
  });

  test('a pool whose connections differ in their SQL modes', async () => {
    const modes = [
      'NO_BACKSLASH_ESCAPES',
      'ANSI_QUOTES',
      'ANSI,NO_BACKSLASH_ESCAPES',
      'ONLY_FULL_GROUP_BY,HIGH_NOT_PRECEDENCE',
    ];
    const pool = closedLater(
      promises.createPool({ uri: db.standIn.url, connectionLimit: 4, multipleStatements: true }),
    );
    const connections = await Promise.all(modes.map(() => pool.getConnection()));
    for (const [at, connection] of connections.entries()) {
      await connection.query(`SET sql_mode = '${modes[at]}'`);
      await useEverything(connection);
      connection.release();
    }
    await useEverything(pool);
  });
});

test('through the proxy', async () => {
  const proxy = await startProxy({ url: db.standIn.url, port: 0 });
  onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
  await useEverything(closedLater(await mysql2.createConnection(proxy.url)));
});

test('over the Data API, whose requests hold 1 MiB', async () => {
  const sandbox = await startSandbox({ database: db.standIn.url });
  onTestFinished(sandbox.close);
  const { username, password, pathname } = new URL(db.standIn.url);
  const connection = closedLater(
    await driver.connect(Object.assign(new URL(sandbox.url), { username, password, pathname }).href),
  );
  await useEverything(connection);
  const index = await db.newIndex({}, await openVectorStore(connection));
  const records = ['a', 'b', 'c'].map((id) => ({ id, values: [1, 1], metadata: { quotes: '"'.repeat(100_000) } }));
  await index.upsert(records);
  expect(await index.listIds()).toEqual(idsOf(records));
});

test("writes belong to the connection's transaction, which opening does not end", async () => {
  const { name } = await db.newIndex();
  await db.connection.beginTransaction();
  await db.store.index(name).upsert([{ id: 'a', values: [1, 1] }]);
  const index = await (await openVectorStore(db.connection)).index(name);
  await db.connection.rollback();
  expect(await index.listIds()).toEqual([]);
});

test('refuses what is no connection, and one that would lose characters', async () => {
  for (const given of [undefined, 'mysql://host', Promise.resolve(db.connection)]) {
    await expect(openVectorStore(given)).rejects.toThrow('takes a connection or a pool');
  }
  const latin = closedLater(await mysql2.createConnection({ uri: db.standIn.url, charset: 'latin1' }));
  await expect(openVectorStore(latin)).rejects.toThrow("this one's character set is latin1");
});
