import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, readFileSync, statSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { beforeAll, expect, onTestFinished, test } from 'vitest';
import { useDatabase } from '../support/database.js';
import { askServer, KEY, openTerminal, runningStatements, scratchFolder, testSandbox, until } from './support.js';

// Each test is one sitting at a real pseudo-terminal, because starting the shell costs more than using it.

const database = useDatabase();
const name = database.options.database;
const prompt = `fusion/${name}> `;
const more = '-> '.padStart(prompt.length);
const csv = [database.url, '--format', 'csv'];
const COLOUR = /\p{Cc}\[\d+m/u;

beforeAll(() => askServer(database, 'CREATE TABLE orders (id INT, customer VARCHAR(20))'));

/** Types at an empty prompt, and clears the line once `check` is done. */
async function whileTyping(terminal, keys, check) {
  await terminal.waitForPrompt();
  terminal.type(keys);
  await check();
  terminal.type(KEY.ctrl('c'));
  await terminal.waitForPrompt();
}

test('input: several lines, pastes, terminators and the shell’s own commands', async () => {
  const cwd = scratchFolder({ 'a.sql': 'SELECT 7 AS sourced;' });
  const terminal = openTerminal([...csv, '--sandbox'], { cwd, rows: 60 });

  expect(await terminal.send("SELECT 'a;\rb' AS text,\r2 AS n;\r")).toContain(
    `${prompt}SELECT 'a;\n${more}b' AS text,\n${more}2 AS n;\ntext,n\n"a;\nb",2\n1 row (`,
  );
  expect(await terminal.run('SELECT 1 AS one\\G')).toMatch(/^\*+ 1\. row \*+\none: 1\n/);
  expect(await terminal.run('SELECT nonsense\\c')).toBe('');

  const script = 'DELIMITER //\rCREATE PROCEDURE p() BEGIN\r\tSELECT 5 AS five;\rEND//\rDELIMITER ;\rCALL p();\r';
  expect(await terminal.send(KEY.paste(script))).toMatch(/CALL p\(\);\nOK .*\nfive\n5\n/);
  // A terminal that does not mark pastes: the tab must stay a tab.
  expect(await terminal.send("SELECT HEX('a\tb') AS h;\r")).toContain('\n610962\n');
  expect(await terminal.send(KEY.paste('SELECT oops;\rSELECT 41 + 1;\r'))).toMatch(/oops.*\n.* were not run\.$/);

  await terminal.run('delimiter $$');
  expect(await terminal.run('SELECT 3 AS three$$')).toContain('three\n3');
  await terminal.run('delimiter ;');
  expect(await terminal.run('source a.sql')).toContain('sourced\n7');
  expect(await terminal.run('status')).toMatch(new RegExp(`Database: +${name}\nManagement API: .*\\(sandbox\\)`));

  expect(await terminal.run('help')).toMatch(/source FILE +\\\. +Run a script/);
  const help = await terminal.run('help show workspace groups');
  expect(help).toMatch(/^SHOW WORKSPACE GROUPS\n.*Syntax\n +SHOW WORKSPACE GROUPS \[.*•/s);
  expect(help).not.toMatch(/`|##/);

  await terminal.run('use information_schema');
  await terminal.waitForLine('fusion/information_schema> ');
  await terminal.run('USE WORKSPACE ingest IN GROUP prod;');
  await terminal.run(`use ${name}`);
  await terminal.run('BEGIN;');
  await terminal.waitForLine(`ingest/${name}*> `);
  terminal.type(KEY.ctrl('d'));
  expect(await terminal.exited).toBe(0);
});

test('editing: wide characters, wrapped lines, a resize and the editor', async () => {
  const cwd = scratchFolder({ 'editor.sh': 'sed "s/before/after/" "$1" > edited && cat edited > "$1"' });
  const terminal = openTerminal(csv, { cwd, cols: 60, env: { EDITOR: 'sh editor.sh' } });

  await whileTyping(terminal, `'東京x👩‍👩‍👧${KEY.backspace}${KEY.left}${KEY.left}都`, async () => {
    await terminal.waitForLine(`${prompt}'東都京x`);
    expect(terminal.cursor().column).toBe(prompt.length + 5);
  });

  terminal.type(`ELECT LENGTH('${'x'.repeat(100)}') AS n;`);
  await terminal.waitFor('AS n;');
  await terminal.resize(50);
  terminal.type(`${KEY.ctrl('a')}S\r`);
  await terminal.waitFor('\nn\n100\n');
  expect(terminal.text().match(/ELECT LENGTH/g)).toHaveLength(1);

  await terminal.waitForPrompt();
  terminal.type("SELECT 'before'\\e\r");
  await terminal.waitForLine(`${prompt}SELECT 'after'`);
  terminal.type(';\r');
  await terminal.waitFor('\nafter\nafter\n');
});

test('history outlives the shell, can be searched, is private and holds no password', async () => {
  const cwd = scratchFolder();
  const first = openTerminal(csv, { cwd });
  await first.send("SELECT 'needle'\rAS found;\r");
  await first.run('SELECT 2;');
  await first.run("SELECT PASSWORD('hunter2');");
  first.type('exit\r');
  expect(await first.exited).toBe(0);
  const file = join(cwd, '.fusion_sql_history');
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(readFileSync(file, 'utf8')).not.toContain('hunter2');

  const second = openTerminal(csv, { cwd });
  await whileTyping(second, KEY.up + KEY.up, () => second.waitForLine(`${prompt}SELECT 2;`));
  second.type(`${KEY.ctrl('r')}NEED`);
  await second.waitFor(`${more}AS found;\nSearch history: NEED`);
  second.type('\r');
  await second.waitFor('\nfound\nneedle\n');
});

test('Tab completes keywords and live names, and a slow API does not hold the keys', async () => {
  const handlers = `import { defineHandler } from 'fusion-sql/engine';
    export default defineHandler({ grammar: "BREW TEA { GREEN | BLACK } FOR g;\\ng = '<group-name>'", run() {} });`;
  const { sandbox, env } = await testSandbox();
  const cwd = scratchFolder({ 'tea.mjs': handlers });
  const terminal = openTerminal([database.url, '--handlers', 'tea.mjs'], { cwd, env });
  const completes = (typed, line) => whileTyping(terminal, `${typed}\t`, () => terminal.waitForLine(prompt + line));

  await completes('SHOW WORKSPACE G', 'SHOW WORKSPACE GROUPS ');
  await completes('brew tea gr', 'brew tea green ');
  await completes('BREW TEA BLACK FOR st', 'BREW TEA BLACK FOR staging ');
  await completes('USE WORKSPACE rep', 'USE WORKSPACE reporting ');
  await completes(
    "CREATE WORKSPACE GROUP g IN REGION 'Eu",
    "CREATE WORKSPACE GROUP g IN REGION 'Europe West 1 (Ireland)' ",
  );
  await completes(
    `DROP STAGE FILE 'data/c IN prod${KEY.left.repeat(8)}`,
    "DROP STAGE FILE 'data/customers.csv' IN prod",
  );
  await completes('SELECT * FROM ord', 'SELECT * FROM orders ');
  await completes('SELECT * FROM orders WHERE cus', 'SELECT * FROM orders WHERE customer ');

  await whileTyping(terminal, 'SHOW WORKSPACES IN GROUP \t', async () => {
    await terminal.waitFor(/\nanalytics +prod +staging +ID$/);
    terminal.type('\t\t');
    await terminal.waitForLine(`${prompt}SHOW WORKSPACES IN GROUP prod`);
  });

  sandbox.inject({ hang: true, times: Number.POSITIVE_INFINITY });
  terminal.type('SHOW WORKSPACES IN GROUP \t');
  await terminal.waitFor('Loading names…');
  terminal.type('typed');
  await terminal.waitForLine(`${prompt}SHOW WORKSPACES IN GROUP typed`);
  terminal.type(KEY.ctrl('c') + KEY.ctrl('d'));
  expect(await terminal.exited).toBe(0);
});

test('errors and results, as they look on 80 columns', async () => {
  const terminal = openTerminal([database.url, '--sandbox'], { cols: 80 });

  expect((await terminal.run('SHOW WORKSPACES IN GROP prod;')).split('\n').slice(0, 6)).toEqual([
    'ERROR 1064 (42000): Syntax error: expected GROUP or ALL.',
    '  1 | SHOW WORKSPACES IN GROP prod',
    '                         ^',
    'Syntax:',
    '  SHOW WORKSPACES',
    "      [ { IN GROUP { ID '<group-id>' | '<group-name>' } | IN ALL GROUPS } ]",
  ]);
  expect(await terminal.run('SHOW WORKSPACE GROUP;')).toMatch(/\^\nDid you mean SHOW WORKSPACE GROUPS\?$/);

  expect((await terminal.run("SELECT '東京' a, NULL b, X'00FF' c, 1.50 d;")).split('\n')).toEqual([
    '+------+------+--------+------+',
    '| a    | b    | c      | d    |',
    '+------+------+--------+------+',
    '| 東京 | NULL | 0x00FF | 1.50 |',
    '+------+------+--------+------+',
    expect.stringMatching(/^1 row \([\d.]+ m?s\)$/),
  ]);
  expect(await terminal.run("SELECT REPEAT('x', 70) a, 'wide enough' b;")).toMatch(/^\*+ 1\. row \*+\na: x{70}\nb: /);
  expect(await terminal.run("INSERT INTO orders VALUES (1, 'a'), (2, 'b');")).toMatch(/^OK, 2 rows affected \(/);

  const title = "CONCAT(CHAR(27 USING utf8), ']0;t')";
  expect(await terminal.run(`SELECT ${title} a;`)).toContain('| \\x1b]0;t |');
  expect(await terminal.send(KEY.paste("SHOW WORKSPACES IN GROUP '\x1b]0;t';\r"))).toMatch(/\nERROR.*1b\]0;t/s);
  expect(terminal.raw()).not.toContain('\x1b]0;');
  expect(terminal.raw()).toMatch(COLOUR);
});

test('the pager gets only what overflows, and can be switched off; NO_COLOR holds', async () => {
  const terminal = openTerminal(csv, { rows: 20, env: { PAGER: 'cat > paged', NO_COLOR: '1' } });
  const paged = join(terminal.cwd, 'paged');
  const rows = (count) => terminal.run(`SELECT seq FROM seq_1_to_${count};`);

  expect(await rows(17)).toContain('\n17\n');
  expect(existsSync(paged)).toBe(false);
  expect(await rows(18)).toMatch(/^18 rows/);
  expect(readFileSync(paged, 'utf8')).toMatch(/^seq\n1\n.*\n18\n$/s);

  await terminal.run('nopager');
  expect(await rows(50)).toContain('\n49\n50\n');
  await terminal.run('pager head -n 2');
  expect(await rows(100_000)).toMatch(/^seq\n1\n100,000 rows/);
  await terminal.run('pager ./no-such-pager');
  expect(await rows(50)).toMatch(/could not be run.*\n49\n50\n/s);
  await terminal.run('SELEC;');
  expect(terminal.raw()).not.toMatch(COLOUR);
});

test('waits and transfers show progress on standard error, and Ctrl-C ends them', async () => {
  const { sandbox, env } = await testSandbox({ transitionMs: Number.POSITIVE_INFINITY });
  const cwd = scratchFolder({ 'big.bin': randomBytes(2 ** 20) });
  const terminal = openTerminal(['--format', 'csv'], { cwd, env, redirect: '> stdout' });
  async function cancel() {
    terminal.type(KEY.ctrl('c'));
    await terminal.waitFor(/;\n[A-Z ]+ was cancelled. What it had already sent is not undone.\nfusion>$/);
    await terminal.waitForPrompt();
  }

  await terminal.waitForPrompt();
  terminal.type("CREATE WORKSPACE etl IN GROUP prod WITH SIZE 'S-00' WAIT ON ACTIVE;\r");
  await terminal.waitFor(/\n[⠀-⣿] .*etl.*: PENDING \([\d.]+ m?s\)$/);
  await cancel();

  await terminal.run("UPLOAD PERSONAL FILE TO 'big.bin' FROM 'big.bin';");
  // The first request is for the file's metadata.
  sandbox.inject({ path: /big\.bin$/, skip: 1, halfBody: true, hang: true });
  terminal.type("DOWNLOAD PERSONAL FILE 'big.bin' TO 'copy.bin';\r");
  await terminal.waitFor(/big\.bin.* █{10}░{10} 50% of 1\.0 MiB \(.*\)$/);
  await cancel();
  expect(existsSync(join(cwd, 'copy.bin'))).toBe(false);

  await terminal.run('SHOW WORKSPACES IN GROUP analytics;');
  expect(readFileSync(join(cwd, 'stdout'), 'utf8')).toBe('Name,ID,Size,State\n');
});

test('Ctrl-C stops a statement on the server; a lost connection comes back and says what went', async () => {
  const terminal = openTerminal(csv);
  const connectionId = async () => /^\d+$/m.exec(await terminal.run('SELECT CONNECTION_ID();'))[0];
  const sleeping = () => runningStatements(database, 'SELECT SLEEP%');

  const id = await connectionId();
  terminal.type('SELECT SLEEP(100);\rSELECT 41 + 1 AS typed_ahead;\r');
  await until(async () => expect(await sleeping()).toHaveLength(1));
  await terminal.waitFor(/Running \(/);
  terminal.type(KEY.ctrl('c'));
  await terminal.waitFor(`SLEEP(100);\nThe statement was cancelled.\n${prompt.trimEnd()}`);
  expect(await sleeping()).toEqual([]);
  expect(await connectionId()).toBe(id);
  expect(terminal.text()).not.toContain('typed_ahead');

  await terminal.run('BEGIN;');
  await askServer(database, `KILL ${id}`);
  const lost = (await terminal.run("INSERT INTO orders VALUES (9, 'late');")).replaceAll('\n', ' ');
  expect(lost).toMatch(/Reconnected to .* transaction was rolled back\. Session variables/);
  expect(await terminal.run('SELECT COUNT(*) AS n FROM orders WHERE id = 9;')).toMatch(/^n\n0\n/);

  terminal.type('SELECT SLEEP(100);\r');
  await until(async () => expect(await sleeping()).toHaveLength(1));
  terminal.kill('SIGTERM');
  expect(await terminal.exited).toBe(143);
  expect(await sleeping()).toEqual([]);
});

test('a second Ctrl-C gives up on a server that has gone silent', async () => {
  const clients = [];
  let silent = false;
  const relay = createServer((client) => {
    clients.push(client.on('error', () => {}));
    if (silent) return;
    const server = connect(database.options.port, database.options.host).on('error', () => {});
    client.on('close', () => server.destroy()).on('data', (bytes) => silent || server.write(bytes));
    server.pipe(client);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => void relay.close());
  await once(relay, 'listening');
  const env = { SINGLESTOREDB_CONNECT_TIMEOUT: '600' };
  const terminal = openTerminal([...csv, '-h', '127.0.0.1', '-P', String(relay.address().port)], { env });

  await terminal.waitForPrompt();
  silent = true;
  terminal.type('SELECT 1;\r');
  await terminal.waitFor('Running');
  terminal.type(KEY.ctrl('c'));
  await until(() => expect(clients).toHaveLength(2));
  silent = false;
  terminal.type(KEY.ctrl('c'));
  await terminal.waitFor(/closed to cancel the statement.*Reconnected/s);
  expect(await terminal.run('SELECT 2 AS two;')).toContain('two\n2');
});

test('a drop asks first, and only a yes typed after the question counts', async () => {
  const { sandbox, env } = await testSandbox();
  const terminal = openTerminal([], { env });
  const deletions = () => sandbox.requests.filter(({ method }) => method === 'DELETE');
  async function answer(keys, reply) {
    await terminal.waitForPrompt();
    terminal.type(keys);
    await terminal.waitFor(/Go ahead\? \[y\/N\]$/);
    terminal.type(reply);
    await terminal.waitForPrompt();
  }

  await answer('DROP WORKSPACE GROUP analytics;\r', '\r');
  await answer("DROP STAGE FOLDER 'data' IN prod RECURSIVE;\r", KEY.ctrl('c'));
  await answer('DROP WORKSPACE dev IN GROUP staging;\ry\r', 'n\r');
  expect(terminal.text().match(/Nothing was dropped/g)).toHaveLength(3);
  expect(await terminal.run('EXPLAIN DROP WORKSPACE dev IN GROUP staging;')).toContain('DELETE');
  expect(deletions()).toEqual([]);

  await answer('DROP WORKSPACE dev IN GROUP staging;\r', 'y\r');
  expect(deletions()).toHaveLength(1);
});

test('-e at a terminal asks too, unless --yes is given', async () => {
  const { sandbox, env } = await testSandbox();
  const args = ['-e', 'DROP WORKSPACE GROUP analytics'];
  const asking = openTerminal(args, { env });
  await asking.waitFor('[y/N]');
  asking.type('\r');
  expect([await asking.exited, sandbox.requests]).toEqual([1, []]);
  expect(await openTerminal([...args, '--yes'], { env }).exited).toBe(0);
  expect(sandbox.requests.at(-1).method).toBe('DELETE');
});

test('mysql’s flags work, with a hidden password, also around a script and on a dumb terminal', async () => {
  const { host, port, user, password } = database.options;
  const flags = ['-h', host, `-P${port}`, '-u', user, '--format', 'csv', '-p'];
  const cwd = scratchFolder({ 'a.sql': 'SELECT DATABASE() AS db;' });
  const piped = openTerminal([...flags, '-D', name], { cwd, redirect: '< a.sql' });
  const dumb = openTerminal([...flags, name], { env: { TERM: 'dumb' } });
  for (const terminal of [piped, dumb]) {
    await terminal.waitFor('Password:');
    terminal.type(`${password}!${KEY.backspace}\r`);
  }
  await dumb.waitForLine(prompt);
  dumb.type('SELECT\rDATABASE() AS db;\rexit\r');

  for (const terminal of [piped, dumb]) {
    expect(await terminal.exited).toBe(0);
    expect(terminal.text()).toMatch(new RegExp(`^Password:\n.*db\n${name}\n`, 's'));
  }
  expect(dumb.raw()).not.toContain('\x1b');
});

test('the prompt works over the Data API', async () => {
  const { sandbox, env } = await testSandbox({ database: database.url });
  const { user, password } = database.options;
  const terminal = openTerminal([sandbox.url, '-u', user, '--format', 'csv'], {
    env: { ...env, SINGLESTOREDB_PASSWORD: password },
  });
  await terminal.run(`use ${name}`);
  await whileTyping(terminal, 'DESC ord\t', () => terminal.waitForLine(`${prompt}DESC orders `));

  terminal.type('SELECT SLEEP(30) AS over_http;\r');
  await until(async () => expect(await runningStatements(database, '%over_http%')).toHaveLength(1));
  terminal.type(KEY.ctrl('c'));
  await terminal.waitFor('closed to cancel the statement');
  expect(await terminal.run('SELECT DATABASE() AS db;')).toContain(`db\n${name}\n`);
});
