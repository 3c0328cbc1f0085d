import { randomBytes } from 'node:crypto';
import mysql2 from 'mysql2/promise';
import { afterAll, beforeAll, inject } from 'vitest';

/** Gives the calling test file an empty database of its own on the shared server. */
export function useDatabase() {
  const url = new URL(inject('databaseUrl'));
  const options = {
    host: url.hostname,
    port: Number(url.port || 3306),
    user: decodeURIComponent(url.username),
    password: decodeURIComponent(url.password),
    database: `test_${randomBytes(6).toString('hex')}`,
  };
  url.pathname = `/${options.database}`;

  async function administer(sql) {
    const admin = await mysql2.createConnection({ ...options, database: undefined });
    try {
      await admin.query(sql);
    } finally {
      await admin.end();
    }
  }
  beforeAll(() => administer(`CREATE DATABASE ${options.database} CHARACTER SET utf8mb4`));
  afterAll(() => administer(`DROP DATABASE IF EXISTS ${options.database}`));

  return { url: url.href, options };
}
