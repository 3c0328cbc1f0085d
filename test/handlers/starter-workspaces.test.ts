import { expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const STARTERS = '/v1/sharedtier/virtualWorkspaces';

test('SHOW STARTER WORKSPACES', async () => {
  const scratch = { Name: 'scratch', ID: demo.starter, DatabaseName: 'db_scratch' };
  expect(await fusion.rows('SHOW STARTER WORKSPACES')).toEqual([scratch]);
  const { host, port } = fusion.database.options;
  expect(await fusion.rows('SHOW STARTER WORKSPACES EXTENDED WHERE Port = ?', [port])).toMatchObject([
    { ...scratch, Endpoint: `${host}:${port}`, Port: port },
  ]);
});

test("CREATE STARTER WORKSPACE sends the region's provider and code, and the project's ID", async () => {
  const [{ ID }] = await fusion.rows(
    "CREATE STARTER WORKSPACE play IN REGION 'East US 2 (Virginia)' WITH DATABASE db_play IN PROJECT 'Shared Project'",
  );
  const body = {
    name: 'play',
    databaseName: 'db_play',
    provider: 'AZURE',
    regionName: 'eastus2',
    projectID: demo.sharedProject,
  };
  expect(fusion.sent()).toEqual([{ method: 'POST', path: STARTERS, query: {}, body }]);
  expect(await fusion.rows('SHOW STARTER WORKSPACES LIKE play')).toEqual([
    { Name: 'play', ID, DatabaseName: 'db_play' },
  ]);
});

test('CREATE STARTER WORKSPACE creates nothing if it exists, or if the region offers none', async () => {
  expect(
    await fusion.rows('CREATE STARTER WORKSPACE IF NOT EXISTS scratch IN REGION us-east-1 WITH DATABASE d'),
  ).toEqual([{ ID: demo.starter }]);
  expect((await fusion.error('CREATE STARTER WORKSPACE s IN REGION us-west-2 WITH DATABASE d')).message).toContain(
    'us-west-2',
  );
  expect(fusion.changes()).toEqual([]);
});

test('DROP STARTER WORKSPACE', async () => {
  await fusion.rows('DROP STARTER WORKSPACE scratch');
  expect((await fusion.error('DROP STARTER WORKSPACE scratch')).code).toBe('FUSION_NOT_FOUND');
  await fusion.rows('DROP STARTER WORKSPACE IF EXISTS ID ?', [demo.starter]);
  expect(fusion.changes()).toEqual([{ method: 'DELETE', path: `${STARTERS}/${demo.starter}` }]);
  expect(await fusion.rows('SHOW STARTER WORKSPACES')).toEqual([]);
});
