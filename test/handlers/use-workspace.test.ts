import { expect, test, vi } from 'vitest';
import { defineHandler, FusionSession, registry, resolveWorkspace, tabulate } from '../../src/engine.js';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const place = async () => (await fusion.rows('SELECT CONNECTION_ID() AS id, DATABASE() AS db'))[0];
const names = async (sql) => (await fusion.rows(sql)).map(({ Name }) => Name);

test('reconnects, and selects the database', async () => {
  const before = await place();
  await fusion.rows('USE WORKSPACE ingest IN GROUP prod WITH DATABASE information_schema');
  const after = await place();
  expect(after.id).not.toBe(before.id);
  expect(after.db).toBe('information_schema');
  expect(fusion.changes()).toEqual([]);
});

test("its group comes before the environment's, on this connection only", async () => {
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.staging);
  await fusion.rows('USE WORKSPACE ingest IN GROUP prod');
  await fusion.rows('USE WORKSPACE reporting');
  expect(await names('SHOW WORKSPACES ORDER BY Name')).toEqual(['archive', 'ingest', 'reporting']);
  expect(await names('SHOW STAGE FILES')).toContain('README.md');
  const [others] = await (await fusion.connect()).query('SHOW WORKSPACES');
  expect(others).toMatchObject([{ Name: 'dev' }]);
});

test('an ID, or a name shaped like one, may be in any group unless one is named', async () => {
  await fusion.rows('USE WORKSPACE ingest IN GROUP prod');
  expect((await fusion.error('USE WORKSPACE ID ? IN GROUP prod', [demo.workspaces.dev])).code).toBe('FUSION_NOT_FOUND');
  await fusion.rows('USE WORKSPACE ?', [demo.workspaces.dev]);
  expect(await names('SHOW WORKSPACES')).toEqual(['dev']);
});

test('@@CURRENT changes only the database', async () => {
  const { id } = await place();
  await fusion.rows('USE WORKSPACE @@current');
  await fusion.rows('USE WORKSPACE @@CURRENT IN GROUP nowhere WITH DATABASE information_schema');
  expect(await place()).toEqual({ id, db: 'information_schema' });
  expect(fusion.sandbox.requests).toEqual([]);
});

test.each([
  ['a suspended workspace', 'archive IN GROUP prod', /SUSPENDED.*RESUME WORKSPACE/],
  ['a failed connection', 'ingest IN GROUP prod WITH DATABASE no_such_database', /no_such_database/],
])('%s leaves everything as it was', async (_, target, message) => {
  await fusion.rows('USE WORKSPACE dev IN GROUP staging');
  const before = await place();
  expect((await fusion.error(`USE WORKSPACE ${target}`)).message).toMatch(message);
  expect(await place()).toEqual(before);
  expect(await names('SHOW WORKSPACES')).toEqual(['dev']);
});

test('is refused inside a transaction', async () => {
  await fusion.connection.beginTransaction();
  expect((await fusion.error('USE WORKSPACE ingest IN GROUP prod')).message).toContain('transaction');
});

test("a bare USE workspace is the server's", async () => {
  expect((await fusion.error('USE workspace')).code).toMatch(/^ER_(BAD_DB|DBACCESS_DENIED)_ERROR$/);
});

test("a custom command's default workspace is the current one, else the environment's", async () => {
  const handler = defineHandler({
    grammar: 'SHOW MY WORKSPACE;',
    run: async (_, context) => tabulate([await resolveWorkspace(context)], { Name: (workspace) => workspace.name }),
  });
  fusion.connection = await fusion.connect({ registry: registry.copy().register(handler) });
  vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.dev);
  expect(await names('SHOW MY WORKSPACE')).toEqual(['dev']);
  await fusion.rows('USE WORKSPACE ingest IN GROUP prod');
  expect(await names('SHOW MY WORKSPACE')).toEqual(['ingest']);
});

test('with no database it sets the default alone, and says so', async () => {
  const onWarning = vi.fn();
  const session = new FusionSession({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url, onWarning });
  await expect(session.run('USE WORKSPACE dev IN GROUP staging WITH DATABASE d')).rejects.toMatchObject({
    code: 'FUSION_NO_DATABASE',
  });
  await session.run('USE WORKSPACE dev IN GROUP staging');
  expect(session.workspace).toEqual({ id: demo.workspaces.dev, name: 'dev', groupId: demo.groups.staging });
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('no database connection')]]);
});
