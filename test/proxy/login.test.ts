import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { PROXY_LIMITS } from '../../src/proxy/limits.js';
import { SHA2_PASSWORD } from '../../src/proxy/protocol/passwords.js';
import { startProxy } from '../../src/proxy.js';
import { COMMAND, MARKER } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { NATIVE_PASSWORD } from '../../src/wire/handshake.js';
import { decodeError } from '../../src/wire/status-packets.js';
import { command, query, RawClient } from './raw-client.js';
import {
  failureOf,
  firstValue,
  keyPair,
  openMariadb,
  openMysql2,
  rowsOf,
  testProxy,
  until,
  urlVia,
  useProxy,
} from './support.js';

const world = useProxy();
const { user, password, database } = world.database.options;
const NOTHING = Buffer.alloc(0);

afterEach(() => vi.unstubAllEnvs());

/** A proxy whose upstream connections are counted from now on. */
async function watchedProxy(options = {}) {
  const proxy = await testProxy({ url: urlVia(world.database.url, world.elsewhere), fusion: world.fusion, ...options });
  world.elsewhere.accepted = 0;
  world.sandbox.clearRequests();
  return proxy;
}

function expectNothingRan() {
  expect([world.elsewhere.accepted, world.sandbox.requests]).toEqual([0, []]);
}

describe('the credentials', () => {
  test("are the URL's by default, on 127.0.0.1", async () => {
    expect(world.proxy).toMatchObject({ host: '127.0.0.1', user, password, passwordSource: 'url' });
    const connection = await openMysql2({}, { uri: world.proxy.url });
    expect(await firstValue(connection, 'SELECT DATABASE()')).toBe(database);
  });

  test("can be the proxy's own, and then the database's are refused", async () => {
    vi.stubEnv('FUSION_SQL_PROXY_PASSWORD', 'pässword');
    const proxy = await testProxy({ url: world.database.url, user: 'zoë' });
    expect(await firstValue(await openMysql2(proxy, { user: 'zoë', password: 'pässword' }), 'SELECT 1')).toBe(1);
    expect((await failureOf(openMysql2(proxy, { user, password }))).errno).toBe(1045);
  });

  test('never have an empty password', async () => {
    vi.stubEnv('FUSION_SQL_PROXY_PASSWORD', '');
    const proxies = [await testProxy({ password: '' }), await testProxy({ url: 'mysql://root:@127.0.0.1:1' })];
    for (const proxy of proxies) {
      expect(proxy).toMatchObject({ passwordSource: 'generated', password: expect.stringMatching(/^[\da-f]{32}$/) });
      expect((await failureOf(openMysql2(proxy, { password: '' }))).errno).toBe(1045);
    }
    expect(proxies[0].password).not.toBe(proxies[1].password);
  });

  test('stop the start when the database refuses them', async () => {
    const url = Object.assign(new URL(world.database.url), { password: 'not-the-password' });
    const { message } = await failureOf(startProxy({ url }));
    expect(message).toMatch(/^The database refused the login: Access denied/);
    expect(message).not.toContain('not-the-password');
  });
});

describe('plugins', () => {
  test.each([
    ['a client that lacks mysql_native_password', { plugin: SHA2_PASSWORD, authResponse: NOTHING }, [SHA2_PASSWORD]],
    ['a client that answers at once with caching_sha2_password', { plugin: SHA2_PASSWORD }, []],
    ['a client that lacks caching_sha2_password', {}, []],
    ['a client that starts with another plugin', { plugin: 'client_ed25519' }, [NATIVE_PASSWORD]],
  ])('%s gets in with the password, and not without', async (_, changes, switches) => {
    expect((await RawClient.loggedIn(world.proxy, changes)).switches).toEqual(switches);
    for (const wrong of [{ password: '' }, { password: `${password}x` }, { user: `${user}x` }]) {
      const client = await RawClient.open(world.proxy);
      expect(decodeError(await client.logIn({ user, password, ...wrong }, changes)).errno).toBe(1045);
      await client.closed;
    }
  });

  test("one connection's answer does not open another", async () => {
    const [first, second] = [await RawClient.open(world.proxy), await RawClient.open(world.proxy)];
    await second.channel.write(first.loginRequest(world.proxy));
    expect(decodeError(await second.channel.read()).errno).toBe(1045);
  });
});

