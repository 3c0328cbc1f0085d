import { ScriptSplitter } from '../../src/cli/shell/script/splitter.js';
import { KeyMatcher } from '../../src/engine/routing/key-matcher.js';
import { partsOf } from '../../src/engine/routing/script.js';
import { DEFAULT_MODE } from '../../src/sql/sql-mode.js';

const keys = new KeyMatcher();
for (const key of ['SHOW REGIONS', 'CREATE SECRET']) keys.set(key, true);

export const isFusion = (sql, from) => keys.match(sql, from) === true;

export const newSplitter = (options?, mode = DEFAULT_MODE) => new ScriptSplitter(mode, options);

export async function partsIn(sql, noBackslashEscapes = false) {
  const parts = [];
  for await (const part of partsOf(sql, isFusion, { known: () => ({ noBackslashEscapes }) })) parts.push(part);
  return parts;
}

/** Each part's text, with `F:` before Fusion's. */
export async function segmentsOf(sql, noBackslashEscapes = false) {
  const parts = await partsIn(sql, noBackslashEscapes);
  return parts.map(({ start, end, claimed }) => (claimed ? 'F:' : '') + sql.slice(start, end));
}

export function takeAll(splitter) {
  const statements = [];
  for (let statement = splitter.take(); statement; statement = splitter.take()) {
    const { start, ...rest } = statement;
    statements.push(rest);
  }
  return statements;
}

export function statementsOf(chunks, splitter = newSplitter({ isFusion })) {
  const statements = chunks.flatMap((chunk) => {
    splitter.push(chunk);
    return takeAll(splitter);
  });
  splitter.end();
  return [...statements, ...takeAll(splitter)];
}

/** Statements with semicolons or misleading words inside. MariaDB accepts each, given a table `t (begin, end)`. */
export const MARIADB_ROUTINES = [
  'CREATE PROCEDURE p1() BEGIN SELECT 1; SELECT 2; END',
  'CREATE PROCEDURE p2() BEGIN END',
  'CREATE PROCEDURE p3() SELECT begin, end FROM t ORDER BY begin',
  'CREATE PROCEDURE p4(begin INT) BEGIN SELECT t.begin AS end, 1 begin FROM t; SET @begin = CASE WHEN 1 THEN 2 END; END',
  'CREATE PROCEDURE p5() outer_block: BEGIN IF 1 THEN BEGIN SELECT 1; END; END IF; l: LOOP LEAVE l; END LOOP l; END outer_block',
  'CREATE PROCEDURE p6() BEGIN DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END; REPEAT DO 1; UNTIL 1 END REPEAT; END',
  "CREATE PROCEDURE p7() BEGIN CASE 1 WHEN 1 THEN SELECT 'END;'; END CASE; /* ; END; */ WHILE 0 DO DO 1; END WHILE; END",
  'CREATE OR REPLACE DEFINER = CURRENT_USER() FUNCTION f1() RETURNS INT DETERMINISTIC BEGIN DECLARE begin INT; RETURN begin; END',
  'CREATE TRIGGER g1 BEFORE INSERT ON t FOR EACH ROW BEGIN SET NEW.begin = 1; SET NEW.end = 2; END',
  'CREATE TRIGGER g2 BEFORE UPDATE ON t FOR EACH ROW SET NEW.begin = 1',
  'CREATE EVENT e1 ON SCHEDULE EVERY 1 DAY DISABLE DO BEGIN DO 1; END',
  'BEGIN NOT ATOMIC DO 1; BEGIN DO 2; END; END',
  'CREATE TABLE event (begin INT)',
  'ALTER TABLE event CHANGE begin begin BIGINT',
  'BEGIN WORK',
  'BEGIN',
];

export const SINGLESTORE_ROUTINES = [
  'CREATE OR REPLACE PROCEDURE p() AS DECLARE x INT = 1; y INT; BEGIN ECHO SELECT x; EXCEPTION WHEN OTHERS THEN RAISE; END',
  'CREATE FUNCTION f() RETURNS INT AS BEGIN FOR i IN 1 .. 2 LOOP RETURN i; END LOOP; END',
  "CREATE FUNCTION f() RETURNS INT LANGUAGE JAVASCRIPT AS $$ a(); // it's\n return 1; $$",
];
