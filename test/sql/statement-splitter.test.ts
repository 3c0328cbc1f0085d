import mysql from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { StatementSplitter } from '../../src/sql/statement-splitter.js';
import { useDatabase } from '../support/database.js';
import { isFusion, MARIADB_ROUTINES, SINGLESTORE_ROUTINES, statementsOf, takeAll } from './scripts.js';

const textsOf = (script, splitter) => statementsOf([script], splitter).map(({ sql }) => sql);

test('gives each statement with its first line and its terminator', () => {
  expect(
    statementsOf(['-- title\r\n\r\nSELECT\r\n1 ;; /* a\n b */ SELECT 2\\G SELECT 3 \\g\nDO 0\\c\nSELECT 4']),
  ).toEqual([
    { sql: 'SELECT\r\n1', line: 3, terminator: 'delimiter' },
    { sql: 'SELECT 2', line: 5, terminator: '\\G' },
    { sql: 'SELECT 3', line: 5, terminator: '\\g' },
    { sql: 'SELECT 4', line: 7, terminator: 'end' },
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
  const splitter = new StatementSplitter();
  splitter.push(`\n${line}\nDO 1;\n`);
  expect(() => splitter.take()).toThrow(/DELIMITER on line 2/);
  expect(takeAll(splitter)).toEqual([{ sql: 'DO 1', line: 3, terminator: 'delimiter' }]);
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
  const splitter = new StatementSplitter();
  splitter.push(`${line}\n`);
  takeAll(splitter);
  expect(splitter.open).toBe(open);
});

test('reset drops the unfinished statement', () => {
  const splitter = new StatementSplitter();
  splitter.push("SELECT\n'a\n");
  expect([splitter.take(), splitter.pending]).toEqual([undefined, "SELECT\n'a\n"]);
  splitter.reset();
  expect(statementsOf(['DO 1;'], splitter)).toEqual([{ sql: 'DO 1', line: 3, terminator: 'delimiter' }]);
});

test('a line that opens a statement may be a command of the shell', () => {
  const splitter = new StatementSplitter({ isCommand: (line) => line.startsWith('source ') });
  expect(textsOf("  source it's.sql\nSELECT\nsource FROM t;", splitter)).toEqual([
    "source it's.sql",
    'SELECT\nsource FROM t',
  ]);
});

test('a change of NO_BACKSLASH_ESCAPES applies to text already pushed, but never to Fusion', () => {
  const splitter = new StatementSplitter({ isFusion });
  splitter.push("SET mode; SELECT 'a\\'; SHOW\nREGIONS LIKE 'b\\';';\n");
  splitter.take();
  splitter.noBackslashEscapes = true;
  expect(takeAll(splitter).map(({ sql }) => sql)).toEqual(["SELECT 'a\\'", "SHOW\nREGIONS LIKE 'b\\';'"]);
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
