import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { setImmediate as turn } from 'node:timers/promises';
import { promisify } from 'node:util';
import mysql2 from 'mysql2/promise';
import { beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { createPool } from '../../src/promise.js';
import { startCli } from '../cli/support.js';
import { loginOf, testProxy } from '../proxy/support.js';
import { failureOf, useDriver } from './support.js';

const driver = useDriver();
const ENDLESS = 'SELECT seq, MD5(seq) FROM seq_1_to_100000000';
const until = (check) => vi.waitUntil(check, { timeout: 10_000, interval: 2 });
const one = async (runner) => (await runner.query('SELECT 1 AS a'))[0][0].a;

beforeAll(async () => {
  const connection = await mysql2.createConnection(driver.database.options);
  await connection.query(
    'CREATE PROCEDURE two(n INT) BEGIN SELECT seq, MD5(seq) FROM seq_1_to_5000 LIMIT n; SELECT 0 AS seq; END',
  );
  await connection.end();
});

const LINKS = {
  direct: async () => ({}),
  relay: async () => (await driver.tap()).options,
  TLS: async () => (await driver.tap({ tls: true })).options,
  compress: async () => ({ compress: true }),
  pipelining: async () => ({ pipelining: true }),
  proxy: async () => loginOf(await testProxy({ url: driver.database.url })),
};

describe.each(Object.entries(LINKS))('%s', (_, link) => {
  // Each one's last packet fills a stream that has room for `length` items.
  describe.each([
    ['Arrow', { sql: 'SELECT seq FROM seq_1_to_9', resultsType: 'arrow' }, 1],
    ['a CALL', { sql: 'CALL two(3)' }, 5],
    ['an OK', { sql: 'DO 1' }, 1],
  ])('a stream of %s that is full as it ends', (_, statement, length) => {
    test('lets the next statement run before it is read', async () => {
      const connection = await driver.connect(await link());
      const stream = connection.connection.query(statement).stream({ highWaterMark: length });
      expect([await one(connection), await one(connection)]).toEqual([1, 1]);
      expect(await stream.toArray()).toHaveLength(length);
    });

    test("does not hold up a pool's next caller", async () => {
      const pool = createPool({ ...driver.options, ...(await link()), connectionLimit: 1 });
      onTestFinished(() => pool.end());
      const stream = pool.pool.query(statement).stream({ highWaterMark: length });
      expect(await one(pool)).toBe(1);
      expect(await stream.toArray()).toHaveLength(length);
    });
  });

  test("the program's own pause holds the next statement back until resume()", async () => {
    const connection = await driver.connect(await link());
    await once(
      connection.connection.query('DO 1').on('result', () => connection.pause()),
      'end',
    );
    const next = one(connection);
    await one(await driver.connect());
    expect(await Promise.race([next, turn('waiting')])).toBe('waiting');
    connection.resume();
    expect(await next).toBe(1);
  });

  test('destroy() closes the socket of a paused stream, and fails what waits behind it', async () => {
    const connection = await driver.connect(await link());
    const core = connection.connection;
    // It has no listener for errors, so an error would end the process.
    const abandoned = core.query(ENDLESS).stream();
    const waiting = [connection.query('SELECT 1'), connection.execute('SELECT 2'), connection.ping()].map(failureOf);
    await until(() => core.stream.isPaused());
    connection.destroy();
    for (const error of await Promise.all(waiting)) expect(error.code).toBe('PROTOCOL_CONNECTION_LOST');
    await until(() => core.stream.closed);
    expect(abandoned.errored).toBe(null);
  });

  test('destroy() during for await fails the stream', async () => {
    const connection = await driver.connect(await link());
    async function read() {
      for await (const { seq } of connection.connection.query(ENDLESS).stream()) if (seq === 50) connection.destroy();
    }
    expect((await failureOf(read())).code).toBe('PROTOCOL_CONNECTION_LOST');
  });
});

test('a slow reader of 20 MB of Arrow gets every row, and the next statement runs', async () => {
  const connection = await driver.connect();
  const sql = "SELECT REPEAT('x', 1000) FROM seq_1_to_20000";
  const stream = connection.connection.query({ sql, resultsType: 'arrow' }).stream({ highWaterMark: 1 });
  const next = one(connection);
  let rows = 0;
  for await (const batch of stream) {
    rows += batch.numRows;
    await until(() => stream.readableLength > 0 || rows === 20_000);
  }
  expect([rows, await next]).toEqual([20_000, 1]);
});

test('a pipelined reply is not given to a stream that is destroyed at its last row', async () => {
  const connection = await driver.connect({ pipelining: true });
  // The first one waits for Arrow to load, and is not pipelined.
  await connection.query({ sql: 'SELECT 1', resultsType: 'arrow' });
  const core = connection.connection;
  const query = core.query({ sql: 'SELECT seq FROM seq_1_to_9', resultsType: 'arrow' });
  query.once('fields', () => core.pause());
  const next = one(connection);
  const stream = query.stream().on('data', () => stream.destroy());
  await until(() => core._paused);
  await one(await driver.connect());
  core.resume();
  expect(await next).toBe(1);
});

test('the shell runs its next statement after waiting for a slow reader of its output', async () => {
  const script = "SELECT REPEAT('x', 1000) FROM seq_1_to_40;".repeat(50);
  const { child, ended } = startCli([driver.database.url, '-NB', '-e', script]);
  child.stdout.on('data', () => {
    child.stdout.pause();
    setTimeout(() => child.stdout.resume(), 5);
  });
  const { code, stdout } = await ended;
  expect([code, stdout.length]).toEqual([0, 50 * 40 * 1001]);
});

test('destroy() behind a relay fails the running query', async () => {
  const connection = await driver.connect((await driver.tap()).options);
  const running = failureOf(connection.query('DO SLEEP(1)'));
  connection.destroy();
  expect((await running).code).toBe('PROTOCOL_CONNECTION_LOST');
});

describe.each([3, 3000])('with compress, when the server closes after a paused CALL of %i rows', (count) => {
  async function readAfterClose(connection, tap, sql, bytes) {
    const core = connection.connection.on('error', () => {});
    const before = tap.bytesRelayed;
    tap.cutAfter(bytes);
    const stream = core.query(sql).stream({ highWaterMark: 1 });
    stream.on('error', () => {});
    await until(() => tap.bytesRelayed - before >= bytes && tap.openSockets() <= 1);
    await one(await driver.connect());
    return stream.toArray();
  }

  async function measure(sql) {
    const tap = await driver.tap();
    const options = { ...driver.database.options, ...tap.options, compress: true };
    const connection = await mysql2.createConnection(options);
    const before = tap.bytesRelayed;
    await connection.query(sql);
    const bytes = tap.bytesRelayed - before;
    await connection.end();
    return { tap, options, bytes };
  }

  test('a whole reply is delivered, as in mysql2', async () => {
    const sql = `CALL two(${count})`;
    const { tap, options, bytes } = await measure(sql);
    const expected = await readAfterClose(await mysql2.createConnection(options), tap, sql, bytes);
    expect(expected).toHaveLength(count + 2);
    expect(await readAfterClose(await driver.connect(options), tap, sql, bytes)).toEqual(expected);
  });

  test('a reply that stops between two results fails', async () => {
    const sql = `CALL two(${count})`;
    const { tap, options, bytes } = await measure(sql);
    const error = await failureOf(readAfterClose(await driver.connect(options), tap, sql, bytes - 1));
    expect(error.code).toBe('PROTOCOL_CONNECTION_LOST');
  });
});

test.each([true, false])('a pool keeps no statement that is never closed, with resetOnRelease %s', async (reset) => {
  const program = `import { createPool } from ${JSON.stringify(new URL('../../dist/src/promise.js', import.meta.url))};
    const pool = createPool({ uri: ${JSON.stringify(driver.database.url)}, connectionLimit: 1, resetOnRelease: ${reset} });
    const statements = [];
    for (let count = 0; count < 100; count++) {
      const connection = await pool.getConnection();
      statements.push(new WeakRef((await connection.prepare('SELECT ' + count)).statement));
      connection.release();
    }
    await pool.query('DO 1');
    gc();
    console.log(statements.filter((statement) => statement.deref()).length);
    await pool.end();`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--expose-gc', '--input-type=module', '-e', program]);
  expect(Number(stdout)).toBeLessThan(5);
});
