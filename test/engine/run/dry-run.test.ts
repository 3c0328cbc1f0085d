import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { maskSql, onlyReads } from '../../../src/engine/run/dry-run.js';
import { defineHandler, registry } from '../../../src/engine.js';
import { demo } from '../../../src/sandbox.js';
import { useFusion } from '../../support/fusion.js';

// No change ever completes here, so a dry run that waited would never end.
const fusion = useFusion({ transitionMs: 3_600_000 });

async function explainCustom(run) {
  const handler = defineHandler({ grammar: 'TIDY UP;', run: (_, context) => run(context) });
  fusion.connection = await fusion.connect({ registry: registry.copy().register(handler) });
  return fusion.rows('EXPLAIN TIDY UP');
}

describe('a built-in command', () => {
  const { prod } = demo.groups;
  const { ingest, archive } = demo.workspaces;

  test.each([
    ["CREATE WORKSPACE GROUP g IN REGION 'US West 2 (Oregon)' WITH PASSWORD hunter2", 'POST', '/v1/workspaceGroups'],
    ['ALTER WORKSPACE GROUP prod WITH PASSWORD hunter2', 'PATCH', `/v1/workspaceGroups/${prod}`],
    ['DROP WORKSPACE GROUP prod FORCE WAIT ON TERMINATED', 'DELETE', `/v1/workspaceGroups/${prod}?force=true`],
    ['CREATE WORKSPACE w IN GROUP prod WITH SIZE S-1 WAIT ON ACTIVE', 'POST', '/v1/workspaces'],
    ['ALTER WORKSPACE ingest IN GROUP prod WITH SIZE S-8 WAIT ON ACTIVE', 'PATCH', `/v1/workspaces/${ingest}`],
    ['SUSPEND WORKSPACE ingest IN GROUP prod WAIT ON SUSPENDED', 'POST', `/v1/workspaces/${ingest}/suspend`],
    ['RESUME WORKSPACE archive IN GROUP prod WAIT ON RESUMED', 'POST', `/v1/workspaces/${archive}/resume`],
    ['DROP WORKSPACE ingest IN GROUP prod WAIT ON TERMINATED', 'DELETE', `/v1/workspaces/${ingest}`],
    ['CREATE STARTER WORKSPACE s IN REGION us-east-1 WITH DATABASE d', 'POST', '/v1/sharedtier/virtualWorkspaces'],
    ['DROP STARTER WORKSPACE scratch', 'DELETE', `/v1/sharedtier/virtualWorkspaces/${demo.starter}`],
    ['CREATE SECRET s WITH VALUE hunter2', 'POST', '/v1/secrets'],
    ['ALTER SECRET warehouse_key WITH VALUE hunter2', 'PATCH', `/v1/secrets/${demo.secret}`],
    ['DROP SECRET warehouse_key', 'DELETE', `/v1/secrets/${demo.secret}`],
  ])('%s', async (sql, Method, Path) => {
    const onWarning = vi.fn();
    const [rows] = await fusion.connection.query({ sql: `EXPLAIN ${sql}`, onWarning });
    expect(rows).toMatchObject([{ Method, Path }]);
    expect(JSON.stringify(rows)).not.toContain('hunter2');
    expect([fusion.changes(), onWarning.mock.calls]).toEqual([[], []]);
  });

  test('shows the body that it would send', async () => {
    const sql = 'CREATE WORKSPACE w IN GROUP prod WITH SIZE S-1 ENABLE KAI';
    const [{ Body }] = await fusion.rows(`EXPLAIN ${sql}`);
    await fusion.rows(sql);
    expect(Body).toEqual(fusion.sent()[0].body);
  });

  test('gives no rows if it only reads, and still fails on a wrong name', async () => {
    const [rows, fields] = await fusion.connection.query('EXPLAIN SHOW SECRET warehouse_key');
    expect([rows, fields.map(({ name }) => name)]).toEqual([[], ['Method', 'Path', 'Body']]);
    expect((await fusion.error('EXPLAIN DROP WORKSPACE nothing IN GROUP prod')).code).toBe('FUSION_NOT_FOUND');
  });

  test('has its syntax error placed in the text as it was typed', async () => {
    expect(await fusion.error('EXPLAIN SHOW REGIONS LIMIT many')).toMatchObject({ line: 1, column: 28 });
  });

  test('USE WORKSPACE moves nothing', async () => {
    const place = () => fusion.rows('SELECT CONNECTION_ID(), DATABASE()');
    const before = await place();
    expect(await fusion.rows('EXPLAIN USE WORKSPACE ingest IN GROUP prod WITH DATABASE mysql')).toMatchObject([
      { Method: 'CONNECT', Body: { database: 'mysql' } },
    ]);
    expect(await place()).toEqual(before);
    expect(await fusion.rows("SHOW WORKSPACES LIKE 'dev'")).toMatchObject([{ GroupName: 'staging' }]);
  });
});

