import { inspect } from 'node:util';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { startSandbox } from '../../src/sandbox.js';
import { fuzzOptions } from '../support/fuzz.js';
import { manualTimeout } from '../support/manual-timeout.js';
import { failureOf, GROUPS, useDriver } from './support.js';

const driver = useDriver();
const expectUsable = async (connection) => expect((await connection.query('SELECT 1 AS a'))[0]).toEqual([{ a: 1 }]);
const waitBegun = () => vi.waitFor(() => driver.waits[0] ?? expect.unreachable(), 10_000);

test.each([
  [
    'a missing token',
    async () => ({ token: undefined }),
    GROUPS,
    'FUSION_MISSING_TOKEN',
    /SINGLESTOREDB_MANAGEMENT_TOKEN/,
  ],
  ['a wrong token', async () => ({ token: 'hunter2-token' }), GROUPS, 'FUSION_UNAUTHORIZED', /token/],
  [
    'an unreachable API',
    async () => {
      const gone = await startSandbox();
      await gone.close();
      return { baseUrl: gone.url };
    },
    GROUPS,
    'FUSION_API_UNREACHABLE',
    /127\.0\.0\.1/,
  ],
  ['a syntax error', async () => ({}), 'SHOW WORKSPACE GROUPS LIMIT x', 'FUSION_SYNTAX_ERROR', /line 1, column 29/i],
])('%s gives one clear error, and the connection goes on', async (_, settings, sql, code, message) => {
  const connection = await driver.connect({ fusion: { ...driver.options.fusion, ...(await settings()) } });
  const error = await failureOf(connection.query(sql));
  expect(error).toMatchObject({ code, errno: expect.any(Number), sqlState: expect.stringMatching(/^\w{5}$/) });
  expect(error.sqlMessage).toMatch(message);
  expect(inspect(error, { depth: 9 })).not.toMatch(new RegExp(`hunter2|${driver.sandbox.token}`));
  await expectUsable(connection);
});

describe.each(['query', 'execute'])('a command that hangs in %s', (method) => {
  test('is cancelled by its timeout', async () => {
    const connection = await driver.connect();
    const { timeout, expire } = manualTimeout();
    const failure = failureOf(connection[method]({ sql: 'WAIT FOR TEST', timeout }));
    await waitBegun();
    expire();
    expect([(await failure).code, driver.waits[0].signal.aborted]).toEqual(['PROTOCOL_SEQUENCE_TIMEOUT', true]);
    await expectUsable(connection);
  });

  test('is cancelled by its signal', async () => {
    const connection = await driver.connect();
    const controller = new AbortController();
    const failure = failureOf(connection[method]({ sql: 'WAIT FOR TEST', signal: controller.signal }));
    await waitBegun();
    controller.abort();
    expect((await failure).code).toBe('FUSION_CANCELLED');
    await expectUsable(connection);
  });

  test('is cancelled by destroy()', async () => {
    const connection = await driver.connect();
    const failure = failureOf(connection[method]('WAIT FOR TEST'));
    const { signal } = await waitBegun();
    connection.destroy();
    expect([(await failure).message, signal.aborted]).toEqual([expect.stringMatching(/closed/), true]);
  });

  test('takes the commands behind it along at destroy()', async () => {
    const connection = await driver.connect();
    const running = failureOf(connection[method]('WAIT FOR TEST'));
    const queued = failureOf(connection[method]('DROP WORKSPACE GROUP analytics'));
    await waitBegun();
    connection.destroy();
    expect([(await running).code, (await queued).code]).toEqual(['FUSION_CANCELLED', 'FUSION_CANCELLED']);
    expect(driver.sandbox.requests).toEqual([]);
  });

  test('is cancelled when the server goes, and so is what waits behind it', async () => {
    const tap = await driver.tap();
    const connection = await driver.connect(tap.options);
    const failures = Promise.all(['WAIT FOR TEST', 'SELECT 1'].map((sql) => failureOf(connection[method](sql))));
    const { signal } = await waitBegun();
    await (await driver.connect()).query('KILL ?', [connection.threadId]);
    expect((await failures).map(({ fatal, code }) => fatal || code)).toEqual([true, true]);
    expect(signal.aborted).toBe(true);
  });
});

