import { expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { askServer, openTerminal, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();

test.each(DOORS)('%s: a team takes over the members and the access of another', async (name) => {
  const door = await openDoor(name, database);
  const table = `audit_${DOORS.indexOf(name)}`;
  const { error } = await door.run(`
    CREATE TEAM 'o''brien; co';
    FOR EACH m IN (SHOW TEAM MEMBERS IN TEAM Analysts) DO ALTER TEAM 'o''brien; co' ADD USER m.Name;
    FOR EACH a IN (SHOW ACCESS ON CLUSTER ingest LIKE 'Analysts')
      DO ADD ACCESS a.Role ON CLUSTER ingest TO TEAM 'o''brien; co';
    DROP TEAM Analysts;
    CREATE STARTER USER app IN scratch WITH PASSWORD 'Example-Pass-9-word';
    WITH a AS (SHOW ACCESS ON CLUSTER ingest), m AS (SHOW TEAM MEMBERS), x AS (SHOW CLUSTER METRICS FOR ingest)
    CREATE TABLE ${table} AS
    SELECT m.Name, m.TeamName, (SELECT MAX(Value) FROM x) AS Peak FROM a JOIN m ON m.TeamID = a.ID WHERE a.Role = 'Reader';`);
  expect(error).toBeUndefined();
  expect(await askServer(database, `SELECT * FROM ${table}`)).toEqual([
    { Name: 'analyst@example.com', TeamName: "o'brien; co", Peak: 6e9 },
  ]);
  expect(door.changes()).toHaveLength(5);
  expect(door.queries().join()).not.toContain('Example-Pass');
});

test('the shell completes names, and asks before each command that takes something away', async () => {
  const { sandbox, env } = await testSandbox();
  const terminal = openTerminal([], { env });
  const changes = () => sandbox.requests.filter(({ method }) => method !== 'GET');
  for (const sql of [
    'DROP TEAM Analysts',
    "ALTER TEAM Analysts DROP USER 'analyst@example.com'",
    'ALTER TEAM Analysts DROP TEAM Platform',
    "DROP ORGANIZATION USER 'ci@example.com'",
    "DROP INVITATION FOR 'newcomer@example.com'",
    "DROP PROJECT 'Shared Project'",
    'DROP ACCESS Reader ON CLUSTER ingest FROM TEAM Analysts',
    `DROP STARTER USER ID '${demo.job}' IN scratch`,
    `DROP PRIVATE CONNECTION ID '${demo.privateConnection}'`,
    'FOR EACH t IN (SHOW TEAMS) DO DROP TEAM ID t.ID',
  ]) {
    await terminal.waitForPrompt();
    terminal.type(`${sql};\r`);
    await terminal.waitFor(/\[y\/N\]$/);
    terminal.type('n\r');
  }
  await terminal.waitForPrompt();
  expect(changes()).toEqual([]);

  terminal.type('ALTER TEAM Anal\t');
  await terminal.waitFor(/ALTER TEAM Analysts$/);
  terminal.type(' ADD USER ci\t');
  await terminal.waitFor(/'ci@example.com'$/);
  terminal.type(';\r');
  await terminal.waitForPrompt();
  expect(changes()).toEqual([{ method: 'PATCH', path: `/v1/teams/${demo.teams.analysts}` }]);
});
