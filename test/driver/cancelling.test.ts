import { getEventListeners } from 'node:events';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createPool } from '../../src/promise.js';
import { askServer, runningStatements } from '../cli/support.js';
import { openDoor } from '../support/every-door.js';
import { manualTimeout } from '../support/manual-timeout.js';
import { failureOf, useDriver } from './support.js';

const driver = useDriver();
const { database } = driver;
const CANCELLED = { code: 'FUSION_CANCELLED' };
let tables = 0;

/** A table with one row, and a statement that changes it only after a long time. */
async function slowChange() {
  const table = `slow_${++tables}`;
  await askServer(database, `CREATE TABLE ${table} AS SELECT 1 AS n`);
  const running = () => runningStatements(database, `UPDATE ${table} %`);
  return {
    table,
    sql: `UPDATE ${table} SET n = 2 WHERE (SELECT COUNT(*) FROM seq_1_to_5000000000 WHERE seq % 7 = n)`,
    started: () => expect.poll(running).toHaveLength(1),
    async expectUntouched() {
      expect([await running(), await askServer(database, `SELECT n FROM ${table}`)]).toEqual([[], [{ n: 1 }]]);
    },
  };
}

function openPool(options) {
  const pool = createPool({ ...driver.options, connectionLimit: 1, ...options });
  onTestFinished(() => pool.end());
  return pool;
}

const firstValue = async (runner, sql = 'SELECT 1 + SLEEP(0.05)') => Object.values((await runner.query(sql))[0][0])[0];

describe.each([
  ['a connection', () => driver.connect()],
  ['a pipelining connection', () => driver.connect({ pipelining: true })],
  ['a compressed connection', () => driver.connect({ compress: true })],
  ['a pool', () => openPool()],
])('on %s', (_, open) => {
  describe.each(['query', 'execute'])('%s', (method) => {
    test('sends nothing for a signal that has aborted', async () => {
      const [runner, { table, expectUntouched }] = [await open(), await slowChange()];
      const signal = AbortSignal.abort('why');
      const error = await failureOf(runner[method]({ sql: `DELETE FROM ${table}`, signal }));
      expect(error).toMatchObject({ ...CANCELLED, cause: 'why' });
      expect((await runner.query("SHOW SESSION STATUS LIKE 'Com_stmt_prepare'"))[0][0].Value).toBe('0');
      await expectUntouched();
    });

    test('stops a running statement, fails a waiting one at once, and spares those around them', async () => {
      const [runner, slow] = [await open(), await slowChange()];
      const [first, second] = [new AbortController(), new AbortController()];
      const before = firstValue(runner);
      const running = failureOf(runner[method]({ sql: slow.sql, signal: first.signal }));
      const waiting = failureOf(runner[method]({ sql: `DELETE FROM ${slow.table}`, signal: second.signal }));
      const after = firstValue(runner);
      await slow.started();
      second.abort();
      expect(await waiting).toMatchObject({ ...CANCELLED, message: expect.stringContaining('before it was sent') });
      first.abort();
      expect(await running).toMatchObject({ ...CANCELLED, message: expect.stringContaining('server stopped it') });
      expect([await before, await after]).toEqual([1, 1]);
      await slow.expectUntouched();
    });

    test('never hits the next statement, and always tells what became of its own', async () => {
      const [runner, { table }] = [await open(), await slowChange()];
      let done = 1;
      for (let round = 0; round < 24; round++) {
        const [controller, onWarning] = [new AbortController(), vi.fn()];
        const sql = `UPDATE ${table} SET n = n + 1 WHERE SLEEP(${round / 2000}) = 0`;
        const changing = runner[method]({ sql, signal: controller.signal, onWarning }).then(
          () => done++,
          (error) => expect(error).toMatchObject(CANCELLED),
        );
        const next = firstValue(runner, 'SELECT SLEEP(0.02)');
        setTimeout(() => controller.abort(), 2);
        await changing;
        expect(await next).toBe(0);
      }
      expect(await firstValue(runner, `SELECT n FROM ${table}`)).toBe(done);
    });
  });
});

