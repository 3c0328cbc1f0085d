import { once } from 'node:events';
import { connect as connectSocket, createServer } from 'node:net';
import mysql2 from 'mysql2/promise';
import { onTestFinished } from 'vitest';
import { createManagementClient } from '../../src/management/index.js';
import { connect, createConnection } from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { COMMAND } from '../../src/wire/constants.js';
import { framePackets } from '../../src/wire/framing.js';
import { runCli, testSandbox } from '../cli/support.js';
import { startSingleStore } from './singlestore.js';
import { startTap } from './wire-tap.js';

export const DOORS = ['driver', 'proxy', 'shell', 'Data API'];

/** The shared server, as if these were its global settings. */
async function withDefaults({ host, port }, settings) {
  const setMode = framePackets([Buffer.from([COMMAND.QUERY, ...Buffer.from(`SET ${settings}`)])], 0);
  const listener = createServer({ noDelay: true }, (client) => {
    const server = connectSocket({ host, port, noDelay: true });
    for (const socket of [client, server]) socket.on('error', () => {});
    client.on('close', () => server.destroy()).pipe(server);
    server.on('data', function logIn(packet) {
      if (packet[3] === 0 || packet[4] !== 0) return void client.write(packet);
      server.off('data', logIn).write(setMode);
      server.once('data', (ok) => {
        client.write(ok.fill(packet[3], 3, 4));
        server.pipe(client);
      });
    });
  });
  await once(listener.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void listener.close());
  return { host: '127.0.0.1', port: listener.address().port };
}

async function connectThrough(door, url, sandbox, fusion, options) {
  if (door === 'driver') return createConnection({ uri: url.href, ...options, fusion });
  if (door === 'Data API') {
    const { username, password, pathname } = url;
    return connect(Object.assign(new URL(sandbox.url), { username, password, pathname }).href, { ...options, fusion });
  }
  const proxy = await startProxy({ url: url.href, fusion });
  onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
  return mysql2.createConnection({ uri: proxy.url, ...options });
}

/**
 * One way in to the test database and a fresh sandbox, for one test. `run` gives a script's error and warnings.
 * `settings` are the server's, `client` has mysql2's options, and `flags` and `variables` are the shell's.
 */
export async function openDoor(door, database, options = {}) {
  const { sqlMode = '', registry, multipleStatements = true, settings, singleStore } = options;
  const { client, flags = [], variables } = options;
  const mariadb = await withDefaults(database.options, [`sql_mode = '${sqlMode}'`, settings ?? []].flat().join());
  const standIn = singleStore ? await startSingleStore(mariadb) : undefined;
  const tap = await startTap(standIn ?? mariadb);
  onTestFinished(tap.close);
  const url = Object.assign(new URL(database.url), { hostname: tap.options.host, port: tap.options.port });
  const { sandbox, env } = await testSandbox({ database: url.href, endpoint: url.host, transitionMs: 10 });
  const access = { token: sandbox.token, baseUrl: sandbox.url };
  const common = {
    sandbox,
    url: url.href,
    env,
    /** What the SingleStore stand-in refused. */
    refusals: standIn?.refusals ?? [],
    management: createManagementClient(access),
    /** What reached the database. */
    queries: () => tap.queries.map(String),
    prepared: () => tap.prepared.map(String),
    changes: () =>
      sandbox.requestDetails.filter(({ method, path }) => method !== 'GET' && !path.startsWith('/api/v2/')),
  };

  if (door === 'shell') {
    const runShell = (input, ...more) =>
      runCli([url.href, ...flags, ...more], { input, env: { ...env, ...variables } });
    async function run(input) {
      const { code, stderr } = await runShell(input);
      return { error: code === 0 ? undefined : stderr, warnings: stderr.match(/(?<=^Warning: ).*/gm) ?? [] };
    }
    async function rows(input) {
      const { code, stdout, stderr } = await runShell(input, '--format', 'json');
      if (code !== 0) throw new Error(stderr);
      return JSON.parse(stdout);
    }
    return { ...common, run, rows };
  }

  const warnings = [];
  const fusion = { ...access, registry, onWarning: (message) => warnings.push(message) };
  const connection = await connectThrough(door, url, sandbox, fusion, { multipleStatements, ...client });
  onTestFinished(() => connection.destroy());
  // Those of the login are of no interest.
  tap.queries.length = 0;
  async function run(sql, values?) {
    const error = await connection.query(sql, values).then(
      () => undefined,
      ({ errno, message }) => `ERROR ${errno} ${message}`,
    );
    return { error, warnings: warnings.splice(0) };
  }
  return { ...common, connection, run, rows: async (sql, values?) => (await connection.query(sql, values))[0] };
}
