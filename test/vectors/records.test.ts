import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test } from 'vitest';
import { openVectorStore, PartialWriteError } from '../../src/vectors.js';
import { failureOf } from '../support/failure.js';
import { idsOf, numbered, REFUSAL, useStore } from './support.js';

const db = useStore();
const isInsert = (sql) => sql.startsWith('INSERT INTO index_');
const valuesOf = async (index, id) => [...(await index.fetch([id])).get(id).values];

/** A store on a connection of its own, whose server seems to have this packet limit. */
async function storeWithLimit(bytes) {
  const connection = await mysql2.createConnection(db.standIn.url);
  onTestFinished(() => connection.on('error', () => {}).destroy());
  db.standIn.intercept = (sql) => sql.replace('@@max_allowed_packet', bytes);
  return openVectorStore(connection);
}

/** Does something to the nth statement that matches. */
function atStatement(matches, nth, action) {
  let seen = 0;
  db.standIn.intercept = (sql, socket) => (matches(sql) && ++seen === nth ? action(socket) : undefined);
}

test('each record keeps its own metadata and text, and an upsert replaces it whole but for its creation time', async () => {
  const index = await db.newIndex({ name: 'own', fullText: true });
  const second = { id: 'b', values: Float64Array.of(0.5, -2), metadata: { a: [1, { b: null }] }, text: '' };
  expect(await index.upsert([{ id: 'a', values: Int8Array.of(1, 2) }, second])).toBe(2);
  expect([...(await index.fetch(['b', 'missing', 'a'])).values()]).toStrictEqual([
    { ...second, namespace: '', values: Float32Array.of(0.5, -2) },
    { id: 'a', namespace: '', values: Float32Array.of(1, 2) },
  ]);
  await db.direct("UPDATE index_own SET created_at = '2020-01-01'");
  await index.upsert([
    { id: 'b', values: [9, 9] },
    { id: 'c', values: [1, 1] },
    { id: 'b', values: [0, 3] },
  ]);
  expect((await index.fetch(['b'])).get('b')).toStrictEqual({ id: 'b', namespace: '', values: Float32Array.of(0, 3) });
  expect(await index.query({ vector: [0, 1], topK: 1 })).toEqual([{ id: 'b', score: 1 }]);
  expect(await db.direct("SELECT YEAR(created_at) AS year, namespace, metadata FROM index_own WHERE id = 'b'")).toEqual(
    [{ year: 2020, namespace: null, metadata: null }],
  );
});

test('an update moves the vector that cosine search uses, and changes only what is given', async () => {
  const index = await db.newIndex({ fullText: true });
  await index.upsert([
    { id: 'a', values: [1, 0], metadata: { x: 1 }, text: 'old' },
    { id: 'b', values: [1, 1] },
  ]);
  expect(await index.update({ id: 'a', values: [0, 5] })).toBe(true);
  const best = () => index.query({ vector: [0, 1], topK: 1, includeMetadata: true, includeText: true });
  expect(await best()).toEqual([{ id: 'a', score: 1, metadata: { x: 1 }, text: 'old' }]);
  await index.update({ id: 'a', metadata: { y: 2 }, text: null });
  expect(await best()).toEqual([{ id: 'a', score: 1, metadata: { y: 2 } }]);
  expect(await index.update({ id: 'missing', text: 'new' })).toBe(false);
  expect(await index.update({ id: 'a', text: 'new', namespace: 'other' })).toBe(false);
  await expect(index.update({ id: '', values: [1, 1] })).rejects.toThrow('id must not be empty');
  await expect(index.update({ id: 'a' })).rejects.toThrow('needs values, metadata or text');
  await expect(index.update({ id: 'a', values: [0, 0] })).rejects.toThrow('Record "a": values must not be all zeros');
});

test('no ids are no records, and a prefix has no wildcards', async () => {
  const index = await db.newIndex();
  await index.upsert(
    ['a%1', 'a_2', 'ab', 'A%3', 'a\\4', 'é'].map((id) => ({ id, values: [1, 1] })),
    { namespace: 'n' },
  );
  expect((await index.fetch([], { namespace: 'n' })).size).toBe(0);
  expect(await index.delete({ ids: [], namespace: 'n' })).toBe(0);
  expect(await index.upsert([])).toBe(0);
  for (const [prefix, ids] of Object.entries({ 'a%': ['a%1'], a_: ['a_2'], 'a\\': ['a\\4'], e: [] })) {
    expect(await index.listIds({ prefix })).toEqual(ids);
  }
  expect(await index.listIds()).toEqual(['A%3', 'a%1', 'a\\4', 'a_2', 'ab', 'é']);
});