test.each(['late', 'unanswered'])("a KILL that is %s spares the pool's next caller", async (fate) => {
  const holder = await driver.connect();
  const lock = `slow_kill_${process.pid}`;
  await holder.query('DO GET_LOCK(?, 0)', [lock]);
  const [kill, sockets] = [{ send: undefined }, []];
  function stream() {
    const socket = connect(database.options.port, database.options.host);
    const { write } = socket;
    socket.write = (bytes, ...rest) => {
      if (!bytes.includes('KILL QUERY')) return write.call(socket, bytes, ...rest);
      kill.send = () => write.call(socket, bytes, ...rest);
      return true;
    };
    sockets.push(socket);
    return socket;
  }
  const pool = openPool({ stream });
  const [controller, onWarning] = [new AbortController(), vi.fn()];
  const asking = pool.query({ sql: `SELECT GET_LOCK('${lock}', 60) AS got`, signal: controller.signal, onWarning });
  const next = firstValue(pool, 'SELECT SLEEP(0.3)');
  await expect.poll(() => runningStatements(database, `SELECT GET_LOCK('${lock}%`)).toHaveLength(1);
  controller.abort();
  await expect.poll(() => kill.send).toBeDefined();
  await holder.end();
  expect((await asking)[0]).toEqual([{ got: 1 }]);
  expect(await runningStatements(database, 'SELECT SLEEP(0.3)')).toEqual([]);
  if (fate === 'unanswered') {
    sockets[1].destroy();
    expect(await failureOf(next)).toMatchObject({ message: expect.stringContaining('KILL for it got no reply') });
    return expect(await firstValue(pool)).toBe(1);
  }
  kill.send();
  expect([await next, onWarning.mock.calls.length, sockets[1].destroyed]).toEqual([0, 1, true]);
});

test('a statement that cannot be stopped succeeds with a warning', async () => {
  const connection = await driver.connect();
  const lock = `late_${process.pid}`;
  const holder = await driver.connect();
  await holder.query('DO GET_LOCK(?, 0)', [lock]);
  // The second connection cannot log in, so the KILL never comes.
  connection.connection.config.password = 'wrong';
  const [controller, onWarning] = [new AbortController(), vi.fn()];
  const asking = connection.query({
    sql: `SELECT GET_LOCK('${lock}', 60) AS got`,
    signal: controller.signal,
    onWarning,
  });
  await expect.poll(() => runningStatements(database, `SELECT GET_LOCK('${lock}%`)).toHaveLength(1);
  controller.abort();
  await expect.poll(() => onWarning.mock.calls).toEqual([[expect.stringMatching(/could not be stopped.*denied/)]]);
  await holder.end();
  expect((await asking)[0]).toEqual([{ got: 1 }]);
  expect(onWarning).toHaveBeenLastCalledWith(expect.stringContaining('the server reports success'));
});

test.each([
  ['objects', 'SELECT seq, MD5(seq) FROM seq_1_to_5000000000'],
  ['arrow', 'SELECT seq, MD5(seq) FROM seq_1_to_5000000000'],
  ['objects', 'SELECT seq FROM seq_1_to_100'],
])('a stream of %s whose reader has stopped fails, and frees its connection: %s', async (resultsType, sql) => {
  const connection = await driver.connect();
  const controller = new AbortController();
  const stream = connection.connection
    .query({ sql, resultsType, signal: controller.signal })
    .stream({ highWaterMark: 1 });
  const failure = new Promise((resolve) => stream.once('error', resolve));
  await expect.poll(() => connection.connection.stream.isPaused()).toBe(true);
  controller.abort();
  expect(await failure).toMatchObject(CANCELLED);
  expect(await firstValue(connection)).toBe(1);
});

test('a cancelled statement gives up its place in a limited queue, also as a stream', async () => {
  const pool = openPool({ queueLimit: 2 });
  const busy = await pool.getConnection();
  const controller = new AbortController();
  const options = { sql: 'SELECT 1', signal: controller.signal };
  const failures = [failureOf(pool.execute(options)), failureOf(pool.pool.query(options).stream().toArray())];
  controller.abort();
  expect(await Promise.all(failures)).toMatchObject([CANCELLED, CANCELLED]);
  const later = [firstValue(pool), firstValue(pool)];
  busy.release();
  expect(await Promise.all(later)).toEqual([1, 1]);
});

test("a signal still stops a pool's statement after its timeout", async () => {
  const [pool, slow] = [openPool(), await slowChange()];
  const [controller, { timeout, expire }] = [new AbortController(), manualTimeout()];
  const failure = failureOf(pool.query({ sql: slow.sql, timeout, signal: controller.signal }));
  await slow.started();
  expire();
  expect((await failure).code).toBe('PROTOCOL_SEQUENCE_TIMEOUT');
  controller.abort();
  expect(await firstValue(pool)).toBe(1);
  await slow.expectUntouched();
});

test.each([false, true])('an upload stores nothing (the source has the signal too: %s)', async (sharesSignal) => {
  const [connection, { table, expectUntouched }] = [await driver.connect(), await slowChange()];
  const controller = new AbortController();
  const { signal } = controller;
  const source = new PassThrough(sharesSignal ? { signal } : {});
  source.write('7\n'.repeat(50_000));
  const sql = `LOAD DATA LOCAL INFILE 'rows' INTO TABLE ${table}`;
  const failure = failureOf(connection.query({ sql, signal, infileStreamFactory: () => source }));
  await expect.poll(() => source.readableLength + source.writableLength).toBe(0);
  controller.abort();
  expect([await failure, source.destroyed, await firstValue(connection)]).toMatchObject([CANCELLED, true, 1]);
  await expectUntouched();
});

