// A loop gets all of its source's rows, exactly, or runs nothing.
import mysql2 from 'mysql2/promise';
import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { defineHandler, FusionSession, jsonMemberSources, registry } from '../../src/engine.js';
import { askServer, runningStatements, until } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';
import { manualTimeout } from '../support/manual-timeout.js';

const database = useDatabase();
const TEXT = 'Łódź-🔑';
const JSON_TEXT = '{"big": 9007199254740993, "one": 1.0}';

beforeAll(() =>
  askServer(
    database,
    `CREATE TABLE cells (v TEXT, j JSON, list JSON, day DATE, at DATETIME(6), big BIGINT UNSIGNED, exact DECIMAL(5, 2),
      padded INT(3) ZEROFILL, bytes BLOB);
    INSERT INTO cells VALUES (?, ?, '["192.0.2.0/24", "198.51.100.0/24"]', '2031-03-01', '2031-03-01 10:00:00.000001',
      18446744073709551615, 1.5, 7, X'FF')`,
    [TEXT, JSON_TEXT],
  ),
);

const store = (source, column = 'v') =>
  `FOR EACH r IN (${source}) DO ALTER SECRET warehouse_key WITH VALUE r.${column}`;
const storedIn = (door) => door.changes().map(({ body }) => body.value);
const dropWhere = (condition) =>
  `FOR EACH r IN (WITH w AS (SHOW WORKSPACES IN ALL GROUPS) SELECT ID FROM w x WHERE ${condition}) DO DROP WORKSPACE ID r.ID`;

