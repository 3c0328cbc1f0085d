// The mariadb client is the oracle: a script or a dump must leave the same tables and routines through it and the shell.
import fc from 'fast-check';
import mysql2 from 'mysql2/promise';
import { expect, test } from 'vitest';
import { besideMariadb, hasMariadbTools, utf8 } from '../cli/beside-mariadb.js';
import { askServer } from '../cli/support.js';
import { describeClient } from '../support/clients.js';
import { useDatabase } from '../support/database.js';
import { createEveryType } from '../support/every-type.js';
import { fuzzOptions } from '../support/fuzz.js';

const database = useDatabase();
const { mariadb, shell, empty, dump, contents, expectAlike } = besideMariadb(database);
const TIME_LIMIT_MS = 300_000 * Number(process.env.FUZZ_SCALE ?? 1);

const among = (...values) => fc.constantFrom(...values);
const joined = (part, maxLength) => fc.array(part, { maxLength }).map((parts) => parts.join(''));

/** The characters of each set. In the last three, a second byte looks like a backslash or a backtick. */
const CHARACTERS = {
  utf8mb4: ['é', '日', '😀', '\ufeff', '\u00a0', '\u2028', 'à'].map(utf8),
  utf8: ['é', '日', '😀'].map(utf8),
  latin1: ['\xe9', '\x80', '\x81', '\x85', '\xa0', '\xff', utf8('日')],
  binary: ['\x89', '\xff', '\xbf', utf8('é')],
  cp1251: ['\xcf', '\xff', '\xa0'],
  gbk: ['\xd6\xd0', '\xbf\\', '\x81`'],
  sjis: ['\x93\xfa', '\x95\\', '\x83`', '\xb1'],
  big5: ['\xa4\xa4', '\xa5\\', '\xa4`'],
};
const LOOKALIKES = [';', '//', '$$', '--', '-- ', '#', '/*', '*/', '/*!', '`', '?', ' ', 'a', '\t', '\x1a'];
const LINES = ['\n', '\r\n', '\r\r\n', '\r', '\n\n', ' \n', '\nDELIMITER //\n', '\nuse mysql\n', '\nexit\n', '\n--x\n'];
const ESCAPES = ['\\\\', '\\n', '\\0', '\\g', '\\G', '\\c', '\\d', '\\q'];
const SPACES = [' ', '\n', '\r\n', '\t', '\n\n'];
const COMMENTS = [" /* it's; */ ", ' -- "; \\g\n', ' # `//\n', ' /*!99999 x */ '];
const LEADS = ['', '\n', '\r\n', '  ', '-- a;\n', '# b\n', '/* c;\n */\n'];
const DASHES = ['----------\n', "--it's\n"];
const MODES = ['', 'ANSI_QUOTES', 'NO_BACKSLASH_ESCAPES', 'IGNORE_SPACE'];

/**
 * A stretch of script with one character set, one mode and one delimiter. Without -c the mariadb client takes comments
 * out of a routine, which the shell never does. With -c it fails at bare dashes.
 */
const passage = (hasCommentsFlag) =>
  fc
    .record({
      charset: among(...Object.keys(CHARACTERS)),
      mode: among(...MODES),
      delimiter: among(';', '//', '$$', ';;'),
    })
    .chain(({ charset, mode, delimiter }) => {
      const quotes = ["''", '"', ...(mode === 'NO_BACKSLASH_ESCAPES' ? ['\\'] : ["\\'"])];
      const piece = fc.oneof(
        ...[CHARACTERS[charset], LOOKALIKES, LINES, ESCAPES, quotes].map((list) => among(...list)),
      );
      const literal = joined(piece, 8).map((text) => `'${text}'`);
      const gap = among(...SPACES, ...COMMENTS);
      const insert = fc.tuple(gap, gap, literal).map(([a, b, text]) => `INSERT${a}INTO t (b)${b}VALUES (${text})`);
      const select = literal.map((text) => `SELECT _binary${text} AS shown`);
      const versioned = literal.map((text) => `/*!40101 INSERT INTO t (b) VALUES (${text}) */ `);
      const several = fc.tuple(insert, gap, insert).map(([first, between, second]) => `${first};${between}${second}`);
      const routine = fc
        .tuple(fc.nat(3), hasCommentsFlag ? gap : among(...SPACES), literal)
        .map(
          ([n, between, body]) =>
            `CREATE OR REPLACE PROCEDURE p${n}() BEGIN${between}INSERT INTO t (b) VALUES (${body}); END${delimiter}\nCALL p${n}()`,
        );
      const statement = fc.oneof(insert, select, versioned, ...(delimiter === ';' ? [] : [several, routine]));
      const line = fc.tuple(
        among(...LEADS, ...(hasCommentsFlag ? [] : DASHES)),
        statement,
        among('', ' ', '\n'),
        among('\n', '\r\n', ' -- d\n'),
      );
      // Only its own command tells the mariadb client of a character set of several bytes.
      const isWide = /gbk|sjis|big5/.test(charset);
      const naming = among(
        `charset ${charset}\n`,
        `\\C ${charset}\n`,
        ...(isWide ? [] : [`\\C latin1\nSET NAMES ${charset};\n`]),
      );
      const body = joined(
        line.map(([lead, sql, before, after]) => lead + sql + before + delimiter + after),
        6,
      );
      return fc
        .tuple(naming, among('DELIMITER', 'delimiter', '\\d'), body)
        .map(
          ([names, word, lines]) => `${names}SET sql_mode = '${mode}';\n${word} ${delimiter}\n${lines}DELIMITER ;\n`,
        );
    });

