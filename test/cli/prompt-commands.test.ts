import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { askServer, KEY, openTerminal, runCli, scratchFolder } from './support.js';

const database = useDatabase();
const name = database.options.database;
const csv = [database.url, '--format', 'csv', '--sandbox'];

beforeAll(() => askServer(database, 'CREATE TABLE `order` (id INT)'));

test('listings, mistyped commands, warning counts, advice and the help of the forms', async () => {
  const terminal = openTerminal(csv, { rows: 60 });
  expect(await terminal.run('\\l')).toContain('\ninformation_schema\n');
  expect(await terminal.run('\\dt')).toMatch(/^Tables_in_\w+\norder\n/);
  expect(await terminal.run(`\\dt ${name}.order;`)).toMatch(/^Field,.*\nid,int/);
  expect(await terminal.run('\\dt+ `order`\\G')).toContain('Create Table: CREATE TABLE `order`');

  expect(await terminal.run('\\zz')).toMatch(/Unknown command \\zz\./);
  expect(await terminal.run('SELECT 1 \\p')).toMatch(/Unknown command \\p\./);
  expect(await terminal.run('\\s now')).toMatch(/Usage.*: status$/);
  expect(await terminal.run("SELECT \\N AS a, '\\p' AS b;")).toMatch(/^a,b\n,p\n/);

  expect(await terminal.run('SELECT 1 / 0;')).toMatch(/\n1 row, 1 warning \(/);
  const download = "DOWNLOAD STAGE FILE 'data/customers.csv' IN prod";
  expect(await terminal.run(`${download} TO 'copy' ENCODING 'utf-8';`)).toMatch(/\n.*, 1 warning \(/);
  expect(await terminal.run(`${download};`)).toMatch(/\n0x6964.*Add ENCODING 'utf-8'/s);
  expect(await terminal.run(`${download} ENCODING 'utf-8';`)).not.toContain('hex');
  expect(await terminal.run("LOAD DATA LOCAL INFILE 'copy' INTO TABLE `order`;")).toContain('--local-infile');

  for (const topic of ['for each', 'with']) {
    const [, example] = (await terminal.run(`help ${topic}`)).split('Examples\n');
    expect(await terminal.send(KEY.paste(`${example.trim()}\n`))).toMatch(/\n\d rows? \(/);
  }
});

test('watch repeats until Ctrl-C or an error', async () => {
  const terminal = openTerminal(csv);
  await terminal.run('SET @n = 0;');
  terminal.type('watch 0.05 SELECT @n := @n + 1 AS n; SHOW REGIONS LIMIT 1\\G\r');
  await terminal.waitFor(/\nn\n3\n.* Name: /s);
  terminal.type(KEY.ctrl('c'));
  await terminal.waitForPrompt();
  expect((await terminal.run('watch 0.05 SELECT nothing')).match(/ERROR/g)).toHaveLength(1);
  expect(await terminal.run('watch 0 SELECT 1')).toContain('more than 0');
  expect(await terminal.run('watch 2')).toContain('Usage: watch');
});

test('tee copies statements, results and errors, without colour or secrets', async () => {
  const cwd = scratchFolder({ 'a.sql': "SELECT PASSWORD('hunter2'); SELECT 'sourced';" });
  const terminal = openTerminal(csv, { cwd, rows: 20, env: { PAGER: 'cat > /dev/null' } });
  const log = () => readFileSync(join(cwd, 'log'), 'utf8');
  expect(await terminal.run('tee missing/log')).toContain('Cannot write missing/log: no such file');
  await terminal.run('tee log');
  for (const line of [
    'SELECT seq FROM seq_1_to_50;',
    'SELECT nothing;',
    "SELECT PASSWORD('hunter2');",
    'CREATE SECRET s WITH VALUE hunter2;',
    'CREATE SECRET s WITH VALU hunter2;',
    'watch 1 CREATE SECRET s WITH VALUE hunter2',
    'source a.sql',
    'notee',
    "SELECT 'afterwards';",
  ]) {
    await terminal.run(line);
  }
  expect(log()).toContain(`fusion/${name}> SELECT seq FROM seq_1_to_50;\nseq\n1\n`);
  expect(log()).toMatch(/\n50\n50 rows .*ERROR 1054.*> CREATE SECRET s WITH VALUE \*\*\*;\n.*\nsourced\n/s);
  expect(log()).not.toMatch(/hunter2|afterwards|[^\P{Cc}\n]/u);
  expect(readFileSync(join(cwd, '.fusion_sql_history'), 'utf8')).not.toContain('hunter2');
  expect(statSync(join(cwd, 'log')).mode & 0o777).toBe(0o600);

  await terminal.run('tee -o log');
  expect(log()).toBe('Writing to log until notee.\n');
  expect(await terminal.run('tee /dev/full')).toContain('no space left on device. tee is now off.');
});

test('system and tee run when typed, and from nowhere else', async () => {
  const lines = ['system touch made', '\\! touch made', 'tee made'];
  const cwd = scratchFolder(Object.fromEntries(lines.map((line, index) => [`${index}.sql`, `${line}\n`])));
  const terminal = openTerminal(csv, { cwd });
  expect(await terminal.run(`system echo "it's"; exit 3`)).toBe("it's\nThe command ended with status 3.");

  const refusal = /runs only when it is typed/;
  for (const [index, line] of lines.entries()) {
    expect(await terminal.run(`source ${index}.sql`)).toMatch(refusal);
    expect(await terminal.run(`watch ${line}`)).toMatch(refusal);
    expect(await runCli([], { cwd, input: line })).toMatchObject({ code: 1, stderr: expect.stringMatching(refusal) });
    expect(await openTerminal(['-e', line], { cwd }).exited).toBe(1);
  }
  expect(readdirSync(cwd)).not.toContain('made');
});

test('in a script, an unknown backslash command takes only its own line', async () => {
  const { code, stdout, stderr } = await runCli([database.url, '-BNf'], { input: '\\zz\nSELECT 7;\n' });
  expect([code, stdout, stderr]).toEqual([1, '7\n', expect.stringMatching(/at line 1: Unknown command \\zz/)]);
});
