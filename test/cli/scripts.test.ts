import iconv from 'iconv-lite';
import { describe, expect, onTestFinished, test } from 'vitest';
import { sessionCharset } from '../../src/cli/shell/backend/named-charsets.js';
import { runFusion } from '../../src/engine.js';
import { describeClient } from '../support/clients.js';
import { useDatabase } from '../support/database.js';
import { besideMariadb, hasMariadbTools, loginFlags, utf8 } from './beside-mariadb.js';
import { askServer, runCli, scratchFolder, testSandbox } from './support.js';

const database = useDatabase();
const NAME = database.options.database;
const { shell, empty, dump, expectAlike } = besideMariadb(database);

const stored = (literal) => `CREATE TABLE t (b BLOB); INSERT INTO t VALUES (${literal}); SELECT HEX(b) FROM t;`;

describeClient('the mariadb client and mariadb-dump', hasMariadbTools, () => {
  test.each([
    ['SET NAMES binary', utf8(`SET NAMES binary; ${stored("'é日'")}`), 'C3A9E697A5'],
    ['SET NAMES latin1', utf8(`SET NAMES latin1; ${stored("'é日'")}`), 'C3A9E697A5'],
    ['SET NAMES utf8', utf8(`SET NAMES utf8; ${stored("'😀'")}`), 'F09F9880'],
    ['line ends and marks in a literal', utf8(stored("'a\r\r\nb\rc\n\ufeffd\r\ne'")), '610D0A620D630AEFBBBF640A65'],
    ['a backslash as a second byte', `charset sjis\n${stored("'\x95\\'")}`, '955C'],
    ['two statements before one delimiter', 'DELIMITER //\nSELECT 1; SELECT 2//\nSELECT 3;//\n//', '1\n2\n3'],
    ['a name that is a function', "CREATE TABLE x (position INT, UNIQUE position (position)); SELECT 'ok'", 'ok'],
    ['the mode of a routine', 'CREATE PROCEDURE p() DO 1; SELECT @@sql_mode = @@global.sql_mode', '1'],
    ['dashes before a statement', "----------\nSELECT 1;\n--note\nSELECT 2; --it's\nSELECT 3\n--1\n;", '1\n2\n4'],
    ['\\d', '\\d //\nSELECT 1//\n\\d$$\nSELECT 2$$\n\\d ; SELECT 3;', '1\n2\n3'],
    ['\\C and charset', '\\C latin1\nSELECT CHARSET("");charset gbk;SELECT CHARSET("");', 'latin1\ngbk'],
    [
      'warnings',
      'warnings\nDO 1/0;\nnowarning\nDO 2/0;\n\\W\nDO 3/0;\\w\nDO 4/0;',
      `${'Warning (Code 1365): Division by 0\n'.repeat(2).trim()}`,
    ],
    ['connect', 'SET @a = 1;\nconnect\nSELECT @a;\nconnect mysql\nSELECT DATABASE();', 'NULL\nmysql'],
    [
      'ROW_COUNT() after a prepared statement',
      "CREATE TABLE t (a INT); PREPARE s FROM 'INSERT INTO t VALUES (1), (2)'; EXECUTE s; SELECT ROW_COUNT()",
      '2',
    ],
    [
      'the commands of a binary log',
      `DELIMITER /*!*/;\nuse \`mysql\`/*!*/;\n/*!\\C latin1 *//*!*/;\nSELECT DATABASE(), CHARSET('')\n/*!*/;\nDELIMITER ;\n`,
      'mysql\tlatin1',
    ],
  ])('read alike: %s', async (_, script, printed) => {
    expect(await expectAlike(script, ['-BN'])).toBe(`${printed}\n`);
  });

  const RESULTS = utf8(String.raw`CREATE TABLE t (a INT PRIMARY KEY); INSERT INTO t VALUES (1), (2);
SELECT a, NULL AS n, 'NULL', '', 'a\tb\nc\\d\0e\rf\Zé日' AS 'x\\y', X'00FF0A89' AS bytes, b'101', 1e3, POINT(1, 2) FROM t;
SELECT 1 FROM t WHERE 0;
SELECT 1/0 AS a, 'x\ny\0' AS 'é日', X'FF' AS bytes\G
SELECT @@sql_safe_updates, @@sql_select_limit, @@max_join_size, @@character_set_client, @a;`);

  test.each([
    ...['-B', '-s', '-ss', '-BN', '-Br', '-sr', '-BE', '-BEN', '-Bv', '-BA', '-BU', '-B --show-warnings'],
    ...['-B --safe-updates --select_limit=1 --max-join-size=99', '-B --default-character-set=latin1'],
    ...['-B --init-command=DO(@a:=5)', '-B --column-names=0', '-BnC --max_allowed_packet=1G'],
  ])('print the same bytes with %s', async (flags) => {
    expect(await expectAlike(RESULTS, flags.split(' '))).toContain('NULL');
  });

  test('stop at the same error, or go on with -f', async () => {
    const script = 'CREATE TABLE a (n INT);\nSELEC 1;\nCREATE TABLE b (n INT);';
    await expectAlike(script, ['-B'], { code: 1 });
    expect(await shell('SELEC 1;\nSELECT 2;', ['-Nsf'])).toMatchObject({ code: 1, stdout: '2\n' });
  });

  test('send leading comments with -c, and every CR with --binary-mode', async () => {
    const ownText = 'SELECT info FROM information_schema.processlist WHERE id = CONNECTION_ID()';
    expect(await expectAlike(`/* tag */ ${ownText};`, ['-sc'])).toBe(`/* tag */ ${ownText}\n`);
    expect(await expectAlike(`${stored("'\x89\r\n\0'")}\n`, ['-s', '--binary-mode'])).toBe('890D0A00\n');
  });

  test('a dump with a raw BLOB restores from a file, a pipe and source', async () => {
    await empty();
    await askServer(database, "CREATE TABLE t (b BLOB); INSERT INTO t VALUES (X'89FF')");
    const cwd = scratchFolder({ 'dump.sql': Buffer.from(dump(), 'latin1') });
    const script = dump();
    expect(script).toContain("'\x89\xff'");
    for (const args of [['--file', 'dump.sql'], ['-e', 'source dump.sql'], []]) {
      await empty();
      const input = Buffer.from(script, 'latin1');
      expect(await runCli([database.url, ...args], { cwd, input })).toEqual({ code: 0, stdout: '', stderr: '' });
      expect(await askServer(database, 'SELECT HEX(b) AS b FROM t')).toEqual([{ b: '89FF' }]);
    }
  });
});

