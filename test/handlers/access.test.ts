import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

describe.each([
  ['v1', `workspaceGroups/${demo.groups.staging}`],
  ['v2', `clusters/${demo.workspaces.dev}`],
])('a service with only %s', (version, clusterPath) => {
  const fusion = useFusion({ versions: [version], strict: true });

  test('lists the roles of each type of resource', async () => {
    expect(await fusion.rows("SHOW ORGANIZATION ROLES LIKE 'read%' EXTENDED ORDER BY ResourceType")).toEqual([
      { Name: 'Reader', ResourceType: 'Cluster', Description: 'Only reads', Permissions: ['View Data'], Inherits: [] },
      { Name: 'Reader', ResourceType: 'Secret', Description: 'Only reads', Permissions: ['Read'], Inherits: [] },
    ]);
  });

  test.each([
    ['ORGANIZATION', `organizations/${demo.organization}`],
    ['CLUSTER dev', clusterPath],
    ['TEAM Analysts', `teams/${demo.teams.analysts}`],
    ['SECRET warehouse_key', `secrets/${demo.secret}`],
  ])('explains, adds and drops access on %s', async (resource, path) => {
    const add = `ADD ACCESS owner ON ${resource} TO USERS 'ci@example.com', ID '${demo.users.analyst}'`;
    const holders = async () =>
      (await fusion.rows(`SHOW ACCESS ON ${resource} WHERE Kind = 'User'`)).map(({ Name }) => Name);
    const Body = { grants: [{ role: 'Owner', users: [demo.users.ci, demo.users.analyst], teams: [] }], revokes: [] };
    expect(await fusion.rows(`EXPLAIN ${add}`)).toEqual([
      { Method: 'PATCH', Path: `/${version}/${path}/accessControls`, Body },
    ]);
    expect(await holders()).toEqual([]);

    fusion.connection = await fusion.connect();
    await fusion.rows(add);
    expect(await holders()).toEqual(['ci@example.com', 'analyst@example.com']);
    await fusion.rows(`DROP ACCESS ? ON ${resource} FROM USER ?`, ['OWNER', 'ci@example.com']);
    expect(await holders()).toEqual(['analyst@example.com']);
  });
});

describe('a cluster, on a service with only v1', () => {
  const fusion = useFusion({ versions: ['v1'] });

  test.each([
    'SHOW ACCESS ON CLUSTER ingest',
    'ADD ACCESS Owner ON CLUSTER ingest TO TEAM Analysts',
    'EXPLAIN ADD ACCESS Owner ON CLUSTER ingest TO TEAM Analysts',
    'DROP ACCESS IF EXISTS Reader ON CLUSTER ingest FROM TEAM Analysts',
  ])('does not stand for a group of several in %s', async (sql) => {
    expect(await fusion.error(sql)).toMatchObject({
      code: 'FUSION_NOT_SUPPORTED',
      message: expect.stringContaining(`ON WORKSPACE GROUP ID '${demo.groups.prod}'`),
    });
    expect(fusion.changes()).toEqual([]);
  });

  test('stands for a group of one, with a warning', async () => {
    for (const sql of ['ADD ACCESS Owner ON CLUSTER dev TO', 'DROP ACCESS Owner ON CLUSTER dev FROM']) {
      const onWarning = vi.fn();
      await fusion.connection.query({ sql: `${sql} TEAM Analysts`, onWarning });
      expect(onWarning.mock.calls).toEqual([[expect.stringContaining(`group with ID '${demo.groups.staging}'`)]]);
    }
  });
});