describe.each(DOORS)('through the %s', (name) => {
  const open = (options?) => openDoor(name, database, options);
  const isStateless = name === 'Data API';

  test.each([false, true])('text that is used as a number runs nothing (SingleStore: %s)', async (singleStore) => {
    const door = await open({ singleStore });
    for (const condition of name === 'shell'
      ? ['Size < 1']
      : ['Size < 1', '2 >= x.Size', 'Name IN (0)', 'Size + 0 < 1']) {
      const { error } = await door.run(dropWhere(condition));
      expect(error).toMatch(isStateless ? /used as a number.*would be truncated/ : /Truncated incorrect \w+ value: '/);
    }
    expect(door.changes()).toEqual([]);
  });

  test("another table's number is no fault, nor is an earlier statement's warning", async () => {
    const door = await open();
    const sql = `SELECT 1 / 0; ${store("SELECT 'a' AS v")}; ${store(`WITH w AS (SHOW WORKSPACES IN GROUP staging)
      SELECT Name AS v FROM w WHERE EXISTS (SELECT 1 FROM (SELECT 1 AS Size) s WHERE Size < 2)`)}`;
    expect([(await door.run(sql)).error, storedIn(door)]).toEqual([undefined, ['a', 'dev']]);
  });

  test('values are as if typed', async () => {
    const door = await open({ variables: { TZ: 'Europe/Berlin' }, client: { timezone: '+01:00' } });
    const columns = ['v', 'day', 'at', 'big', 'exact'];
    expect(
      (await door.run(columns.map((column) => store('SELECT * FROM cells', column)).join(';'))).error,
    ).toBeUndefined();
    expect(storedIn(door)).toEqual([TEXT, '2031-03-01', '2031-03-01 10:00:00.000001', '18446744073709551615', '1.50']);
    expect((await door.run(store('SELECT * FROM cells', 'bytes'))).error).toMatch(/not UTF-8/);
    if (!isStateless) expect((await door.run(store('SELECT * FROM cells', 'j'))).error).toMatch(/select CAST/);
  });

  test('a source past the limit is refused', async () => {
    const door = await open();
    // The server would need minutes to send them all. Padding keeps millions of rows from fitting in the sockets.
    const source = isStateless ? 'FROM seq_1_to_100000' : ', SPACE(200) AS padding FROM seq_1_to_5000000000';
    const { error } = await door.run(store(`SELECT seq AS v ${source} LIMIT 5000000000`));
    expect([error, door.changes()]).toEqual([expect.stringMatching(/too many rows.*20,000/), []]);
    expect((await door.run(store('SELECT seq AS v FROM seq_1_to_20001'))).error).toMatch(/too many rows/);
    expect((await door.run('SELECT 1')).error).toBeUndefined();
  });

  if (isStateless) {
    test("rows that the server's limit may have cut are refused", async () => {
      const door = await open({ settings: 'sql_select_limit = 2' });
      expect((await door.run(store('SELECT seq AS v FROM seq_1_to_3'))).error).toMatch(/sql_select_limit may have cut/);
    });
    return;
  }

  test.each([
    ['SELECT 1 / 0 AS x, v FROM cells', /Division by 0/],
    ["SELECT CAST(v AS DATE) AS x, 'a' AS v FROM cells", /Incorrect datetime value/],
  ])('the warning of %s is quoted', async (source, message) => {
    const door = await open({ sqlMode: 'ERROR_FOR_DIVISION_BY_ZERO' });
    expect([(await door.run(store(source))).error, door.changes()]).toEqual([expect.stringMatching(message), []]);
  });

  test.each([
    'NAMES latin1',
    'NAMES utf8mb3 COLLATE utf8mb3_bin',
    'character_set_results = NULL',
    'sql_select_limit = 0',
  ])('after SET %s all rows come whole, and the session is as it was', async (setting) => {
    const door = await open();
    const state =
      'CONCAT_WS(1, @@character_set_client, @@character_set_results, @@collation_connection, @@sql_select_limit)';
    const { error } = await door.run(`SET ${setting}; SET @before = ${state};
        ${store('SELECT v FROM cells, seq_1_to_3')};
        SET @same = HEX(@before) = HEX(${state}); ${store('SELECT @same AS v')}`);
    expect([error, storedIn(door)]).toEqual([undefined, [TEXT, TEXT, TEXT, '1']]);
  });
});

describe.each(DOORS.filter((name) => name !== 'shell'))('through the %s', (name) => {
  test('JSON and numbers keep their digits, in JSON and in lists', async () => {
    const seen = [];
    const run = ({ data, ranges, count }) => void seen.push([...jsonMemberSources(data).values()], ranges, count);
    const grammar = "NOTE DOWN data ranges count;\ndata = <json>\nranges = IN '<range>',...\ncount = TIMES <integer>";
    const door = await openDoor(name, database, {
      registry: registry.copy().register(defineHandler({ grammar, run })),
    });
    await door.rows(`FOR EACH r IN (SELECT *, SUM(2) AS total FROM cells)
      DO NOTE DOWN {"j": r.j, "big": r.big, "exact": r.exact, "padded": r.padded, "day": r.day} IN r.list TIMES r.total`);
    const [[json, ...others], ...rest] = seen;
    expect(json.replaceAll(' ', '')).toBe(JSON_TEXT.replaceAll(' ', ''));
    expect(others).toEqual(['18446744073709551615', '1.50', '7', '"2031-03-01"']);
    expect(rest).toEqual([['192.0.2.0/24', '198.51.100.0/24'], 2]);
  });
});

test("the shell's --safe-updates does not cut a loop short", async () => {
  const door = await openDoor('shell', database, { flags: ['-U'] });
  const rows = await door.rows('FOR EACH r IN (SELECT seq FROM seq_1_to_1100) DO SHOW FUSION COMMANDS LIMIT 0');
  expect(rows).toHaveLength(1100);
});

describe.each([false, true])('a source that is cancelled (SingleStore: %s)', (singleStore) => {
  const source = store('SELECT SLEEP(600) AS v');
  const running = () => runningStatements(database, '%SLEEP(600)%');
  const started = () => until(async () => expect(await running()).toHaveLength(1));

  test.each(['signal', 'timeout'])("by the driver's %s stops on the server", async (way) => {
    const door = await openDoor('driver', database, { singleStore });
    const controller = new AbortController();
    const { timeout, expire } = manualTimeout();
    const options = way === 'signal' ? { signal: controller.signal } : { timeout };
    const failure = door.connection.query({ sql: source, ...options }).catch((error) => error);
    await started();
    if (way === 'signal') controller.abort();
    else expire();
    expect((await failure).code).toBe(way === 'signal' ? 'FUSION_CANCELLED' : 'PROTOCOL_SEQUENCE_TIMEOUT');
    expect(await door.rows('SELECT @@sql_select_limit > 20001 AS whole')).toEqual([{ whole: 1 }]);
    expect([await running(), door.changes(), door.refusals]).toEqual([[], [], []]);
  });

  test('by KILL QUERY at the proxy runs nothing, though SLEEP then gives a row', async () => {
    const door = await openDoor('proxy', database, { singleStore });
    const outcome = door.run(source);
    await started();
    const other = await mysql2.createConnection({ ...door.connection.config, uri: undefined, flags: undefined });
    await other.query(`KILL QUERY ${door.connection.threadId}`).finally(() => other.end());
    expect([(await outcome).error, door.changes()]).toEqual([expect.stringContaining('Nothing was run'), []]);
  });
});

test('over the Data API a signal ends the wait, and the connection goes on', async () => {
  const door = await openDoor('Data API', database);
  const controller = new AbortController();
  const sql = store('SELECT SLEEP(599) AS v');
  const failure = door.connection.query({ sql, signal: controller.signal }).catch((error) => error);
  const [{ id }] = await until(async () => {
    const found = await runningStatements(database, '%SLEEP(599)%');
    expect(found).toHaveLength(1);
    return found;
  });
  controller.abort();
  expect((await failure).code).toBe('FUSION_CANCELLED');
  await askServer(database, `KILL QUERY ${id}`).catch(() => {});
  expect(await door.rows('SELECT 1 AS n')).toEqual([{ n: 1 }]);
});

test("a program's own connection still serves, and what it cannot give exactly is refused", async () => {
  const door = await openDoor('driver', database);
  const connection = await mysql2.createConnection(database.options);
  onTestFinished(() => connection.end());
  const session = new FusionSession({ connection, token: door.sandbox.token, baseUrl: door.sandbox.url });
  await session.run(store('WITH w AS (SHOW WORKSPACES IN GROUP staging) SELECT Name AS v FROM w'));
  await expect(session.run(store('SELECT big AS v FROM cells'))).rejects.toThrow(/cannot read v exactly/);
  await expect(session.run(dropWhere('Size < 1'))).rejects.toThrow(/used as a number/);
  expect(storedIn(door)).toEqual(['dev']);
});
