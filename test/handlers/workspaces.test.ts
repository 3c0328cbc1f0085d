import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion({ transitionMs: 40 });
const pathOf = (name, action = '') => `/v1/workspaces/${demo.workspaces[name]}${action}`;
const names = async (sql) => (await fusion.rows(sql)).map(({ Name }) => Name);
const shown = async (name) => (await fusion.rows('SHOW WORKSPACES IN GROUP prod LIKE ?', [name]))[0];

describe('SHOW WORKSPACES', () => {
  test('filters by any column', async () => {
    expect(await fusion.rows("SHOW WORKSPACES IN GROUP prod WHERE State = 'ACTIVE' AND Size <> 'S-00'")).toEqual([
      { Name: 'ingest', ID: demo.workspaces.ingest, Size: 'S-2', State: 'ACTIVE' },
    ]);
  });

  test('EXTENDED adds the endpoint and the times', async () => {
    const rows = await fusion.rows('SHOW WORKSPACES IN GROUP ID ? EXTENDED WHERE Endpoint IS NULL', [demo.groups.prod]);
    expect(rows).toMatchObject([{ Name: 'archive', CreatedAt: new Date('2026-01-05T09:00:00Z'), TerminatedAt: null }]);
  });

  test('without IN GROUP, takes the group from the environment or lists all groups', async () => {
    expect(await names('SHOW WORKSPACES')).toEqual(['ingest', 'reporting', 'archive', 'dev']);
    vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.staging);
    expect(await names('SHOW WORKSPACES')).toEqual(['dev']);
  });
});

describe('CREATE WORKSPACE', () => {
  test('sends every clause, and waits with progress', async () => {
    const onProgress = vi.fn();
    await fusion.connection.query({
      sql: `CREATE WORKSPACE etl-1 IN GROUP prod WITH SIZE s-1 WAIT ON ACTIVE ENABLE KAI WITH CACHE CONFIG 2
            AUTO SUSPEND AFTER 45 minutes WITH TYPE idle`,
      onProgress,
    });
    const body = {
      name: 'etl-1',
      workspaceGroupID: demo.groups.prod,
      size: 'S-1',
      enableKai: true,
      cacheConfig: 2,
      autoSuspend: { suspendType: 'IDLE', suspendAfterSeconds: 2700 },
    };
    expect(fusion.sent()).toEqual([{ method: 'POST', path: '/v1/workspaces', query: {}, body }]);
    expect(await shown('etl-1')).toMatchObject({ Size: 'S-1', State: 'ACTIVE' });
    expect(onProgress).toHaveBeenLastCalledWith(expect.objectContaining({ kind: 'wait', state: 'ACTIVE' }));
  });

  test('sends no time with the type DISABLED', async () => {
    await fusion.rows('CREATE WORKSPACE w IN GROUP prod WITH SIZE S-00 AUTO SUSPEND AFTER 1 DAYS WITH TYPE DISABLED');
    expect(fusion.sent()[0].body.autoSuspend).toEqual({ suspendType: 'DISABLED' });
  });

  test('a wait ends as soon as the workspace fails', async () => {
    fusion.sandbox.failWorkspace('w');
    const error = await fusion.error('CREATE WORKSPACE w IN GROUP prod WITH SIZE S-00 WAIT ON ACTIVE');
    expect(error.code).toBe('FUSION_WAIT_FAILED');
  });

  test('IF NOT EXISTS neither creates nor waits, but still needs the group', async () => {
    await fusion.rows('CREATE WORKSPACE IF NOT EXISTS archive IN GROUP prod WITH SIZE S-8 WAIT ON ACTIVE');
    const error = await fusion.error('CREATE WORKSPACE IF NOT EXISTS archive IN GROUP nowhere WITH SIZE S-8');
    expect([error.code, fusion.changes()]).toEqual(['FUSION_NOT_FOUND', []]);
    await fusion.rows('CREATE WORKSPACE IF NOT EXISTS dev IN GROUP prod WITH SIZE S-8');
    expect(await shown('dev')).toMatchObject({ Size: 'S-8' });
  });

  test.each([
    ['WITH SIZE large', 'a size such as S-00'],
    ['WITH SIZE S-1 WITH CACHE CONFIG 3', 'expected 1, 2 or 4'],
    ['WITH SIZE S-1 AUTO SUSPEND AFTER -1 HOURS WITH TYPE IDLE', 'cannot be negative'],
  ])('refuses %s before any request', async (clauses, message) => {
    expect((await fusion.error(`CREATE WORKSPACE w IN GROUP prod ${clauses}`)).message).toContain(message);
    expect(fusion.sandbox.requests).toEqual([]);
  });
});