const script = (hasCommentsFlag) =>
  fc
    .array(passage(hasCommentsFlag), { minLength: 8, maxLength: 12 })
    .map((passages) => `CREATE TABLE t (id SERIAL, b BLOB);\n${passages.join('')}`);

const TEXT_SETS = ['utf8mb4', 'utf8mb3', 'latin1', 'cp1251', 'gbk', 'sjis', 'big5', 'utf16', 'binary'];

/** Every type, text in many character sets, bytes that look like syntax, and a stored program of each kind. */
async function fill() {
  const connection = await mysql2.createConnection(database.options);
  await createEveryType(connection);
  const { seed } = fuzzOptions(1);
  const letters = among(...`é€я中縗表ソ功😀'"\\\0\r\n\x1a;`);
  const bytes = fc.array(fc.oneof(fc.nat(255), among(0x5c, 0x27, 0x0d, 0x0a, 0x81, 0x95, 0xbf)), { maxLength: 12 });
  const rows = fc
    .sample(fc.tuple(joined(letters, 10), bytes), { seed, numRuns: 300 })
    .map(([text, raw]) => [Buffer.from(raw), ...TEXT_SETS.map(() => text)]);
  const columns = TEXT_SETS.map((name) => `in_${name} TEXT CHARACTER SET ${name}`);
  await connection.query(`CREATE TABLE texts (raw BLOB, ${columns})`);
  await connection.query('INSERT INTO texts VALUES ?', [rows]);
  for (const sql of [
    "CREATE VIEW seen AS SELECT 'a;b' AS v FROM texts",
    "CREATE TRIGGER marks BEFORE UPDATE ON texts FOR EACH ROW BEGIN SET NEW.raw = 'x;'; SET NEW.in_gbk = ''; END",
    "CREATE PROCEDURE greet() BEGIN\n  -- it's kept; really\n  SELECT 'é日 \\'';\nEND",
    'SET NAMES latin1',
    "CREATE FUNCTION accent() RETURNS TEXT DETERMINISTIC RETURN 'é'",
  ]) {
    await connection.query(sql);
  }
  await connection.end();
}

const checksums = () => askServer(database, 'CHECKSUM TABLE every_type, texts');

describeClient('the mariadb client as oracle', hasMariadbTools, () => {
  test.each(['-B', '-Bc'])(
    'generated scripts print and leave the same with %s',
    { timeout: TIME_LIMIT_MS },
    async (flag) => {
      const property = fc.asyncProperty(script(flag === '-Bc'), async (text) => void (await expectAlike(text, [flag])));
      await fc.assert(property, { ...fuzzOptions(8), endOnFailure: true });
    },
  );

  test.each([
    ['utf8mb4', []],
    ['utf8mb4', ['--hex-blob', '--skip-extended-insert']],
    ['binary', ['--complete-insert']],
    ['utf8', []],
    ['latin1', []],
    ['cp1251', []],
    ['gbk', []],
    ['sjis', []],
  ])('a dump in %s %j restores the same', { timeout: TIME_LIMIT_MS }, async (charset, flags) => {
    await empty();
    await fill();
    const original = await checksums();
    const dumped = dump([`--default-character-set=${charset}`, ...flags]);

    await empty();
    expect(await mariadb(dumped, ['-c', `--default-character-set=${charset}`])).toMatchObject({ code: 0, stderr: '' });
    const expected = { checksums: await checksums(), contents: contents() };
    await empty();
    expect(await shell(dumped)).toEqual({ code: 0, stdout: '', stderr: '' });
    expect({ checksums: await checksums(), contents: contents() }).toEqual(expected);
    // A dump rounds a FLOAT, and any other character set converts text on its way out of the server.
    if (charset === 'binary') expect(expected.checksums[1]).toEqual(original[1]);
  });
});
