// What can be read only once reaches the caller however the statement ends, and a failure is still an error.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { inspect } from 'node:util';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { findProgram } from '../../src/config/find-program.js';
import { defineHandler, registry, runFusion, tabulate } from '../../src/engine.js';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { createConnection as createCallbackConnection } from '../../src/index.js';
import { createConnection, createPool } from '../../src/promise.js';
import { demo } from '../../src/sandbox.js';
import { KEY, openTerminal, runCli, startCli, testSandbox, until } from '../cli/support.js';
import { failureOf, openMysql2, startForwarder, testProxy, urlVia } from '../proxy/support.js';
import { describeClient } from '../support/clients.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';
import { manualTimeout } from '../support/manual-timeout.js';

const database = useDatabase();
const [CANCELLED] = ERROR_CODES.FUSION_CANCELLED;
const [WAIT_FAILED] = ERROR_CODES.FUSION_WAIT_FAILED;
const PASSWORD = /(?<=Password":"|\t)(?![\da-f-]{36})[^"\s]{14,}(?="|\n)/g;

const CLUSTER = `CREATE CLUSTER c IN REGION us-east-1 IN PROJECT ID '${demo.project}' WAIT ON ACTIVE`;
const group = (name) => `CREATE WORKSPACE GROUP ${name} IN REGION ID '${demo.regions.europe}' EXPIRES AT '6h'`;
const GROUP = `${group('g')} WAIT ON ACTIVE`;
const loop = (body) => `FOR EACH r IN (SHOW WORKSPACE GROUPS) DO ${body}`;

/** Each is stopped while its last request is on its way, or while it waits. `made` counts the passwords by then. */
const MOMENTS = [
  { name: 'a group being sent', sql: GROUP, made: 1, isSending: true },
  { name: 'a cluster being waited for', sql: CLUSTER, made: 1 },
  { name: 'a loop of users being sent', sql: loop('CREATE STARTER USER r.Name IN scratch'), made: 2, isSending: true },
  { name: 'a loop of groups being waited for', sql: loop(`${group('r.ID')} WAIT ON ACTIVE`), made: 1 },
];
const [SENDING, WAITING] = MOMENTS;

async function setUp({ made = 1, isSending = false, transitionMs = Number.POSITIVE_INFINITY } = {}) {
  const { sandbox, env } = await testSandbox({ transitionMs });
  if (isSending) sandbox.inject({ method: 'POST', skip: made - 1, delayMs: 300 });
  const link = await startForwarder(database.options);
  onTestFinished(link.close);
  const posts = () => sandbox.requests.filter(({ method }) => method === 'POST');
  const readsSince = () => sandbox.requests.length - 1 - sandbox.requests.indexOf(posts().at(-1));
  return {
    sandbox,
    env,
    posts,
    url: urlVia(database.url, link),
    fusion: { token: sandbox.token, baseUrl: sandbox.url, onWarning() {} },
    reached: () => until(() => expect(posts().length >= made && (isSending || readsSince() > 1)).toBe(true)),
    cutLink() {
      for (const socket of link.sockets) socket.destroy();
    },
    /** Everything that was made has its password in `shown`, and none is in `logged`. */
    expectKept(shown, logged) {
      const passwords = shown.match(PASSWORD) ?? [];
      expect([passwords.length, posts().length], shown).toEqual([made, made]);
      for (const password of passwords) expect(logged).not.toContain(password);
    },
  };
}

function expectInError(world, error, code) {
  expect(error.code).toBe(code);
  world.expectKept(JSON.stringify(error.result.toObjects()), inspect(error) + JSON.stringify(error));
}

async function openDriver({ url, fusion }) {
  const connection = await createConnection({ uri: url, fusion });
  onTestFinished(() => connection.destroy());
  return connection;
}

const warningsOf = async (connection) =>
  (await connection.query('SHOW WARNINGS'))[0].map(({ Message }) => Message).join('\n');

