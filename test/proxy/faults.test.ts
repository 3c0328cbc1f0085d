import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { framePackets } from '../../src/wire/framing.js';
import { fuzzOptions } from '../support/fuzz.js';
import { query, RawClient } from './raw-client.js';
import {
  failureOf,
  firstValue,
  hanging,
  isRunning,
  openMysql2,
  rowsOf,
  testProxy,
  until,
  urlVia,
  useProxy,
} from './support.js';

const world = useProxy();
const ROWS = "SELECT seq, REPEAT('x', seq) AS text FROM seq_1_to_20";

/** A proxy whose upstream sockets can be seen and cut, with a client that must come to no harm. */
async function setUp(fusion = {}) {
  const proxy = await testProxy({
    url: urlVia(world.database.url, world.elsewhere),
    fusion: { ...world.fusion, ...fusion },
  });
  const bystander = await openMysql2(proxy);
  const expected = await rowsOf(world.admin, ROWS);
  async function expectNothingLeft() {
    await until(() => expect([proxy.connectionCount, world.elsewhere.sockets.size, hanging.size]).toEqual([1, 1, 0]));
    expect(await rowsOf(bystander, ROWS)).toEqual(expected);
  }
  return { proxy, expectNothingLeft };
}

describe('the database', () => {
  test('cut off at any byte of a reply gives an error and never a part of the rows', async () => {
    const { proxy, expectNothingLeft } = await setUp();
    const statements = [ROWS, `ECHO 'a'; ${ROWS}; ECHO 'b'`, `ASK SERVER "${ROWS}"`];
    const measuring = await openMysql2(proxy, { multipleStatements: true });
    world.elsewhere.cutAfter = 1e6;
    await measuring.query(ROWS);
    const size = 1e6 - world.elsewhere.cutAfter;
    world.elsewhere.cutAfter = Number.POSITIVE_INFINITY;
    measuring.destroy();

    const cutting = fc.asyncProperty(fc.constantFrom(...statements), fc.nat(size - 1), async (sql, position) => {
      const connection = await openMysql2(proxy, { multipleStatements: true });
      world.elsewhere.cutAfter = position;
      expect((await failureOf(connection.query(sql))).message).toMatch(
        /Connection lost|connection to the database .* was lost/,
      );
      await expectNothingLeft();
    });
    await fc.assert(cutting, { ...fuzzOptions(60), examples: statements.map((sql) => [sql, size - 1]) });
    expect(proxy.lines.at(-1)).toContain('the database connection was lost');
  });

  test('ending an idle session ends its client', async () => {
    const { proxy, expectNothingLeft } = await setUp();
    const connection = await openMysql2(proxy);
    await world.admin.query('KILL ?', [await firstValue(connection, 'SELECT CONNECTION_ID()')]);
    await expectNothingLeft();
    await failureOf(connection.query('SELECT 1'));
  });

  test('being down at the start does not stop later clients', async () => {
    world.elsewhere.cutAfter = 0;
    const proxy = await testProxy({ url: urlVia(world.database.url, world.elsewhere) });
    expect(proxy.lines).toEqual([expect.stringMatching(/^warning: Cannot connect to the database/)]);
    expect(await firstValue(await openMysql2(proxy), 'SELECT 1')).toBe(1);
  });
});

describe('a client', () => {
  const framed = (sql) => framePackets([query(sql)], 0);

  test.each([
    ['while idle', async () => {}],
    ['half-way through a packet', (client) => client.socket.write(framed(ROWS).subarray(0, 9))],
    [
      'in the middle of a long result',
      async (client) => {
        client.send(query("SELECT REPEAT('x', 1000) FROM seq_1_to_100000000"));
        await client.channel.read();
      },
    ],
    [
      'during a Fusion command',
      async (client) => {
        client.send(query('HANG'));
        await until(() => expect(hanging.size).toBe(1));
      },
    ],
    [
      'during a Fusion command, with a megabyte of statements waiting behind it',
      async (client) => {
        client.send(query('HANG'), query(`DO '${'x'.repeat(1 << 20)}'`));
        await until(() => expect(hanging.size).toBe(1));
      },
    ],
  ])('that vanishes %s leaves nothing behind', async (_, act) => {
    const { proxy, expectNothingLeft } = await setUp();
    const client = await RawClient.loggedIn(proxy);
    await act(client);
    await client.reset();
    await expectNothingLeft();
  });

  test('that vanishes has its transaction rolled back', async () => {
    await world.admin.query('CREATE TABLE drafts (id INT PRIMARY KEY)');
    const client = await RawClient.loggedIn(world.proxy);
    await client.replies(query('BEGIN; INSERT INTO drafts VALUES (1)'));
    await client.reset();
    expect((await rowsOf(world.admin, 'INSERT INTO drafts VALUES (1)')).affectedRows).toBe(1);
  });

  test.each([
    ['an empty packet', Buffer.alloc(4)],
    ['a wrong sequence number', framePackets([query('SELECT 1')], 7)],
    ['an HTTP request', Buffer.from('GET / HTTP/1.1\r\n\r\n')],
  ])('that sends %s is dropped, before login and after', async (_, bytes) => {
    const { proxy, expectNothingLeft } = await setUp();
    for (const client of [await RawClient.open(proxy), await RawClient.loggedIn(proxy)]) {
      client.socket.write(bytes);
      await client.closed;
    }
    await expectNothingLeft();
  });

  test('that asks for TLS and then speaks none is dropped', async () => {
    const { proxy, expectNothingLeft } = await setUp();
    const client = await RawClient.open(proxy);
    const opening = client.loginRequest(proxy, { capabilities: 0xa00 }).subarray(0, 32);
    client.socket.write(framePackets([opening, client.loginRequest(proxy)], 1));
    await client.closed;
    await expectNothingLeft();
  });
});

