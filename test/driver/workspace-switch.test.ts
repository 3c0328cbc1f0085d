import { once } from 'node:events';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fusionSessionOf } from '../../src/promise.js';
import { startSandbox } from '../../src/sandbox.js';
import { failureOf, useDriver } from './support.js';

const driver = useDriver();
const USE = 'USE WORKSPACE ingest IN GROUP prod';

/** A connection through one relay, whose workspaces are behind that relay too. */
async function connectThrough(tap, options = {}) {
  const sandbox = await startSandbox({ endpoint: `127.0.0.1:${tap.options.port}` });
  onTestFinished(sandbox.close);
  return driver.connect({ ...tap.options, ...options, fusion: { token: sandbox.token, baseUrl: sandbox.url } });
}

test.each([
  ['plain', {}, {}],
  ['TLS', { tls: true }, {}],
  ['compressed', {}, { compress: true }],
  ['pipelined', {}, { pipelining: true }],
])('a %s connection moves with its queue, and leaves no socket behind', async (_, tapOptions, options) => {
  const tap = await driver.tap(tapOptions);
  const connection = await connectThrough(tap, { ...options, setupStatements: ['SET @ready = 1'] });
  const where = 'SELECT CONNECTION_ID() AS id, DATABASE() AS db, @ready AS ready FROM seq_1_to_3000';
  const [[[before]], , [after]] = await Promise.all([where, USE, where].map((sql) => connection.execute(sql)));
  expect(after).toEqual(Array(3000).fill({ ...before, id: connection.threadId }));
  expect([connection.threadId === before.id, before.ready]).toEqual([false, 1]);
  expect(Boolean(connection.connection.stream.encrypted)).toBe('tls' in tapOptions);
  await vi.waitFor(() => expect(tap.openSockets()).toBe(2), 10_000);
  await connection.end();
  await vi.waitFor(() => expect(tap.openSockets()).toBe(0), 10_000);
});

test('a statement prepared on the old server fails instead of running as another', async () => {
  const connection = await driver.connect();
  const old = await connection.prepare("SELECT 'old' AS a");
  await connection.query(USE);
  const fresh = await connection.prepare("SELECT 'new' AS a");
  expect((await failureOf(old.execute([]))).code).toBe('ER_UNKNOWN_STMT_HANDLER');
  await old.close();
  expect((await fresh.execute([]))[0]).toEqual([{ a: 'new' }]);
});

test("the connection's session knows the workspace, and has its management client", async () => {
  const connection = await driver.connect();
  await connection.query(USE);
  const { workspace, management } = await fusionSessionOf(connection);
  expect((await management.workspaces.get(workspace.id)).name).toBe('ingest');
});

test('losing the new server is reported on the same connection object', async () => {
  const connection = await driver.connect();
  await connection.query(USE);
  const lost = once(connection, 'error');
  await (await driver.connect()).query('KILL ?', [connection.threadId]);
  expect((await lost)[0].fatal).toBe(true);
});
