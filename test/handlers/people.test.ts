import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

describe.each(['v1', 'v2'])('a service with only %s', (version) => {
  const fusion = useFusion({ versions: [version], strict: true });
  const names = async (sql, values?) => (await fusion.rows(sql, values)).map((row) => row.Name ?? row.Email);

  test('a team is made, filled, renamed, emptied and dropped', async () => {
    const [{ ID }] = await fusion.rows("CREATE TEAM Support WITH DESCRIPTION 'Answers'");
    await fusion.rows('ALTER TEAM Support ADD USERS ?, ID ? ADD TEAM Analysts', [
      ['CI@example.com', 'analyst@example.com', 'ci@example.com'],
      demo.users.admin,
    ]);
    const team = { TeamName: 'Support', TeamID: ID };
    expect(await fusion.rows('SHOW TEAM MEMBERS IN TEAM Support')).toEqual([
      { Name: 'admin@example.com', ID: demo.users.admin, Kind: 'User', ...team },
      { Name: 'analyst@example.com', ID: demo.users.analyst, Kind: 'User', ...team },
      { Name: 'ci@example.com', ID: demo.users.ci, Kind: 'User', ...team },
      { Name: 'Analysts', ID: demo.teams.analysts, Kind: 'Team', ...team },
    ]);

    await fusion.rows("ALTER TEAM ID ? DROP USER 'ci@example.com' WITH NAME Care DROP TEAMS Analysts", [ID]);
    expect(fusion.sent().at(-1).body).toEqual({
      name: 'Care',
      removeMemberUserIDs: [demo.users.ci],
      removeMemberTeamIDs: [demo.teams.analysts],
    });
    expect(await names("SHOW TEAM MEMBERS WHERE TeamName = 'Care' ORDER BY Name DESC LIMIT 1")).toEqual([
      'analyst@example.com',
    ]);
    expect(await fusion.rows("SHOW TEAMS LIKE 'Care'")).toEqual([{ Name: 'Care', ID, Description: 'Answers' }]);

    await fusion.rows('DROP TEAM Care');
    expect(await names('SHOW TEAMS')).toEqual(['Platform', 'Analysts']);
  });

  test('a project is made, renamed and dropped', async () => {
    const [{ ID }] = await fusion.rows('CREATE PROJECT research WITH EDITION enterprise');
    await fusion.rows('ALTER PROJECT research WITH NAME lab');
    expect(await fusion.rows("SHOW PROJECTS LIKE 'lab'")).toMatchObject([{ ID, Edition: 'ENTERPRISE' }]);
    await fusion.rows('DROP PROJECT lab');
    expect(await names('SHOW PROJECTS')).toEqual(['Standard Project', 'Shared Project']);
  });

  test('a user is added and removed', async () => {
    await fusion.rows("ADD ORGANIZATION USER 'a+b@example.com'");
    await fusion.rows("ADD ORGANIZATION USER IF NOT EXISTS 'A+B@example.com'");
    expect(await names("SHOW ORGANIZATION USERS LIKE 'a+%'")).toEqual(['a+b@example.com']);
    await fusion.rows("DROP ORGANIZATION USER 'a+b@example.com'");
    await fusion.rows('DROP ORGANIZATION USER ID ?', [demo.users.ci]);
    expect(await names('SHOW ORGANIZATION USERS')).toEqual(['admin@example.com', 'analyst@example.com']);
  });

  test('an invitation is sent, revoked and sent again', async () => {
    const invite = "CREATE INVITATION IF NOT EXISTS FOR 'new@example.com' IN TEAMS Platform, Analysts";
    const [first] = await fusion.rows(invite);
    expect(await fusion.rows(invite)).toEqual([first]);
    await fusion.rows("DROP INVITATION FOR 'NEW@example.com'");
    expect((await fusion.error('DROP INVITATION ID ?', [first.ID])).message).toContain('it is Revoked');
    const [second] = await fusion.rows(invite);
    expect(await fusion.rows("SHOW INVITATIONS LIKE 'new@%' EXTENDED")).toMatchObject([
      { ID: first.ID, State: 'Revoked' },
      { ID: second.ID, State: 'Pending', TeamIDs: [demo.teams.platform, demo.teams.analysts] },
    ]);
    expect(await fusion.rows("CREATE INVITATION IF NOT EXISTS FOR 'ci@example.com'")).toEqual([]);
    expect(fusion.changes()).toHaveLength(3);
  });

  test.each([
    ['CREATE TEAM t', 'POST', 'teams'],
    ['ALTER TEAM Platform ADD TEAM Analysts', 'PATCH', `teams/${demo.teams.platform}`],
    ['DROP TEAM Platform', 'DELETE', `teams/${demo.teams.platform}`],
    ['CREATE PROJECT p WITH EDITION SHARED', 'POST', 'projects'],
    ["DROP PROJECT 'Shared Project'", 'DELETE', `projects/${demo.sharedProject}`],
    ["ADD ORGANIZATION USER 'a@example.com'", 'POST', 'users'],
    ["DROP ORGANIZATION USER 'ci@example.com'", 'DELETE', `users/${demo.users.ci}`],
    ["CREATE INVITATION FOR 'a@example.com'", 'POST', 'invitations'],
    ["DROP INVITATION FOR 'newcomer@example.com'", 'DELETE', `invitations/${demo.invitation}`],
  ])('EXPLAIN %s', async (sql, Method, path) => {
    expect(await fusion.rows(`EXPLAIN ${sql}`)).toMatchObject([{ Method, Path: `/${version}/${path}` }]);
    expect(fusion.changes()).toEqual([]);
  });
});

