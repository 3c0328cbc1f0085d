import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

describe.each([
  ['v1', `workspaceGroups/${demo.groups.prod}`],
  ['v2', `clusters/${demo.workspaces.ingest}`],
])('a service with only %s', (version, clusterPath) => {
  const fusion = useFusion({ versions: [version], strict: true });

  test('lists the roles of each type of resource', async () => {
    expect(await fusion.rows("SHOW ORGANIZATION ROLES LIKE 'read%' EXTENDED ORDER BY ResourceType")).toEqual([
      { Name: 'Reader', ResourceType: 'Cluster', Description: 'Only reads', Permissions: ['View Data'], Inherits: [] },
      { Name: 'Reader', ResourceType: 'Secret', Description: 'Only reads', Permissions: ['Read'], Inherits: [] },
    ]);
  });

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

  test.each([
    ['ORGANIZATION', `organizations/${demo.organization}`],
    ['CLUSTER ingest', clusterPath],
    ['TEAM Analysts', `teams/${demo.teams.analysts}`],
    ['SECRET warehouse_key', `secrets/${demo.secret}`],
  ])('explains, adds and drops access on %s', async (resource, path) => {
    const add = `ADD ACCESS Owner ON ${resource} TO USERS 'ci@example.com', ID '${demo.users.analyst}'`;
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
    await fusion.rows(`DROP ACCESS ? ON ${resource} FROM USER ?`, ['Owner', 'ci@example.com']);
    expect(await holders()).toEqual(['analyst@example.com']);
  });
});

describe('a service with both versions', () => {
  const fusion = useFusion();

  async function warningsOf(sql) {
    const onWarning = vi.fn();
    await (await fusion.connect({ onWarning })).query(sql);
    return onWarning.mock.calls.flat();
  }

  test("a cluster's access is its group's", async () => {
    await fusion.rows('ADD ACCESS Operator ON CLUSTER dev TO TEAM Analysts');
    expect(await fusion.rows("SHOW ACCESS ON WORKSPACE GROUP staging LIKE 'Analysts'")).toMatchObject([
      { Role: 'Operator' },
    ]);
  });

  test.each([
    ['DROP ACCESS Reader ON CLUSTER ingest FROM TEAMS Analysts, Platform', "'Platform' was not given 'Reader'"],
    ['DROP ACCESS Owner ON CLUSTER ingest FROM TEAM Platform', "holds 'Owner' (inherited from the organization)"],
    ['DROP ACCESS reader ON CLUSTER ingest FROM TEAM Analysts', "still holds 'Reader'"],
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
