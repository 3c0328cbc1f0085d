// Each query's result is compared with a search in JavaScript over the same seeded records.
import { beforeAll, describe, expect, test } from 'vitest';
import { idsOf, useStore } from './support.js';

const db = useStore();

let seed = 19;
function random() {
  seed = (seed * 48271) % 2147483647;
  return seed / 2147483647;
}
const pick = (items) => items[Math.floor(random() * items.length)];
const newVector = () => Float32Array.from({ length: 5 }, () => 4 * random() - 2);

const WORDS = ['red', 'green', 'apple', 'pear', 'river', 'stone', 'and', 'not', 'cloud', 'lamp'];
const FIELDS = [1, 2, 2.5, -3, 1e21, '2', 'abc', 'ABC', true, false, null, [1, 'abc'], [], { n: 1 }, undefined];
const NAMESPACES = ['', 'a', 'A', 'a '];
const RECORDS = Array.from({ length: 80 }, (_, at) => ({
  id: `r${at}`,
  values: newVector(),
  metadata: at % 9 === 0 ? undefined : { n: FIELDS[at % FIELDS.length], kind: pick(['x', 'y']), 'a.b': at % 2 },
  text: at % 7 === 0 ? undefined : Array.from({ length: 6 }, () => pick(WORDS)).join(' '),
}));
const namespaceOf = (record) => NAMESPACES[RECORDS.indexOf(record) % NAMESPACES.length];

const dot = (a, b) => a.reduce((sum, value, at) => sum + value * b[at], 0);
const SCORES = {
  cosine: (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)),
  dotproduct: dot,
  euclidean: (a, b) => Math.hypot(...Array.from(a, (value, at) => value - b[at])),
};

const has = (field, value) => [field].flat().includes(value);
const TESTS = {
  $eq: has,
  $ne: (field, value) => field !== undefined && !has(field, value),
  $in: (field, list) => list.some((value) => has(field, value)),
  $nin: (field, list) => field !== undefined && !list.some((value) => has(field, value)),
  $gt: (field, value) => typeof field === 'number' && field > value,
  $gte: (field, value) => typeof field === 'number' && field >= value,
  $lt: (field, value) => typeof field === 'number' && field < value,
  $lte: (field, value) => typeof field === 'number' && field <= value,
  $exists: (field, wanted) => (field !== undefined) === wanted,
};

function passes(metadata, filter) {
  return Object.entries(filter).every(([key, value]) => {
    if (key === '$and') return value.every((part) => passes(metadata, part));
    if (key === '$or') return value.some((part) => passes(metadata, part));
    const tests = Object.entries(typeof value === 'object' ? value : { $eq: value });
    return tests.every(([name, operand]) => TESTS[name](metadata?.[key], operand));
  });
}

function selected({ filter = {}, namespace, namespaces = namespace === undefined ? NAMESPACES : [namespace] }) {
  return RECORDS.filter((record) => namespaces.includes(namespaceOf(record)) && passes(record.metadata, filter));
}

function nearest(metric, query) {
  const scored = selected(query).map(({ id, values }) => ({ id, score: SCORES[metric](values, query.vector) }));
  return scored.sort((a, b) => (metric === 'euclidean' ? a.score - b.score : b.score - a.score));
}

function worded(query) {
  const words = query.text.toLowerCase().match(/\w+/g) ?? [];
  const count = (text = '') => text.split(' ').filter((word) => words.includes(word)).length;
  return selected(query)
    .map(({ id, text }) => ({ id, score: count(text) }))
    .filter(({ score }) => score > 0);
}

function fused(metric, query) {
  const { textWeight = 0.5, candidates = 200 } = query;
  const [near, withWords] = [idsOf(nearest(metric, query)).slice(0, candidates), worded(query)];
  const scored = RECORDS.map(({ id }) => {
    const own = withWords.find((match) => match.id === id);
    const byText = own ? textWeight / (61 + withWords.filter(({ score }) => score > own.score).length) : 0;
    return { id, score: byText + (near.includes(id) ? (1 - textWeight) / (61 + near.indexOf(id)) : 0) };
  });
  return scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score || (a.id < b.id ? -1 : 1));
}

const roughly = (matches) => matches.map(({ id, score }) => ({ id, score: expect.closeTo(score, 5) }));