describe.each(MOMENTS)('$name', (moment) => {
  const { sql } = moment;

  test('runFusion: a signal', async () => {
    const world = await setUp(moment);
    const stop = new AbortController();
    const failure = failureOf(runFusion(sql, { ...world.fusion, signal: stop.signal }));
    await world.reached();
    stop.abort();
    expectInError(world, await failure, 'FUSION_CANCELLED');
  });

  test('driver: a lost link, whose error for other statements has no result', async () => {
    const world = await setUp(moment);
    const connection = await openDriver(world);
    const failures = Promise.all([sql, 'SELECT 1'].map((each) => failureOf(connection.query(each))));
    await world.reached();
    world.cutLink();
    const [own, other] = await failures;
    expectInError(world, own, 'PROTOCOL_CONNECTION_LOST');
    expect([own.fatal, other.code, other.result]).toEqual([true, own.code, undefined]);
  });

  test('proxy: KILL QUERY', async () => {
    const world = await setUp(moment);
    const proxy = await testProxy({ url: world.url, fusion: world.fusion });
    const [victim, killer] = [await openMysql2(proxy), await openMysql2(proxy)];
    const failure = failureOf(victim.query(sql));
    await world.reached();
    await killer.query(`KILL QUERY ${victim.threadId}`);
    const { errno, message } = await failure;
    expect(errno).toBe(CANCELLED);
    world.expectKept(await warningsOf(victim), message + proxy.lines);
  });

  test('proxy: it stops', async () => {
    const world = await setUp(moment);
    const proxy = await testProxy({ url: world.url, fusion: world.fusion });
    const connection = await openMysql2(proxy);
    const failure = failureOf(connection.execute(sql));
    await world.reached();
    const closed = proxy.close({ drainTimeoutMs: 0 });
    const { errno, message } = await failure;
    expect(errno).toBe(CANCELLED);
    world.expectKept(await warningsOf(connection), message + proxy.lines);
    await closed;
    expect(proxy.lines.at(-1)).toMatch(/closed: the proxy is stopping$/);
  });

  test(`shell: ${moment.isSending ? 'SIGINT' : 'SIGTERM'}`, async () => {
    const world = await setUp(moment);
    const { child, ended } = startCli(['--format', 'json', '-e', sql], world);
    await world.reached();
    child.kill(moment.isSending ? 'SIGINT' : 'SIGTERM');
    const { code, stdout, stderr } = await ended;
    expect(code).toBe(moment.isSending ? 130 : 143);
    world.expectKept(JSON.stringify(JSON.parse(stdout)), stderr);
  });
});

describe('the driver', () => {
  function withCallbacks({ url, fusion }) {
    const connection = createCallbackConnection({ uri: url, fusion }).on('error', () => {});
    onTestFinished(() => connection.destroy());
    return connection;
  }
  function pooled({ url, fusion }) {
    const pool = createPool({ uri: url, fusion });
    onTestFinished(() => pool.end());
    return pool;
  }
  const CALLS = {
    query: async (world, query) => failureOf((await openDriver(world)).query(query)),
    execute: async (world, query) => failureOf((await openDriver(world)).execute(query)),
    'a callback': (world, query) => new Promise((resolve) => withCallbacks(world).query(query, resolve)),
    'a stream': (world, query) => failureOf(withCallbacks(world).query(query).stream().toArray()),
    "a pool's query": (world, query) => failureOf(pooled(world).query(query)),
    "a pool's execute": (world, query) => failureOf(pooled(world).execute(query)),
  };
  const looping = MOMENTS[3];

  describe.each(Object.entries(CALLS))('through %s', (_, call) => {
    test('a lost link', async () => {
      const world = await setUp(looping);
      const failure = call(world, { sql: looping.sql });
      await world.reached();
      world.cutLink();
      expectInError(world, await failure, 'PROTOCOL_CONNECTION_LOST');
    });

    test('a time-out', async () => {
      const world = await setUp(looping);
      const { timeout, expire } = manualTimeout();
      const failure = call(world, { sql: looping.sql, timeout });
      await world.reached();
      expire();
      expectInError(world, await failure, 'PROTOCOL_SEQUENCE_TIMEOUT');
    });
  });

  test('a time-out while the last request is on its way', async () => {
    const world = await setUp(SENDING);
    const { timeout, expire } = manualTimeout();
    const failure = CALLS.query(world, { sql: group('g'), timeout });
    await world.reached();
    expire();
    expectInError(world, await failure, 'PROTOCOL_SEQUENCE_TIMEOUT');
  });

  test.each(['signal', 'destroy'])('%s during the wait', async (way) => {
    const world = await setUp(WAITING);
    const connection = await openDriver(world);
    const stop = new AbortController();
    const failure = failureOf(connection.query({ sql: CLUSTER, signal: stop.signal }));
    await world.reached();
    if (way === 'signal') stop.abort();
    else connection.destroy();
    expectInError(world, await failure, 'FUSION_CANCELLED');
  });

  test("a lost link during a handler's own query", async () => {
    const world = await setUp();
    const run = async (_, { keep, connection }) => {
      keep(tabulate(['only once'], { Key: (key) => key }));
      const asking = connection.query('SELECT SLEEP(1)');
      world.cutLink();
      await asking;
    };
    const own = registry.copy().register(defineHandler({ grammar: 'MINT KEY;', run }));
    const connection = await openDriver({ ...world, fusion: { ...world.fusion, registry: own } });
    const { fatal, result } = await failureOf(connection.query('MINT KEY'));
    expect([fatal, result?.rows]).toEqual([true, [['only once']]]);
  });
});