describe('ALTER WORKSPACE', () => {
  test('waits until the new size is in force', async () => {
    await fusion.rows('ALTER WORKSPACE reporting IN GROUP prod WITH SIZE S-4 WAIT ON ACTIVE');
    expect(fusion.sent()).toEqual([{ method: 'PATCH', path: pathOf('reporting'), query: {}, body: { size: 'S-4' } }]);
    expect(await shown('reporting')).toMatchObject({ Size: 'S-4', State: 'ACTIVE' });
  });

  test.each([
    ['WITH SCALE FACTOR 4 WITH CACHE CONFIG 2', { scaleFactor: 4, cacheConfig: 2 }, { scaleFactor: 4, cacheConfig: 2 }],
    ['DISABLE AUTO SUSPEND', { autoSuspend: { suspendType: 'DISABLED' } }, { autoSuspend: 'none' }],
    [
      'AUTO SUSPEND AFTER 2 HOURS WITH TYPE IDLE',
      { autoSuspend: { suspendType: 'IDLE', suspendAfterSeconds: 7200 } },
      { autoSuspend: { type: 'IDLE', afterSeconds: 7200 } },
    ],
  ])('%s', async (clauses, body, state) => {
    await fusion.rows(`ALTER WORKSPACE ID '${demo.workspaces.reporting}' ${clauses}`);
    expect(fusion.sent()[0].body).toEqual(body);
    const read = () => fusion.management.workspaces.get(demo.workspaces.reporting);
    await expect.poll(async () => ({ autoSuspend: 'none', ...(await read()) })).toMatchObject(state);
  });

  test('needs something to change', async () => {
    expect((await fusion.error('ALTER WORKSPACE ingest IN GROUP prod WAIT ON ACTIVE')).code).toBe(
      'FUSION_INVALID_VALUE',
    );
  });
});

test('SUSPEND WORKSPACE', async () => {
  await fusion.rows('SUSPEND WORKSPACE ingest IN GROUP prod WAIT ON SUSPENDED');
  expect(fusion.changes()).toEqual([{ method: 'POST', path: pathOf('ingest', '/suspend') }]);
  expect((await shown('ingest')).State).toBe('SUSPENDED');
});

test.each([
  ['', false],
  ['DISABLE AUTO SUSPEND', true],
])('RESUME WORKSPACE %s', async (clause, disableAutoSuspend) => {
  await fusion.rows(`RESUME WORKSPACE ID '${demo.workspaces.archive}' WAIT ON RESUMED ${clause}`);
  expect(fusion.sent()).toMatchObject([{ path: pathOf('archive', '/resume'), body: { disableAutoSuspend } }]);
  expect((await shown('archive')).State).toBe('ACTIVE');
});

describe('DROP WORKSPACE', () => {
  test('terminates the workspace', async () => {
    await fusion.rows('DROP WORKSPACE ingest IN GROUP prod WAIT ON TERMINATED');
    expect(fusion.changes()).toEqual([{ method: 'DELETE', path: pathOf('ingest') }]);
    expect(await shown('ingest')).toBeUndefined();
  });

  test.each(['dev IN GROUP prod', 'dev IN GROUP nowhere', `ID '${demo.workspaces.dev}' IN GROUP prod`])(
    '%s is not found, which IF EXISTS passes over',
    async (target) => {
      expect((await fusion.error(`DROP WORKSPACE ${target}`)).code).toBe('FUSION_NOT_FOUND');
      await fusion.rows(`DROP WORKSPACE IF EXISTS ${target} WAIT ON TERMINATED`);
      expect(fusion.changes()).toEqual([]);
    },
  );
});