test('-t and -E choose a layout, and -vv adds row counts', async () => {
  const printed = async (flags) => (await shell('SELECT 1 AS a', flags)).stdout;
  expect(await printed(['-Bt'])).toBe('+---+\n| a |\n+---+\n| 1 |\n+---+\n');
  expect(await printed(['-tE'])).toMatch(/^\*+ 1\. row \*+\na: 1\n$/);
  expect((await shell('SELECT 1 AS a', ['-svv'])).stderr).toMatch(/^1 row \(/);
});

test('-v shows no password, and stays out of JSON', async () => {
  const sql = "SELECT 1 AS a; CREATE SECRET s WITH VALUE 'hunter2'";
  const { code, stdout, stderr } = await shell(sql, ['-v', '--sandbox', '--format', 'json']);
  expect([code, JSON.parse(stdout)]).toEqual([0, [{ a: 1 }]]);
  expect(stderr).toContain('CREATE SECRET s');
  expect(stderr).not.toContain('hunter2');
});

test('text that was converted is sent in the character set that the script chooses, or refused', async () => {
  const run = (script) => shell(iconv.encode(script, 'utf-16le', { addBOM: true }).toString('latin1'), ['-s']);
  expect((await run("SET NAMES latin1; SELECT HEX('é€')")).stdout).toBe('E980\n');
  expect((await run("PREPARE s FROM 'SET NAMES sjis'; EXECUTE s; SELECT HEX('表')")).stdout).toBe('955C\n');
  expect(await run("SET NAMES latin1; SELECT '日'")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('latin1, has no 日'),
  });
  expect(await run("SET NAMES dec8; SELECT 'é'")).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('dec8, has no é'),
  });
});

test('a script that has forbidden it reads no other file, and connect goes to no other host', async () => {
  const cwd = scratchFolder({ 'a.sql': 'SELECT 1;' });
  const input = '/*M!999999\\- enable the sandbox mode */\nsource a.sql\n';
  expect(await runCli([database.url], { cwd, input })).toMatchObject({ code: 1, stdout: '' });
  expect((await shell(`connect ${NAME} elsewhere.invalid\n`)).stderr).toContain('Start a shell with -h');
});

test('a new session returns to a database whose name the character set lacks', async () => {
  const name = `${NAME}_日本`;
  await askServer(database, `CREATE DATABASE ${name}`);
  onTestFinished(() => askServer(database, `DROP DATABASE ${name}`));
  const script = `SET character_set_results = latin1; USE ${name};\nconnect\nSELECT DATABASE()`;
  expect((await shell(utf8(script), ['-s'])).stdout).toBe(utf8(`${name}\n`));
});

test('a plain word with a dot is a database once a flag names the server', async () => {
  const name = `${NAME}.v2`;
  await askServer(database, `CREATE DATABASE \`${name}\``);
  onTestFinished(() => askServer(database, `DROP DATABASE \`${name}\``));
  const { stdout } = await runCli([...loginFlags(database.options), name, '-se', 'SELECT DATABASE()']);
  expect(stdout).toBe(`${name}\n`);
});