describe('a custom command', () => {
  test('can build on what it would have created', async () => {
    const rows = await explainCustom(async ({ management }) => {
      const group = await management.workspaceGroups.create({ name: 'g', region: { id: demo.regions.gcp } });
      await group.waitUntilActive();
      await group.createWorkspace({ name: 'w' });
      await management.request('DELETE', '/v1/teams/any');
    });
    expect(rows.map(({ Path }) => Path)).toEqual(['/v1/workspaceGroups', '/v1/workspaces', '/v1/teams/any']);
    expect(fusion.changes()).toEqual([]);
  });

  test('reads from the database, but changes nothing in it', async () => {
    await fusion.rows('CREATE TABLE notes AS SELECT 1 AS id');
    const rows = await explainCustom(async ({ connection, dryRun }) => {
      const [[{ id }]] = await connection.query('SELECT id FROM notes');
      const [{ affectedRows }] = await connection.query(`DELETE FROM notes WHERE id IN (${id}, ?, 'hunter2')`, ['x']);
      expect([dryRun, affectedRows]).toEqual([true, 0]);
    });
    expect(rows).toEqual([{ Method: 'SQL', Path: null, Body: { sql: "DELETE FROM notes WHERE id IN (1, ?, '***')" } }]);
    expect(await fusion.rows('SELECT id FROM notes')).toEqual([{ id: 1 }]);
  });

  test('writes no local file', async () => {
    const folder = mkdtempSync(join(tmpdir(), 'dry-run-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    await explainCustom(({ files }) => files.write(join(folder, 'out.txt'), () => [Buffer.from('text')]));
    await fusion.rows("EXPLAIN DOWNLOAD STAGE FILE 'README.md' IN prod TO ?", [join(folder, 'copy.md')]);
    expect(readdirSync(folder)).toEqual([]);
  });
});

test('EXPLAIN of anything else goes to the database', async () => {
  await fusion.rows('CREATE TABLE `show` (a INT)');
  await fusion.rows('CREATE TABLE start (model INT, other INT)');
  expect(await fusion.rows('EXPLAIN `show`')).toMatchObject([{ Field: 'a' }]);
  expect(await fusion.rows('EXPLAIN start model')).toMatchObject([{ Field: 'model' }]);
  expect(await fusion.rows('EXPLAIN SELECT * FROM start')).toMatchObject([{ table: 'start' }]);
  expect((await fusion.error('EXPLAIN show')).code).toBe('ER_PARSE_ERROR');
});

test.each([
  ["/* c */ select 'insert; into', `update` FROM t;", true],
  ['(SELECT 1) UNION (SELECT 2)', true],
  ["WITH c AS (SELECT REPLACE(a, 'x', 'y') FROM t) SELECT doc::$title FROM c", true],
  ['SHOW CREATE TABLE t', true],
  ['SELECT 1; DROP TABLE t', false],
  ["SELECT 1 INTO OUTFILE '/x'", false],
  ['SELECT 1 /*! INTO @x */', false],
  ['SELECT @x := 1', false],
  ['SELECT * FROM t FOR UPDATE', false],
  ["SELECT '\\'; DROP TABLE t -- '", false],
  ['WITH c AS (SELECT 1) DELETE FROM t', false],
  ['EXPLAIN ANALYZE SELECT 1', false],
  ['CALL p()', false],
  ['USE other', false],
  ['', false],
])('%j only reads: %s', (sql, expected) => {
  expect(onlyReads(sql)).toBe(expected);
});

test('recorded SQL loses its strings and comments', () => {
  expect(maskSql("CREATE USER `u` -- pw1\n IDENTIFIED BY 'pw2' /*! 'pw3' */ \"pw4")).toBe(
    "CREATE USER `u` IDENTIFIED BY '***' /*! *** */ '***'",
  );
});
