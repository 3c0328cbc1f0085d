import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { askServer } from '../cli/support.js';
import { query, RawClient } from '../proxy/raw-client.js';
import { testProxy } from '../proxy/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const sql = String.raw;
const DROP = 'DROP SECRET warehouse_key';
const NO_ESCAPES = 'NO_BACKSLASH_ESCAPES';
const secretOf = async (door, name) => (await door.management.secrets.find(name)).value;
const questionsIn = (door) => door.queries().filter((text) => text.includes('AS answer'));

describe.each(DOORS)('through the %s', (name) => {
  const open = (sqlMode?) => openDoor(name, database, { sqlMode });

  test.each([
    [
      NO_ESCAPES,
      [
        sql`SHOW REGIONS LIKE 'x\''; ${DROP}; -- '`,
        sql`SHOW REGIONS LIKE "x\""; ${DROP}; -- "`,
        sql`SELECT 'x\''; ${DROP}; -- '`,
      ],
    ],
    ['ANSI_QUOTES', [sql`SELECT 1 AS "a\" -- "; ${DROP}`, sql`SHOW REGIONS LIKE "a\" -- "; ${DROP}`]],
    ['MSSQL', [`SELECT 1 AS [a; ${DROP}; -- ]`, `SELECT 1 AS [']; SELECT '; ${DROP}; -- '`]],
    [
      '',
      [
        `SELECT 1 --\x01 ; ${DROP}`,
        `SELECT 1 --\x7f ; ${DROP}`,
        `SELECT 1 /*! , '*/' */ -- '; ${DROP}`,
        `SELECT 1 /*!50000 , '*/' */ -- '; ${DROP}`,
        `SELECT 1 /*!999999 ' */ -- ' */; ${DROP}`,
        `SELECT 1 /*!999999 /* */ ; ${DROP}; -- */`,
        `SELECT 1 AS $$, '$$; ${DROP}; -- '`,
        sql`SELECT "a\"; ${DROP}; -- "`,
      ],
    ],
  ])('text stays text in the mode "%s"', async (sqlMode, scripts) => {
    const door = await open(sqlMode);
    expect(await door.run(scripts.join('\n;\n'))).toMatchObject({ error: undefined });
    for (const script of name === 'shell' ? [] : scripts) expect((await door.run(script)).error).toBeUndefined();
    expect(door.changes()).toEqual([]);
  });

  test.each([
    [NO_ESCAPES, sql`SELECT 'a\'; ${DROP}; -- '`],
    ['ANSI_QUOTES', sql`SELECT 1 AS "a\"; ${DROP}; -- "`],
    ['', `SELECT 1 /*!999999 ' */; ${DROP}; -- '`],
  ])('a command is found where the mode "%s" has one', async (sqlMode, script) => {
    const door = await open(sqlMode);
    expect((await door.run(script)).error).toBeUndefined();
    expect(door.changes().map(({ method }) => method)).toEqual(['DELETE']);
  });

  test.each([
    [NO_ESCAPES, sql`'pa\ss'`, sql`pa\ss`],
    [NO_ESCAPES, sql`'pa\\''s\'`, "pa\\\\'s\\"],
    ['ANSI_QUOTES', sql`"pa\ss"`, sql`pa\ss`],
    ['ANSI_QUOTES', sql`'pa\\ss'`, sql`pa\ss`],
    ['', sql`"a\"\n\\"`, 'a"\n\\'],
  ])('in the mode "%s", %s is stored as %j with no warning', async (sqlMode, literal, value) => {
    const door = await open(sqlMode);
    expect(await door.run(`CREATE SECRET k WITH VALUE ${literal}`)).toEqual({ error: undefined, warnings: [] });
    expect(await secretOf(door, 'k')).toBe(value);
  });

  test("a command's JSON keeps its own escapes in every mode", async () => {
    const door = await open(`${NO_ESCAPES},ANSI_QUOTES`);
    const command = sql`EXPLAIN RUN JOB USING NOTEBOOK n WITH PARAMETERS {"a": "\"; ${DROP}; -- "}`;
    expect(await door.run(`${command}; DO 1`)).toMatchObject({ error: undefined });
    expect(door.changes()).toEqual([]);
  });

  test('a dropped backslash gives a warning that shows nothing of the value', async () => {
    const door = await open();
    const { warnings } = await door.run(sql`CREATE SECRET k WITH VALUE 'Ab\dcdefgh'`);
    expect(await secretOf(door, 'k')).toBe('Abdcdefgh');
    expect(warnings).toEqual([expect.stringMatching(/^(?!.*cdefgh).*backslash.*dropped/)]);
  });

  test('JSON that escapes spoiled gets a hint', async () => {
    vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', '1');
    onTestFinished(() => void vi.unstubAllEnvs());
    const door = await open();
    const json = sql`'{"a": "say \"hi\""}'`;
    const hint = expect.stringContaining('valid JSON as it was typed');
    expect(await door.run(`START EXPORT FROM d.t CATALOG CONFIG ${json} LINK`)).toEqual({ error: hint, warnings: [] });
    expect(await door.run(`CREATE SECRET k WITH VALUE ${json}`)).toEqual({ error: undefined, warnings: [hint] });
  });

  if (name !== 'Data API') {
    test('a script that changes the mode is read in the new one from there on', async () => {
      const door = await open();
      const script = sql`SELECT "\""; SET sql_mode = 'ANSI_QUOTES'; SELECT 1 AS "a\" -- "; ${DROP}
        ; SET sql_mode = '${NO_ESCAPES}'; SELECT 'x\''; ${DROP}; -- '; CREATE SECRET k WITH VALUE 'pa\ss'`;
      expect((await door.run(script)).error).toBeUndefined();
      expect(door.changes().map(({ body }) => body)).toEqual([{ name: 'k', value: sql`pa\ss` }]);
    });
  }

  test('the server is not asked where all modes agree', async () => {
    const door = await open();
    const script = sql`SELECT "a", "\"b\"", 'it\'s', "\\" /*!50000 , 'c' */; SHOW REGIONS LIKE "a%"; SELECT '[;'`;
    expect((await door.run(script)).error).toBeUndefined();
    expect(questionsIn(door)).toEqual([]);
  });

  if (name === 'shell') return;

  test.each(['', NO_ESCAPES, 'ANSI'])('escaped and bound values come through in the mode "%s"', async (sqlMode) => {
    const door = await open(sqlMode);
    const value = sql`p\a\'; ${DROP}; -- "\\`;
    await door.connection.query(`CREATE SECRET a WITH VALUE ${door.connection.escape(value)}`);
    await door.connection.query('CREATE SECRET b WITH VALUE ?', [value]);
    await door.connection.execute('CREATE SECRET c WITH VALUE ?', [value]);
    const [found] = await door.connection.query(`SHOW REGIONS WHERE ${door.connection.escape(value)} = ? LIMIT 1`, [
      value,
    ]);
    expect(found).toHaveLength(1);
    expect(door.changes().map(({ body }) => body.value)).toEqual([value, value, value]);
  });

  test('a prepared command reads its own strings in the mode', async () => {
    const door = await open('ANSI_QUOTES');
    await door.connection.execute(sql`CREATE SECRET "k" WITH VALUE "?\" -- "?`);
    expect(await secretOf(door, 'k')).toBe('?\\');
  });

  test.each([
    ['SELECT /*+ MAX_EXECUTION_TIME(?) */ 1', [1000]],
    ['SELECT 1 /*! , ? */ /* ? */, "?" AS `?`', [7]],
    ['SELECT ? AS ??', [1, 'n']],
  ])('the values after %s go where mysql2 puts them', async (first, values) => {
    const door = await open();
    await askServer(database, 'CREATE OR REPLACE TABLE t (a TEXT, b TEXT)');
    const script = `${first}; SHOW REGIONS LIKE ?; INSERT INTO t VALUES (?, ?)`;
    expect((await door.run(script, [...values, '%', 'a', 'b'])).error).toBeUndefined();
    expect(await askServer(database, 'SELECT * FROM t')).toEqual([{ a: 'a', b: 'b' }]);
  });
});

