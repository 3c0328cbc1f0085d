import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { createConnection } from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { demo } from '../../src/sandbox.js';
import { runCli, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const CLUSTER = `CREATE CLUSTER c IN REGION us-east-1 IN PROJECT ID '${demo.project}' WAIT ON ACTIVE`;
const GROUP = `CREATE WORKSPACE GROUP g IN REGION ID '${demo.regions.europe}' WAIT ON ACTIVE`;

test.each(DOORS)('%s: the server gets its own statements about the cluster', async (name) => {
  const door = await openDoor(name, database);
  expect((await door.run('USE cluster;')).error).toMatch(/Unknown database 'cluster'/);
  expect((await door.run('SHOW CLUSTER STATUS;')).error).toMatch(/1064/);
});

describe.each([CLUSTER, GROUP])('the password of %s', (sql) => {
  async function setUp(options = {}) {
    const { sandbox, env } = await testSandbox({ transitionMs: Number.POSITIVE_INFINITY });
    const warnings = [];
    const fusion = { token: sandbox.token, baseUrl: sandbox.url, onWarning: (text) => warnings.push(text), ...options };
    const isWaiting = () =>
      vi.waitUntil(() => sandbox.requests.filter(({ path }) => /\/[\da-f-]{36}$/.test(path)).length > 1, 10_000);
    function expectKept([{ AdminPassword }], cause) {
      expect(AdminPassword).toMatch(/^.{14,}$/);
      expect(warnings).toEqual([expect.stringMatching(cause)]);
      expect(warnings[0]).not.toContain(AdminPassword);
    }
    return { sandbox, env, fusion, isWaiting, expectKept };
  }

  async function open(connect, options) {
    const connection = await connect(options);
    onTestFinished(() => connection.destroy());
    return connection;
  }

  test('outlives a wait that times out', async () => {
    const { fusion, expectKept } = await setUp({ waitTimeoutMs: 200 });
    const connection = await open(createConnection, { ...database.options, fusion });
    expectKept((await connection.query(sql))[0], /Gave up after/);
  });

  test('outlives a wait that fails', async () => {
    const { sandbox, fusion, expectKept } = await setUp();
    sandbox.inject({ method: 'GET', path: /\/[\da-f-]{36}$/, status: 403, times: Number.POSITIVE_INFINITY });
    const connection = await open(createConnection, { ...database.options, fusion });
    expectKept((await connection.query(sql))[0], /HTTP 403/);
  });

  test("outlives the driver's signal", async () => {
    const { fusion, isWaiting, expectKept } = await setUp();
    const connection = await open(createConnection, { ...database.options, fusion });
    const stop = new AbortController();
    const creating = connection.query({ sql, signal: stop.signal });
    await isWaiting();
    stop.abort();
    expectKept((await creating)[0], /was cancelled/);
  });

  test('outlives KILL QUERY through the proxy', async () => {
    const { fusion, isWaiting, expectKept } = await setUp();
    const proxy = await startProxy({ url: database.url, fusion });
    onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
    const [victim, killer] = [
      await open(mysql2.createConnection, proxy.url),
      await open(mysql2.createConnection, proxy.url),
    ];
    const creating = victim.query(sql);
    await isWaiting();
    await killer.query(`KILL QUERY ${victim.threadId}`);
    expectKept((await creating)[0], /was cancelled/);
  });

  test('is printed by the shell when the wait times out', async () => {
    const { env } = await setUp();
    const { stdout, stderr } = await runCli(['--format', 'json', '-e', sql], {
      env: { ...env, SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT: '0.2' },
    });
    const [{ AdminPassword }] = JSON.parse(stdout);
    expect(AdminPassword).toMatch(/^.{14,}$/);
    expect(stderr).toContain('Gave up after');
    expect(stderr).not.toContain(AdminPassword);
  });
});
