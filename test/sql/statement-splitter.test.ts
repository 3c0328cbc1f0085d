import mysql from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { isFusion, MARIADB_ROUTINES, newSplitter, SINGLESTORE_ROUTINES, statementsOf, takeAll } from './scripts.js';

const textsOf = (script, splitter) => statementsOf([script], splitter).map(({ sql }) => sql);

test('gives each statement with its first line and its terminator', () => {
  expect(
    statementsOf(['-- title\r\n\r\nSELECT\r\n1 ;; /* a\n b */ SELECT 2\\G SELECT 3 \\g\nDO 0\\c\nSELECT 4']),
  ).toEqual([
    { sql: 'SELECT\r\n1', line: 3, terminator: ';' },
    { sql: 'SELECT 2', line: 5, terminator: '\\G' },
    { sql: 'SELECT 3', line: 5, terminator: '\\g' },
    { sql: 'SELECT 4', line: 7, terminator: '' },
  ]);
});

test('keeps terminators that are quoted or commented, and comments that are code', () => {
  const sql = "/*!40101 a; */ SELECT ';\\G\n;', `;` /* ;\n\\g */ # ;\n, 1";
  expect(textsOf(`${sql}; -- the end`)).toEqual([sql]);
});

test.each(['//', '$$', ';;', 'GO'])('DELIMITER %s', (delimiter) => {
  const script = `delimiter ${delimiter}\nCREATE PROCEDURE p() BEGIN a; END${delimiter}\nDELIMITER ;\nSELECT\ndelimiter FROM t; DO 1;`;
  expect(textsOf(script)).toEqual(['CREATE PROCEDURE p() BEGIN a; END', 'SELECT\ndelimiter FROM t', 'DO 1']);
});

test.each(['DELIMITER', 'DELIMITER \\x'])('%s is refused and changes nothing', (line) => {
  const splitter = newSplitter();
  splitter.push(`\n${line}\nDO 1;\n`);
  expect(() => splitter.take()).toThrow(/DELIMITER on line 2/);
  expect(takeAll(splitter)).toEqual([{ sql: 'DO 1', line: 3, terminator: ';' }]);
});

test('input that ends inside a comment is an error, as the comment may have swallowed statements', () => {
  expect(() => textsOf('DO 1; /* oops\nDO 2;')).toThrow(/never closed/);
});

test.each([
  ['DO 1;', undefined],
  ['-- only a comment', undefined],
  ['SELECT', 'statement'],
  ["SELECT 'a;", "'"],
  ['SELECT "a\\', '"'],
  ['SELECT `a', '`'],
  ['/* a', '/*'],
  ['SELECT /* a', '/*'],
  ['CREATE FUNCTION f() AS $$ a;', '$$'],
  ['CREATE PROCEDURE p() BEGIN DO 1;', 'block'],
])('after %j, %s is open', (line, open) => {
  const splitter = newSplitter();
  splitter.push(`${line}\n`);
  takeAll(splitter);
  expect(splitter.open).toBe(open);
});

test('bytes come out as they went in', () => {
  const bytes = Buffer.from('SELECT 1 AS voilà');
  expect(textsOf(`${bytes.toString('latin1')} ;`).map((sql) => Buffer.from(sql, 'latin1'))).toEqual([bytes]);
});

test('a delimiter may be a comment, and a command may lie in one, as in the output of mariadb-binlog', () => {
  expect(textsOf('DELIMITER /*!*/;\nSET a = 1/*!*/;\n/*!\\C utf8 *//*!*/;\n')).toEqual(['SET a = 1', '\\C utf8 ']);
});

test('a line that opens a statement may be a command of the shell', () => {
  const splitter = newSplitter({ isCommand: (line) => line.startsWith('source ') });
  expect(textsOf("  source it's.sql\nSELECT\nsource FROM t;", splitter)).toEqual([
    "source it's.sql",
    'SELECT\nsource FROM t',
  ]);
});

test('a change of NO_BACKSLASH_ESCAPES applies to text already pushed', () => {
  const splitter = newSplitter({ isFusion });
  splitter.push("SET mode; SELECT 'a\\'; SHOW\nREGIONS LIKE 'b\\';\n");
  splitter.take();
  splitter.mode = { noBackslashEscapes: true };
  expect(takeAll(splitter).map(({ sql }) => sql)).toEqual(["SELECT 'a\\'", "SHOW\nREGIONS LIKE 'b\\'"]);
});

describe('routines need no DELIMITER', () => {
  const database = useDatabase();

  test("in SingleStore's syntax", () => {
    expect(textsOf(SINGLESTORE_ROUTINES.join(';\n'))).toEqual(SINGLESTORE_ROUTINES);
  });

  test('and MariaDB accepts each piece as one statement', async () => {
    const statements = textsOf(MARIADB_ROUTINES.join(';\n'));
    expect(statements).toEqual(MARIADB_ROUTINES);
    const connection = await mysql.createConnection(database.url);
    try {
      await connection.query('CREATE TABLE t (begin INT, end INT)');
      for (const sql of statements) await connection.query(sql);
    } finally {
      await connection.end();
    }
  });
});