test('deletes by ids, by filter or all, within a namespace or not', async () => {
  const index = await db.newIndex();
  const records = numbered(9).map((record, at) => ({ ...record, metadata: { at } }));
  for (const [at, namespace] of ['', '__proto__', 'n'].entries()) {
    await index.upsert(records.slice(at * 3, at * 3 + 3), { namespace });
  }
  const { namespaces, ...totals } = await index.stats();
  expect([totals, Object.entries(namespaces).sort()]).toEqual([
    { dimension: 2, count: 9 },
    [
      ['', 3],
      ['__proto__', 3],
      ['n', 3],
    ],
  ]);
  for (const bad of [
    {},
    { filter: {} },
    { all: false },
    { all: 'no' },
    { ids: ['r0'], all: true },
    { ids: 'r0' },
    { ids: [''] },
    { all: true, namespace: undefined },
  ]) {
    await expect(index.delete(bad)).rejects.toMatchObject({ code: 'FUSION_INVALID_VALUE' });
  }
  await expect(index.delete({ all: true, namspace: 'n' })).rejects.toThrow('namspace is not an option');
  expect(await index.delete({ ids: ['r0', 'r6'], namespace: 'n' })).toBe(1);
  expect(await index.delete({ filter: { at: { $in: [1, 4] } } })).toBe(2);
  expect(await index.delete({ all: true, namespace: '' })).toBe(2);
  expect(await index.listIds()).toEqual(['r3', 'r5', 'r7', 'r8']);
  expect(await index.delete({ all: true })).toBe(4);
});

test.each([
  [{ values: [1, 2, 3] }, 'values must have 2 elements, not 3'],
  ...[Number.NaN, -Infinity, 1e39, '1', null, undefined].map((bad) => [
    { values: [1, bad] },
    'values[1] must be a finite',
  ]),
  [{ values: [0, 1e-60] }, 'values must not be all zeros'],
  [{ values: Buffer.of(1, 2) }, 'values must be an array'],
  [{ metadata: [1] }, 'metadata must be an object'],
  ...[Number.NaN, 1n, new Set([1]), new Date(0), new Date(Number.NaN), Buffer.of(1)].map((a) => [
    { metadata: { a } },
    'metadata cannot be stored as JSON: the value at "a"',
  ]),
  [{ metadata: { a: [1, undefined] } }, 'the value at "1"'],
  [{ metadata: { a: '😀'.slice(0, 1) } }, 'the text at "a" holds half of a surrogate pair'],
  [{ metadata: { '\ud83d': 1 } }, 'holds half of a surrogate pair'],
  [{ text: 'words' }, 'text needs an index made with fullText: true'],
  [{ namespace: 'n' }, '"namespace" is not one of'],
  [{ id: '' }, 'id must not be empty'],
  [{ id: 'half \ud83d' }, 'id holds half of a surrogate pair'],
  [{ id: 'x'.repeat(256) }, 'id has more than 255 characters'],
])('bad record %# is named, and nothing is sent', async (fault, message) => {
  const index = await db.newIndex();
  const records = [...numbered(6000), { id: 'bad', values: [1, 2], ...fault }];
  const sent = await db.sentBy(async () => {
    const error = await failureOf(index.upsert(records));
    expect(error.code).toBe('FUSION_INVALID_VALUE');
    expect(error.message).toContain(`Record 6000 (id ${JSON.stringify(records[6000].id).slice(0, 20)}`);
    expect(error.message).toContain(message);
  });
  expect(sent).toEqual([]);
});

test('1,000 records of 1,536 dimensions take a few statements, and no flush', async () => {
  const index = await db.newIndex({ dimension: 1536, useVectorIndex: true });
  const records = numbered(1000).map(({ id }, at) => ({ id, values: new Float32Array(1536).fill(at + 1) }));
  const sent = await db.sentBy(() => index.upsert(records));
  expect(sent.map((sql) => sql.slice(0, 6))).toEqual(Array(3).fill(['SELECT', 'INSERT']).flat());
  expect((await index.fetch(['r999'])).get('r999').values).toEqual(records[999].values);
  expect(await db.sentBy(() => index.flush())).toEqual([`OPTIMIZE TABLE index_${index.name} FLUSH`]);
});

test("every statement fits the server's packet limit, and an async source may reuse its array", async () => {
  const index = await db.newIndex({}, await storeWithLimit(16_384));
  const ids = numbered(300).map(({ id }) => id + "é\\'".repeat(20));
  async function* source() {
    const values = new Float32Array(2);
    for (const [at, id] of ids.entries()) yield { id, values: values.fill(at + 1) };
  }
  const progress = [];
  const sent = await db.sentBy(async () => {
    expect(await index.upsert(source(), { onProgress: (written) => progress.push(written) })).toBe(300);
    expect([...(await index.fetch(ids)).values()].map(({ values }) => values[0] - 1)).toEqual([...ids.keys()]);
    expect(await index.delete({ ids })).toBe(300);
  });
  expect(Math.max(...sent.map((sql) => Buffer.byteLength(sql)))).toBeLessThan(16_384);
  expect([progress.length, progress.at(-1)]).toEqual([sent.filter(isInsert).length, 300]);
  expect(progress.length).toBeGreaterThan(2);
  const large = { id: 'large', values: [1, 1], metadata: { a: 'x'.repeat(16_384) } };
  await expect(index.upsert([large])).rejects.toThrow('Record 0 (id "large"): it is too large for one statement');
});

