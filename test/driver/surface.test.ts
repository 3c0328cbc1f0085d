import { once } from 'node:events';
import { createRequire } from 'node:module';
import { Readable } from 'node:stream';
import mysql2 from 'mysql2';
import mysql2Promise from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as callbacks from '../../src/index.js';
import * as promises from '../../src/promise.js';
import { countingKernelRows } from '../support/same-rows.js';
import { called, failureOf, GROUP_NAMES, GROUPS, names, useDriver } from './support.js';

const driver = useDriver();
const MANY = 'SELECT seq FROM seq_1_to_5000';

describe.each([
  ['index', 'mysql2', mysql2],
  ['promise', 'mysql2/promise', mysql2Promise],
])('the built %s entry', (entry, name, theirs) => {
  const path = `../../dist/src/${entry}.js`;

  test('has all that mysql2 has, by name, by default and through require', async () => {
    const ours = await import(path);
    const required = createRequire(import.meta.url)(path);
    // Node 24 adds this name to every CommonJS module, but Vitest loads ours by itself.
    const exported = Object.keys(await import(name)).filter((key) => key !== 'module.exports');
    expect(exported.filter((key) => !(key in ours))).toEqual([]);
    for (const key of Object.keys(theirs)) {
      expect([key, typeof ours.default[key], typeof required[key]]).toEqual([
        key,
        ...Array(2).fill(typeof theirs[key]),
      ]);
    }
    expect(required.Types).toBe(theirs.Types);
  });
});

describe('a Fusion command runs', () => {
  function open() {
    const connection = callbacks.createConnection(driver.options);
    onTestFinished(() => connection.destroy());
    return connection;
  }

  test.each(['query', 'execute'])('through %s with a callback, before the login is over', async (method) => {
    const connection = open();
    const [error, rows, fields] = await called((done) => connection[method](GROUPS, done));
    expect(connection).toBeInstanceOf(mysql2.Connection);
    expect([error, names(rows), fields[0].name]).toEqual([null, GROUP_NAMES, 'Name']);
  });

  test.each(['query', 'execute'])('through %s as a stream', async (method) => {
    const connection = open();
    expect(names(await connection[method](GROUPS).stream({ highWaterMark: 1 }).toArray())).toEqual(GROUP_NAMES);
  });

  test("through a query's events", async () => {
    const events = [];
    const query = open().query(GROUPS);
    query.on('fields', (fields) => events.push(fields[0].name)).on('result', (row) => events.push(row.Name));
    await once(query, 'end');
    expect(events).toEqual(['Name', ...GROUP_NAMES]);
  });

  test('through .promise() and createQuery', async () => {
    const connection = open();
    expect(names((await connection.promise().query(GROUPS))[0])).toEqual(GROUP_NAMES);
    const [, rows] = await called((done) => connection.query(callbacks.createQuery(GROUPS, [], done, {})));
    expect(names(rows)).toEqual(GROUP_NAMES);
  });

  test('as a prepared statement, which the server never sees', async () => {
    const connection = await driver.connect();
    const statement = await connection.prepare('SHOW ECHO ?');
    expect((await statement.execute(['one']))[0]).toEqual([{ Text: 'one' }]);
    expect((await statement.execute(['two']))[0]).toEqual([{ Text: 'two' }]);
    await statement.close();
    connection.unprepare('SHOW ECHO ?');
    const [[{ Value }]] = await connection.query("SHOW SESSION STATUS LIKE 'Com_stmt_prepare'");
    expect(Value).toBe('0');
  });

  test('from a URL, whose query holds our options too', async () => {
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_TOKEN', driver.sandbox.token);
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_BASE_URL', driver.sandbox.url);
    onTestFinished(() => void vi.unstubAllEnvs());
    const connection = await promises.createConnection(`${driver.database.url}?accelerate=false`);
    onTestFinished(() => connection.end());
    expect(names((await connection.query(GROUPS))[0])).toEqual(GROUP_NAMES);
    expect(promises.decoderOf(connection)).toBe('mysql2');
  });

  test.each([
    ['promise', () => promises.createPool(driver.options)],
    ['callback', () => callbacks.createPool(driver.options).promise()],
  ])('on a %s pool, where the kernel reads rows too', async (_, create) => {
    const pool = create();
    onTestFinished(() => pool.end());
    const results = await Promise.all([pool.query(GROUPS), pool.execute(GROUPS), pool.query(GROUPS)]);
    expect(results.map(([rows]) => names(rows))).toEqual(Array(3).fill(GROUP_NAMES));
    expect((await countingKernelRows(() => pool.query(MANY))).scanned).toBe(5000);
    const connection = await pool.getConnection();
    expect(promises.decoderOf(connection)).toBe('kernel');
    connection.release();
  });

  test('on a pool of one, which gets its connection back after a failure', async () => {
    const pool = promises.createPool({ ...driver.options, connectionLimit: 1 });
    onTestFinished(() => pool.end());
    expect((await failureOf(pool.query('SHOW ECHO'))).code).toBe('FUSION_SYNTAX_ERROR');
    expect((await failureOf(pool.execute('SHOW ECHO'))).code).toBe('FUSION_SYNTAX_ERROR');
    expect((await failureOf(pool.query('USE WORKSPACE ingest IN GROUP prod'))).message).toContain('pool');
    expect(names(await pool.pool.query(GROUPS).stream().toArray())).toEqual(GROUP_NAMES);
  });

  test('on a pool cluster of either kind', async () => {
    const [promised, plain] = [promises.createPoolCluster(), callbacks.createPoolCluster()];
    onTestFinished(() => Promise.all([promised.end(), called((done) => plain.end(done))]));
    promised.add('one', driver.options);
    plain.add(driver.options);
    expect(names((await promised.of('one').query(GROUPS))[0])).toEqual(GROUP_NAMES);
    expect(names((await called((done) => plain.of('*').execute(GROUPS, [], done)))[1])).toEqual(GROUP_NAMES);
  });

  test.each([{ compress: true }, { pipelining: true }, { accelerate: false }, { disableEval: true }])(
    'among server statements with %o',
    async (options) => {
      const connection = await driver.connect(options);
      const results = await Promise.all([MANY, GROUPS, MANY, GROUPS, MANY].map((sql) => connection.query(sql)));
      expect(results.map(([rows]) => rows.length)).toEqual([5000, 3, 5000, 3, 5000]);
    },
  );

  test('over TLS, where the kernel reads rows too', async () => {
    const connection = await driver.connect((await driver.tap({ tls: true })).options);
    expect(connection.connection.stream.encrypted).toBe(true);
    expect(names((await connection.query(GROUPS))[0])).toEqual(GROUP_NAMES);
    const { result, scanned } = await countingKernelRows(() => connection.query(MANY));
    expect([scanned, result[0].at(-1)]).toEqual([5000, { seq: 5000 }]);
  });

  test('after a change of user and after a reset', async () => {
    const connection = await driver.connect();
    await connection.changeUser({ database: 'information_schema' });
    expect((await connection.query("RUN INNER 'SELECT DATABASE()'"))[0]).toEqual([{ Value: 'information_schema' }]);
    await connection.reset();
    expect(names((await connection.query(GROUPS))[0])).toEqual(GROUP_NAMES);
  });
});