test.each([
  [group('g'), 'AdminPassword'],
  ["RUN JOB USING NOTEBOOK 'nightly.ipynb'", 'JobID'],
  ["SCHEDULE JOB USING NOTEBOOK 'nightly.ipynb' WITH MODE 'Once'", 'JobID'],
])('a signal that comes too late to stop %s leaves it a success', async (sql, column) => {
  const world = await setUp(SENDING);
  const [stop, onWarning] = [new AbortController(), vi.fn()];
  const running = runFusion(sql, { ...world.fusion, signal: stop.signal, onWarning });
  await world.reached();
  stop.abort();
  expect((await running).toObjects()[0][column]).toMatch(/^.{14,}$/);
  expect(onWarning).toHaveBeenCalledWith(expect.stringContaining('cancelled too late'));
});

describe('a wait that fails is an error with its row', () => {
  test.each(DOORS.filter((name) => name !== 'shell'))('%s: the cluster is FAILED', async (name) => {
    const { sandbox, connection } = await openDoor(name, database);
    sandbox.failWorkspace('c');
    const error = await failureOf(connection.query(CLUSTER));
    expect(error.errno).toBe(WAIT_FAILED);
    const shown = name === 'proxy' ? await warningsOf(connection) : JSON.stringify(error.result.toObjects());
    expect(inspect(error)).not.toContain(shown.match(PASSWORD)[0]);
  });

  test('shell: the cluster is FAILED', async () => {
    const { sandbox, env } = await testSandbox({ transitionMs: 10 });
    sandbox.failWorkspace('c');
    const { code, stdout, stderr } = await runCli(['--format', 'json', '-e', CLUSTER], { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining('FAILED')]);
    expect(stderr).not.toContain(JSON.parse(stdout)[0].AdminPassword);
  });

  test('it takes too long', async () => {
    const world = await setUp();
    const error = await failureOf(runFusion(GROUP, { ...world.fusion, waitTimeoutMs: 50 }));
    expectInError(world, error, 'FUSION_WAIT_TIMEOUT');
  });

  test.each([
    ["CREATE PRIVATE CONNECTION IN GROUP prod INBOUND FROM '123456789012' WAIT ON ACTIVE", 'status'],
    [`${group('IF NOT EXISTS g')} WAIT ON ACTIVE`, 'state'],
  ])('%s', async (sql, field) => {
    const { sandbox, fusion } = await setUp();
    await runFusion(group('g'), fusion);
    const body = { privateConnectionID: demo.job, workspaceGroupID: demo.job, name: 'g', [field]: 'FAILED' };
    const onProgress = () => sandbox.inject({ method: 'GET', status: 200, body });
    const { code, result } = await failureOf(runFusion(sql, { ...fusion, onProgress }));
    expect([code, result?.toObjects()]).toMatchObject(['FUSION_WAIT_FAILED', [{ ID: expect.any(String) }]]);
  });

  test('proxy: the database has gone meanwhile', async () => {
    const world = await setUp(WAITING);
    const proxy = await testProxy({ url: world.url, fusion: world.fusion });
    const connection = await openMysql2(proxy);
    const failure = failureOf(connection.query(CLUSTER));
    await world.reached();
    world.cutLink();
    world.sandbox.inject({ method: 'GET', status: 403 });
    const { message } = await failure;
    world.expectKept(await warningsOf(connection), message + proxy.lines);
    await until(() => expect(proxy.lines.at(-1)).toMatch(/closed: the database connection was lost$/));
  });
});