test.each(['driver', 'proxy'])('the %s passes on a script with no command in any mode untouched', async (name) => {
  const door = await openDoor(name, database);
  const script = sql`SELECT "a\"; b"; SET sql_mode = ''; -- note${'\n'}SELECT 1 /*!999999 ' */; `;
  await door.run(script);
  expect(door.queries()).toEqual([script]);
});

test('a value that a later command cannot take stops the script before it starts', async () => {
  const door = await openDoor('driver', database);
  const { error } = await door.run(`DO ?; ${DROP}; CREATE SECRET k WITH VALUE ?`, [1]);
  expect([error, door.queries(), door.changes()]).toEqual([expect.stringContaining('Too few values'), [], []]);
});

test('a connection that does not allow scripts asks too', async () => {
  const door = await openDoor('proxy', database, { sqlMode: 'ANSI_QUOTES' });
  const { host, port, user, password } = door.connection.config;
  const connection = await mysql2.createConnection({ host, port, user, password });
  onTestFinished(() => connection.destroy());
  await connection.query(sql`CREATE SECRET k WITH VALUE "pa\ss"`);
  expect(await secretOf(door, 'k')).toBe(sql`pa\ss`);
});

test('the proxy follows a change to a character set whose second bytes look like backslashes', async () => {
  const { sandbox, changes } = await openDoor('driver', database);
  const proxy = await testProxy({ url: database.url, fusion: { token: sandbox.token, baseUrl: sandbox.url } });
  const client = await RawClient.loggedIn(proxy);
  const bytes = Buffer.from(
    `SET NAMES gbk; SELECT '\x81\\', '; ${DROP}; -- '; CREATE SECRET k WITH VALUE '\x81\\'`,
    'latin1',
  );
  await client.exchange(query(bytes));
  expect(changes().map(({ body }) => body)).toEqual([{ name: 'k', value: '乗' }]);
});
