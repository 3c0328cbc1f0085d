import { execFile } from 'node:child_process';
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as callbacks from '../../src/index.js';
import { createPool } from '../../src/promise.js';
import { expectSameRows } from '../support/same-rows.js';
import { failureOf, useDriver } from './support.js';

const driver = useDriver();
const MANY = 'SELECT seq, MD5(seq) AS text FROM seq_1_to_20000';

async function expectedRows(sql) {
  const plain = await mysql2.createConnection(driver.database.options);
  return (await plain.query(sql).finally(() => plain.end()))[0];
}

describe("the socket's reads", () => {
  test("a program's own listener gets every byte, in chunks that it may keep", async () => {
    const connection = await driver.connect();
    const { stream } = connection.connection;
    const [chunks, copies, before] = [[], [], stream.bytesRead];
    stream.on('data', (chunk) => chunks.push(chunk) && copies.push(Buffer.from(chunk)));
    await connection.query(MANY);
    expect(Buffer.concat(chunks).equals(Buffer.concat(copies))).toBe(true);
    expect(Buffer.concat(chunks).length).toBe(stream.bytesRead - before);
  });

  test('fields stay as they were, and two results share no memory', async () => {
    const connection = await driver.connect();
    const [[[one], fields], [[two]]] = [
      await connection.query("SELECT x'01' b"),
      await connection.query("SELECT x'02' b"),
    ];
    const [, manyFields] = await connection.query(MANY);
    await connection.query(`SELECT REPEAT('x', 500) FROM seq_1_to_2000`);
    expect([one.b, two.b]).toEqual([Buffer.of(1), Buffer.of(2)]);
    expect(one.b.buffer).not.toBe(two.b.buffer);
    expect([fields[0].catalog, manyFields[0].orgTable]).toEqual(['def', 'seq_1_to_20000']);
  });

  test('rows of 16 MiB and more, between short ones', async () => {
    const sql = `SELECT REPEAT('x', ELT(seq, 5, 9000, ${2 ** 24 - 5}, 7, ${2 ** 24 + 9}, 1)) AS text FROM seq_1_to_6`;
    expectSameRows((await (await driver.connect()).query(sql))[0], await expectedRows(sql));
  });

  test("a process that survives a callback's exception still gives each connection its own rows", async () => {
    const program = `import { createConnection } from ${JSON.stringify(new URL('../../dist/src/index.js', import.meta.url))};
      process.on('uncaughtException', () => {});
      const [a, b] = [0, 1].map(() => createConnection(${JSON.stringify(driver.database.url)}));
      await new Promise((resolve) => a.query("SELECT REPEAT('x', 100000)", () => { setImmediate(resolve); throw 1; }));
      for (const [connection, word] of [[b, 'of b'], [a, 'of a']]) {
        console.log((await connection.promise().query({ sql: 'SELECT ? AS w', timeout: 9000 }, [word]))[0][0].w);
      }
      process.exit();`;
    const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program]);
    expect(stdout).toBe('of b\nof a\n');
  });

  test('a paused connection stops reading', async () => {
    const connection = await driver.connect();
    const rows = connection.connection.query('SELECT seq, MD5(seq) FROM seq_1_to_1000000').stream();
    await rows.iterator({ destroyOnReturn: false }).next();
    await (await driver.connect()).query('DO SLEEP(0.3)');
    expect(connection.connection.stream.bytesRead).toBeLessThan(2 ** 20);
  });

  test('a stream that pauses has read no more than in mysql2, however much is waiting', async () => {
    const { connection } = await driver.connect();
    await connection.promise().query(MANY);
    const before = connection.stream.bytesRead;
    const query = connection.query(MANY);
    connection.stream.pause();
    await (await driver.connect()).query('DO SLEEP(0.3)');
    connection.stream.resume();
    await new Promise((resolve) => query.once('result', () => resolve(connection.pause())));
    await (await driver.connect()).query('DO SLEEP(0.1)');
    expect(connection.stream.bytesRead - before).toBeLessThanOrEqual(64 * 1024);
  });

  test.each([false, true])('bypass the buffers of Node on this version of it, with TLS %s', async (tls) => {
    const connection = await driver.connect((await driver.tap({ tls })).options);
    const pushes = vi.spyOn(connection.connection.stream, 'push');
    const emits = vi.spyOn(connection.connection.stream, 'emit');
    expect((await connection.query(MANY))[0]).toHaveLength(20_000);
    expect(pushes).not.toHaveBeenCalled();
    // Only the buffer that all sockets share is this large, so rows were read where they lay.
    expect(emits.mock.calls.some(([event, chunk]) => event === 'data' && chunk.buffer.byteLength > 2 ** 20)).toBe(true);
  });

  test('are left to Node where its socket is not as expected, and under accelerate: false', async () => {
    const pushes = vi.spyOn(Socket.prototype, 'push');
    onTestFinished(() => vi.restoreAllMocks());
    const unaccelerated = await driver.connect({ accelerate: false });
    const { getOwnPropertySymbols } = Object;
    vi.spyOn(Object, 'getOwnPropertySymbols').mockImplementation((object) =>
      object instanceof Socket ? [] : getOwnPropertySymbols(object),
    );
    for (const connection of [unaccelerated, await driver.connect()]) {
      pushes.mockClear();
      const [rows] = await connection.query(MANY);
      expect(pushes.mock.contexts.includes(connection.connection.stream)).toBe(true);
      expectSameRows(rows, await expectedRows(MANY));
    }
  });
});