test('an upload with a signal that never aborts is whole', async () => {
  const [connection, { table }] = [await driver.connect(), await slowChange()];
  const infileStreamFactory = () => new PassThrough().end('7\n'.repeat(200_000));
  const sql = `LOAD DATA LOCAL INFILE 'rows' INTO TABLE ${table}`;
  const [{ affectedRows }] = await connection.query({ sql, signal: new AbortController().signal, infileStreamFactory });
  expect(affectedRows).toBe(200_000);
});

test.each([true, false])(
  'an aborted execute fails once if its connection is destroyed (paused: %s)',
  async (pauses) => {
    const { connection } = await driver.connect();
    const done = vi.fn();
    if (pauses) connection.pause();
    connection.execute({ sql: 'SELECT 1', signal: AbortSignal.abort() }, done);
    connection.destroy();
    await expect.poll(() => connection.stream.closed && done.mock.calls).toEqual([[expect.any(Error)]]);
  },
);

test('a script stops at the running statement', async () => {
  const [connection, slow] = [await driver.connect({ multipleStatements: true }), await slowChange()];
  const controller = new AbortController();
  const sql = `SHOW ECHO 'a'; ${slow.sql}; SHOW ECHO 'b'; DELETE FROM ${slow.table}`;
  const failure = failureOf(connection.query({ sql, signal: controller.signal }));
  await slow.started();
  controller.abort();
  expect([await failure, await firstValue(connection)]).toMatchObject([CANCELLED, 1]);
  await slow.expectUntouched();
});

test.each(['query', 'execute'])('a WITH is stopped on the server: %s', async (method) => {
  const connection = await driver.connect();
  const controller = new AbortController();
  const sql = 'WITH r AS (SHOW REGIONS LIMIT 1) SELECT COUNT(*) FROM r, seq_1_to_5000000000 WHERE seq % 7 = 9';
  const failure = failureOf(connection[method]({ sql, signal: controller.signal }));
  await expect.poll(() => runningStatements(database, 'WITH r AS%')).toHaveLength(1);
  controller.abort();
  expect([await failure, await firstValue(connection)]).toMatchObject([CANCELLED, 1]);
});

test.each(['signal', 'timeout'])("a handler's own SQL is stopped by the %s", async (way) => {
  const [connection, slow] = [await driver.connect(), await slowChange()];
  const controller = new AbortController();
  const { timeout, expire } = manualTimeout();
  const options = way === 'signal' ? { signal: controller.signal } : { timeout };
  const failure = failureOf(connection.query({ sql: 'RUN INNER ?', values: [slow.sql], ...options }));
  await slow.started();
  if (way === 'signal') controller.abort();
  else expire();
  expect((await failure).code).toBe(way === 'signal' ? 'FUSION_CANCELLED' : 'PROTOCOL_SEQUENCE_TIMEOUT');
  expect(await firstValue(connection)).toBe(1);
  await slow.expectUntouched();
});

test('on SingleStore the KILL names the aggregator', async () => {
  const [door, slow] = [await openDoor('driver', database, { singleStore: true }), await slowChange()];
  const controller = new AbortController();
  const failure = failureOf(door.connection.query({ sql: slow.sql, signal: controller.signal }));
  await slow.started();
  controller.abort();
  expect([await failure, door.refusals]).toMatchObject([CANCELLED, []]);
  expect(door.queries()).toContainEqual(expect.stringMatching(/^KILL QUERY \d+ \d+$/));
});

test('over the Data API the caller stops waiting, and is told that it may still take effect', async () => {
  const { connection } = await openDoor('Data API', database);
  const controller = new AbortController();
  const failure = failureOf(connection.query({ sql: 'DO SLEEP(2.001)', signal: controller.signal }));
  await expect.poll(() => runningStatements(database, 'DO SLEEP(2.001)')).toHaveLength(1);
  controller.abort();
  expect(await failure).toMatchObject({ ...CANCELLED, message: expect.stringContaining('may still take effect') });
  expect(await firstValue(connection)).toBe(1);
});

test('a signal that never aborts changes nothing', async () => {
  const connection = await driver.connect();
  const { signal } = new AbortController();
  await connection.query("DO 'x' + 1");
  expect((await connection.query({ sql: 'SHOW WARNINGS', signal }))[0]).toHaveLength(1);
  const values = [0];
  const replies = Array.from({ length: 30 }, (_, n) => {
    values[0] = n;
    return connection.execute({ sql: 'SELECT ? + 0 AS n', values, signal });
  });
  expect((await Promise.all(replies)).map(([[{ n }]]) => n)).toEqual(Array.from({ length: 30 }, (_, n) => n));
  expect(await failureOf(connection.execute({ sql: 'SELEKT', signal }))).toMatchObject({ code: 'ER_PARSE_ERROR' });
  expect(getEventListeners(signal, 'abort')).toHaveLength(1);
  expect(await firstValue(connection, { sql: 'SELECT 1', signal: 'a key of my own' })).toBe(1);
});
