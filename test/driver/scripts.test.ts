import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { failureOf, GROUP_NAMES, GROUPS, names, useDriver } from './support.js';

const driver = useDriver();

test('a command keeps its place in the queue', async () => {
  const connection = await driver.connect({ pipelining: true });
  const order = [];
  const statements = ['SET @n = 1', 'WAIT FOR TEST', "RUN INNER 'SELECT @n'", 'SET @n = 2', 'SELECT @n AS n'];
  const results = Promise.all(statements.map((sql) => connection.query(sql).finally(() => order.push(sql))));
  await vi.waitFor(() => expect(driver.waits).toHaveLength(1), 10_000);
  expect(order).toEqual(['SET @n = 1']);
  driver.waits[0].finish();
  const rows = (await results).map(([result]) => result);
  expect([order, rows[2], rows[4]]).toEqual([statements, [{ Value: '1' }], [{ n: 2 }]]);
});

describe('a mixed script', () => {
  test("has the shape of mysql2's results", async () => {
    const connection = await driver.connect({ multipleStatements: true });
    const script = (middle) => `SET @a = 1; ${middle}; -- a comment; \n SELECT @a AS a; SELECT 2 AS b;`;
    const [rows, fields] = await connection.query(script("SHOW ECHO 'a;b'"));
    const [serverRows, serverFields] = await connection.query(script("SELECT 'a;b' AS Text"));
    expect(rows.slice(1)).toEqual(serverRows.slice(1));
    expect(rows[0].constructor.name).toBe('ResultSetHeader');
    expect(fields.map((set) => set?.[0].name)).toEqual(serverFields.map((set) => set?.[0].name));
  });

  test('of one command and a semicolon is one result', async () => {
    const connection = await driver.connect({ multipleStatements: true });
    expect(names((await connection.query(`${GROUPS};\n`))[0])).toEqual(GROUP_NAMES);
  });

  test('streams', async () => {
    const connection = await driver.connect({ multipleStatements: true });
    const stream = connection.connection.query("SELECT 1 AS a; SHOW ECHO 'x'; SELECT 2 AS a").stream();
    const indexes = [];
    stream.on('result', (_, index) => indexes.push(index));
    expect([await stream.toArray(), indexes]).toEqual([
      [{ a: 1 }, { Text: 'x' }, { a: 2 }],
      [0, 1, 2],
    ]);
  });

  test.each([
    ['SELECT nothing', 'ER_BAD_FIELD_ERROR'],
    ['SHOW ECHO', 'FUSION_SYNTAX_ERROR'],
    ['DROP WORKSPACE GROUP nowhere', 'FUSION_NOT_FOUND'],
  ])('stops at %s', async (failing, code) => {
    const connection = await driver.connect({ multipleStatements: true });
    const script = `SET @n = 1; SHOW ECHO 'x'; ${failing}; SUSPEND WORKSPACE ingest IN GROUP prod; SET @n = 2`;
    expect((await failureOf(connection.query(script))).code).toBe(code);
    expect((await connection.query('SELECT @n AS n'))[0]).toEqual([{ n: 1 }]);
    expect(driver.sandbox.requests.filter(({ method }) => method !== 'GET')).toEqual([]);
  });

  test('is refused without multipleStatements, and nothing runs', async () => {
    const connection = await driver.connect();
    const suspend = 'SUSPEND WORKSPACE ingest IN GROUP prod';
    expect((await failureOf(connection.query(`${suspend}; SELECT 1`))).code).toBe('FUSION_SYNTAX_ERROR');
    expect((await failureOf(connection.query(`SELECT 1; ${suspend}`))).code).toBe('ER_PARSE_ERROR');
    expect(driver.sandbox.requests).toEqual([]);
  });
});

const SERVER_SQL = [
  "SELECT v <*> '[1,2]' :> VECTOR(2), v <-> X'0000803f' FROM t",
  'SELECT doc::$name, doc::%age, doc::`a;b` FROM t WHERE 1 !:> INT',
  'SELECT * FROM TABLE([1,2])',
  'SELECT MATCH (TABLE t) AGAINST (\'body:"a; SHOW WORKSPACE GROUPS"\') FROM t',
  'CREATE TABLE t (a JSON, b AS a::$b PERSISTED TEXT, SHARD KEY ())',
  "CREATE FUNCTION f AS WASM FROM BASE64 'AGFzbQ==' WITH WIT FROM BASE64 'Zg=='",
  "SELECT 'é😀' COLLATE utf8mb4_bin, _binary'\\0\\'; ', 0x00ff, b'01'",
  '  /* SHOW WORKSPACE GROUPS; */ SELECT 1 ;\r\n-- SHOW REGIONS;\nSELECT 2;  ',
  'CREATE PROCEDURE p() AS DECLARE n INT; BEGIN SELECT 1; SHOW WORKSPACE GROUPS; END',
  'CREATE PROCEDURE q() BEGIN IF 1 THEN SHOW REGIONS; END IF; END; SELECT 1',
  'EXPLAIN SELECT 1',
  'SHOW WORKSPACE',
];

test.each([false, true])('server SQL goes out byte for byte with multipleStatements: %s', async (multiple) => {
  const sent = [];
  for (const create of [
    driver.connect,
    (options) => mysql2.createConnection({ ...driver.database.options, ...options }),
  ]) {
    const tap = await driver.tap();
    const connection = await create({ ...tap.options, multipleStatements: multiple });
    onTestFinished(() => connection.destroy());
    // MariaDB refuses most of these. What matters is what reached it.
    for (const sql of SERVER_SQL) await connection.query(sql).catch(() => {});
    sent.push(tap.queries);
  }
  expect(sent[0]).toEqual(sent[1]);
  expect(sent[0].map(String)).toEqual(SERVER_SQL);
  expect(driver.sandbox.requests).toEqual([]);
});

test.each([
  ['the option', () => ({ fusion: { enabled: false } })],
  ['the variable', () => vi.stubEnv('SINGLESTOREDB_FUSION_ENABLED', 'off') && {}],
])('%s turns Fusion off', async (_, turnOff) => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const connection = await driver.connect(turnOff());
  expect((await failureOf(connection.query(GROUPS))).code).toBe('ER_PARSE_ERROR');
});
