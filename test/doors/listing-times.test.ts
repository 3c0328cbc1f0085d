// In SQL a listing's time is the same instant, whatever the zones of the client and the server are.
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { askServer } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const TZ = 'America/Los_Angeles';
const zoneBefore = process.env.TZ;
const HOUR = 3_600_000;
const FRESH = "WITH g AS (SHOW WORKSPACE GROUPS LIKE 'fresh' EXTENDED)";
const SUMMER_ZONE = `Test/${database.options.database}`;

beforeAll(async () => {
  process.env.TZ = TZ;
  // A zone of the server's own, at +01:00, and at +02:00 from April to September of 2025 and 2031.
  const changes = ['2025-04', '2025-10', '2031-04', '2031-10'].map(
    (month, index) => `(@id, ${Date.parse(`${month}-01Z`) / 1000}, ${1 - (index % 2)})`,
  );
  await askServer(
    database,
    `CREATE TABLE marks (at DATETIME); CREATE TABLE stamps (stamp TIMESTAMP NULL);
    INSERT INTO marks VALUES ('2020-01-15 10:00:00');
    SET time_zone = '+00:00'; INSERT INTO stamps VALUES ('2031-01-15 10:00:00'), ('2031-07-15 10:00:00');
    INSERT INTO mysql.time_zone (Use_leap_seconds) VALUES ('N'); SET @id = LAST_INSERT_ID();
    INSERT INTO mysql.time_zone_name VALUES ('${SUMMER_ZONE}', @id);
    INSERT INTO mysql.time_zone_transition_type VALUES (@id, 0, 3600, 0, 'W'), (@id, 1, 7200, 1, 'S');
    INSERT INTO mysql.time_zone_transition VALUES ${changes}`,
  );
});
afterAll(() => {
  if (zoneBefore === undefined) delete process.env.TZ;
  else process.env.TZ = zoneBefore;
});

async function open(name, zone, options = {}) {
  const door = await openDoor(name, database, { settings: `time_zone = '${zone}'`, variables: { TZ }, ...options });
  const region = 'US East 1 (N. Virginia)';
  const { createdAt } = await door.management.workspaceGroups.create({ name: 'fresh', region });
  return { ...door, createdAt, expiries: () => door.changes().flatMap(({ body }) => body.expiresAt ?? []) };
}

describe.each(DOORS.flatMap((name) => ['+00:00', '+09:00', SUMMER_ZONE].map((zone) => [name, zone.slice(0, 6), zone])))(
  'through the %s, with the server at %s',
  (name, _, zone) => {
    test('a time compares with NOW(), and comes back as SHOW gives it', async () => {
      const door = await open(name, zone, { singleStore: zone === '+09:00' && name !== 'proxy' });
      const [{ CreatedAt }] = await door.rows("SHOW WORKSPACE GROUPS LIKE 'fresh' EXTENDED");
      const sql = `${FRESH} SELECT Name, CreatedAt, TerminatedAt FROM g
        WHERE CreatedAt BETWEEN NOW() - INTERVAL 10 MINUTE AND CURRENT_TIMESTAMP + INTERVAL 10 MINUTE`;
      const expected = [{ Name: 'fresh', CreatedAt, TerminatedAt: null }];
      // The shell prints a DATETIME(6) with all of its digits.
      const trimmed = (row) =>
        name === 'shell' ? { ...row, CreatedAt: row.CreatedAt.replace(/(?<=\.\d{3})000$/, '') } : row;
      expect((await door.rows(sql)).map(trimmed)).toEqual(expected);
      if (door.connection) expect((await door.connection.execute(sql))[0]).toEqual(expected);
    });

    test("a time reaches a command's slot as the same instant", async () => {
      const door = await open(name, zone);
      const expire = (source) => `FOR EACH r IN (${source}) DO ALTER WORKSPACE GROUP fresh EXPIRES AT r.t`;
      const { error } = await door.run(
        `${expire(`${FRESH} SELECT CreatedAt + INTERVAL 100 HOUR AS t FROM g WHERE CreatedAt <= NOW() + INTERVAL 1 MINUTE`)};
        ${expire('SELECT stamp AS t FROM stamps ORDER BY 1')}`,
      );
      expect(error).toBeUndefined();
      const expected = [+door.createdAt + 100 * HOUR, Date.parse('2031-01-15T10:00Z'), Date.parse('2031-07-15T10:00Z')];
      expect(door.expiries().map((time) => Math.floor(Date.parse(time) / 1000))).toEqual(
        expected.map((time) => Math.floor(time / 1000)),
      );
    });
  },
);

describe.each(['driver', 'Data API'])('through the %s', (name) => {
  test.each(['query', 'execute'])('%s compares a bound Date as an instant, also in a loop', async (method) => {
    const door = await open(name, '+09:00');
    const select = `${FRESH} SELECT Name FROM g WHERE CreatedAt BETWEEN ? AND ? AND CreatedAt < NOW() + INTERVAL 1 MINUTE`;
    const around = [-1000, 1000].map((ms) => new Date(+door.createdAt + ms));
    expect((await door.connection[method](select, around))[0]).toEqual([{ Name: 'fresh' }]);
    const [report] = await door.connection[method](
      `FOR EACH g IN (${select}) DO SHOW WORKSPACES IN GROUP g.Name`,
      around,
    );
    expect(report).toHaveLength(1);
  });
});