describe('a service with both versions', () => {
  const fusion = useFusion();

  async function warningsOf(sql) {
    const onWarning = vi.fn();
    await (await fusion.connect({ onWarning })).query(sql);
    return onWarning.mock.calls.flat();
  }

  test('tells an inherited role from one that was given on the cluster', async () => {
    const stamps = { CreatedAt: new Date('2026-01-05T09:00:00Z'), CreatedBy: 'admin@example.com' };
    expect(await fusion.rows('SHOW ACCESS ON CLUSTER ID ? EXTENDED ORDER BY Role', [demo.workspaces.ingest])).toEqual([
      {
        ...{ Role: 'Owner', Name: 'Platform', ID: demo.teams.platform, Kind: 'Team', ...stamps },
        ...{ InheritedFrom: 'Organization', InheritedFromID: demo.organization, InheritedFromRole: 'Owner' },
      },
      {
        ...{ Role: 'Reader', Name: 'Analysts', ID: demo.teams.analysts, Kind: 'Team', ...stamps },
        ...{ InheritedFrom: null, InheritedFromID: null, InheritedFromRole: null },
      },
    ]);
  });

  test('a role on a cluster reaches neither its group nor the other clusters', async () => {
    await fusion.rows('ADD ACCESS Operator ON CLUSTER reporting TO TEAM Analysts');
    const counts = [];
    for (const resource of ['CLUSTER reporting', 'CLUSTER ingest', 'WORKSPACE GROUP prod']) {
      counts.push((await fusion.rows(`SHOW ACCESS ON ${resource} WHERE Role = 'Operator'`)).length);
    }
    expect(counts).toEqual([1, 0, 0]);
  });

  test("a role on a group outlasts the cluster's own", async () => {
    await fusion.rows('ADD ACCESS Reader ON WORKSPACE GROUP prod TO TEAM Analysts');
    expect(await warningsOf('DROP ACCESS Reader ON CLUSTER ingest FROM TEAM Analysts')).toEqual([
      "The team 'Analysts' still holds 'Reader' (inherited from the workspace group).",
    ]);
  });

  test('a role is dropped in any case, and sent as the service spells it', async () => {
    expect(await warningsOf('DROP ACCESS IF EXISTS reader ON CLUSTER ingest FROM TEAM Analysts')).toEqual([]);
    expect(await fusion.rows("SHOW ACCESS ON CLUSTER ingest LIKE 'Analysts'")).toEqual([]);
    const change = { role: 'READER', teamIds: [demo.teams.analysts] };
    await fusion.management.access.revoke({ kind: 'secret', id: demo.secret }, change);
    expect(fusion.sent().map(({ body }) => body.revokes[0].role)).toEqual(['Reader', 'Reader']);
  });

  test('of two roles that differ only by case, the one that was typed is dropped', async () => {
    const grants = [{ identity: { teamID: demo.teams.analysts } }];
    const body = ['Reader', 'reader'].map((role) => ({ role, grants }));
    fusion.sandbox.inject({ method: 'GET', path: /accessControls$/, status: 200, body, times: 2 });
    await fusion.rows('DROP ACCESS reader ON CLUSTER ingest FROM TEAM Analysts');
    expect(fusion.sent().map(({ body }) => body.revokes[0].role)).toEqual(['reader']);
  });

  test('a token that cannot read the grants can add one', async () => {
    fusion.sandbox.inject({ method: 'GET', path: /accessControls$/, status: 403 });
    await fusion.rows('ADD ACCESS operator ON CLUSTER dev TO TEAM Analysts');
    expect(await fusion.rows("SHOW ACCESS ON CLUSTER dev LIKE 'Analysts'")).toMatchObject([{ Role: 'Operator' }]);
  });

  test.each([
    ['DROP ACCESS Reader ON CLUSTER ingest FROM TEAMS Analysts, Platform', "'Platform' was not given 'Reader'"],
    ['DROP ACCESS Owner ON CLUSTER ingest FROM TEAM Platform', "holds 'Owner' (inherited from the organization)"],
    ['DROP ACCESS Raeder ON CLUSTER ingest FROM TEAM Analysts', "still holds 'Reader'"],
    ['DROP ACCESS IF EXISTS Reader ON CLUSTER ingset FROM TEAM Analysts', "Did you mean 'ingest'?"],
    ['DROP ACCESS IF EXISTS Reader ON CLUSTER ingest FROM TEAM Analyst', "Did you mean 'Analysts'?"],
  ])('%s changes nothing', async (sql, message) => {
    expect(await fusion.error(sql)).toMatchObject({
      code: 'FUSION_NOT_FOUND',
      message: expect.stringContaining(message),
    });
    expect(fusion.changes()).toEqual([]);
  });

  test('IF EXISTS revokes what is held, and tells of a role that stays', async () => {
    const sql = 'DROP ACCESS IF EXISTS Reader ON CLUSTER ingest FROM TEAMS Analysts, Platform';
    expect(await warningsOf(sql)).toEqual([
      "The team 'Platform' still holds 'Owner' (inherited from the organization).",
    ]);
    await warningsOf(sql);
    expect(fusion.sent().map(({ body }) => body)).toEqual([
      { grants: [], revokes: [{ role: 'Reader', users: [], teams: [demo.teams.analysts] }] },
    ]);
  });

  test('dropping a role that is also inherited warns', async () => {
    await fusion.rows('ADD ACCESS Owner ON SECRET warehouse_key TO TEAM Platform');
    expect(await warningsOf('DROP ACCESS Owner ON SECRET warehouse_key FROM TEAM Platform')).toEqual([
      expect.stringContaining("still holds 'Owner' (inherited"),
    ]);
  });

  test("an unknown role is refused in the service's words", async () => {
    expect((await fusion.error('ADD ACCESS Reader ON TEAM Analysts TO TEAM Platform')).message).toContain(
      'no role Reader',
    );
    fusion.sandbox.inject({ method: 'PATCH', status: 404, body: 'role not found' });
    expect((await fusion.error('ADD ACCESS Nope ON TEAM Analysts TO TEAM Platform')).message).toContain(
      'role not found',
    );
  });

  test('a grant that cannot be read fails the listing', async () => {
    const body = [{ role: 'Owner', grants: [{ identity: { robotID: 'r' } }] }];
    fusion.sandbox.inject({ path: /accessControls$/, status: 200, body });
    expect((await fusion.error('SHOW ACCESS ON ORGANIZATION')).code).toBe('FUSION_API_BAD_REPLY');
  });
});
