import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import mysql2 from 'mysql2/promise';
import { afterEach, describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { createConnection } from '../../src/promise.js';
import { hasDockerEngine } from '../../src/testing/docker.js';
import { startTestDatabase, startTestEnvironment } from '../../src/testing.js';
import { scratchFolder, until } from '../cli/support.js';

afterEach(() => vi.unstubAllEnvs());

async function rowsAt(url, sql) {
  const connection = await mysql2.createConnection(url);
  return connection
    .query(sql)
    .then(([rows]) => rows)
    .finally(() => connection.end());
}

describe('an environment', () => {
  const start = (options = {}) => {
    vi.stubEnv('FUSION_SQL_TEST_URL', inject('databaseUrl'));
    return startTestEnvironment(options);
  };

  test('has a database and a sandbox of its own, and removes both', async () => {
    const [first, second] = [await start(), await start({ sandbox: { empty: true } })];
    onTestFinished(() => second.close());
    const connection = await createConnection({ uri: first.url, fusion: first.fusion });
    await connection.query('CREATE TABLE mine (id INT)');
    await connection.query('USE WORKSPACE reporting IN GROUP prod');
    expect((await connection.query('SHOW TABLES'))[0]).toHaveLength(1);
    expect(await rowsAt(second.url, 'SHOW TABLES')).toEqual([]);
    expect([first.sandbox.requests.length > 0, second.sandbox.requests]).toEqual([true, []]);
    await connection.end();

    await first.close();
    await first.close();
    await expect(rowsAt(first.url, 'SELECT 1')).rejects.toThrow('Unknown database');
    await expect(fetch(first.sandbox.url)).rejects.toThrow('fetch failed');
  });

  test('can be removed while a failed test still has a transaction open', async () => {
    const environment = await start();
    const connection = await mysql2.createConnection(environment.url);
    connection.on('error', () => {});
    onTestFinished(() => connection.destroy());
    for (const sql of ['CREATE TABLE t (id INT)', 'BEGIN', 'INSERT INTO t VALUES (1)']) await connection.query(sql);
    await environment.close();
    await expect(rowsAt(environment.url, 'SELECT 1')).rejects.toThrow('Unknown database');
  });
});

describe('a database', () => {
  test('that was started for a process is real, and goes with that process even on SIGKILL', async () => {
    const folder = scratchFolder();
    const script = `
      import { startTestDatabase } from 'fusion-sql/testing';
      console.log((await startTestDatabase({ docker: false })).url);
      process.stdin.resume();`;
    const env = { ...process.env, FUSION_SQL_TEST_URL: '', TMPDIR: folder };
    const child = spawn(process.execPath, ['--input-type=module', '-e', script], {
      env,
      stdio: ['pipe', 'pipe', 'inherit'],
    });
    onTestFinished(() => void child.kill('SIGKILL'));
    const url = String(
      await child.stdout[Symbol.asyncIterator]()
        .next()
        .then(({ value }) => value),
    ).trim();
    expect(await rowsAt(url, 'SELECT DATABASE() AS db, @@bind_address AS address')).toEqual([
      { db: 'test', address: '127.0.0.1' },
    ]);
    await expect(rowsAt(`mysql://root@${new URL(url).host}`, 'SELECT 1')).rejects.toThrow('Access denied');
    expect(readdirSync(folder)).toHaveLength(1);

    child.kill('SIGKILL');
    await until(() => expect(readdirSync(folder)).toEqual([]));
    await until(() => expect(rowsAt(url, 'SELECT 1')).rejects.toThrow('ECONNREFUSED'));
  }, 180_000);

  test('that cannot be had is an error that says how to get one', async () => {
    vi.stubEnv('FUSION_SQL_TEST_URL', '').stubEnv('PATH', scratchFolder());
    await expect(startTestDatabase({ docker: false })).rejects.toThrow(/Install MariaDB.*FUSION_SQL_TEST_URL/);
  });

  test('from FUSION_SQL_TEST_URL is described without its password', async () => {
    vi.stubEnv('FUSION_SQL_TEST_URL', 'mysql://ada:secret@127.0.0.1:1');
    expect((await startTestDatabase()).description).toBe('the server at 127.0.0.1:1 (from FUSION_SQL_TEST_URL)');
    vi.stubEnv('FUSION_SQL_TEST_URL', 'ada:secret');
    await expect(startTestDatabase()).rejects.toThrow(/^FUSION_SQL_TEST_URL must be a URL(?!.*secret)/);
  });
});

test('a Docker engine counts only if its socket answers', async () => {
  const folder = scratchFolder({ 'stale.sock': '' });
  const engine = createServer((_, reply) => reply.end('OK')).listen(join(folder, 'live.sock'));
  onTestFinished(() => void engine.close());
  await once(engine, 'listening');
  for (const [name, isThere] of Object.entries({ 'live.sock': true, 'stale.sock': false, 'absent.sock': false })) {
    vi.stubEnv('DOCKER_HOST', `unix://${join(folder, name)}`);
    expect(await hasDockerEngine()).toBe(isThere);
  }
});
