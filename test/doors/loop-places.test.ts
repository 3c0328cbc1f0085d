// A loop acts on its row's object, and never on a namesake in the default place.

import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { openTerminal, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const DATA = "SHOW STAGE FILES IN prod AT 'data/' LIKE '%.csv'";
const STAGING = 'SHOW WORKSPACES IN GROUP staging';
const USE = 'USE WORKSPACE ingest IN GROUP prod;';

/** With namesakes: `ingest` in staging, and `orders.csv` in the roots of both Stages. */
async function open(name) {
  const door = await openDoor(name, database);
  const staging = await door.management.workspaceGroups.find('staging');
  await (await staging.createWorkspace({ name: 'ingest', size: 'S-00' })).waitUntilActive();
  for (const group of ['prod', 'staging']) await (await door.management.stage(group)).upload('orders.csv', 'x');
  const before = door.changes().length;
  return { ...door, staging, changes: () => door.changes().slice(before) };
}

const REFUSED = [
  [`FOR EACH f IN (${DATA}) DO DROP STAGE FILE f.Name IN prod`, /folder 'data\/'.*root folder\. Write f\.Path/],
  [`${USE} FOR EACH w IN (${STAGING}) DO DROP WORKSPACE w.Name`, /group 'staging'.*current group\. Write ID w\.ID/],
];

describe.each(DOORS)('through the %s', (name) => {
  test.each(REFUSED)('%s runs nothing', async (sql, message) => {
    const door = await open(name);
    // The workspace's endpoint is the database's, which the Data API cannot move to.
    if (name === 'Data API') vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.prod.toUpperCase());
    onTestFinished(() => void vi.unstubAllEnvs());
    const { error } = await door.run(name === 'Data API' ? sql.replace(USE, '') : sql);
    expect([error, door.changes()]).toEqual([expect.stringMatching(message), []]);
  });
});

test.each([
  [`FOR EACH f IN (WITH t AS (${DATA}) SELECT Name AS n FROM t) DO DROP STAGE FILE f.n IN prod`, /Write f\.Path/],
  [`EXPLAIN FOR EACH f IN (${DATA}) DO RENAME STAGE FILE f.Name IN CLUSTER ingest TO 'x'`, /Write f\.Path/],
  [`FOR EACH f IN (${DATA}) DO DOWNLOAD STAGE FILE f.Name IN prod`, /Write f\.Path/],
  ["FOR EACH m IN (SHOW CUSTOM MODELS AT 'sentiment' LIKE 'w%') DO DROP CUSTOM MODEL m.Name", /Write m\.Path/],
  [`${USE} FOR EACH f IN (SHOW STAGE FILES IN staging) DO DROP STAGE FILE f.Path`, /Stage of 'staging'.*with IN/],
  [`${USE} FOR EACH w IN (${STAGING}) DO SUSPEND WORKSPACE w.Name`, /Write ID w\.ID/],
  [`${USE} FOR EACH w IN (${STAGING}) DO ALTER WORKSPACE w.Name WITH SIZE 'S-4'`, /Write ID w\.ID/],
  [`${USE} FOR EACH c IN (SHOW CLUSTERS LIKE 'ingest') DO DROP WORKSPACE IF EXISTS c.Name`, /Write ID c\.ID/],
  [
    `${USE} FOR EACH w IN (WITH a AS (SHOW WORKSPACES IN ALL GROUPS) SELECT Name FROM a WHERE GroupName = 'staging' AND Name = 'ingest')
    DO DROP WORKSPACE w.Name`,
    /group 'staging'/,
  ],
])('%s runs nothing', async (sql, message) => {
  const door = await open('driver');
  expect([(await door.run(sql)).error, door.changes()]).toEqual([expect.stringMatching(message), []]);
});

test.each([
  [`FOR EACH f IN (${DATA}) DO DROP STAGE FILE f.Path IN prod`, ['data/customers.csv', 'data/orders.csv']],
  [
    `FOR EACH f IN (WITH t AS (${DATA}) SELECT Path FROM t LIMIT 1) DO DROP STAGE FILE f.Path IN prod`,
    ['data/customers.csv'],
  ],
  [
    `${USE} FOR EACH f IN (SHOW STAGE FILES IN CLUSTER reporting LIKE '%.csv') DO DROP STAGE FILE f.Name`,
    ['orders.csv'],
  ],
  ['FOR EACH f IN (SHOW STAGE FILES IN staging) DO DROP STAGE FILE f.Name IN prod', ['orders.csv']],
  [
    'FOR EACH f IN (WITH t (n) AS (SHOW STAGE FILES IN staging) SELECT n FROM t) DO DROP STAGE FILE f.n IN staging',
    ['orders.csv'],
  ],
])('%s drops what it names', async (sql, paths) => {
  const door = await open('driver');
  expect((await door.run(sql)).error).toBeUndefined();
  expect(door.changes().map(({ path }) => path.replace(/.*\/fs\//, ''))).toEqual(paths);
});

test("a place that is named outright, or is the row's own, keeps working", async () => {
  const door = await open('driver');
  const { error } = await door.run(`${USE}
    FOR EACH w IN (SHOW WORKSPACES) DO CREATE WORKSPACE IF NOT EXISTS w.Name IN GROUP staging WITH SIZE w.Size;
    FOR EACH w IN (WITH a AS (SHOW WORKSPACES IN ALL GROUPS) SELECT * FROM a WHERE GroupName = 'prod' AND Name = 'ingest')
    DO SUSPEND WORKSPACE w.Name`);
  expect(error).toBeUndefined();
  expect((await door.staging.listWorkspaces()).map(({ name }) => name).sort()).toEqual([
    'archive',
    'dev',
    'ingest',
    'reporting',
  ]);
  expect(door.changes().at(-1).path).toContain((await door.management.workspaces.find('ingest', 'prod')).id);
});

test('Path comes with EXTENDED, and last', async () => {
  const door = await openDoor('driver', database);
  expect(await door.rows(`${DATA} LIMIT 1`)).toEqual([{ Name: 'customers.csv' }]);
  expect(Object.entries((await door.rows(`${DATA} EXTENDED`))[0]).at(-1)).toEqual(['Path', 'data/customers.csv']);
});

test("the prompt's question names the first ten targets", async () => {
  const { env } = await testSandbox();
  const terminal = openTerminal([database.url], { env });
  for (const [loop, question] of [
    ['w IN (SHOW WORKSPACES IN GROUP staging) DO DROP WORKSPACE ID w.ID', /once\.\s+DROP WORKSPACE ID '[^']+' \(dev\)/],
    ["r IN (SELECT CONCAT('k', seq) AS k FROM seq_1_to_12) DO DROP SECRET r.k", /'k1'.*'k10'\s+and 2 more/s],
  ]) {
    await terminal.waitForPrompt();
    terminal.type(`\x0cFOR EACH ${loop};\r`);
    await terminal.waitFor(question);
    await terminal.waitFor(/\[y\/N\]$/);
    terminal.type('n\r');
    await terminal.waitFor('Nothing was run');
  }
});
