import { registry } from 'fusion-sql/engine';
import { createConnection } from 'fusion-sql/promise';
import { startTestEnvironment } from 'fusion-sql/testing';
import { afterEach, beforeEach, expect, test } from 'vitest';
import suspendAll from './suspend-group.mjs';

let environment;
let connection;

beforeEach(async () => {
  environment = await startTestEnvironment();
  connection = await createConnection({
    uri: environment.url,
    fusion: { ...environment.fusion, registry: registry.copy().register(suspendAll) },
  });
  await connection.query('CREATE TABLE suspensions (workspace TEXT, size TEXT)');
});

afterEach(async () => {
  await connection.end();
  await environment.close();
});

const rows = async (sql) => (await connection.query(sql))[0];
const active = async () => (await rows("SHOW WORKSPACES IN GROUP prod WHERE State = 'ACTIVE'")).map(({ Name }) => Name);

test('suspends all but the exceptions, and logs them', async () => {
  const suspended = await rows(
    'SUSPEND ALL WORKSPACES IN GROUP prod EXCEPT ingest LOG TO suspensions WAIT ON SUSPENDED',
  );

  expect(suspended).toEqual([{ Name: 'reporting', Size: 'S-00' }]);
  expect(await active()).toEqual(['ingest']);
  expect(await rows('SELECT * FROM suspensions')).toEqual([{ workspace: 'reporting', size: 'S-00' }]);
});

test('stops before it suspends anything when an exception is misspelt', async () => {
  await expect(rows('SUSPEND ALL WORKSPACES IN GROUP prod EXCEPT injest')).rejects.toThrow("named 'injest'");

  expect(environment.sandbox.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
});

test('has a dry run without any code for one', async () => {
  const plan = await rows('EXPLAIN SUSPEND ALL WORKSPACES IN GROUP prod LOG TO suspensions WAIT ON SUSPENDED');

  expect(plan.map(({ Method }) => Method)).toEqual(['POST', 'SQL', 'POST', 'SQL']);
  expect(await active()).toEqual(['ingest', 'reporting']);
  expect(await rows('SELECT * FROM suspensions')).toEqual([]);
});
