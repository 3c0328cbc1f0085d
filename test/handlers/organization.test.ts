import { describe, expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion({ pageSize: 1 });
const CreatedAt = new Date('2026-01-05T09:00:00Z');
const lastQuery = () => fusion.sandbox.requestDetails.at(-1).query;

test.each([
  [
    'SHOW ORGANIZATION',
    '/v1/organizations/current',
    { Name: 'Demo Organization', ID: demo.organization, FirewallRanges: [] },
  ],
  [
    "SHOW ORGANIZATION USERS LIKE 'ci@%' EXTENDED",
    '/v1/users',
    {
      Email: 'ci@example.com',
      ID: demo.users.ci,
      FirstName: 'CI',
      LastName: 'Account',
      Kind: 'ServiceAccount',
      Description: null,
    },
  ],
  [
    `SHOW TEAMS EXTENDED WHERE MemberUsers LIKE '%"ci@%'`,
    '/v1/teams',
    {
      Name: 'Platform',
      ID: demo.teams.platform,
      Description: 'Runs the deployments',
      MemberUsers: ['admin@example.com', 'ci@example.com'],
      MemberTeams: [],
      CreatedAt,
    },
  ],
  [
    "SHOW PROJECTS WHERE Edition <> 'shared'",
    '/v1/projects',
    { Name: 'Standard Project', ID: demo.project, Edition: 'STANDARD', CreatedAt },
  ],
  [
    'SHOW INVITATIONS EXTENDED',
    '/v1/invitations',
    {
      Email: 'newcomer@example.com',
      ID: demo.invitation,
      State: 'Pending',
      CreatedAt,
      ActedAt: null,
      TeamIDs: [demo.teams.analysts],
      Message: null,
    },
  ],
])('%s', async (sql, path, row) => {
  expect(await fusion.rows(sql)).toEqual([row]);
  // Invitations are listed by state.
  expect(fusion.sandbox.requests).toEqual(Array(path.endsWith('invitations') ? 4 : 1).fill({ method: 'GET', path }));
});

test('SHOW INVITATIONS has one row for an invitation that is answered while it reads', async () => {
  await fusion.management.invitations.revoke(demo.invitation);
  const body = [{ invitationID: demo.invitation, state: 'Pending' }];
  fusion.sandbox.inject({ path: '/v1/invitations', status: 200, body });
  expect(await fusion.rows('SHOW INVITATIONS')).toMatchObject([{ ID: demo.invitation, State: 'Revoked' }]);
});

describe('SHOW BILLING USAGE', () => {
  test('sends the period in UTC, the metric and the step', async () => {
    const rows = await fusion.rows(
      `SHOW BILLING USAGE FROM '2026-03-01' TO '2026-03-01 04:00+02:00' WITH METRIC computecredit AGGREGATE BY HOUR
       LIKE ingest ORDER BY StartTime`,
    );
    expect(lastQuery()).toEqual({
      startTime: '2026-03-01T00:00:00Z',
      endTime: '2026-03-01T02:00:00Z',
      metric: 'ComputeCredit',
      aggregateBy: 'hour',
    });
    const usage = { Metric: 'ComputeCredit', ResourceName: 'ingest', Value: expect.any(Number) };
    expect(rows).toMatchObject([
      { ...usage, StartTime: new Date('2026-03-01T00:00:00Z') },
      { ...usage, EndTime: new Date('2026-03-01T02:00:00Z') },
    ]);
  });

  test('covers the month so far by default, a day to a row', async () => {
    await fusion.rows("SHOW BILLING USAGE TO '2026-03-01'");
    expect(lastQuery()).toMatchObject({ startTime: '2026-02-01T00:00:00Z', aggregateBy: 'day' });
    await fusion.rows('SHOW BILLING USAGE');
    expect(lastQuery().startTime).toBe(`${lastQuery().endTime.slice(0, 7)}-01T00:00:00Z`);
  });

  test.each([
    ['FROM yesterday', "a time such as '2031-03-01'"],
    ["FROM '2026-03-02' TO '2026-03-01'", 'FROM is after'],
    ['WITH METRIC money', 'ComputeCredit, StorageAvgByte'],
  ])('refuses %s', async (clauses, message) => {
    expect((await fusion.error(`SHOW BILLING USAGE ${clauses}`)).message).toContain(message);
    expect(fusion.sandbox.requests).toEqual([]);
  });
});

describe('SHOW AUDIT LOGS', () => {
  const reasons = async (clauses) => (await fusion.rows(`SHOW AUDIT LOGS ${clauses}`)).map(({ Reason }) => Reason);

  test('reads every page', async () => {
    expect(await reasons('EXTENDED')).toEqual([
      'Created group prod',
      'Created group staging',
      'Created group analytics',
    ]);
    expect(fusion.sandbox.requests.length).toBeGreaterThanOrEqual(3);
  });

  test('leaves the period and the group to the service', async () => {
    expect(await reasons("IN GROUP staging FROM '2026-01-05' TO '2026-01-06'")).toEqual(['Created group staging']);
    expect(lastQuery()).toMatchObject({
      workspaceGroupID: demo.groups.staging,
      startDate: expect.stringMatching(/^2026-01-05T00:00:00/),
      endDate: expect.stringMatching(/^2026-01-06T00:00:00/),
    });
  });

  test('reads the history of a terminated group', async () => {
    await fusion.rows('DROP WORKSPACE GROUP analytics WAIT ON TERMINATED');
    expect(await reasons(`IN GROUP ID '${demo.groups.analytics}' LIKE 'created%'`)).toEqual([
      'Created group analytics',
    ]);
  });
});

test('SHOW PRIVATE CONNECTIONS, of a group or of one workspace', async () => {
  const link = { ID: demo.privateConnection, Type: 'INBOUND', WorkspaceID: demo.workspaces.ingest, SQLPort: 3306 };
  expect(await fusion.rows('SHOW PRIVATE CONNECTIONS IN GROUP prod EXTENDED')).toMatchObject([link]);
  expect(await fusion.rows('SHOW PRIVATE CONNECTIONS FOR WORKSPACE ingest IN GROUP prod EXTENDED')).toMatchObject([
    link,
  ]);
  expect(await fusion.rows('SHOW PRIVATE CONNECTIONS FOR WORKSPACE ID ?', [demo.workspaces.reporting])).toEqual([]);
  expect(fusion.sandbox.requests.at(-1).path).toBe(`/v1/workspaces/${demo.workspaces.reporting}/privateConnections`);
});

test('SHOW CLOUD FUNCTIONS reads every page', async () => {
  expect(await fusion.rows('SHOW CLOUD FUNCTIONS EXTENDED ORDER BY Name')).toMatchObject([
    { Name: 'refresh-cache', ID: demo.cloudFunctions.refreshCache, Status: 'Idle', CreatedAt },
    { Name: 'score-order', Endpoint: 'https://functions.example.test/score-order', Description: 'Scores an order' },
  ]);
  expect(fusion.sandbox.requests).toHaveLength(2);
});
