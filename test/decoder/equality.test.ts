import { once } from 'node:events';
import mysql2 from 'mysql2/promise';
import { afterEach, beforeAll, describe, expect, test, vi } from 'vitest';
import { createConnection, decoderOf } from '../../src/promise.js';
import { useDatabase } from '../support/database.js';
import { createEveryType, EVERY_TYPE } from '../support/every-type.js';
import { countingKernelRows, expectSameRows, fingerprint, streamRows } from '../support/same-rows.js';

const database = useDatabase();
const opened = [];

async function connectBoth(options = {}) {
  const both = await Promise.all(
    [createConnection, mysql2.createConnection].map((connect) => connect({ ...database.options, ...options })),
  );
  opened.push(...both);
  return both;
}

const describeFields = (fields) => fields.map((field) => [field.constructor.name, field.inspect()]);

/** Compares what both drivers give, through a callback and as a stream, and checks that the kernel did the reading. */
async function expectSame(method, statement, connectionOptions = {}) {
  const [ours, theirs] = await connectBoth(connectionOptions);
  const [rows, fields] = await theirs[method]({ ...statement });
  const { result, scanned } = await countingKernelRows(() => ours[method]({ ...statement }));
  expectSameRows(result[0], rows);
  expect(describeFields(result[1])).toStrictEqual(describeFields(fields));
  expect(scanned).toBe(rows.length);

  const streamed = await countingKernelRows(() => streamRows(ours, method, { ...statement }));
  expectSameRows(streamed.result, rows);
  expect(streamed.scanned).toBe(rows.length);
}

beforeAll(async () => {
  const connection = await mysql2.createConnection(database.options);
  await createEveryType(connection);
  await connection.end();
});

afterEach(() => {
  vi.unstubAllEnvs();
  for (const connection of opened.splice(0)) connection.destroy();
});

const WIDE_ROW = EVERY_TYPE.replace('*', `*, ${Array.from({ length: 200 }, (_, n) => `id AS c${n}`)}`);
const LONG_ROW = EVERY_TYPE.replace('*', "*, REPEAT('x', 100000) AS filler");
const DATES = ['DATE', 'DATETIME', 'TIMESTAMP'];
const OPTIONS = {
  defaults: {},
  rowsAsArray: { rowsAsArray: true },
  'nested tables': { nestTables: true },
  'joined table names': { nestTables: '_' },
  dateStrings: { dateStrings: true },
  'some dateStrings': { dateStrings: ['DATE', 'TIMESTAMP'] },
  supportBigNumbers: { supportBigNumbers: true },
  bigNumberStrings: { supportBigNumbers: true, bigNumberStrings: true },
  'bigNumberStrings alone': { bigNumberStrings: true },
  decimalNumbers: { decimalNumbers: true },
  jsonStrings: { jsonStrings: true },
  UTC: { timezone: 'Z' },
  'an offset': { timezone: '-03:30' },
  'no casting': { typeCast: false },
  'a typeCast that passes': { typeCast: (_field, next) => next() },
  'a typeCast for dates': { typeCast: (field, next) => (DATES.includes(field.type) ? field.string() : next()) },
  'a typeCast for bytes': {
    typeCast: (field, next) => {
      if (field.type === 'GEOMETRY') return field.geometry();
      return /BLOB|STRING|DECIMAL/.test(field.type) ? field.buffer() : next();
    },
  },
};