const indexes = {};
beforeAll(async () => {
  for (const metric of Object.keys(SCORES)) {
    indexes[metric] = await db.newIndex({ name: metric, dimension: 5, metric, fullText: true, useVectorIndex: true });
    for (const namespace of NAMESPACES) {
      await indexes[metric].upsert(
        RECORDS.filter((record) => namespaceOf(record) === namespace),
        { namespace },
      );
    }
  }
});

describe.each(Object.keys(SCORES))('%s', (metric) => {
  test.each([
    {},
    { topK: 1 },
    { topK: 500 },
    { exact: true },
    { searchOptions: { k: 50 } },
    ...NAMESPACES.map((namespace) => ({ namespace })),
    { namespaces: ['', 'A'], filter: { kind: 'x' } },
    { namespaces: [] },
  ])('a vector query with %j', async (options) => {
    const query = { vector: newVector(), ...options };
    expect(await indexes[metric].query(query)).toEqual(roughly(nearest(metric, query).slice(0, query.topK ?? 10)));
  });

  test("a query by id uses that record's vector", async () => {
    const expected = nearest(metric, { vector: RECORDS[5].values, namespace: 'A' }).slice(0, 10);
    expect(await indexes[metric].query({ id: 'r5', namespace: 'A' })).toEqual(roughly(expected));
  });

  test.each([
    { text: 'red apple' },
    { text: 'river', textWeight: 0.9, namespace: 'a' },
    { text: 'river', textWeight: 0 },
    { text: 'river', textWeight: 1, topK: 80 },
    { text: 'stone lamp', filter: { kind: 'y' } },
    { text: 'absent', candidates: 12 },
    { text: ' ' },
  ])('a hybrid query with %j', async (options) => {
    const query = { vector: newVector(), topK: 12, ...options };
    expect(await indexes[metric].query(query)).toEqual(roughly(fused(metric, query).slice(0, query.topK)));
  });
});

test.each([
  {},
  ...[2, 2.5, -3, 1e21, '2', 'abc', true, false].flatMap((value) => [{ n: value }, { n: { $ne: value } }]),
  { n: { $eq: 1 } },
  ...[[1, 'ABC', false], []].flatMap((list) => [{ n: { $in: list } }, { n: { $nin: list } }]),
  ...['$gt', '$gte', '$lt', '$lte'].map((name) => ({ n: { [name]: 2 } })),
  { n: { $exists: true } },
  { n: { $exists: false } },
  { 'a.b': 1 },
  { n: { $gt: -5, $lt: 2.5 }, kind: 'x' },
  { $or: [{ n: 1, kind: 'x' }, { n: { $exists: false } }], 'a.b': 0 },
  { $and: [{ $or: [{ n: 'abc' }, { n: { $nin: [1] } }] }, { kind: { $ne: 'y' } }] },
])('the filter %j', async (filter) => {
  const query = { vector: newVector(), topK: 80, filter };
  const expected = nearest('cosine', query);
  expect(await indexes.cosine.query(query)).toEqual(roughly(expected));
  expect(await indexes.cosine.listIds({ filter })).toEqual(idsOf(expected).sort());
  expect((await indexes.cosine.stats({ filter })).count).toBe(expected.length);
});

test.each([
  'red apple',
  'red AND NOT apple',
  '-red +"apple pear"~2 (river^3',
  'id:r1 OR lamp) content:(*',
  "stone\\ it's /cloud/ [a TO b] {c} !x && y || z? \\",
])('the words %j are only words', async (text) => {
  const matches = await indexes.cosine.query({ text, topK: 80 });
  expect(matches.length).toBeGreaterThan(10);
  expect(new Set(matches)).toEqual(new Set(worded({ text })));
  expect(matches).toEqual(matches.toSorted((a, b) => b.score - a.score));
});

test('a hybrid query keeps a record that only the words find', async () => {
  const index = await db.newIndex({ fullText: true });
  await index.upsert([
    { id: 'near', values: [1, 0] },
    { id: 'nearly', values: [1, 1] },
    { id: 'far', values: [-1, 0], text: 'needle' },
  ]);
  expect(idsOf(await index.query({ vector: [1, 0], text: 'needle', topK: 2, candidates: 2 }))).toEqual(['far', 'near']);
});

test.each([{ vector: RECORDS[1].values }, { text: 'red' }, { vector: RECORDS[1].values, text: 'red' }])(
  'query %# gives and fetches only what was asked for',
  async (query) => {
    const sent = await db.sentBy(() => indexes.cosine.query(query));
    for (const sql of sent) expect(sql).toMatch(/^SELECT id, (DOT_PRODUCT|MATCH)/);
    const all = { includeValues: true, includeMetadata: true, includeText: true };
    const matches = await indexes.cosine.query({ ...query, ...all });
    expect(matches).toHaveLength(10);
    expect(matches).toEqual(matches.map(({ id, score }) => ({ ...RECORDS.find((each) => each.id === id), score })));
  },
);

