import { randomBytes } from 'node:crypto';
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
    await administer(server.url, `CREATE DATABASE ${name}`);
    undo.push(() => administer(server.url, `DROP DATABASE IF EXISTS ${name}`));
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

async function administer(url: string, sql: string): Promise<void> {
  const connection = await mysql2.createConnection(url);
  try {
    await connection.query(sql);
  } finally {
    await connection.end();
  }
}