test("a Fusion result obeys mysql2's row options", async () => {
  const connection = await driver.connect();
  const sql = "SHOW WORKSPACE GROUPS LIKE 'prod' EXTENDED";
  const first = async (options) => (await connection.query({ sql, ...options }))[0][0];
  const { CreatedAt } = await first({});
  expect(CreatedAt).toBeInstanceOf(Date);
  expect((await first({ timezone: '+05:30' })).CreatedAt).toEqual(CreatedAt);
  expect((await first({ dateStrings: true })).CreatedAt).toMatch(/^\d{4}-\d\d-\d\d \d\d:/);
  expect((await first({ rowsAsArray: true }))[0]).toBe('prod');
  expect((await first({ typeCast: (field) => `${field.name}=${field.string()}` })).Name).toBe('Name=prod');
});

test('a command without rows gives a real ResultSetHeader, and leaves a transaction open', async () => {
  const connection = await driver.connect();
  await connection.beginTransaction();
  const [header, fields] = await connection.query('SUSPEND WORKSPACE ingest IN GROUP prod');
  expect([header.constructor.name, header.serverStatus & 1, fields]).toEqual(['ResultSetHeader', 1, undefined]);
});

test('LOAD DATA LOCAL streams a file', async () => {
  const connection = await driver.connect();
  await connection.query('CREATE TABLE loaded (n INT)');
  const [header] = await connection.query({
    sql: "LOAD DATA LOCAL INFILE 'numbers' INTO TABLE loaded",
    infileStreamFactory: () => Readable.from([Buffer.from('1\n2\n'), Buffer.from('3\n')]),
  });
  expect(header.affectedRows).toBe(3);
});

test('a stream that is not read holds the server back', async () => {
  const connection = await driver.connect();
  const stream = connection.connection.query("SELECT seq, REPEAT('x', 1000) FROM seq_1_to_100000").stream();
  await once(stream, 'readable');
  const watcher = await driver.connect();
  await vi.waitFor(async () => {
    const sql = 'SELECT state FROM information_schema.processlist WHERE id = ?';
    expect((await watcher.query(sql, [connection.threadId]))[0]).toEqual([{ state: 'Writing to net' }]);
  }, 20_000);
  expect(stream.readableLength).toBeLessThanOrEqual(17);
  expect(await stream.reduce((count) => count + 1, 0)).toBe(100_000);
});

test('a failed login rejects as in mysql2', async () => {
  const options = { ...driver.database.options, password: 'wrong' };
  const [ours, theirs] = await Promise.all(
    [promises, mysql2Promise].map((library) => failureOf(library.createConnection(options))),
  );
  expect({ ...ours, message: ours.message }).toEqual({ ...theirs, message: theirs.message });
  expect(ours.stack).toContain('surface.test.ts');
});

test.each([
  [{ accelerate: 'no' }, 'accelerate must be true or false'],
  [{ fusion: false }, 'enabled: false'],
  [{ fusion: { enable: false } }, 'fusion.enable is not an option'],
  [{ fusion: { registry: [] } }, 'new Registry(handlers)'],
  [{ setupStatements: 'SET @a = 1' }, 'setupStatements must be an array'],
  [{ resultsType: 'pandas' }, 'objects'],
  [{ vectorDataFormat: 'text' }, 'binary or json'],
])('%o is refused by name', (options, message) => {
  expect(() => callbacks.createConnection({ ...driver.options, ...options })).toThrow(message);
});