describe('a failure part way says what was written', () => {
  const records = numbered(5003);

  test('when the server refuses a batch', async () => {
    const index = await db.newIndex();
    atStatement(isInsert, 2, () => REFUSAL);
    const error = await failureOf(index.upsert(records));
    expect(error).toBeInstanceOf(PartialWriteError);
    expect(error).toMatchObject({ written: 5000, uncertain: 0, cause: { sqlState: '45000' } });
    expect(error.message).toBe('The disk is full. The first 5000 of the records were written.');
    expect((await index.stats()).count).toBe(5000);
  });

  test('when the source fails, or gives a bad record', async () => {
    const index = await db.newIndex();
    async function* failing() {
      yield* records;
      throw new Error('The file ended');
    }
    expect(await failureOf(index.upsert(failing()))).toMatchObject({
      written: 5000,
      cause: { message: 'The file ended' },
    });
    const error = await failureOf(index.upsert([...records, null].values()));
    expect(error).toMatchObject({ code: 'FUSION_INVALID_VALUE', written: 5000, uncertain: 0 });
    expect(error.message).toContain('Record 5003: it must be an object.');
    expect((await index.stats()).count).toBe(5000);
  });

  test('when the connection is lost', async () => {
    const index = await db.newIndex({}, await storeWithLimit(2 ** 24));
    atStatement(isInsert, 2, (socket) => void socket.destroy());
    const error = await failureOf(index.upsert(records));
    expect(error).toMatchObject({ code: 'FUSION_OUTCOME_UNKNOWN', written: 5000, uncertain: 3 });
  });

  test("when only a batch's new records got in", async () => {
    const index = await db.newIndex();
    await index.upsert(numbered(1));
    atStatement(isInsert, 2, () => REFUSAL);
    expect(await failureOf(index.upsert(numbered(2)))).toMatchObject({ written: 0, uncertain: 2 });
  });

  test('in a long deletion', async () => {
    const index = await db.newIndex();
    await index.upsert(records);
    atStatement(
      (sql) => sql.startsWith('DELETE'),
      2,
      () => REFUSAL,
    );
    expect(await failureOf(index.delete({ ids: idsOf(records) }))).toMatchObject({ written: 5000, uncertain: 0 });
    expect(await index.listIds()).toEqual(['r5000', 'r5001', 'r5002']);
  });
});

describe.each(['utf8mb4_bin', 'utf8mb4_general_ci'])('look-alikes in a table of %s', (collation) => {
  async function newIndex() {
    const index = await db.newIndex();
    const column = (name) => `MODIFY ${name} VARCHAR(255) COLLATE ${collation}`;
    if (collation !== 'utf8mb4_bin')
      await db.direct(`ALTER TABLE index_${index.name} ${['id', 'namespace'].map(column)}`);
    return index;
  }

  test.each(['Key', 'kéy', 'key '])('the id %j neither overwrites nor finds "key"', async (id) => {
    const index = await newIndex();
    const [key, other] = [
      { id: 'key', values: [1, 0] },
      { id, values: [0, 1] },
    ];
    await index.upsert([key]);
    expect((await index.fetch([id])).size).toBe(0);
    expect(await index.update(other)).toBe(false);
    expect(await index.delete({ ids: [id] })).toBe(0);
    for (const [target, records] of [
      [index, [other]],
      [index, [key, other]],
      [await newIndex(), [key, other]],
    ]) {
      if (collation === 'utf8mb4_bin' && id !== 'key ') {
        await target.upsert(records);
        expect(await valuesOf(target, id)).toEqual([0, 1]);
      } else await expect(target.upsert(records)).rejects.toThrow('cannot tell two ids apart');
    }
    expect(await valuesOf(index, 'key')).toEqual([1, 0]);
  });

  test.each(['N', 'n ', '', 'other'])('the namespace %j is apart from "n"', async (namespace) => {
    const index = await newIndex();
    await index.upsert([{ id: 'a', values: [1, 0] }], { namespace: 'n' });
    await expect(index.upsert([{ id: 'a', values: [0, 1] }], { namespace })).rejects.toThrow(
      'taken in the namespace "n"',
    );
    await index.upsert([{ id: 'b', values: [0, 1] }], { namespace });
    expect((await index.stats()).namespaces).toEqual({ n: 1, [namespace]: 1 });
    expect(await index.delete({ all: true, namespace })).toBe(1);
    expect(await valuesOf(index, 'a')).toEqual([1, 0]);
  });
});

test.each([
  ['NULL', [0, 1]],
  ["'theirs'", [1, 1]],
])('when another writer adds the id first, in the namespace %s', async (namespace, values) => {
  const index = await db.newIndex({ metric: 'euclidean' });
  atStatement(isInsert, 1, async () => {
    await db.direct(
      `INSERT INTO index_${index.name} (id, namespace, vector) VALUES ('a', ${namespace}, X'0000803f0000803f')`,
    );
  });
  const outcome = await index.upsert([{ id: 'a', values: [0, 1] }]).catch((error) => error.code);
  expect([outcome, await valuesOf(index, 'a')]).toEqual([namespace === 'NULL' ? 1 : 'FUSION_ALREADY_EXISTS', values]);
});
