import { spawnSync } from 'node:child_process';
import { openSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { askServer, BIN, runCli, runningStatements, scratchFolder, startCli, testSandbox, until } from './support.js';

const database = useDatabase();
const tsv = [database.url, '--format', 'tsv'];
const manyRows = (count) => `SELECT seq, REPEAT('x', 200) AS filler FROM seq_1_to_${count}`;

test('Fusion commands and SQL run side by side, with only results on standard output', async () => {
  const sql = "SHOW WORKSPACE GROUPS LIKE 'prod'; SELECT 1 AS one";
  const { code, stdout, stderr } = await runCli([database.url, '--sandbox', '--format', 'json', '-e', sql]);
  expect(stdout.split(/(?<=^\])\n(?=.)/m).map((array) => JSON.parse(array))).toEqual([
    [{ Name: 'prod', ID: expect.any(String), Region: 'US East 1 (N. Virginia)', FirewallRanges: ['192.0.2.0/24'] }],
    [{ one: 1 }],
  ]);
  expect(stderr).toMatch(/^Using the sandbox.*\n$/);
  expect(code).toBe(0);
});

test('Fusion times are in UTC', async () => {
  const { sandbox, env } = await testSandbox();
  const headers = { authorization: `Bearer ${sandbox.token}` };
  const [{ name, createdAt }] = await (await fetch(`${sandbox.url}/v1/workspaceGroups`, { headers })).json();
  const sql = `SHOW WORKSPACE GROUPS LIKE '${name}' EXTENDED`;
  const { stdout } = await runCli([...tsv, '-e', sql], { env: { ...env, TZ: 'Asia/Tokyo' } });
  expect(stdout).toContain(createdAt.slice(0, 19).replace('T', ' '));
});

const TYPED_VALUES = `SELECT 18446744073709551615 AS big, -5 AS small, -1.500 AS price, 1e21 AS huge,
  CAST('2031-03-01 04:05:06.120000' AS DATETIME(6)) AS at, CAST('-838:00:01' AS TIME) AS span,
  X'00FF' AS bytes, JSON_OBJECT('a', 1) AS doc, NULL AS nothing`;

test('values print as the server sent them', async () => {
  const { stdout } = await runCli([database.url, '--format', 'csv', '-e', TYPED_VALUES], { env: { TZ: 'Asia/Tokyo' } });
  expect(stdout.split('\n')[1]).toBe(
    '18446744073709551615,-5,-1.500,1e21,2031-03-01 04:05:06.120000,-838:00:01,0x00FF,"{""a"": 1}",',
  );
});

test('JSON quotes only the numbers that a reader would round', async () => {
  const { stdout } = await runCli([database.url, '--format', 'jsonl', '-e', TYPED_VALUES]);
  expect(JSON.parse(stdout)).toMatchObject({ big: '18446744073709551615', small: -5, price: '-1.500', doc: { a: 1 } });
});

test('--raw leaves formulas in CSV alone', async () => {
  const args = [database.url, '--format', 'csv', '-e', "SELECT '=1+1' AS a"];
  expect((await runCli(args)).stdout).toBe("a\n'=1+1\n");
  expect((await runCli([...args, '--raw'])).stdout).toBe('a\n=1+1\n');
});

test('a Data API URL works like any other', async () => {
  const { sandbox, env } = await testSandbox({ database: database.url });
  const { user, password, database: name } = database.options;
  const sql = `use ${name}\nSELECT 9007199254740993 AS n, 1.50 AS d, DATABASE() AS db; SHOW REGIONS LIMIT 1; status`;
  const args = [sandbox.url, '-u', user, `--password=${password}`, '--format', 'csv'];
  const { stdout, code } = await runCli(args, { env, input: sql });
  expect(stdout).toContain(`n,d,db\n9007199254740993,1.50,${name}\nName,ID,Provider\n`);
  expect(stdout).toContain('Data API over HTTP');
  expect(code).toBe(0);
});

