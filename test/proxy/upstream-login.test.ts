// The test database has neither TLS nor these plugins, so a scripted server stands in.
import { constants, createHash, generateKeyPairSync, privateDecrypt } from 'node:crypto';
import { TLSSocket } from 'node:tls';
import { expect, onTestFinished, test } from 'vitest';
import { SHA2_PASSWORD } from '../../src/proxy/protocol/passwords.js';
import { CAPABILITY, MARKER } from '../../src/wire/constants.js';
import { decodeLoginRequest, encodeAuthSwitch, encodeGreeting, NATIVE_PASSWORD } from '../../src/wire/handshake.js';
import { PacketChannel } from '../../src/wire/packet-channel.js';
import { encodeResult } from '../../src/wire/result-encoding.js';
import { encodeError, encodeOk } from '../../src/wire/status-packets.js';
import { BASIC } from './raw-client.js';
import { failureOf, firstValue, keyPair, listen, openMariadb, openMysql2, testProxy } from './support.js';

const nonce = Buffer.from('abcdefghij0123456789');
const part = (value) => Buffer.from(JSON.stringify(value)).toString('base64url');
const JWT = `${part({ alg: 'RS256', typ: 'JWT' })}.${part({ sub: 'ada', exp: 4e9, pad: 'x'.repeat(400) })}.c2lnbmF0dXJl`;

const tls = await keyPair();

/** `authenticate` gives what it heard, which the server then answers every query with. */
async function scriptedServer({ hasTls, plugin = NATIVE_PASSWORD, version = '5.7.32', authenticate }) {
  const offered = { capabilities: BASIC | (hasTls ? CAPABILITY.SSL : 0), mariadbCapabilities: 0 };
  const heard = [];
  async function serve(channel) {
    await channel.write(
      encodeGreeting({ ...offered, version, connectionId: 1, collation: 45, status: 2, plugin, nonce }),
    );
    let payload = await channel.read();
    if (payload.readUInt32LE() & CAPABILITY.SSL) {
      channel.upgrade((socket) => new TLSSocket(socket, { isServer: true, ...tls }));
      payload = await channel.read();
    }
    const request = decodeLoginRequest(payload, offered);
    const secret = await authenticate(channel, request);
    heard.push(`${request.user} ${secret} ${channel.stream.encrypted ? 'over TLS' : 'without TLS'}`);
    await channel.write(encodeOk());
    for (;;) {
      await channel.read();
      await channel.writeAll(encodeResult({ columns: [{ name: 'heard', type: 'STRING' }], rows: [[heard.at(-1)]] }));
    }
  }
  const server = await listen((socket) => serve(new PacketChannel(socket)).catch(() => socket.destroy()));
  onTestFinished(server.close);
  return { ...server, heard };
}

async function askInClear(channel) {
  await channel.write(encodeAuthSwitch({ plugin: 'mysql_clear_password', nonce }));
  return (await channel.read()).toString();
}

async function heardThrough({ host, port }, settings) {
  const proxy = await testProxy({ url: { host, port, ...settings }, user: 'local', password: 'local' });
  return firstValue(await openMysql2(proxy), 'SELECT heard');
}

test('a JWT goes over verified TLS', async () => {
  const server = await scriptedServer({ hasTls: true, authenticate: askInClear });
  expect(await heardThrough(server, { password: JWT, sslCa: tls.cert })).toBe(`* ${JWT}\0 over TLS`);
});

test.each([
  ['a JWT to a server without TLS', false, async () => ({ password: JWT }), 'only over TLS'],
  [
    'a JWT to a server with another certificate',
    true,
    async () => ({ password: JWT, sslCa: (await keyPair()).cert }),
    'TLS to 127.0.0.1 failed',
  ],
  ['a password in clear text', true, async () => ({ user: 'ada', password: 'secret' }), 'in clear text'],
])('the proxy does not send %s', async (_, hasTls, settings, message) => {
  const server = await scriptedServer({ hasTls, authenticate: askInClear });
  expect((await failureOf(heardThrough(server, await settings()))).message).toContain(message);
  expect(server.heard).toEqual([]);
});

test.each([true, false])(
  'caching_sha2_password, with a server that has yet to see the user (TLS: %s)',
  async (hasTls) => {
    const sha256 = (...parts) => createHash('sha256').update(Buffer.concat(parts)).digest();
    const hashed = sha256(Buffer.from('secret'));
    const mask = sha256(sha256(hashed), nonce);
    async function authenticate(channel, { authResponse }) {
      if (!authResponse.equals(hashed.map((byte, index) => byte ^ mask[index]))) return 'a wrong scramble';
      await channel.write(Buffer.of(MARKER.AUTH_MORE_DATA, 4));
      const answer = await channel.read();
      if (hasTls) return answer.toString();
      const { publicKey, privateKey } = generateKeyPairSync('rsa', { modulusLength: 1024 });
      await channel.write(Buffer.from(`\x01${publicKey.export({ type: 'spki', format: 'pem' })}`));
      const masked = privateDecrypt(
        { key: privateKey, padding: constants.RSA_PKCS1_OAEP_PADDING },
        await channel.read(),
      );
      return masked.map((byte, index) => byte ^ nonce[index]).toString();
    }
    const server = await scriptedServer({ hasTls, plugin: SHA2_PASSWORD, authenticate });
    expect(await heardThrough(server, { user: 'ada', password: 'secret' })).toBe(
      `ada secret\0 ${hasTls ? 'over' : 'without'} TLS`,
    );
  },
);

test('a server that insists on a database, as a starter workspace does, is always given one', async () => {
  async function authenticate(channel, { database }) {
    if (database.length > 0) return database;
    await channel.write(encodeError({ errno: 1046, sqlState: '3D000', message: 'No database selected' }));
    throw new Error('refused');
  }
  const server = await scriptedServer({ hasTls: false, authenticate });
  await heardThrough(server, { user: 'ada', database: 'shop' });
  expect(server.heard).toEqual(Array(2).fill('ada shop without TLS'));
});

test("in front of MariaDB 11.4, its connector verifies the proxy's self-signed certificate by the password", async () => {
  const { host, port } = await scriptedServer({ hasTls: false, version: '11.4.2-MariaDB', authenticate: () => 'any' });
  const proxy = await testProxy({ url: { host, port } });
  const connection = await openMariadb(proxy, { ssl: true });
  expect(await connection.query('SHOW FUSION COMMANDS LIMIT 1')).toHaveLength(1);
  connection.destroy();
});

test.each([
  ['never answers', () => {}, 'no answer in 0.2 s'],
  [
    'is no database',
    (socket) => socket.end('HTTP/1.1 400 Bad Request\r\n\r\n'),
    'Cannot connect to the database at 127.0.0.1',
  ],
])('a server that %s gives each client an error', async (_, onSocket, message) => {
  const server = await listen(onSocket);
  onTestFinished(server.close);
  const proxy = await testProxy({ url: { host: server.host, port: server.port, connectTimeout: 200 } });
  expect(proxy.lines[0]).toContain(message);
  expect((await failureOf(openMysql2(proxy))).message).toContain(message);
});