test('queries have the form that reaches an index', async () => {
  const vector = [2, 0, 0, 0, 0];
  const packed = (first) => `X'${first}${'0'.repeat(32)}' :> VECTOR(5, F32)`;
  const match = "MATCH (TABLE index_cosine) AGAINST ('content:(red pear)')";
  const sent = await db.sentBy(async () => {
    await indexes.cosine.query({ vector, topK: 3 });
    await indexes.dotproduct.query({ vector, exact: true });
    await indexes.euclidean.query({ vector, searchOptions: { ef: "4'0" } });
    await indexes.cosine.query({ text: 'red\npear' });
  });
  expect(sent).toEqual([
    `SELECT id, DOT_PRODUCT(vector_normalized, ${packed('0000803f')}) AS score FROM index_cosine ORDER BY score DESC LIMIT 3`,
    `SELECT id, DOT_PRODUCT(vector, ${packed('00000040')}) AS score FROM index_dotproduct ORDER BY score USE INDEX () DESC LIMIT 10`,
    `SELECT id, EUCLIDEAN_DISTANCE(vector, ${packed('00000040')}) AS score FROM index_euclidean ORDER BY score SEARCH_OPTIONS '{"ef":"4''0"}' ASC LIMIT 10`,
    `SELECT id, ${match} AS score FROM index_cosine WHERE ${match} ORDER BY score DESC LIMIT 10`,
  ]);
});

const cyclic = { $and: [] };
cyclic.$and.push(cyclic);

test.each([
  [{ vector: undefined }, 'needs a vector, an id or a text'],
  [{ id: 'r1' }, 'vector or id, not both'],
  [{ vector: [1, 2] }, 'vector must have 5 elements, not 2'],
  [{ vector: [0, 0, 0, 0, 0] }, 'all zeros'],
  [{ topK: '1; DROP' }, 'topK must be a whole number'],
  [{ topk: 1 }, 'topk is not an option'],
  [{ textWeight: 2 }, 'textWeight'],
  [{ exact: true, searchOptions: {} }, 'exact or searchOptions'],
  [{ namespace: null }, 'A namespace must be a string'],
  [{ namespaces: 'a' }, 'namespaces must be an array'],
  [{ filter: { n: { $like: 'a' } } }, 'unknown operator "$like"'],
  [{ filter: { n: { constructor: 'a' } } }, 'unknown operator "constructor"'],
  [{ filter: { $not: { n: 1 } } }, 'unknown operator "$not"'],
  ...[undefined, null, [1], Number.NaN, new Date(0)].map((n) => [{ filter: { n } }, '$eq on "n" takes a string']),
  [{ filter: { n: {} } }, 'has no operator'],
  [{ filter: { n: { $gt: '1 OR 1' } } }, '$gt on "n" takes a finite number'],
  [{ filter: { n: { $in: 'a' } } }, 'must be an array'],
  [{ filter: { n: { $exists: 'false' } } }, 'true or false'],
  [{ filter: { $or: [] } }, '$or needs one or more filters'],
  [{ filter: { $or: [{}] } }, 'no empty one'],
  [{ filter: new Map([['n', 1]]) }, 'must be an object'],
  [{ filter: cyclic }, 'nested too deeply'],
])('bad query %# is refused unsent', async (query, message) => {
  const asking = () => indexes.cosine.query({ vector: RECORDS[0].values, ...query });
  expect(await db.sentBy(() => expect(asking()).rejects.toThrow(message))).toEqual([]);
});

test('what an index cannot answer is refused', async () => {
  const index = await db.newIndex();
  await expect(index.query({ id: 'none' })).rejects.toMatchObject({ code: 'FUSION_NOT_FOUND' });
  await expect(index.query({ text: 'a' })).rejects.toThrow('fullText: true');
  await expect(index.query({ vector: [1, 0], searchOptions: { k: 9 } })).rejects.toThrow('has none');
  const exactly = async () => (await db.sentBy(() => index.query({ vector: [1, 0], exact: true }))).at(-1);
  expect(await exactly()).not.toContain('USE INDEX');
  await db.store.configureIndex(index.name, { useVectorIndex: true });
  expect(await exactly()).toContain('USE INDEX ()');
});