describe('errors', () => {
  const script = 'SELECT 1 AS a;\n-- a comment\nSELECT 2,\n  FROM t;\nSELECT 3 AS c;\n';

  test('stop a script, with the line and a caret', async () => {
    const { code, stdout, stderr } = await runCli(tsv, { input: script });
    expect([code, stdout]).toEqual([1, 'a\n1\n']);
    expect(stderr).toMatch(/^ERROR 1064 \(42000\) at line 3: .*\n {2}4 \| {3}FROM t\n {8}\^\n$/);
  });

  test('are passed over with --force, which still exits 1', async () => {
    expect(await runCli([...tsv, '--force'], { input: script })).toMatchObject({ code: 1, stdout: 'a\n1\nc\n3\n' });
  });

  test('name the sourced file that holds them', async () => {
    const cwd = scratchFolder({ 'outer.sql': 'source my inner.sql\nSELECT 4;', 'my inner.sql': script });
    const { code, stdout, stderr } = await runCli([...tsv, '--file', 'outer.sql'], { cwd });
    expect([code, stdout]).toEqual([1, 'a\n1\n']);
    expect(stderr).toContain('at line 3 of my inner.sql:');
  });

  test('never quote a password', async () => {
    const input = "CREATE USER a IDENTIFIED BYE 'hunter2';\nCREATE WORKSPACE GROUP g WITH PASSWORD hunter2;";
    const { stderr } = await runCli([database.url, '--force'], { input });
    expect(stderr.match(/^ +\^$/gm)).toHaveLength(2);
    expect(stderr).not.toContain('hunter2');
  });

  test('leave a JSON array open when its result is cut short', async () => {
    const sql = 'SELECT seq, IF(seq < 3, 0, (SELECT 1 UNION SELECT seq)) AS b FROM seq_1_to_5';
    const { code, stdout } = await runCli([database.url, '--format', 'json', '-e', sql]);
    expect(code).toBe(1);
    expect(stdout).toMatch(/"seq":2.*\n$/);
    expect(() => JSON.parse(stdout)).toThrow();
  });

  test('end even a forced script when the connection is lost', async () => {
    const { code, stdout, stderr } = await runCli([...tsv, '-f'], {
      input: 'KILL CONNECTION_ID();\nSELECT 1;\nSELECT 2;',
    });
    expect([code, stdout]).toEqual([1, '']);
    expect(stderr).toMatch(/^ERROR .* at line 1: The connection was lost.*\n$/);
  });

  test.each([
    [['--file', 'missing.sql'], 'Cannot read missing.sql: no such file or directory'],
    [['--file', '.'], 'Cannot read .: '],
    [['--file', 'loop.sql'], 'only 16 deep'],
    [['-e', 'SELECT 1'], 'No database is configured'],
    [['-e', 'SHOW REGIONS'], 'SINGLESTOREDB_MANAGEMENT_TOKEN'],
    [['-e', 'pager cat'], 'pager runs only when it is typed'],
    [['mysql://me:hunter2@127.0.0.1:1', '-e', 'SELECT 1'], '127.0.0.1:1'],
  ])('%j says why it failed', async (args, reason) => {
    const { code, stderr } = await runCli(args, { cwd: scratchFolder({ 'loop.sql': 'source loop.sql' }) });
    expect(stderr).toContain(reason);
    expect(stderr).not.toMatch(/hunter2|\n +at /);
    expect(code).toBe(1);
  });
});