describe('names', () => {
  const fusion = useFusion();

  test.each([
    ['TEAM', "'Plat.*'"],
    ['TEAM', `ID '${demo.job}'`],
    ['PROJECT', "'.*'"],
    ['ORGANIZATION USER', "'c.@example.com'"],
    ['ORGANIZATION USER', "'i@example.com'"],
    ['INVITATION', "FOR '.*'"],
  ])('DROP %s %s finds nothing', async (kind, reference) => {
    expect((await fusion.error(`DROP ${kind} ${reference}`)).code).toBe('FUSION_NOT_FOUND');
    await fusion.rows(`DROP ${kind} IF EXISTS ${reference}`);
    expect(fusion.changes()).toEqual([]);
    expect(fusion.sandbox.requestDetails.flatMap(({ query }) => Object.keys(query))).toEqual([]);
  });

  test('a shared name is refused with the IDs, even under IF EXISTS', async () => {
    const twin = await fusion.management.teams.create({ name: 'Platform' });
    await fusion.management.invitations.create({ email: 'Newcomer@example.com' });
    for (const sql of ['DROP TEAM IF EXISTS Platform', 'ALTER TEAM Analysts ADD TEAM Platform']) {
      expect(await fusion.error(sql)).toMatchObject({
        code: 'FUSION_AMBIGUOUS_NAME',
        message: expect.stringContaining(twin.id),
      });
    }
    expect((await fusion.error("DROP INVITATION FOR 'newcomer@example.com'")).code).toBe('FUSION_AMBIGUOUS_NAME');
  });

  test('IF NOT EXISTS gives the ID of what is there', async () => {
    expect(await fusion.rows('CREATE TEAM IF NOT EXISTS Platform')).toEqual([{ ID: demo.teams.platform }]);
    expect(await fusion.rows("CREATE PROJECT IF NOT EXISTS 'Standard Project' WITH EDITION STANDARD")).toEqual([
      { ID: demo.project },
    ]);
    expect(fusion.changes()).toEqual([]);
  });

  test.each([
    ['CREATE TEAM Platform', 'is already named'],
    ['ALTER TEAM Analysts WITH NAME Platform', 'is already named'],
    ["CREATE PROJECT 'Shared Project' WITH EDITION SHARED", 'is already named'],
    ["ALTER PROJECT 'Standard Project' WITH NAME 'Shared Project'", 'is already named'],
    ['CREATE PROJECT p WITH EDITION gold', 'expected one of SHARED'],
    ['ALTER TEAM Platform', 'nothing to change'],
    [
      "ALTER TEAM Platform ADD USERS 'analyst@example.com', 'analist@example.com'",
      "Did you mean 'analyst@example.com'",
    ],
    [`ALTER TEAM Platform ADD USER 'ci@example.com' DROP USER ID '${demo.users.ci}'`, 'both added and dropped'],
    ['CREATE INVITATION FOR nobody', 'expected an email address'],
    ["CREATE INVITATION FOR 'a@example.com' IN TEAM Nope", "no team named 'Nope'"],
  ])('%s is refused', async (sql, message) => {
    expect((await fusion.error(sql)).message).toContain(message);
    expect(fusion.changes()).toEqual([]);
  });

  test('dropping someone who is not a member warns', async () => {
    const onWarning = vi.fn();
    fusion.connection = await fusion.connect({ onWarning });
    await fusion.rows("ALTER TEAM Analysts DROP USERS 'analyst@example.com', 'ci@example.com'");
    expect(onWarning.mock.calls).toEqual([["The user 'ci@example.com' was not directly in the team 'Analysts'."]]);
  });
});
