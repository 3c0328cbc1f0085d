import { expect, test } from 'vitest';
import { STATUS } from '../../src/wire/constants.js';
import {
  failureOf,
  firstValue,
  hanging,
  openMariadb,
  openMysql2,
  rowsOf,
  testProxy,
  until,
  useProxy,
} from './support.js';

const world = useProxy();
const open = async (options = {}) => openMysql2(await testProxy({ fusion: world.fusion }), options);

test('Fusion commands run alone, in scripts and prepared', async () => {
  const connection = await open({ multipleStatements: true });
  expect(await rowsOf(connection, "SET NAMES utf8mb4; ECHO 'a'; COMMIT")).toMatchObject([{}, [{ Text: 'a' }], {}]);
  await connection.query('USE WORKSPACE reporting IN GROUP prod');
  expect((await connection.execute('SHOW WORKSPACES LIKE ?', ['rep%']))[0]).toMatchObject([{ Name: 'reporting' }]);
});

test("MariaDB's connector connects, pings and resets", async () => {
  const connection = await openMariadb(await testProxy({ fusion: world.fusion }));
  await connection.ping();
  await connection.reset();
  expect(await connection.query("ECHO 'hello'")).toEqual([{ Text: 'hello' }]);
});

test('the probes of clients are answered', async () => {
  const connection = await open();
  expect(await firstValue(connection, 'select @@version_comment limit 1')).toContain('Fusion commands only');
  expect(
    await rowsOf(connection, '/* Connector/J */SELECT  @@session.auto_increment_increment AS step, @@time_zone'),
  ).toEqual([{ step: 1, '@@time_zone': '+00:00' }]);
  expect(await rowsOf(connection, 'select DATABASE(), connection_id() as id')).toEqual([
    { 'DATABASE()': null, id: connection.threadId },
  ]);
  expect(await rowsOf(connection, "SHOW VARIABLES LIKE 'lower\\_case%'")).toEqual([
    { Variable_name: 'lower_case_table_names', Value: '0' },
  ]);
  expect(await rowsOf(connection, 'SHOW DATABASES')).toEqual([]);
  expect((await rowsOf(connection, 'SET autocommit = 0')).serverStatus & STATUS.AUTOCOMMIT).toBe(0);
  expect((await failureOf(connection.query('SELECT @@no_such_thing'))).errno).toBe(1193);
});

test("the logins of SingleStore's JDBC and .NET connectors are answered", async () => {
  const connection = await open({ database: 'shop', rowsAsArray: true, supportBigNumbers: true });
  expect(
    await rowsOf(connection, 'SELECT @@max_allowed_packet, @@aggregator_id, @@sql_select_limit, @@memsql_version'),
  ).toEqual([[expect.any(Number), 1, '18446744073709551615', '8.9.0']]);
  expect(await rowsOf(connection, 'SELECT CONNECTION_ID(), VERSION(), @@memsql_version, @@aggregator_id;')).toEqual([
    [connection.threadId, '5.7.32-fusion-sql', '8.9.0', 1],
  ]);
  for (const sql of ['SET NAMES utf8mb4;', 'SET @@SESSION.enable_extended_types_metadata=off', 'USE shop']) {
    await connection.query(sql);
  }
});

test.each([
  'USE elsewhere',
  'SELECT * FROM orders',
  'SELECT 1',
  "INSERT INTO t VALUES ('x')",
  'BEGIN',
  'SET GLOBAL max_connections = 5',
  'SET @a = 1',
  'SET NAMES utf8; DROP TABLE t',
  "ASK SERVER 'SELECT 1'",
])('%s is told that no database is configured', async (sql) => {
  const connection = await open();
  for (const method of ['query', 'execute']) {
    expect((await failureOf(connection[method](sql))).message).toContain('No database is configured');
  }
});

test.each(['', ' 1'])('a command can be cancelled by KILL QUERY id%s', async (aggregator) => {
  const proxy = await testProxy({ fusion: world.fusion });
  const [victim, killer] = [await openMysql2(proxy), await openMysql2(proxy)];
  const stopped = failureOf(victim.query('HANG'));
  await until(() => expect(hanging.size).toBe(1));
  await killer.query(`KILL QUERY ${victim.threadId}${aggregator}`);
  expect((await stopped).errno).toBe(1317);
});