describe.each(['query', 'execute'])('%s gives what mysql2 gives', (method) => {
  describe.each(Object.entries(OPTIONS))('with %s', (_name, options) => {
    test('for the connection', () => expectSame(method, { sql: EVERY_TYPE }, options));
    test('for the statement', () => expectSame(method, { sql: EVERY_TYPE, ...options }));
    test('in a row so wide that calls read its cells', () => expectSame(method, { sql: WIDE_ROW, ...options }));
    test('in a row so long that the kernel is left out', async () => {
      const [ours, theirs] = await connectBoth();
      const { result, scanned } = await countingKernelRows(() => ours[method]({ sql: LONG_ROW, ...options }));
      expectSameRows(result[0], (await theirs[method]({ sql: LONG_ROW, ...options }))[0]);
      expect(scanned).toBe(0);
    });
  });

  test.each(['America/New_York', 'Australia/Lord_Howe', 'America/Sao_Paulo', 'Pacific/Apia', 'Asia/Kathmandu'])(
    'in the time zone %s',
    async (zone) => {
      vi.stubEnv('TZ', zone);
      expect(new Date(2026, 0).getTimezoneOffset()).not.toBe(0);
      await expectSame(method, { sql: 'SELECT day, at, at3, at6, stamp FROM every_type ORDER BY id' });
    },
  );

  test.each(['UTF8_GENERAL_CI', 'LATIN1_SWEDISH_CI', 'CP1251_GENERAL_CI', 'SJIS_JAPANESE_CI', 'BINARY'])(
    'in the character set %s',
    (charset) => expectSame(method, { sql: EVERY_TYPE.replace('*', 'id, words, prose, western, choice') }, { charset }),
  );

  test('with compression', () => expectSame(method, { sql: EVERY_TYPE }, { compress: true }));

  test('for 1,000 columns', () => {
    const columns = Array.from({ length: 1000 }, (_, n) => `${['i32', 'words', 'f64', 'at'][n % 4]} AS c${n}`);
    return expectSame(method, { sql: `SELECT ${columns} FROM every_type ORDER BY id LIMIT 40` });
  });

  test('for rows over 16 MiB', async () => {
    const [ours, theirs] = await connectBoth();
    const sql = `SELECT id, REPEAT('é', IF(id = 1, 9000000, 3)) AS text, at,
      REPEAT(X'00ff', IF(id = 2, 8388608, 1)) AS bytes, i64 FROM every_type WHERE id < 4 ORDER BY id`;
    const { result, scanned } = await countingKernelRows(() => ours[method](sql));
    expectSameRows(result[0], (await theirs[method](sql))[0]);
    expect(scanned).toBe(4);
  });

  test('for names that are awkward in code', () => {
    const names = ['a"b', "a'b", 'a\\', '*/ }', 'line\nbreak', '\u2028', 'constructor', 'toString', '2', '1', 'a"b'];
    const columns = names.map((name, index) => `id + ${index} AS ${mysql2.escapeId(name, true)}`);
    return expectSame(method, { sql: `SELECT ${columns} FROM every_type WHERE id < 3` });
  });

  test('for tables whose columns interleave', () => {
    const sql =
      'SELECT a.id, b.id, a.words, 1 + 1 FROM every_type a JOIN every_type b ON b.id = a.id + 1 ORDER BY a.id';
    return expectSame(method, { sql, nestTables: true });
  });

  test.each([
    ['a column named __proto__', { sql: 'SELECT doc AS __proto__ FROM every_type' }],
    [
      'a server error after some rows',
      { sql: 'SELECT id, IF(id < 300, 1, (SELECT 1 UNION SELECT id)) FROM every_type' },
    ],
    [
      'a typeCast that throws',
      { sql: EVERY_TYPE, typeCast: (field, next) => (field.name === 'at' ? JSON.parse('{') : next()) },
    ],
  ])('and fails alike on %s', async (_name, statement) => {
    const failures = [];
    for (const connection of await connectBoth()) {
      connection.on('error', () => {});
      const error = await connection[method]({ ...statement }).catch((error) => error);
      const after = await connection.query('SELECT 1 AS one').then(
        ([rows]) => rows,
        ({ message }) => message,
      );
      failures.push({ ...error, name: error.name, message: error.message, after });
    }
    expect(failures[0].message).toBeTypeOf('string');
    expect(failures[0]).toStrictEqual(failures[1]);
    expect({}.polluted).toBeUndefined();
  });

  test('and calls typeCast for every cell, in order, with the same fields', async () => {
    const logs = [];
    for (const connection of await connectBoth()) {
      const log = [];
      const typeCast = (field, next) => log.push([field.name, field.type, field.length, field.table, next()]);
      logs.push([(await connection[method]({ sql: EVERY_TYPE, typeCast }))[0], log]);
    }
    expect(fingerprint(logs[0]) === fingerprint(logs[1])).toBe(true);
    expect(logs[0][1].length).toBeGreaterThan(10_000);
  });

  test('when typeCast skips a cell, so that the rest of the row is misread', () => {
    const typeCast = (field, next) => (field.name === 'a' ? 'skipped' : next());
    return expectSame(method, { sql: 'SELECT id a, id + 1 b, id + 2 c FROM every_type ORDER BY id', typeCast });
  });
});