test('end() lets a running command finish', async () => {
  const connection = await driver.connect();
  const result = connection.query('WAIT FOR TEST');
  const ended = connection.end();
  (await waitBegun()).finish();
  expect((await result)[0].affectedRows).toBe(0);
  await ended;
});

test("a handler's failed query is its own error", async () => {
  const connection = await driver.connect();
  expect((await failureOf(connection.query("RUN INNER 'SELECT nothing'"))).message).toContain(
    "Unknown column 'nothing'",
  );
  await expectUsable(connection);
});

const ROWS = "SELECT seq, REPEAT('é', seq % 90) AS text FROM seq_1_to_1500";
const READERS = {
  query: (connection) => connection.query(ROWS),
  execute: (connection) => connection.execute(ROWS),
  stream: (connection) => connection.connection.query(ROWS).stream({ highWaterMark: 2 }).toArray(),
  arrow: (connection) => connection.query({ sql: ROWS, resultsType: 'arrow' }),
  'arrow stream': (connection) => connection.connection.query({ sql: ROWS, resultsType: 'arrow' }).stream().toArray(),
  script: (connection) => connection.query(`SHOW ECHO 'a'; ${ROWS}; SHOW ECHO 'b'`),
};

test.each(Object.entries(READERS))('a socket cut at any byte fails the %s, and no other', async (_, read) => {
  const tap = await driver.tap();
  const bystander = await driver.connect();
  const [expected] = await bystander.query(ROWS);
  const connect = async () =>
    (await driver.connect({ ...tap.options, multipleStatements: true })).on('error', () => {});

  const whole = await connect();
  const before = tap.bytesRelayed;
  await read(whole);
  const size = tap.bytesRelayed - before;
  await whole.end();

  const position = fc.oneof(fc.nat(size - 1), fc.nat(200), fc.integer({ min: size - 20, max: size - 1 }));
  const property = fc.asyncProperty(position, async (bytes) => {
    const connection = await connect();
    tap.cutAfter(bytes);
    const [error, [rows]] = await Promise.all([failureOf(read(connection)), bystander.query(ROWS)]);
    expect(error.code).toBe('PROTOCOL_CONNECTION_LOST');
    expect(JSON.stringify(rows)).toBe(JSON.stringify(expected));
  });
  await fc.assert(property, fuzzOptions(25));
  await vi.waitFor(() => expect(tap.openSockets()).toBe(0), 10_000);
});

test('a connection that the server kills in the middle of a stream fails that stream', async () => {
  const [connection, killer] = await Promise.all([driver.connect(), driver.connect()]);
  connection.on('error', () => {});
  async function read() {
    for await (const { seq } of connection.connection.query('SELECT seq FROM seq_1_to_100000000').stream()) {
      if (seq === 1) await killer.query('KILL ?', [connection.threadId]);
    }
  }
  expect((await failureOf(read())).message).toMatch(/lost|killed|ECONNRESET/i);
});

test('an execution that is not yet prepared hears once of a lost connection', async () => {
  const connection = await driver.connect();
  const core = connection.connection.on('error', () => {});
  const running = failureOf(connection.query('WAIT FOR TEST'));
  const errors = [];
  core.execute('SELECT 1').on('error', (error) => errors.push(error));
  await waitBegun();
  await (await driver.connect()).query('KILL ?', [connection.threadId]);
  const lost = await running;
  expect(errors).toEqual([lost]);
});

test('a stream that starts on a closed connection fails', async () => {
  const connection = await driver.connect();
  const core = connection.connection.on('error', () => {});
  await connection.end();
  await expect(core.query('SELECT 1').stream().toArray()).rejects.toThrow('closed state');
});
