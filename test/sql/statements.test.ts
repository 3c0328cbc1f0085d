import { expect, test } from 'vitest';
import { MARIADB_ROUTINES, SINGLESTORE_ROUTINES, segmentsOf } from './scripts.js';

test.each([
  '',
  ' SELECT 1; SELECT 2;; -- end',
  "SELECT '; SHOW REGIONS', \"; SHOW REGIONS\", `; SHOW REGIONS`, 'a\\'; SHOW REGIONS'",
  'SELECT 1 /* ; SHOW REGIONS */ # ; SHOW REGIONS\n-- ; SHOW REGIONS',
  "SELECT 'never closed; SHOW REGIONS",
  'SELECT 1; /*! x */ SHOW REGIONS',
  'CREATE PROCEDURE p() BEGIN SELECT 1; SHOW REGIONS; END; SELECT 2',
  'CREATE PROCEDURE p() BEGIN IF a THEN b; END IF; SHOW REGIONS; END',
  'CREATE PROCEDURE p() AS DECLARE x INT; BEGIN x = 1; SHOW REGIONS; END',
  "CREATE PROCEDURE p() SELECT 1 AS $$, '$$; SHOW REGIONS'",
  '/*!50003 CREATE*/ /*!50003 PROCEDURE*/ p() BEGIN DO 1; SHOW REGIONS; END',
  'CREATE FUNCTION f() AS $$ a; SHOW REGIONS; $$',
  "SELECT v <*> '[1]' :> VECTOR(1), doc::$a, doc::%b FROM t; SELECT 2",
])('%j is one unchanged server segment', async (sql) => expect(await segmentsOf(sql)).toEqual([sql]));

test.each([
  ['SHOW REGIONS', ['F:SHOW REGIONS']],
  ['; SHOW REGIONS;; -- done', ['F:SHOW REGIONS']],
  [
    'SELECT 1; SELECT 2; SHOW REGIONS; show regions;DO 3;',
    ['SELECT 1; SELECT 2', 'F:SHOW REGIONS', 'F:show regions', 'DO 3'],
  ],
  ["SHOW REGIONS LIKE ';'; /* kept */ DO 1", ["F:SHOW REGIONS LIKE ';'", '/* kept */ DO 1']],
  ['SHOW REGIONS; /*!40101 DO 1 */', ['F:SHOW REGIONS', '/*!40101 DO 1 */']],
  ['SELECT 1--1; SHOW REGIONS', ['SELECT 1--1', 'F:SHOW REGIONS']],
  ['SELECT a$$b; SHOW REGIONS', ['SELECT a$$b', 'F:SHOW REGIONS']],
  ['CREATE SECRET event begin x $$; DO 1', ['F:CREATE SECRET event begin x $$', 'DO 1']],
])('%j is cut into %j', async (sql, segments) => expect(await segmentsOf(sql)).toEqual(segments));

test.each([...MARIADB_ROUTINES, ...SINGLESTORE_ROUTINES])('a command is found after %j', async (routine) => {
  expect(await segmentsOf(`${routine}; SHOW REGIONS`)).toEqual([routine, 'F:SHOW REGIONS']);
});

test('NO_BACKSLASH_ESCAPES applies to commands too', async () => {
  const sql = String.raw`SELECT 'a\'; SHOW REGIONS LIKE 'b\'; DO 1`;
  expect(await segmentsOf(sql, true)).toEqual([String.raw`SELECT 'a\'`, String.raw`F:SHOW REGIONS LIKE 'b\'`, 'DO 1']);
  expect(await segmentsOf(sql, false)).toEqual([sql]);
});

test('a long dump with no command is one part', async () => {
  const dump = `SET NAMES utf8mb4;\n${'INSERT INTO t VALUES ("a\\"; b");\n'.repeat(100_000)}`;
  expect(await segmentsOf(dump)).toEqual([dump]);
});

test('a long script lets other work in while it is read', async () => {
  let turns = 0;
  let timer = setImmediate(function count() {
    turns++;
    timer = setImmediate(count);
  });
  const statement = `CREATE PROCEDURE p() SELECT ${'a, '.repeat(500_000)}1`;
  expect(await segmentsOf(`${statement}; SHOW REGIONS`)).toEqual([statement, 'F:SHOW REGIONS']);
  clearImmediate(timer);
  expect(turns).toBeGreaterThan(5);
});