test('every form of row has the same time', async () => {
  const { connection } = await open('driver', '+09:00');
  const sql = `${FRESH} SELECT CreatedAt FROM g WHERE CreatedAt < NOW() + INTERVAL 1 MINUTE`;
  const show = "SHOW WORKSPACE GROUPS LIKE 'fresh' EXTENDED";
  for (const options of [{ dateStrings: true }, { timezone: '+05:30' }, { typeCast: (field) => field.string() }]) {
    const timeOf = async (text) => (await connection.query({ sql: text, ...options }))[0][0].CreatedAt;
    expect(Date.parse(await timeOf(sql))).toEqual(Date.parse(await timeOf(show)));
  }
  const arrowTime = async (text) => (await connection.query({ sql: text, resultsType: 'arrow' }))[0].get(0).CreatedAt;
  expect(await arrowTime(sql)).toEqual(await arrowTime(show));
  const [[{ CreatedAt }]] = await connection.query(show);
  expect(await connection.connection.query(sql).stream().toArray()).toEqual([{ CreatedAt }]);
});

test("a table's own times stay as any query gives them", async () => {
  const door = await open('driver', '+00:00');
  const [{ at }] = await door.rows('SELECT at FROM marks');
  expect(
    await door.rows(`${FRESH} SELECT at, CreatedAt FROM g, marks WHERE CreatedAt < NOW() + INTERVAL 1 MINUTE`),
  ).toEqual([{ at, CreatedAt: door.createdAt }]);
  expect(await door.rows(`${FRESH} SELECT Name FROM g, marks WHERE at = ? AND CreatedAt > at`, [at])).toHaveLength(1);
});

test('a stored time is read back as the instant, from a DATETIME and from a TIMESTAMP', async () => {
  const door = await open('driver', '+09:00');
  await door.rows('CREATE TABLE clock (t DATETIME(3)); CREATE TABLE instant (t TIMESTAMP(3))');
  for (const table of ['clock', 'instant']) await door.rows(`${FRESH} INSERT INTO ${table} SELECT CreatedAt FROM g`);
  const [{ t, seconds }] = await door.rows('SELECT clock.t, UNIX_TIMESTAMP(instant.t) AS seconds FROM clock, instant');
  expect([t, Math.round(seconds * 1000)]).toEqual([door.createdAt, +door.createdAt]);
});

test.each([
  ['driver', 'FROM g, marks WHERE at < ? AND CreatedAt < NOW()'],
  ['driver', "FROM g WHERE CreatedAt < '2031-01-15 10:00:00'"],
  ['driver', "FROM g WHERE CreatedAt BETWEEN '2020-01-15T10:00:00Z' AND NOW()"],
  ['proxy', 'FROM g WHERE CreatedAt BETWEEN ? AND NOW()'],
  ['driver', 'FROM g WHERE CreatedAt BETWEEN UTC_TIMESTAMP() AND NOW()'],
])('at the %s, times that no one zone suits are refused: %s', async (name, rest) => {
  const door = await open(name, '+09:00');
  expect((await door.run(`${FRESH} SELECT Name ${rest}`, [new Date()])).error).toMatch(/cannot suit both.*one zone/);
});

test('UTC_TIMESTAMP() compares rightly too', async () => {
  const door = await open('driver', '+09:00');
  const sql = `${FRESH} SELECT CreatedAt FROM g WHERE ABS(TIMESTAMPDIFF(MINUTE, CreatedAt, UTC_TIMESTAMP())) < 10`;
  expect(await door.rows(sql)).toEqual([{ CreatedAt: door.createdAt }]);
});

test.each(['driver', 'Data API'])('through the %s, a time that is bound as ISO text keeps its zone', async (name) => {
  const door = await open(name, '+00:00');
  const count = (ms) =>
    door.rows(`${FRESH} SELECT Name FROM g WHERE CreatedAt < ?`, [new Date(Date.now() + ms).toISOString()]);
  expect([await count(-HOUR), await count(HOUR)]).toEqual([[], [{ Name: 'fresh' }]]);
});

test("a loop does not guess a DATETIME column's zone, and a WITH says what it took", async () => {
  const door = await open('driver', '+00:00');
  await door.rows('CREATE VIEW policy AS SELECT NOW() - INTERVAL 6 HOUR AS cutoff');
  const source = `${FRESH} SELECT ID FROM g, policy WHERE CreatedAt < cutoff`;
  expect((await door.run(`FOR EACH r IN (${source}) DO DROP WORKSPACE GROUP ID r.ID`)).error).toMatch(
    /cannot suit both/,
  );
  expect((await door.run(source)).warnings).toEqual([expect.stringContaining('written in local time')]);
});

test.each([
  ['SELECT UTC_TIMESTAMP() + INTERVAL 100 HOUR AS t', 100],
  ['SELECT NOW() + INTERVAL 100 HOUR AS t', 100],
  [
    `${FRESH} SELECT IFNULL(CreatedAt + INTERVAL 100 HOUR, '7d') AS t FROM g WHERE CreatedAt < NOW() + INTERVAL 1 DAY`,
    100,
  ],
  ['SELECT MAX(at) + INTERVAL 20 YEAR AS t FROM marks', '2040-01-15T10:00Z'],
  ['SELECT at + INTERVAL 20 YEAR AS t FROM marks WHERE at < NOW()', /cannot suit both/],
])('in a session at -08:00, %s keeps its instant', async (source, expected) => {
  const door = await open('driver', '-08:00');
  const { error } = await door.run(`FOR EACH r IN (${source}) DO ALTER WORKSPACE GROUP fresh EXPIRES AT r.t`);
  if (expected instanceof RegExp) return expect(error).toMatch(expected);
  const instant = typeof expected === 'number' ? Date.now() + expected * HOUR : Date.parse(expected);
  expect(Math.round((Date.parse(door.expiries()[0]) - instant) / HOUR) + 0).toBe(0);
});
