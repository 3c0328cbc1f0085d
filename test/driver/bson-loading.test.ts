// Each test gets its own copy of the driver, which has not loaded the bson package yet.
import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as bson from 'bson';
import { expect, onTestFinished, test, vi } from 'vitest';
import { resultSet, scriptedPeer, textRow } from '../support/scripted-peer.js';
import { failureOf } from './support.js';

const definition = (tail) => Buffer.from(`03646566000000017600${tail}`, 'hex');
const DOCUMENTS = Array.from({ length: 50 }, (_, a) => ({ v: { a } }));
const REPLIES = {
  documents: resultSet(
    [definition('0d3f00fffffffffb900000000001')],
    DOCUMENTS.map(({ v }) => textRow([Buffer.from(bson.serialize(v))])),
  ),
  vector: resultSet([definition('123f00fffffffffd9000000000020100000003')], [textRow([Buffer.of(7)])]),
};

async function connectAfresh() {
  const loading = { hasBegun: false };
  const library = new Promise((finish, fail) => Object.assign(loading, { finish: () => finish(bson), fail }));
  vi.resetModules();
  vi.doMock('bson', () => {
    loading.hasBegun = true;
    return library;
  });
  onTestFinished(() => vi.doUnmock('bson'));
  const { createConnection } = await import('../../src/promise.js');
  const connection = await createConnection({
    stream: scriptedPeer((sql) => REPLIES[sql]).stream,
    extendedTypes: true,
  });
  onTestFinished(() => connection.destroy());
  const begun = () => expect.poll(() => loading.hasBegun).toBe(true);
  return { connection, loading, begun };
}

test('the package loads with the first BSON column, and the statements behind it keep their order', async () => {
  const { connection, loading, begun } = await connectAfresh();
  await connection.query('vector');
  expect(loading.hasBegun).toBe(false);

  const results = [];
  const all = ['documents', 'vector'].map(async (sql) => results.push((await connection.query(sql))[0]));
  await begun();
  loading.finish();
  await Promise.all(all);
  expect(results).toEqual([DOCUMENTS, [{ v: Int8Array.of(7) }]]);
});

test('a resume while it loads reads no row early, and a stream still holds the rest back', async () => {
  const { connection, loading, begun } = await connectAfresh();
  const rows = connection.connection.query('documents').stream({ highWaterMark: 2 });
  await begun();
  const readable = once(rows, 'readable');
  connection.resume();
  loading.finish();
  await readable;
  expect(rows.readableLength).toBe(2);
  expect(await rows.toArray()).toEqual(DOCUMENTS);
});

test('a pause while it loads lasts until the program resumes', async () => {
  const { connection, loading, begun } = await connectAfresh();
  const rows = [];
  const query = connection.connection.query('documents').on('result', (row) => rows.push(row));
  await begun();
  connection.pause();
  loading.finish();
  await vi.dynamicImportSettled();
  await nextTurn();
  expect(rows).toEqual([]);
  const ended = once(query, 'end');
  connection.resume();
  await ended;
  expect(rows).toEqual(DOCUMENTS);
});

test('a connection that is lost while it loads fails the statement', async () => {
  const { connection, loading, begun } = await connectAfresh();
  const failure = failureOf(connection.query('documents'));
  await begun();
  connection.connection.stream.destroy();
  expect((await failure).code).toBe('PROTOCOL_CONNECTION_LOST');
  loading.finish();
  await vi.dynamicImportSettled();
  await nextTurn();
});

test('if it cannot be loaded, only the statements with BSON fail', async () => {
  const { connection, loading, begun } = await connectAfresh();
  const failure = failureOf(connection.query('documents'));
  await begun();
  loading.fail(new Error('gone'));
  expect(await failure).toMatchObject({ code: 'FUSION_MISSING_DEPENDENCY', message: expect.stringContaining('bson') });
  expect((await connection.query('vector'))[0]).toEqual([{ v: Int8Array.of(7) }]);
});
