import { randomBytes } from 'node:crypto';
import type { Connection, RowDataPacket } from 'mysql2/promise';
import mysql2 from '#mysql2/promise';
import { type Sandbox, type SandboxOptions, startSandbox } from '../sandbox.js';
import { startTestDatabase, type TestDatabaseOptions } from './database.js';

export interface TestEnvironmentOptions extends TestDatabaseOptions {
  sandbox?: SandboxOptions;
}

export interface TestEnvironment extends AsyncDisposable {
  /** The URL of an empty database that belongs to this environment alone. */
  url: string;
  /** The `fusion` connection option that leads to the sandbox. */
  fusion: { token: string; baseUrl: string };
  /** The same settings as SINGLESTOREDB_* variables, for a child process. */
  env: Record<string, string>;
  sandbox: Sandbox;
  close(): Promise<void>;
}

/** A sandbox and a temporary database. The sandbox's workspaces have that database's server as their endpoint. */
export async function startTestEnvironment(options: TestEnvironmentOptions = {}): Promise<TestEnvironment> {
  const server = await startTestDatabase(options);
  const name = `test_${randomBytes(6).toString('hex')}`;
  const url = new URL(server.url);
  url.pathname = `/${name}`;

  const undo = [server.close];
  const undoAll = async (): Promise<void> => {
    const step = undo.pop();
    await step?.().finally(undoAll);
  };
  try {
    await administer(server.url, (admin) => admin.query(`CREATE DATABASE ${name}`));
    undo.push(() => administer(server.url, (admin) => dropDatabase(admin, name)));
    const sandbox = await startSandbox({ endpoint: url.host, database: url.href, ...options.sandbox });
    undo.push(() => sandbox.close());
    return {
      url: url.href,
      fusion: { token: sandbox.token, baseUrl: sandbox.url },
      env: {
        SINGLESTOREDB_URL: url.href,
        SINGLESTOREDB_MANAGEMENT_TOKEN: sandbox.token,
        SINGLESTOREDB_MANAGEMENT_BASE_URL: sandbox.url,
      },
      sandbox,
      close: undoAll,
      [Symbol.asyncDispose]: undoAll,
    };
  } catch (error) {
    await undoAll();
    throw error;
  }
}

/** A test that failed inside a transaction still holds locks, for which the drop would wait. */
async function dropDatabase(admin: Connection, name: string): Promise<void> {
  const [sessions] = await admin.query<RowDataPacket[]>('SELECT id FROM information_schema.processlist WHERE db = ?', [
    name,
  ]);
  // A session may end by itself meanwhile.
  for (const { id } of sessions) await admin.query('KILL ?', [id]).catch(() => {});
  await admin.query(`DROP DATABASE IF EXISTS ${name}`);
}

async function administer(url: string, work: (admin: Connection) => Promise<unknown>): Promise<void> {
  const connection = await mysql2.createConnection(url);
  try {
    await work(connection);
  } finally {
    await connection.end();
  }
}
