import mysql2 from 'mysql2/promise';
import { expect, onTestFinished, test } from 'vitest';
import { describeLoss } from '../../src/sql/destructive.js';
import { DEFAULT_MODE, parseSqlMode } from '../../src/sql/sql-mode.js';
import { useDatabase } from '../support/database.js';
import { askServer, openTerminal, runCli, scratchFolder } from './support.js';

const database = useDatabase();
const RESET = 'CREATE OR REPLACE TABLE t (a INT, `where` TEXT); INSERT INTO t VALUES (1, NULL), (2, NULL)';

/** In each, a WHERE that is the statement's own spares a row. The server shows which those are. */
const STATEMENTS = [
  'DELETE FROM t',
  'delete from t where a = 1',
  '/* WHERE */ -- WHERE\n# WHERE\nDELETE FROM t -- WHERE a = 1',
  "UPDATE t SET a = LENGTH(' WHERE a = 1')",
  "UPDATE t SET a = LENGTH('it\\'s WHERE ')",
  'UPDATE t SET a = (SELECT 9 FROM DUAL WHERE 1)',
  'UPDATE t SET a = (SELECT 9 FROM DUAL WHERE 1) WHERE a = 1',
  'UPDATE t SET a = 9, `where` = 1',
  'UPDATE t SET a = 9, t.where = @where',
  'DELETE t FROM t JOIN (SELECT 1 FROM DUAL WHERE 1) x',
  '/*!DELETE FROM t*/',
  '/*!40000 DROP TABLE t */',
  'DELETE FROM t /*!40000 WHERE a = 1 */',
  'DROP/**/TABLES IF EXISTS t',
  'TRUNCATE t',
  'SELECT TRUNCATE(a, 0) FROM t FOR UPDATE',
  'SET @a = TRUNCATE(1.5, 0)',
  'CREATE OR REPLACE TABLE t (a INT)',
  'CREATE OR REPLACE VIEW v AS SELECT 1',
  'EXPLAIN DELETE FROM t',
  'ANALYZE FORMAT=JSON DELETE FROM t',
  'SET STATEMENT max_statement_time = 9 FOR DELETE FROM t',
  'BEGIN NOT ATOMIC SELECT 1 FROM t WHERE a; IF 1 THEN DELETE FROM t; END IF; END',
  'CREATE OR REPLACE PROCEDURE p() BEGIN SELECT 1; DELETE FROM t; END',
  'DELETE FROM t; SELECT 1 FROM t WHERE a',
  'INSERT INTO t VALUES (3, NULL) ON DUPLICATE KEY UPDATE a = 9',
  "WITH x AS (SELECT 'DROP TABLE t') SELECT * FROM x FOR UPDATE",
];

test('asks about exactly the statements that cost the server every row', async () => {
  const connection = await mysql2.createConnection({ ...database.options, multipleStatements: true });
  onTestFinished(() => connection.end());
  const cases = [
    ...STATEMENTS.map((sql) => [sql, '']),
    ["UPDATE t SET a = LENGTH('xyz\\') WHERE a = 1 -- ')", ''],
    ["UPDATE t SET a = LENGTH('xyz\\') WHERE a = 1 -- ')", 'NO_BACKSLASH_ESCAPES'],
  ];
  for (const [sql, mode] of cases) {
    await connection.query(`SET sql_mode = '${mode}'; ${RESET}`);
    await connection.query(sql);
    const [left] = await connection.query('SELECT 1 FROM t WHERE a IN (1, 2)').catch(() => [[]]);
    expect(describeLoss(sql, parseSqlMode(mode)) !== undefined, `${sql} ${mode}`).toBe(left.length === 0);
  }
});

test.each([
  ['WITH x AS (SELECT a FROM u WHERE a) DELETE FROM t', /DELETE has no WHERE/],
  ['WITH RECURSIVE x (a) AS (SELECT 1), y AS (SELECT 2) UPDATE t SET a = 1', /UPDATE has no WHERE/],
  ['WITH x AS (SELECT 1) DELETE FROM t WHERE a IN (TABLE x)', /^$/],
  ['PROFILE DELETE FROM t', /DELETE has no WHERE/],
  ['DROP SCHEMA d', /the database/],
  ['ANALYZE TABLE t UPDATE HISTOGRAM ON a', /^$/],
  ['GRANT UPDATE, DELETE ON t TO u', /^$/],
])('%s is described as %s', (sql, loss) => {
  expect(describeLoss(sql, DEFAULT_MODE) ?? '').toMatch(loss);
});

test('the prompt asks, and learns from the server which versioned comments count', async () => {
  await askServer(database, RESET);
  const terminal = openTerminal([database.url, '--sandbox']);
  async function answer(line, reply) {
    await terminal.waitForPrompt();
    terminal.type(`${line}\r`);
    await terminal.waitFor(/Go ahead\? \[y\/N\]$/);
    terminal.type(`${reply}\r`);
    await terminal.waitForPrompt();
  }

  await answer('DELETE FROM t /*!999999 WHERE a = 1 */;', '');
  await answer('/*!999999 SELECT */ DROP TABLE t;', 'n');
  await answer('WITH w AS (SHOW REGIONS WHERE 1) DELETE FROM t;', 'n');
  await answer('watch 1 TRUNCATE t', 'n');
  await terminal.run('delimiter //');
  await answer('SELECT 1; DELETE FROM t//', 'n');
  expect(await terminal.run('DELETE FROM t /*!40000 WHERE a = 1 */ //')).toMatch(/^OK, 1 row affected/);
  expect(await askServer(database, 'SELECT a FROM t')).toEqual([{ a: 2 }]);
  await answer('DELETE FROM t//', 'y');
  expect(await askServer(database, 'SELECT a FROM t')).toEqual([]);
});

test('scripts and --yes are not asked', async () => {
  const cwd = scratchFolder({ 'dump.sql': `${RESET}; TRUNCATE t; SELECT 'restored';` });
  expect(await openTerminal([database.url], { cwd }).run('source dump.sql')).toContain('restored');
  expect(await openTerminal([database.url, '--yes']).run('TRUNCATE t;')).toMatch(/^OK/);
  expect(await openTerminal([database.url, '-e', 'TRUNCATE t']).exited).toBe(0);
  expect((await runCli([database.url], { input: 'DROP TABLE t;' })).code).toBe(0);
});
