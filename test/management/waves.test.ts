import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { runFusion } from '../../src/engine.js';
import { demo } from '../../src/sandbox.js';
import { listen, rejection, useClient } from './support.js';
import { waveRelay } from './waves.js';

const { groups, users, workspaces } = demo;
const api = useClient();
const run = (sql, baseUrl = api.sandbox.url) => runFusion(sql, { token: api.sandbox.token, baseUrl });

beforeEach(() => vi.stubEnv('SINGLESTOREDB_MANAGEMENT_RETRIES', '0'));
afterEach(() => vi.unstubAllEnvs());

test.each([
  [1, 'SHOW WORKSPACE GROUPS'],
  [2, 'SHOW WORKSPACES IN ALL GROUPS'],
  [2, 'SHOW ACCESS ON CLUSTER ingest'],
  [2, 'SHOW STAGE FILES IN prod'],
  [3, "DOWNLOAD STAGE FILE 'README.md' IN prod"],
  [4, "CREATE STAGE FOLDER 'data/2027' IN prod"],
  [4, "RENAME STAGE FOLDER 'data/2026' IN prod TO 'old'"],
  [3, "DROP STAGE FOLDER 'data/2026' IN prod RECURSIVE"],
  [2, 'DROP CUSTOM MODEL sentiment'],
  [2, `SUSPEND WORKSPACE reporting IN GROUP ID '${groups.prod}'`],
  [2, `SUSPEND WORKSPACE ID '${workspaces.reporting}' IN GROUP prod`],
  [2, `CREATE INVITATION FOR 'a@example.com' IN TEAMS ID '${demo.teams.platform}', Analysts`],
  [1, `SHOW WORKSPACES IN GROUP ID '${groups.prod}'`],
  [2, 'SHOW CLUSTER METRICS FOR ingest'],
  [1, `SHOW JOBS '${demo.job}', '${demo.job}'`],
  [2, "ALTER PROJECT 'Standard Project' WITH NAME production"],
  [2, "ALTER TEAM Platform WITH NAME Core ADD USER 'analyst@example.com' DROP USER 'ci@example.com'"],
  [2, "CREATE INVITATION IF NOT EXISTS FOR 'a@example.com' IN TEAM Analysts"],
  [3, "ADD ACCESS Reader ON SECRET warehouse_key TO USER 'ci@example.com'"],
  [4, 'DROP ACCESS Reader ON CLUSTER ingest FROM TEAM Analysts'],
])('%i waves of requests: %s', async (count, sql) => {
  const { server, waves } = waveRelay(api.sandbox.url);
  await run(sql, `http://127.0.0.1:${await listen(server)}`);
  expect(waves).toHaveLength(count);
  const changing = waves.filter((wave) => wave.some((request) => !request.startsWith('GET ')));
  expect(changing.filter((wave) => wave.length > 1)).toEqual([]);
});

describe('of two reads that are sent together', () => {
  test.each([
    [
      `SUSPEND WORKSPACE reporting IN GROUP ID '${groups.prod}'`,
      `/v1/workspaceGroups/${groups.prod}`,
      '/v1/workspaces',
    ],
    [`DROP WORKSPACE ID '${workspaces.dev}' IN GROUP staging`, '/v1/workspaceGroups', /^\/v1\/workspaces\//],
    ["CREATE CLUSTER c IN REGION 'us-east-1'", '/v2/regions', '/v1/projects'],
    ["CREATE STAGE FOLDER 'new' IN prod", /fs\/new$/, /fs\/new\/$/],
    ["DROP STAGE FOLDER 'data' IN prod RECURSIVE", /fs\/data$/, /fs\/data\/$/],
    ['ADD ACCESS Reader ON SECRET warehouse_key TO TEAM Analysts', '/v1/teams', '/v1/secrets'],
    ['SHOW CLUSTER METRICS FOR ingest', '/v2/clusters', '/v1/organizations/current'],
    ['SHOW STAGE FILES IN prod', '/v1/workspaceGroups', '/v2/sharedtier/virtualClusters'],
  ])(
    "the first one's failure is reported although it comes last, and nothing changes: %s",
    async (sql, first, second) => {
      api.sandbox.inject({ path: first, status: 500, body: 'the first', delayMs: 100 });
      api.sandbox.inject({ path: second, status: 500, body: 'the second' });
      expect((await rejection(run(sql))).message).toContain('the first');
      expect(api.changes()).toEqual([]);
    },
  );

  test.each([{ status: 500 }, { hang: true }])('one that proves needless does no harm: %o', async (fault) => {
    api.sandbox.inject({ path: '/v2/sharedtier/virtualClusters', ...fault });
    expect((await api.client.stage('scratch')).identity.id).toBe(demo.starter);
  });
});

test('a starter cluster that was looked up ahead has a working Stage', async () => {
  api.sandbox.inject({ path: /^\/v1\//, times: Infinity, status: 404, body: '404 page not found' });
  const stage = await api.client.stage('scratch');
  await stage.upload('a.txt', 'a');
  expect(String(api.sandbox.files(demo.starter).get('a.txt'))).toBe('a');
});

test('many IDs are read eight at a time, and keep their order', async () => {
  const { server, waves } = waveRelay(api.sandbox.url);
  const client = api.clientWith({ baseUrl: `http://127.0.0.1:${await listen(server)}` });
  const ids = [users.ci, users.admin, users.analyst];
  const found = await client.users.findEach([...ids, ...ids, ...ids].map((id) => ({ id })));
  expect(found.map(({ id }) => id)).toEqual(ids);
  expect(waves.map((wave) => wave.length)).toEqual([8, 1]);
});