describe('before login', () => {
  test('a command is not run, alone or behind a wrong password', async () => {
    const proxy = await watchedProxy();
    const [bare, eager] = [await RawClient.open(proxy), await RawClient.open(proxy)];
    bare.send(query('SHOW WORKSPACE GROUPS'));
    const login = eager.loginRequest({ user, password: 'wrong' }, { database: 'workspace reporting in group prod' });
    eager.socket.write(Buffer.concat([framePackets([login], 1), framePackets([query('SHOW REGIONS')], 0)]));
    await Promise.all([bare.closed, eager.closed]);
    expectNothingRan();
  });

  test('a long packet is refused by its header', async () => {
    const client = await RawClient.open(await watchedProxy());
    client.socket.write(framePackets([Buffer.alloc(PROXY_LIMITS.loginPacket + 1)], 1).subarray(0, 4));
    expect(decodeError(await client.channel.read()).message).toContain('limit of 65536 bytes');
    await client.closed;
    expectNothingRan();
  });

  test('a silent client is dropped, and one that has logged in is not', async () => {
    const proxy = await testProxy({ loginTimeoutMs: 1500 });
    const prompt = await RawClient.loggedIn(proxy);
    await (await RawClient.open(proxy)).closed;
    expect(proxy.lines.at(-1)).toContain('no login within 1.5 s');
    expect((await prompt.replies(command(COMMAND.PING)))[0][0]).toBe(MARKER.OK);
  });

  test('a client beyond the limit is turned away until another leaves', async () => {
    const proxy = await testProxy({ maxConnections: 2 });
    const [first] = [await openMysql2(proxy), await RawClient.open(proxy)];
    expect(await failureOf(openMysql2(proxy))).toMatchObject({
      errno: 1040,
      message: expect.stringContaining('limit is 2'),
    });
    await first.end();
    await until(() => expect(proxy.connectionCount).toBe(1));
    await openMysql2(proxy);
  });
});

describe.each([
  ['mysql2', openMysql2, rowsOf],
  ["MariaDB's connector", openMariadb, (connection, sql) => connection.query(sql)],
])('COM_CHANGE_USER from %s', (_, open, rows) => {
  test('starts a fresh session', async () => {
    const proxy = await watchedProxy();
    const connection = await open(proxy, { database });
    await connection.query("SET @kept = 'yes'");
    await connection.changeUser({ user, password, database: 'mysql' });
    expect(await rows(connection, 'SELECT @kept AS kept, DATABASE() AS db')).toEqual([{ kept: null, db: 'mysql' }]);
    await until(() => expect(world.elsewhere.sockets.size).toBe(1));
  });

  test('with a wrong password ends the connection', async () => {
    const proxy = await watchedProxy();
    const connection = await open(proxy);
    expect((await failureOf(connection.changeUser({ user, password: 'wrong' }))).errno).toBe(1045);
    await until(() => expect([proxy.connectionCount, world.elsewhere.sockets.size]).toEqual([0, 0]));
  });
});

test('a command behind a failed COM_CHANGE_USER is not run', async () => {
  const client = await RawClient.loggedIn(await watchedProxy());
  const change = `${user}\0\x14${'x'.repeat(20)}\0\x2d\0${NATIVE_PASSWORD}\0`;
  client.send(command(COMMAND.CHANGE_USER, change), query('SHOW REGIONS'));
  expect(decodeError(await client.channel.read()).errno).toBe(1045);
  await client.closed;
  expect(world.sandbox.requests).toEqual([]);
});

describe('TLS', () => {
  test('is on offer without a certificate, and a closed connection is forgotten', async () => {
    const proxy = await watchedProxy();
    const connection = await openMysql2(proxy, { ssl: { rejectUnauthorized: false } });
    expect(connection.connection.stream.encrypted).toBe(true);
    expect(await firstValue(connection, "SELECT REPEAT('x', 1000000)")).toHaveLength(1_000_000);
    connection.destroy();
    await until(() => expect([proxy.connectionCount, world.elsewhere.sockets.size]).toEqual([0, 0]));
  });

  test('is required beyond the loopback address', async () => {
    await expect(startProxy({ host: '0.0.0.0' })).rejects.toThrow('give --tls-cert and --tls-key');
    const tls = await keyPair();
    const proxy = await watchedProxy({ host: '0.0.0.0', tls });
    expect((await failureOf(openMysql2(proxy))).message).toContain('requires TLS');
    expectNothingRan();
    expect(await firstValue(await openMysql2(proxy, { ssl: { ca: tls.cert } }), 'SELECT 1')).toBe(1);
  });
});

test.each([
  [{ tls: { cert: 'no', key: 'pem' } }, 'a certificate and its unencrypted key'],
  [{ port: 70_000 }, '--port must be a whole number'],
  [{ maxConnections: 0 }, '--max-connections must be a whole number'],
  [{ localDir: import.meta.filename }, '--local-dir must be a folder'],
  [{ url: 'http://user@127.0.0.1:1' }, 'needs a mysql:// URL'],
])('%j stops the start', async (options, message) => {
  const starting = startProxy(options);
  onTestFinished(() =>
    starting.then(
      (proxy) => proxy.close(),
      () => {},
    ),
  );
  await expect(starting).rejects.toThrow(message);
});

test('a port that is taken is named', async () => {
  await expect(startProxy({ port: world.proxy.port })).rejects.toThrow(
    `127.0.0.1:${world.proxy.port}: another program`,
  );
});
