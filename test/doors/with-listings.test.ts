import { beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { defineListing, registry, runFusion, z } from '../../src/engine.js';
import { askServer } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();
const TEXTS = ["it's", 'a\\', "\\'; DROP TABLE owners; -- ", '"`?', '', ' ', 'é日😀', '\0\n\x1a', '/* */ :a', '%_'];
const WHEN = new Date('2031-02-03T04:05:06.789Z');
const FULL = {
  s: 'x',
  i: -(2n ** 63n),
  d: 1,
  b: true,
  day: WHEN,
  at: WHEN,
  j: { a: [1] },
  blob: Buffer.from([0xff, 0]),
};

const own = registry.copy();
own.register(
  defineListing({
    grammar: 'SHOW TEXTS [ <where> ];',
    list: () => TEXTS.map((text, n) => ({ text, n })),
    columns: { n: ['INTEGER', ({ n }) => n], Text: ({ text }) => text },
  }),
);
own.register(
  defineListing({
    grammar: 'SHOW SAMPLES count [ empty ];\ncount = <integer>\nempty = EMPTY',
    params: z.object({ count: z.number(), empty: z.boolean() }),
    list: ({ count, empty }) => Array(count).fill(empty ? {} : FULL),
    columns: Object.fromEntries(
      Object.entries({
        s: 'STRING',
        i: 'INTEGER',
        d: 'DOUBLE',
        b: 'BOOL',
        day: 'DATE',
        at: 'DATETIME',
        j: 'JSON',
        blob: 'BLOB',
      }).map(([name, type]) => [name, [type, (item) => item[name]]]),
    ),
  }),
);

beforeAll(() =>
  askServer(
    database,
    `CREATE TABLE owners (name VARCHAR(50), team VARCHAR(50));
    INSERT INTO owners VALUES ('ingest', 'data'), ('reporting', 'data'), ('elsewhere', 'web')`,
  ),
);

const PROD = 'WITH w AS (SHOW WORKSPACES IN GROUP prod)';

describe.each(DOORS)('through the %s', (name) => {
  const open = (sqlMode?) => openDoor(name, database, { sqlMode, registry: own });

  test('a listing joins a table, and INSERT … SELECT keeps the result', async () => {
    const door = await open();
    await askServer(database, 'CREATE OR REPLACE TABLE kept (team TEXT, n INT, regions INT)');
    const { error } =
      await door.run(`${PROD}, r (region, id, provider) AS (SHOW REGIONS LIMIT 2), o AS (SELECT * FROM owners)
      INSERT INTO kept (team, n, regions)
      SELECT team, COUNT(*), (SELECT COUNT(region) FROM r) FROM w JOIN o ON o.name = w.Name GROUP BY team; DO 1`);
    expect(error).toBeUndefined();
    expect(await askServer(database, 'SELECT * FROM kept')).toEqual([{ team: 'data', n: 2, regions: 2 }]);
  });

  test.each([
    ['WITH s AS (SHOW SECRET warehouse_key) SELECT * FROM s', /SHOW SECRET cannot be a table/],
    [`${PROD}, s AS (/**/ show secret warehouse_key) SELECT 1`, /SHOW SECRET cannot be a table/],
    [`${PROD}, d AS (DROP SECRET warehouse_key) SELECT 1`, /only SHOW commands/],
    [`${PROD},\n r AS (SHOW REGIONS LIMT 1) SELECT 1`, /Syntax error.*(line 2, column 21|2 \| )/s],
    [`${PROD}, r AS (SHOW REGIONS WHERE Nmae = 1) SELECT 1`, /Unknown column 'Nmae'/],
    [PROD, /expected SELECT or INSERT/],
  ])('%s is refused before anything is read', async (sql, message) => {
    const door = await open();
    expect((await door.run(sql)).error).toMatch(message);
    expect(door.sandbox.requests.filter(({ path }) => !path.startsWith('/api/'))).toEqual([]);
  });

  test("the SQL around a listing is read by the server's rules", async () => {
    const door = await open('MSSQL');
    const sql = `${PROD} SELECT 1 AS [; DROP SECRET warehouse_key; -- ] /*! , '*/' */ -- '; DROP SECRET warehouse_key`;
    expect((await door.run(sql)).error).toBeUndefined();
    expect(door.changes()).toEqual([]);
  });

  if (name === 'shell') return;

  test('any other WITH passes byte for byte', async () => {
    const door = await open();
    const sql =
      "with RECURSIVE `show` (n) AS ( SELECT 1 UNION ALL SELECT n + 1 FROM `show` WHERE n < 2) SELECT 'SHOW REGIONS'";
    await door.connection.query(sql);
    expect(door.queries()).toEqual([sql]);
  });

  test.each(['', 'NO_BACKSLASH_ESCAPES,ANSI', 'EMPTY_STRING_IS_NULL'])(
    'text stays text in the mode "%s"',
    async (mode) => {
      const { connection } = await open(mode);
      for (const method of ['query', 'execute']) {
        const [rows] = await connection[method]('WITH t AS (SHOW TEXTS) SELECT Text FROM t ORDER BY n');
        expect(rows.map(({ Text }) => Text)).toEqual(TEXTS);
      }
    },
  );

  test('columns keep their names and types with no rows and with only NULLs', async () => {
    const { connection } = await open();
    const read = (clause) =>
      connection.query(`WITH t AS (SHOW SAMPLES ${clause}) SELECT *, CAST(i AS CHAR) AS digits FROM t`);
    const shapeOf = ([, fields]) => fields.map((field) => [field.name, field.columnType, field.characterSet]);
    const full = await read('1');
    expect(full[0]).toMatchObject([{ s: 'x', digits: String(FULL.i), d: 1, b: 1, j: '{"a":[1]}', blob: FULL.blob }]);
    const [[listed]] = await connection.query('SHOW SAMPLES 1');
    expect([full[0][0].day, full[0][0].at]).toEqual([listed.day, listed.at]);
    expect(shapeOf(await read('0'))).toEqual(shapeOf(full));
    expect(shapeOf(await read('2 EMPTY'))).toEqual(shapeOf(full));
  });

  test.each(['query', 'execute'])('%s binds values on both sides', async (method) => {
    const { connection } = await open();
    const sql = `WITH a AS (SHOW TEXTS WHERE Text <> ?), b AS (SELECT ? AS bytes, ? AS nothing), c AS (SHOW TEXTS WHERE n = ?)
      SELECT a.n, HEX(bytes) AS hex, nothing, c.n AS other FROM a, b, c WHERE a.Text IN (?, ?) ORDER BY a.n LIMIT ?`;
    const values = [TEXTS[0], Buffer.from([0xff]), null, 4, TEXTS[0], TEXTS[2], method === 'query' ? 5 : '5'];
    for (let round = 0; round < 2; round++) {
      expect((await connection[method](sql, values))[0]).toEqual([{ n: 2, hex: 'FF', nothing: null, other: 4 }]);
    }
    await expect(connection[method](`${PROD} SELECT nothing FROM w`)).rejects.toMatchObject({ errno: 1054 });
    await expect(connection[method](`${PROD} SELECT ?, ?`, [1])).rejects.toThrow();
    expect((await connection.query('SELECT 1 AS n'))[0]).toEqual([{ n: 1 }]);
  });

  test('a narrowed registry holds', async () => {
    const narrowed = registry.filter(({ command }) => command === 'SHOW REGIONS');
    const door = await openDoor(name, database, { registry: narrowed });
    expect((await door.run('WITH r AS (SHOW REGIONS) SELECT 1')).error).toBeUndefined();
    expect((await door.run('WITH r AS (SHOW REGIONS), s AS (SHOW SECRETS) SELECT 1')).error).toMatch(/allows/);
    expect((await door.run('WITH s AS (SHOW SECRETS) SELECT 1')).error).toMatch(/^ERROR 1064/);
    expect(door.sandbox.requests.filter(({ path }) => path.includes('secrets'))).toEqual([]);
  });
});

test.each([
  'utf8mb4_unicode_ci',
  'utf8mb4_bin',
  'utf8mb3_general_ci',
  'latin1_swedish_ci',
  'utf16_unicode_ci',
  'binary',
])('a join raises no collation error in a database of %s, also from a Latin-1 connection', async (collation) => {
  const name = `${database.options.database}_other`;
  const { connection } = await openDoor('driver', database, { registry: own });
  await connection.query(`CREATE OR REPLACE DATABASE ${name} COLLATE \`${collation}\`; USE ${name}`);
  await connection.query("CREATE TABLE t (v VARCHAR(9)); INSERT INTO t VALUES ('it''s'), ('%_'); SET NAMES latin1");
  const [rows] = await connection.query('WITH s AS (SHOW TEXTS) SELECT n FROM s JOIN t ON t.v = s.Text ORDER BY n');
  await connection.query(`DROP DATABASE ${name}`);
  expect(rows).toEqual([{ n: 0 }, { n: 9 }]);
});

test.each([
  ['utf8mb4_general_ci', ['utf8mb4_bin']],
  ['utf8mb4_general_ci', ['utf8mb4_unicode_ci']],
  ['utf8mb4_general_ci', ['utf8mb4_unicode_ci', 'utf8mb4_bin']],
  ['utf8mb4_unicode_ci', ['utf8mb4_bin', 'latin1_swedish_ci']],
  ['latin1_swedish_ci', ['latin1_bin']],
  ['utf8mb3_general_ci', ['utf8mb3_bin']],
  ['utf8mb4_bin', ['utf8mb4_general_ci']],
])('in a database of %s, columns of %j match as they would a real table', async (collation, others) => {
  const name = `${database.options.database}_teams`;
  const door = await openDoor('driver', database);
  for (const team of ['ops', 'OPS', 'öps']) await door.management.teams.create({ name: team });
  await door.rows(`CREATE OR REPLACE DATABASE ${name} COLLATE ${collation}; USE ${name}`);
  onTestFinished(() => askServer(database, `DROP DATABASE ${name}`));
  // The real table takes the first column's collation where the database's would be refused.
  const real = others[0] === 'utf8mb4_unicode_ci' ? others[0] : collation;
  await door.rows(`CREATE TABLE teams (Name VARCHAR(9) COLLATE ${real}); INSERT INTO teams VALUES ('ops'), ('OPS'), ('öps');
    CREATE TABLE o (${others.map((other, index) => `c${index} VARCHAR(9) COLLATE ${other} DEFAULT 'ops'`)});
    INSERT INTO o VALUES ()`);
  const join = `SELECT Name FROM teams JOIN o ON ${others.map((_, index) => `c${index} = Name`).join(' AND ')} ORDER BY HEX(Name)`;
  const expected = await door.rows(join);
  expect(expected.length).toBe([collation, ...others].some((each) => each.endsWith('_bin')) ? 1 : 3);
  expect(await door.rows(`WITH teams AS (SHOW TEAMS) ${join}`)).toEqual(expected);
});

test.each(['latin1_bin', 'utf8mb3_bin', 'ascii_bin'])(
  'a %s column compares exactly beside any text',
  async (collation) => {
    const door = await openDoor('driver', database);
    for (const team of ['ops', 'OPS', 'öps', '日本🔑']) await door.management.teams.create({ name: team });
    await door.rows(
      `CREATE OR REPLACE TABLE k (v VARCHAR(9) COLLATE ${collation}, id VARCHAR(9)); INSERT INTO k VALUES ('ops', 'ops')`,
    );
    const names = (rest) => door.rows(`WITH t AS (SHOW TEAMS) SELECT Name ${rest}`);
    for (const rest of ['FROM t JOIN k ON k.v = t.Name', 'FROM t WHERE Name IN (SELECT v FROM k)'])
      expect(await names(rest)).toEqual([{ Name: 'ops' }]);
    expect(await names(', v FROM t JOIN k ON k.id = t.Name')).toHaveLength(3);
  },
);

test('columns of collations that refuse each other still join, with a warning', async () => {
  const door = await openDoor('driver', database);
  await door.rows(`CREATE TABLE mixed (a TEXT COLLATE utf8mb4_unicode_ci, b TEXT COLLATE utf8mb4_general_ci);
    INSERT INTO mixed VALUES ('ingest', 'INGEST')`);
  const sql = `${PROD} SELECT Name FROM w JOIN mixed ON a = Name AND b = Name`;
  expect(await door.run(sql)).toEqual({ error: undefined, warnings: [expect.stringContaining('several collations')] });
  expect(await door.rows(sql)).toEqual([{ Name: 'ingest' }]);
});

test('the rows stream, can be Arrow, and leave no prepared statement behind', async () => {
  const { connection } = await openDoor('driver', database, { registry: own });
  const sql = 'WITH t AS (SHOW TEXTS) SELECT n FROM t ORDER BY n';
  expect(await connection.connection.query(sql).stream().toArray()).toEqual(TEXTS.map((_, n) => ({ n })));
  const [table] = await connection.execute({ sql, resultsType: 'arrow' });
  expect(table.numRows).toBe(TEXTS.length);
  const [counts] = await connection.query(
    "SHOW SESSION STATUS WHERE Variable_name IN ('Com_stmt_prepare', 'Com_stmt_close')",
  );
  expect(counts.map(({ Value }) => Value)).toEqual(['1', '1']);
});

test('20,000 rows are a table, and one more is refused', async () => {
  const door = await openDoor('driver', database, { registry: own });
  const count = (rows) => `WITH t AS (SHOW SAMPLES ${rows}) SELECT COUNT(*) AS n FROM t`;
  expect((await door.connection.query(count(20_000)))[0]).toEqual([{ n: 20_000 }]);
  expect((await door.run(count(20_001))).error).toMatch(/too many rows.*20,000/);
});

test("EXPLAIN gives the database's plan", async () => {
  const { connection } = await openDoor('proxy', database);
  const [plan] = await connection.query(`EXPLAIN ${PROD} INSERT INTO owners SELECT Name, Size FROM w`);
  expect(plan[0]).toHaveProperty('select_type');
  expect(await askServer(database, 'SELECT COUNT(*) AS n FROM owners')).toEqual([{ n: 3 }]);
});

test('without a database, the error says so', async () => {
  await expect(runFusion('WITH t AS (SHOW TEXTS) SELECT 1', { registry: own })).rejects.toMatchObject({
    code: 'FUSION_NO_DATABASE',
  });
});