describe.each(['query', 'execute'])('the stack of a failed %s', (method) => {
  function closing(pool) {
    onTestFinished(() => pool.end());
    return pool;
  }
  const RUNNERS = {
    connection: () => driver.connect(),
    pool: () => closing(createPool(driver.options)),
    "pool's connection": () => closing(createPool(driver.options)).getConnection(),
    'promise()': () => closing(callbacks.createConnection(driver.options).promise()),
    "pool's promise()": () => closing(callbacks.createPool(driver.options).promise()),
  };

  test.each(Object.keys(RUNNERS))('names the awaiting callers, with none captured beforehand: %s', async (name) => {
    const runner = await RUNNERS[name]();
    async function loadOrders(sql, values) {
      await runner[method](sql, values);
    }
    async function showPage(...statement) {
      await Promise.all([loadOrders(...statement)]);
    }
    await showPage('SELECT 1');
    const captures = vi.spyOn(Error, 'captureStackTrace');
    await showPage('SELECT ?', [1]);
    expect(captures).not.toHaveBeenCalled();
    captures.mockRestore();

    for (const sql of ['SELECT nothing', 'SHOW WORKSPACES IN GROUP nothing']) {
      const { stack, message } = await failureOf(showPage(sql));
      expect(stack).toContain(message);
      expect(stack).toMatch(/\n {4}at (async )?loadOrders .*reads\.test\.ts:\d+.*showPage/s);
    }
  });

  test("is mysql2's under trace: true, also without await", async () => {
    const connection = await driver.connect({ trace: true });
    const stack = await new Promise(function unawaited(resolve) {
      connection[method]('SELECT nothing').catch((error) => resolve(error.stack));
    });
    expect(stack).toContain('unawaited');
  });

  test("the error survives a program's own prepareStackTrace", async () => {
    const connection = await driver.connect();
    const { prepareStackTrace } = Error;
    Error.prepareStackTrace = (_, callSites) => callSites;
    const failure = await failureOf(connection[method]('SELECT nothing')).finally(() => {
      Error.prepareStackTrace = prepareStackTrace;
    });
    expect(failure.code).toBe('ER_BAD_FIELD_ERROR');
  });

  test('a patch of the prototype still runs', async () => {
    const connection = await driver.connect();
    const patch = vi.spyOn(Object.getPrototypeOf(connection), method);
    onTestFinished(() => patch.mockRestore());
    expect((await connection[method]('SELECT 1 AS one'))[0]).toEqual([{ one: 1 }]);
    expect(patch).toHaveBeenCalledOnce();
  });
});