describe('scripts', () => {
  const script = "DELIMITER //\nSELECT 'café\nau lait' AS drink//\nDELIMITER ;\nSELECT 2 AS b\\G\n";
  const printed = `drink\ncafé\\nau lait\n${'*'.repeat(27)} 1. row ${'*'.repeat(27)}\nb: 2\n`;

  function runEachWay(bytes, flags = []) {
    const cwd = scratchFolder({ 'a.sql': bytes });
    return Promise.all([
      runCli([...tsv, ...flags, '--file', 'a.sql'], { cwd }),
      runCli([...tsv, ...flags, '-e', 'source a.sql'], { cwd }),
      runCli([...tsv, ...flags], { input: bytes }),
    ]);
  }

  test('run the same when Windows saved them', async () => {
    const bytes = iconv.encode(script.replaceAll('\n', '\r\n'), 'utf-16le', { addBOM: true });
    expect(await runEachWay(bytes)).toEqual(Array(3).fill({ code: 0, stdout: printed, stderr: '' }));
  });

  test('in a code page need --encoding', async () => {
    const bytes = iconv.encode(script, 'windows-1252');
    const refusal = { code: 1, stdout: '', stderr: expect.stringMatching(/Line 2 of .*--encoding/) };
    expect(await runEachWay(bytes)).toEqual(Array(3).fill(refusal));
    const runs = await runEachWay(bytes, ['--encoding', 'windows-1252']);
    expect(runs.map(({ stdout }) => stdout)).toEqual(Array(3).fill(printed));
  });

  test('do not start when a later line of the file cannot be decoded', async () => {
    const cwd = scratchFolder({ 'a.sql': Buffer.from("SELECT 1;\nSELECT 'é';", 'latin1') });
    expect(await runCli([...tsv, '--file', 'a.sql'], { cwd })).toMatchObject({ code: 1, stdout: '' });
  });

  test('follow NO_BACKSLASH_ESCAPES, and stop at exit', async () => {
    const input = "SET sql_mode = 'NO_BACKSLASH_ESCAPES'; SELECT 'a\\' AS a; SELECT '?' AS b;\nexit\nSELECT 3;";
    expect(await runCli(tsv, { input })).toEqual({ code: 0, stdout: 'a\na\\\\\nb\n?\n', stderr: '' });
  });

  test('may be a dump, with its versioned comments', async () => {
    const input = String.raw`/*M!999999\- enable the sandbox mode */
      /*!40101 SET NAMES utf8mb4 */;
      use ${database.options.database} -- no semicolon
      CREATE TABLE dumped (a TEXT);
      INSERT INTO dumped VALUES ('it\'s; é\G');
      DELIMITER ;;
      /*!50003 CREATE*/ /*!50003 TRIGGER t BEFORE INSERT ON dumped FOR EACH ROW BEGIN SET NEW.a = 'a;b'; END */;;
      DELIMITER ;
      INSERT INTO dumped VALUES (''); SELECT a FROM dumped;`;
    expect(await runCli(tsv, { input })).toEqual({ code: 0, stdout: "a\nit's; éG\na;b\n", stderr: '' });
  });

  test('print every result set of a procedure', async () => {
    const input = 'CREATE PROCEDURE two() BEGIN SELECT 1 AS a; SELECT 2 AS b FROM DUAL WHERE 0; END;\nCALL two();';
    expect((await runCli([database.url, '--format', 'json'], { input })).stdout).toBe('[\n  {"a":1}\n]\n[]\n');
  });

  test('run from a pipe as they arrive', async () => {
    const { child, output, ended } = startCli(tsv);
    child.stdin.write('SELECT 1 AS first;\n');
    await until(() => expect(output.stdout).toBe('first\n1\n'));
    child.kill('SIGTERM');
    expect(await ended).toMatchObject({ code: 143, stderr: '' });
  });

  test('drop without asking', async () => {
    const { sandbox, env } = await testSandbox();
    expect((await runCli([], { env, input: 'DROP WORKSPACE dev IN GROUP staging' })).code).toBe(0);
    expect(sandbox.requests.at(-1).method).toBe('DELETE');
  });
});

describe('streaming', () => {
  test.each(['csv', 'tsv', 'jsonl'])('%s ends quietly when its reader leaves', async (format) => {
    const { child, output, ended } = startCli([database.url, '--format', format, '-e', manyRows(1e9)]);
    await until(() => expect(output.stdout).toContain('xxx'));
    child.stdout.destroy();
    expect(await ended).toMatchObject({ code: 0, stderr: '' });
    await until(async () => expect(await runningStatements(database, 'SELECT seq%')).toEqual([]));
  });

  test('holds the server back while the reader is behind, and loses no row', async () => {
    const { child, ended } = startCli([...tsv, '-e', manyRows(200_000)]);
    child.stdout.pause();
    const blocked =
      "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state = 'Writing to net' AND time >= 1";
    await until(async () => expect(await askServer(database, blocked)).toHaveLength(1));
    child.stdout.resume();
    const lines = (await ended).stdout.trimEnd().split('\n');
    expect(lines).toHaveLength(200_001);
    expect(lines.findIndex((line, index) => index > 0 && !line.startsWith(`${index}\t`))).toBe(-1);
  });

  test('goes on when nobody reads the errors', async () => {
    const { child, ended } = startCli([...tsv, '--force']);
    child.stderr.destroy();
    child.stdin.end('SELEC 1; SELECT 2 AS b;');
    expect(await ended).toMatchObject({ code: 1, stdout: 'b\n2\n' });
  });

  test('fails when the output cannot be written', () => {
    const readOnly = openSync(join(scratchFolder({ out: '' }), 'out'), 'r');
    const { status, stderr } = spawnSync(process.execPath, [BIN, ...tsv, '-e', 'SELECT 1'], {
      stdio: ['ignore', readOnly, 'pipe'],
      encoding: 'utf8',
    });
    expect(stderr).toMatch(/^fusion-sql: Cannot write the output: .*\n$/);
    expect(status).toBe(1);
  });
});

test('SIGINT cancels the statement on the server and runs no more', async () => {
  const { child, ended } = startCli([...tsv, '--force', '-e', 'SELECT SLEEP(100); SELECT 2']);
  await until(async () => expect(await runningStatements(database, 'SELECT SLEEP%')).toHaveLength(1));
  child.kill('SIGINT');
  expect(await ended).toMatchObject({ code: 130, stdout: '', stderr: expect.stringContaining('cancelled') });
  expect(await runningStatements(database, 'SELECT SLEEP%')).toEqual([]);
});