describe('the shell', () => {
  test('Ctrl-C at the prompt waits for the password', async () => {
    const world = await setUp(SENDING);
    const terminal = openTerminal([], { env: world.env, cols: 200 });
    await terminal.waitForPrompt();
    terminal.type(`${GROUP};\r`);
    await world.reached();
    terminal.type(KEY.ctrl('c'));
    await terminal.waitFor(/AdminPassword.*[\da-f-]{36} \S \S{14,} .*was cancelled/s);
  });

  test('a second signal does not wait for a reply, and says what may be lost', async () => {
    const world = await setUp(SENDING);
    world.sandbox.clearFaults();
    world.sandbox.inject({ method: 'POST', hang: true });
    const { child, output, ended } = startCli(['-e', GROUP], world);
    await world.reached();
    child.kill('SIGINT');
    await until(() => expect(output.stderr).toContain('Press Ctrl-C again'));
    child.kill('SIGINT');
    expect(await ended).toMatchObject({ code: 130, stderr: expect.stringContaining('may have taken effect') });
  });
});

describeClient('a script in the mariadb client', findProgram('mariadb'), () => {
  async function runScript({ port, user, password }, sql) {
    const login = ['--no-defaults', '-h127.0.0.1', `-P${port}`, `-u${user}`, `-p${password}`];
    const child = spawn('mariadb', [...login, '--skip-column-names', '--raw']);
    onTestFinished(() => void child.kill('SIGKILL'));
    child.stdin.end(`${sql};\n${group('next')};\n`);
    const [stdout, stderr, [code]] = await Promise.all([text(child.stdout), text(child.stderr), once(child, 'close')]);
    return { code, stdout, stderr };
  }

  test.each([CLUSTER, loop(CLUSTER)])('prints the password and stops, when this is FAILED: %s', async (sql) => {
    const world = await setUp({ transitionMs: 10 });
    const proxy = await testProxy({ url: world.url, fusion: world.fusion });
    world.sandbox.failWorkspace('c');
    const { code, stdout, stderr } = await runScript(proxy, sql);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`ERROR ${WAIT_FAILED}`)]);
    world.expectKept(stdout, stderr + proxy.lines);
  });

  test('prints the password and stops, when the proxy gets SIGTERM', async () => {
    const world = await setUp(WAITING);
    const env = { ...world.env, FUSION_SQL_PROXY_PASSWORD: 'chosen' };
    const proxy = startCli(['proxy', '--port', '0', '--user', 'app', world.url], { env });
    const port = await until(() => /-P (\d+)/.exec(proxy.output.stdout)[1]);
    const running = runScript({ port, user: 'app', password: 'chosen' }, CLUSTER);
    await world.reached();
    proxy.child.kill('SIGTERM');
    await until(() => expect(proxy.output.stderr).toContain('SIGTERM: waiting'));
    proxy.child.kill('SIGTERM');
    const { code, stdout, stderr } = await running;
    expect([code, stderr]).toEqual([1, expect.stringContaining(`ERROR ${CANCELLED}`)]);
    world.expectKept(stdout, stderr + (await proxy.ended).stderr);
  });
});