test.each([
  ['MISBEHAVE BY THROWING', undefined, 'FUSION_HANDLER_ERROR'],
  ['MISBEHAVE BY SHAPE', undefined, 'FUSION_HANDLER_ERROR'],
  ['SHOW REGIONS', { html: true, status: 200 }, 'FUSION_API_BAD_REPLY'],
  ['SHOW REGIONS', { hang: true }, 'FUSION_API_TIMEOUT'],
])('%s with the fault %j is one error, and the connection goes on', async (sql, fault, code) => {
  if (fault) onTestFinished(world.sandbox.inject({ ...fault, times: Number.POSITIVE_INFINITY }));
  const { proxy } = await setUp(fault?.hang ? { requestTimeoutMs: 50 } : {});
  const connection = await openMysql2(proxy);
  expect((await failureOf(connection.query(sql))).errno).toBe(ERROR_CODES[code][0]);
  expect(await firstValue(connection, 'SELECT 1')).toBe(1);
});

test('the log names commands, and holds no statement or secret', async () => {
  const { proxy } = await setUp();
  const connection = await openMysql2(proxy);
  await connection.query("CREATE WORKSPACE GROUP g IN REGION 'US West 2 (Oregon)' WITH PASSWORD 'Hunter2-hunter2!'");
  await failureOf(connection.query("CREATE WORKSPACE GROUP 'Hunter2' 'Hunter2'"));
  await connection.query("SELECT 'Hunter2'");
  await failureOf(openMysql2(proxy, { user: 'Hunter2' }));
  const log = proxy.lines.join('\n');
  expect(log).toMatch(/CREATE WORKSPACE GROUP\n.*failed with FUSION_SYNTAX_ERROR\n.*Access denied/);
  for (const secret of ['Hunter2', proxy.password, world.sandbox.token]) expect(log).not.toContain(secret);
});

describe('closing', () => {
  test('lets a statement and a transaction finish, and takes no one new', async () => {
    const proxy = await testProxy({ url: world.database.url });
    const [idle, busy, inTransaction] = await Promise.all([1, 2, 3].map(() => openMysql2(proxy)));
    const lock = world.database.options.database;
    await world.admin.query('DO GET_LOCK(?, 0)', [lock]);
    const waiting = firstValue(busy, 'SELECT GET_LOCK(?, 50)', [lock]);
    await inTransaction.query('BEGIN');
    await until(async () => expect(await isRunning(world, 'SELECT GET_LOCK%')).toBe(true));

    const closed = proxy.close();
    await until(() => expect(proxy.connectionCount).toBe(2));
    await failureOf(idle.query('SELECT 1'));
    expect((await failureOf(openMysql2(proxy))).code).toBe('ECONNREFUSED');
    await world.admin.query('DO RELEASE_LOCK(?)', [lock]);
    expect(await waiting).toBe(1);
    expect(await firstValue(inTransaction, 'SELECT @@in_transaction')).toBe(1);
    await inTransaction.query('COMMIT');
    await closed;
    expect(proxy.connectionCount).toBe(0);
  });

  test('ends what outlasts the time allowed', async () => {
    const { proxy } = await setUp();
    const stopped = failureOf((await openMysql2(proxy)).query('HANG'));
    await until(() => expect(hanging.size).toBe(1));
    await proxy.close({ drainTimeoutMs: 20 });
    await stopped;
    await until(() => expect([hanging.size, world.elsewhere.sockets.size]).toEqual([0, 0]));
  });
});