test('a typeCast that starts other queries disturbs no rows', async () => {
  const [[ours, theirs], [other]] = await Promise.all([connectBoth(), connectBoth()]);
  const started = [];
  const typeCast = (field, next) => {
    const value = next();
    if (field.name === 'id' && value % 100 === 0) started.push(ours.query(EVERY_TYPE), other.query(EVERY_TYPE));
    return value;
  };
  const [expected] = await theirs.query(EVERY_TYPE);
  expectSameRows((await ours.query({ sql: EVERY_TYPE, typeCast }))[0], expected);
  expect(started).toHaveLength(8);
  for (const [rows] of await Promise.all(started)) expectSameRows(rows, expected);
});

test('a typeCast that makes another connection decode at once disturbs no rows', async () => {
  const [[ours, theirs], [other]] = await Promise.all([connectBoth(), connectBoth()]);
  const stream = other.connection.query("SELECT seq, 'other' FROM seq_1_to_100000").stream({ highWaterMark: 1 });
  await once(stream, 'readable');
  const typeCast = (_field, next) => {
    stream.read();
    return next();
  };
  const { result, scanned } = await countingKernelRows(() => ours.query({ sql: EVERY_TYPE, typeCast }));
  expectSameRows(result[0], (await theirs.query(EVERY_TYPE))[0]);
  expect(scanned).toBeGreaterThan(1000);
  stream.destroy();
});

test('streams on several connections share the kernel without mixing rows', async () => {
  const pairs = await Promise.all([connectBoth(), connectBoth(), connectBoth()]);
  const statements = ['id, words', 'f64, prose, at6', '*'].map((list) => `SELECT ${list} FROM every_type ORDER BY id`);
  const streamed = await Promise.all(pairs.map(([ours], index) => streamRows(ours, 'query', statements[index])));
  for (const [index, [, theirs]] of pairs.entries()) {
    expectSameRows(streamed[index], (await theirs.query(statements[index]))[0]);
  }
});

test('each result of a procedure is decoded, with pipelining too', async () => {
  const [ours, theirs] = await connectBoth({ pipelining: true });
  await theirs.query(`CREATE PROCEDURE two() BEGIN ${EVERY_TYPE}; SELECT words FROM every_type ORDER BY id; END`);
  const run = (connection) =>
    Promise.all(['CALL two()', EVERY_TYPE, EVERY_TYPE].map(async (sql) => (await connection.query(sql))[0]));
  const { result, scanned } = await countingKernelRows(() => run(ours));
  expectSameRows(result, await run(theirs));
  expect(scanned).toBe(1600);
});

test.each([{ accelerate: false }, { disableEval: true }])("%o leaves the rows to mysql2's decoder", async (options) => {
  const [ours, theirs] = await connectBoth();
  const plain = await createConnection({ ...database.options, ...options });
  opened.push(plain);
  expect([decoderOf(ours), decoderOf(plain), decoderOf(plain.connection)]).toEqual(['kernel', 'mysql2', 'mysql2']);
  const { result, scanned } = await countingKernelRows(() => plain.query(EVERY_TYPE));
  expectSameRows(result[0], (await theirs.query(EVERY_TYPE))[0]);
  expect(scanned).toBe(0);
});
