import { beforeEach, describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';
import { useFolder } from './files/support.js';

const RUN = "RUN JOB USING NOTEBOOK 'nightly.ipynb'";
const set = (name, value) => vi.stubEnv(`SINGLESTOREDB_${name}`, value);

describe.each([
  ['v1', ''],
  ['v1', 'v2'],
  ['v2', ''],
  ['v2', 'v2'],
])('a service with only %s, and MANAGEMENT_VERSION=%s', (served, configured) => {
  const fusion = useFusion({ versions: [served], strict: true });
  const local = useFolder();
  const egress =
    served === 'v1'
      ? `/v1/workspaceGroups/${demo.groups.prod}/egress`
      : `/v2/clusters/${demo.workspaces.ingest}/egress`;

  beforeEach(() => {
    set('MANAGEMENT_VERSION', configured);
    set('FUSION_ENABLE_HIDDEN', '1');
  });

  test('lists the organization', async () => {
    for (const sql of [
      'SHOW ORGANIZATION',
      'SHOW ORGANIZATION USERS',
      'SHOW TEAMS',
      'SHOW PROJECTS',
      'SHOW INVITATIONS',
      'SHOW AUDIT LOGS',
      'SHOW SECRETS',
      'SHOW JOB RUNTIMES',
      'SHOW CUSTOM MODELS',
    ]) {
      expect(await fusion.rows(sql), sql).not.toEqual([]);
    }
    const [usage] = await fusion.rows("SHOW BILLING USAGE FROM '2026-02-01' TO '2026-02-03' EXTENDED");
    expect(usage).toMatchObject({ StartTime: new Date('2026-02-01'), ResourceID: expect.any(String) });
  });

  test('lists private connections', async () => {
    set('WORKSPACE_GROUP', demo.groups.prod);
    const { ingest, dev } = demo.workspaces;
    for (const clause of [
      '',
      `IN GROUP ID '${demo.groups.prod}'`,
      'FOR WORKSPACE ingest',
      `FOR WORKSPACE ID '${ingest}'`,
    ]) {
      expect(await fusion.rows(`SHOW PRIVATE CONNECTIONS ${clause}`)).toMatchObject([{ WorkspaceID: ingest }]);
    }
    const elsewhere = `SHOW PRIVATE CONNECTIONS FOR WORKSPACE ID '${dev}' IN GROUP ID '${demo.groups.prod}'`;
    expect((await fusion.error(elsewhere)).code).toBe('FUSION_NOT_FOUND');
  });

  test('keeps files, and downloads them through a break', async () => {
    local.put({ 'n.ipynb': '{"v":1}' });
    await fusion.rows("UPLOAD SHARED FILE TO 'nightly.ipynb' FROM ? OVERWRITE", [local.at('n.ipynb')]);
    fusion.sandbox.inject({ path: /^\/downloads\/|nightly/, skip: 2, halfBody: true });
    await fusion.rows("DOWNLOAD SHARED FILE 'nightly.ipynb' TO ?", [local.at('copy')]);
    fusion.sandbox.inject({ path: /config\.json$/, halfBody: true, times: 2 });
    await fusion.rows('DOWNLOAD CUSTOM MODEL sentiment TO ?', [local.at('model')]);
    expect(local.content()).toMatchObject({
      copy: '{"v":1}',
      'model/config.json': '{"labels":["negative","positive"]}\n',
    });
  });

  test.each([
    ['WORKSPACE', demo.workspaces.ingest, { v1: 'Workspace', v2: 'Cluster' }],
    ['VIRTUAL_WORKSPACE', demo.starter, { v1: 'VirtualWorkspace', v2: 'VirtualCluster' }],
  ])('explains and runs a job whose target is in %s', async (variable, id, types) => {
    set('DEFAULT_DATABASE', 'shop');
    set(variable, id);
    expect(await fusion.rows(`EXPLAIN ${RUN}`)).toMatchObject([
      { Path: `/${served}/jobs`, Body: { targetConfig: { targetType: types[served] } } },
    ]);
    fusion.connection = await fusion.connect();
    const [{ JobID }] = await fusion.rows(RUN);
    expect(await fusion.rows('SHOW JOBS ?', [JobID])).toMatchObject([{ TargetID: id, TargetType: types[served] }]);
    expect(await fusion.rows('WAIT ON JOBS ? WITH TIMEOUT 1 MINUTE', [JobID])).toEqual([{ Success: 1 }]);
  });

  test('explains and suspends an export of the workspace in the environment', async () => {
    set('WORKSPACE', demo.workspaces.ingest);
    const sql = `SUSPEND EXPORT '${demo.export}'`;
    expect(await fusion.rows(`EXPLAIN ${sql}`)).toMatchObject([{ Path: `${egress}/suspendTableEgress` }]);
    expect(fusion.changes()).toEqual([]);
    fusion.connection = await fusion.connect();
    expect(await fusion.rows(sql)).toMatchObject([{ ExportID: demo.export, Status: 'Suspended' }]);
  });

  test('lists the exports of a group with one workspace', async () => {
    set('WORKSPACE_GROUP', demo.groups.staging);
    expect(await fusion.rows('SHOW EXPORTS')).toEqual([]);
  });
});

describe('a service with only v2', () => {
  const fusion = useFusion({ versions: ['v2'] });

  test('does not pass IF EXISTS for a workspace group', async () => {
    const error = await fusion.error('DROP WORKSPACE GROUP IF EXISTS analytics');
    expect(error).toMatchObject({ code: 'FUSION_API_ERROR', message: expect.stringContaining('/v1/workspaceGroups') });
  });

  test("does not guess which of a group's clusters has the exports", async () => {
    set('FUSION_ENABLE_HIDDEN', '1');
    set('WORKSPACE_GROUP', demo.groups.prod);
    expect((await fusion.error('SHOW EXPORTS')).code).toBe('FUSION_AMBIGUOUS_NAME');
  });
});

describe('a service with both versions', () => {
  const fusion = useFusion({ pageSize: 1 });

  test('drops a workspace group although v2 is configured', async () => {
    set('MANAGEMENT_VERSION', 'v2');
    await fusion.rows('DROP WORKSPACE GROUP IF EXISTS analytics');
    expect(fusion.changes()).toEqual([{ method: 'DELETE', path: `/v1/workspaceGroups/${demo.groups.analytics}` }]);
  });

  test.each([
    ['LIMIT 1', ['prod'], 1],
    ['LIMIT 2', ['prod', 'staging'], 2],
    ["LIKE '%staging' LIMIT 1", ['staging'], 2],
    ["WHERE Reason LIKE '%s' LIMIT 1", ['analytics'], 3],
    ['ORDER BY Reason LIMIT 1', ['analytics'], 4],
  ])('SHOW AUDIT LOGS %s reads the pages that it needs', async (clauses, names, pages) => {
    const rows = await fusion.rows(`SHOW AUDIT LOGS ${clauses}`);
    expect(rows.map(({ Reason }) => Reason)).toEqual(names.map((name) => `Created group ${name}`));
    expect(fusion.sandbox.requests).toHaveLength(pages);
  });
});
