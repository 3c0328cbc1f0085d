import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import mariadb from 'mariadb';
import mysql2 from 'mysql2/promise';
import { generate } from 'selfsigned';
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest';
import { defineHandler, FusionSQLResult, registry } from '../../src/engine.js';
import { startProxy } from '../../src/proxy.js';
import { startSandbox } from '../../src/sandbox.js';
import { useDatabase } from '../support/database.js';

export const until = (check) => vi.waitFor(check, { timeout: 30_000, interval: 10 });

export const rowsOf = async (connection, sql, values?) => (await connection.query(sql, values))[0];

export const firstValue = async (connection, sql, values?) =>
  Object.values((await rowsOf(connection, sql, values))[0])[0];

export { failureOf } from '../support/failure.js';

const textResult = (text) => new FusionSQLResult().addField('Text', 'STRING').setRows([[text]]);

/** The signals of the HANG commands that are running. */
export const hanging = new Set();

export const testRegistry = () =>
  [
    { grammar: "ECHO text;\ntext = '<text>'", run: ({ text }) => textResult(text) },
    { grammar: "WARN text;\ntext = '<text>'", run: ({ text }, context) => context.warn(text) },
    {
      grammar: "ASK SERVER sql [ given ];\nsql = '<sql>'\ngiven = GIVEN '<value>',...",
      run: async ({ sql, given }, { connection }) =>
        textResult(JSON.stringify((await connection.query(sql, given))[0])),
    },
    {
      grammar: 'HANG;',
      run: (_, { signal }) => {
        hanging.add(signal);
        signal.addEventListener('abort', () => hanging.delete(signal));
        return new Promise(() => {});
      },
    },
    { grammar: 'MISBEHAVE BY THROWING;', run: () => Promise.reject(new TypeError('the handler broke')) },
    { grammar: 'MISBEHAVE BY SHAPE;', run: () => ({ columns: [{ name: 'a', type: 'INTEGER' }], rows: [[1], [1, 2]] }) },
  ].reduce((commands, definition) => commands.register(defineHandler(definition)), registry.copy());

export const loginOf = ({ host, port, user, password }) => ({ host, port, user, password });

/** A mysql2 connection that lasts for one test. */
export async function openMysql2(target, options = {}) {
  const connection = await mysql2.createConnection({ ...loginOf(target), ...options });
  connection.on('error', () => {});
  onTestFinished(() => connection.destroy());
  return connection;
}

export async function openMariadb(target, options = {}) {
  const connection = await mariadb.createConnection({ ...loginOf(target), connectTimeout: 30_000, ...options });
  connection.on('error', () => {});
  onTestFinished(() => connection.end());
  return connection;
}

/** A proxy that lasts for one test. */
export async function testProxy(options = {}) {
  const lines = [];
  const proxy = await startProxy({ log: (line) => lines.push(line), ...options });
  onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
  return Object.assign(proxy, { lines });
}

/** A server for the test to script. It tracks its sockets, so that it can show leaks and can always be closed. */
export async function listen(onSocket) {
  const sockets = new Set();
  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('error', () => {}).on('close', () => sockets.delete(socket));
    onSocket(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const close = () => {
    for (const socket of sockets) socket.destroy();
    return new Promise((resolve) => server.close(resolve));
  };
  return { host: '127.0.0.1', port: server.address().port, sockets, close };
}

/** Another address for the database. Setting `cutAfter` ends the connection that next passes so many reply bytes. */
export async function startForwarder({ host, port }) {
  const forwarder = await listen((socket) => {
    forwarder.accepted++;
    const server = connect({ host, port, noDelay: true }).on('error', () => {});
    socket.on('close', () => server.destroy()).pipe(server);
    server.on('close', () => socket.destroySoon());
    server.on('data', (chunk) => {
      forwarder.cutAfter -= chunk.length;
      if (forwarder.cutAfter >= 0) return socket.write(chunk);
      socket.write(chunk.subarray(0, forwarder.cutAfter));
      forwarder.cutAfter = Number.POSITIVE_INFINITY;
      server.destroy();
    });
  });
  return Object.assign(forwarder, { accepted: 0, cutAfter: Number.POSITIVE_INFINITY });
}

export function urlVia(url, { host, port }) {
  return Object.assign(new URL(url), { host: `${host}:${port}` }).href;
}

/** For a test file: a database, a sandbox whose workspaces are at a second address of it, and a proxy for both. */
export function useProxy() {
  const database = useDatabase();
  const world = {
    database,
    proxy: undefined,
    sandbox: undefined,
    elsewhere: undefined,
    admin: undefined,
    fusion: undefined,
  };
  beforeAll(async () => {
    world.elsewhere = await startForwarder(database.options);
    const endpoint = ({ name }) => `127.0.0.1:${name === 'dev' ? 1 : world.elsewhere.port}`;
    world.sandbox = await startSandbox({ transitionMs: Number.POSITIVE_INFINITY, endpoint });
    world.fusion = { token: world.sandbox.token, baseUrl: world.sandbox.url, registry: testRegistry() };
    world.proxy = await startProxy({ url: database.url, fusion: world.fusion });
    world.admin = await mysql2.createConnection({ ...database.options, multipleStatements: true });
  });
  afterAll(async () => {
    await world.proxy.close({ drainTimeoutMs: 0 });
    await Promise.all([world.admin.end(), world.sandbox.close(), world.elsewhere.close()]);
  });
  return world;
}

export async function isRunning({ admin, database }, pattern) {
  const sql =
    'SELECT COUNT(*) FROM information_schema.processlist WHERE db = ? AND info LIKE ? AND id <> CONNECTION_ID()';
  return (await firstValue(admin, sql, [database.options.database, pattern])) > 0;
}

/** A certificate for 127.0.0.1 that is its own authority. */
export async function keyPair() {
  const pems = await generate([{ name: 'commonName', value: 'proxy test' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    extensions: [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }],
  });
  return { cert: pems.cert, key: pems.private };
}
