import mysql2 from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { claims } from '../../src/built-ins/claims.js';
import { builtInHandlers, registry } from '../../src/engine.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const keys = builtInHandlers
  .map(({ command }) => command)
  .filter((key) => key !== 'USE WORKSPACE' && key !== 'USE CLUSTER');

/** After these, the second word of a server statement is a name that the user chose. */
const VERBS_BEFORE_A_NAME = /^(USE|CALL|EXECUTE|HELP|KILL|TRUNCATE|SET|UPDATE|INSERT|DELETE|DESCRIBE|DESC|EXPLAIN) /;

test('every key but the two of USE has two words or more, and a verb that no name follows', () => {
  expect(keys.filter((key) => !key.includes(' ') || VERBS_BEFORE_A_NAME.test(key))).toEqual([]);
});

test('every key but the two of USE is a syntax error on the server, alone or with an argument', async () => {
  const connection = await mysql2.createConnection(database.options);
  onTestFinished(() => connection.end());
  const understood = [];
  for (const sql of keys.flatMap((key) => [key, `${key} x`, `${key} 'x'`])) {
    const outcome = await connection.query(sql).catch((error) => error.code);
    if (outcome !== 'ER_PARSE_ERROR') understood.push(sql);
  }
  expect(understood).toEqual([]);
});

// Mostly SingleStore's own, which the test server cannot vouch for.
test.each([
  "CREATE USER app IDENTIFIED BY 'secret'",
  "CREATE USER app IDENTIFIED WITH 'mysql_native_password' BY 'secret'",
  "CREATE USER starter IDENTIFIED BY 'secret' WITH FAILED_LOGIN_ATTEMPTS = 3",
  "ALTER USER app IDENTIFIED BY 'secret'",
  'DROP USER app',
  'SHOW USERS FOR ROLE r',
  'SHOW ROLES',
  'CREATE ROLE access',
  'DROP ROLE r',
  'SHOW GROUPS',
  'CREATE GROUP team',
  'DROP GROUP team',
  'GRANT ROLE r TO team',
  'REVOKE SELECT ON *.* FROM app',
  'SHOW GRANTS FOR app',
  'SHOW PRIVILEGES',
  'CREATE PROJECTION p ON t (a)',
  'ALTER PROJECTION p',
  'DROP PROJECTION p ON t',
  'SHOW PROJECTIONS',
  "ADD LEAF root@'host'",
  "ADD AGGREGATOR root@'host'",
  'SHOW CLUSTER STATUS',
  'CREATE LINK l AS S3',
  "UPDATE user SET password = 'secret'",
])('%s is left to the server', (sql) => {
  expect([claims(sql), claims(sql, 0, registry)]).toEqual([false, false]);
});
