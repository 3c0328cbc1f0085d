import dns from 'node:dns';
import { once } from 'node:events';
import { generate } from 'selfsigned';
import { afterAll, afterEach, beforeAll, beforeEach, expect, onTestFinished, vi } from 'vitest';
import { connect, resetDefaults } from '../../src/promise.js';
import { startSandbox } from '../../src/sandbox.js';
import { useDatabase } from '../support/database.js';

afterEach(() => {
  vi.unstubAllEnvs();
  vi.restoreAllMocks();
  resetDefaults();
});

/** Connects for the length of the current test. */
export async function open(url?, options?) {
  const connection = await connect(url, options);
  onTestFinished(() => connection.destroy());
  return connection;
}

export const rowsOf = async (connection, sql, values?) => (await connection.query(sql, values))[0];

export { failureOf } from '../support/failure.js';

/** A database of this file's own, with a URL for each transport. */
export function useTransports() {
  const database = useDatabase();
  const both = { database, sandbox: undefined, urls: { mysql: database.url, 'data-api': '' }, fusion: undefined };
  beforeAll(async () => {
    both.sandbox = await startSandbox({ database: database.url });
    both.urls['data-api'] = viaHttp(database.url, both.sandbox.url);
    both.fusion = { token: both.sandbox.token, baseUrl: both.sandbox.url };
  });
  beforeEach(() => both.sandbox.clearRequests());
  afterAll(() => both.sandbox.close());
  return both;
}

/** The credentials and database of `databaseUrl` at another origin. */
export function viaHttp(databaseUrl, origin) {
  const { username, password, pathname } = new URL(databaseUrl);
  return Object.assign(new URL(origin), { username, password, pathname }).href;
}

/** Listens on loopback for the length of the current test. `sockets` holds those that are still open. */
export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).once('close', () => sockets.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((done) => server.close(done));
  };
  onTestFinished(close);
  return { port: server.address().port, sockets, close };
}

export const allClosed = ({ sockets }) => vi.waitFor(() => expect(sockets.size).toBe(0), { timeout: 20_000 });

/** Names under `.test` lead to loopback and all others to nowhere, so no resolver is ever asked. */
export function useMadeUpNames() {
  beforeEach(() => {
    vi.spyOn(dns, 'lookup').mockImplementation((name, options, callback = options) => {
      const address = '127.0.0.1';
      process.nextTick(() => {
        if (name !== address && !name.endsWith('.test')) {
          callback(Object.assign(new Error(`getaddrinfo ENOTFOUND ${name}`), { code: 'ENOTFOUND' }));
        } else if (options.all) callback(null, [{ address, family: 4 }]);
        else callback(null, address, 4);
      });
    });
  });
}

/** A self-signed certificate for these host names and IPv4 addresses. */
export async function certificateFor(...names) {
  const altNames = names.map((name) => (/^[\d.]+$/.test(name) ? { type: 7, ip: name } : { type: 2, value: name }));
  const { cert, private: key } = await generate([{ name: 'commonName', value: names[0] }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames }],
  });
  return { cert, key };
}

export function jwtOf(claims = {}) {
  const all = { email: 'user@example.test', sub: 'subject', exp: Date.now() / 1000 + 3600, ...claims };
  const parts = [{ alg: 'none' }, all].map((part) => Buffer.from(JSON.stringify(part)).toString('base64url'));
  return `${parts.join('.')}.signature`;
}