test('each character set of single bytes is read as the server reads it, or refused', async () => {
  const sets = await askServer(database, "SHOW CHARACTER SET WHERE Maxlen = 1 AND Charset <> 'binary'");
  expect(sets.length).toBeGreaterThan(20);
  for (const { Charset: name } of sets) {
    const charset = sessionCharset(name);
    const converted = `CONVERT(CAST(CHAR(seq) AS CHAR CHARACTER SET ${name}) USING utf8mb4)`;
    const rows = await askServer(database, `SELECT seq, ${converted} AS text FROM seq_128_to_255 HAVING text <> '?'`);
    const differing = rows.filter(
      ({ seq, text }) => ![text, '\ufffd'].includes(charset.decode(String.fromCharCode(seq))),
    );
    // The server has older editions of some code pages, with a few other signs.
    expect(differing.length, name).toBeLessThanOrEqual(/^(latin|cp125)/.test(name) ? 0 : 3);
  }
});

describe('Fusion commands in a script that is not UTF-8', () => {
  async function runIn(charset, script) {
    const { sandbox, env } = await testSandbox();
    const flags = [database.url, '--format', 'jsonl'];
    const outcome = await runCli(flags, {
      env,
      input: Buffer.concat([Buffer.from(`SET NAMES ${charset};\n`), script]),
    });
    const secret = async (name) =>
      (await runFusion(`SHOW SECRET ${name}`, { token: sandbox.token, baseUrl: sandbox.url })).toObjects()[0].Value;
    return { ...outcome, secret };
  }

  // The last byte of each multi-byte sample is a backslash.
  test.each([
    ['latin1', 'windows-1252', 'é€'],
    ['cp1251', 'windows-1251', 'Привет'],
    ['gbk', 'gbk', '中文縗'],
    ['sjis', 'shift_jis', 'ソ表'],
    ['big5', 'big5', '成功'],
    ['binary', 'utf-8', 'é日'],
  ])('are read in %s', async (charset, encoding, text) => {
    const script = `CREATE SECRET a WITH VALUE '${text}'; SELECT 1 AS one;
      FOR EACH r IN (SELECT CONCAT(CONVERT(_utf8mb4 X'F09F9880' USING utf8mb4), CONVERT('${text}' USING utf8mb4)) AS v)
        DO CREATE SECRET b WITH VALUE r.v;
      DELIMITER //
      SELECT '${text}' AS two; CREATE SECRET c WITH VALUE '${text}'//
      WITH w AS (SHOW WORKSPACE GROUPS WHERE Name <> '${text}') SELECT HEX('${text}') AS \`${text}\` FROM w LIMIT 1//
      SELECT HEX(@@character_set_client) AS still//`;
    const { code, stdout, stderr, secret } = await runIn(charset, iconv.encode(script, encoding));
    expect(code, stderr).toBe(0);
    const values = await Promise.all(['a', 'b', 'c'].map(secret));
    expect(values).toEqual([text, `😀${text}`, text]);
    const hexOf = (bytes) => bytes.toString('hex').toUpperCase();
    const [listed, still] = stdout
      .trim()
      .split('\n')
      .slice(-2)
      .map((line) => JSON.parse(line));
    const shown = (digits) => (charset === 'binary' ? `0x${hexOf(Buffer.from(digits))}` : digits);
    expect(listed).toEqual({ [text]: shown(hexOf(iconv.encode(text, encoding))) });
    expect(still).toEqual({ still: shown(hexOf(Buffer.from(charset))) });
  });

  const withBytes = (bytes) => `WITH w AS (SHOW REGIONS) SELECT HEX('${bytes}') FROM w`;
  test.each([
    ['utf8mb4', "CREATE SECRET a WITH VALUE '\xe9'", 'must be text in utf8mb4'],
    ['utf8mb4', withBytes('\x89\xff'), "write other bytes as X'…'"],
    ['binary', withBytes('\x89\xff'), 'must be text in binary'],
    ['gbk', withBytes('\x81\x20'), 'must be text in gbk'],
    // Another pair of bytes stands for the same character.
    ['cp932', withBytes('\x87\x90'), 'must be text in cp932'],
    ['dec8', "CREATE SECRET a WITH VALUE '\xe9'", 'must be text in dec8'],
    ['latin1', utf8("CREATE SECRET a WITH VALUE 'é'"), 'is in UTF-8, but the session is in latin1'],
    ['gbk', utf8("CREATE SECRET a WITH VALUE '日本'"), 'is in UTF-8, but the session is in gbk'],
  ])('are refused in %s: %j', async (charset, script, message) => {
    const { code, stdout, stderr, secret } = await runIn(charset, Buffer.from(script, 'latin1'));
    expect(stderr).toContain(message);
    expect([code, stdout]).toEqual([1, '']);
    await expect(secret('a')).rejects.toMatchObject({ code: 'FUSION_NOT_FOUND' });
  });
});
