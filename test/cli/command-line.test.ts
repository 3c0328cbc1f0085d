import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startProxy } from '../../src/proxy.js';
import { useDatabase } from '../support/database.js';
import { askServer, KEY, openTerminal, runCli, scratchFolder, startCli, until } from './support.js';

const database = useDatabase();
const tsv = [database.url, '--format', 'tsv'];

/** The modules that a run loads. */
async function modulesLoadedBy(args) {
  const cwd = scratchFolder({
    'record.cjs': `process.on('exit', () => require('node:fs').writeFileSync('loaded', Object.keys(require.cache).join('\\n')));`,
  });
  const run = await runCli(args, { cwd, nodeArgs: ['--require', './record.cjs'] });
  return { ...run, loaded: readFileSync(join(cwd, 'loaded'), 'utf8') };
}

test('--help loads neither the engine nor the driver', async () => {
  const { code, stdout, loaded } = await modulesLoadedBy(['--help']);
  expect([code, stdout]).toEqual([0, expect.stringContaining('-h, --host')]);
  expect(new Set(loaded.match(/(?<=node_modules\/)[^/]+/g))).toEqual(new Set(['commander']));
});

test('plain SQL does not load the engine', async () => {
  const { stdout, loaded } = await modulesLoadedBy([...tsv, '-e', 'SELECT 1 AS a']);
  expect(stdout).toBe('a\n1\n');
  expect(loaded).toContain('node_modules/mysql2');
  expect(loaded).not.toMatch(/(node_modules|chunks)\/(chevrotain|zod|undici)/);
});

test('--version prints the version, and a wrong flag exits 2', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await runCli(['--version'])).toMatchObject({ code: 0, stdout: `${version}\n` });
  expect(await runCli(['--format', 'xml'])).toMatchObject({ code: 2, stderr: expect.stringContaining('jsonl') });
});

test('variables give the connection, and flags beat them', async () => {
  const env = { SINGLESTOREDB_URL: database.url };
  const args = ['-D', 'information_schema', '--format', 'tsv', '-e', 'SELECT DATABASE() AS db'];
  expect((await runCli(args, { env })).stdout).toBe('db\ninformation_schema\n');
});

test('-p without a terminal says what to do', async () => {
  expect(await runCli(['-p'])).toMatchObject({ code: 1, stderr: expect.stringContaining('SINGLESTOREDB_PASSWORD') });
});

test('--ssl-ca reaches the connection', async () => {
  const { code, stderr } = await runCli([...tsv, '--ssl-ca', 'no-such-ca.pem', '-e', 'SELECT 1']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('no-such-ca.pem')]);
});

test('status tells the encryption of its own connection, not that of the last hop', async () => {
  const proxy = await startProxy({ url: database.url });
  onTestFinished(() => proxy.close());
  expect((await runCli([proxy.url, '-e', 'status'])).stdout).toMatch(/^TLS: +TLSv1\.\d, \w+/m);
  expect((await runCli([`${proxy.url.split('?')[0]}?ssl_disabled=true`, '-e', 'status'])).stdout).toMatch(
    /^TLS: +not in use/m,
  );
});

test('-BN prints bare values, as in mysql', async () => {
  expect((await runCli([database.url, '-BNe', 'SELECT 1, 2'])).stdout).toBe('1\t2\n');
});

test('`help` prints the help', async () => {
  const env = { SINGLESTOREDB_URL: database.url };
  expect(await runCli(['help'], { env })).toMatchObject({ code: 0, stdout: expect.stringContaining('-h, --host') });
  expect(await runCli(['help', 'proxy'], { env })).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('--bind'),
  });
});

test.each([
  [['scripts/schema.sql'], '--file'],
  [['SHOW REGIONS'], '-e'],
  [['--ssl-ca', 'ca.pem', 'proxy', '--port', '0'], '--ssl-ca is a flag of the shell'],
  [['-p', 'sandbox'], '--password is a flag of the shell'],
])('%j is refused, with what to type', async (args, advice) => {
  const env = { SINGLESTOREDB_URL: database.url };
  expect(await runCli(args, { env })).toMatchObject({ code: 2, stderr: expect.stringContaining(advice) });
});

test('--sandbox has a project for its hosted models', async () => {
  expect(await runCli(['--sandbox', '-e', 'STOP MODEL embedder'])).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('Suspended'),
  });
});

test('the server gets a local file only with --local-infile', async () => {
  await askServer(database, 'CREATE TABLE loaded (n INT)');
  const cwd = scratchFolder({ 'n.tsv': '1\n2\n' });
  const args = [...tsv, '-e', "LOAD DATA LOCAL INFILE 'n.tsv' INTO TABLE loaded; SELECT SUM(n) AS sum FROM loaded"];
  expect(await runCli(args, { cwd })).toMatchObject({ code: 1, stdout: '' });
  expect(await runCli([...args, '--local-infile'], { cwd })).toMatchObject({ code: 0, stdout: 'sum\n3\n' });
});

describe('--handlers', () => {
  const module = `import { defineHandler, FusionSQLResult } from 'fusion-sql/engine';
    export default defineHandler({
      grammar: 'SHOW GREETING;',
      run: () => new FusionSQLResult().addField('Text', 'STRING').setRows([['Grüß dich']]),
    });`;
  const load = (content) =>
    runCli(['--handlers', 'a.mjs', '--format', 'tsv', '-e', 'SHOW GREETING'], {
      cwd: scratchFolder({ 'a.mjs': content }),
    });

  test('loads a file from any folder, as Notepad saves it', async () => {
    expect(await load(`\ufeff${module.replaceAll('\n', '\r\n')}`)).toMatchObject({ stdout: 'Text\nGrüß dich\n' });
  });

  test.each([
    ['Save it as UTF-8', Buffer.from(module, 'latin1')],
    ['it adds no command', ''],
  ])('refuses with "%s"', async (reason, content) => {
    const { code, stderr } = await load(content);
    expect([code, stderr]).toEqual([1, expect.stringMatching(`Cannot load handlers from a.mjs: .*${reason}`)]);
  });
});

test('`sandbox` prints the settings that lead to it, and stops on Ctrl-C', async () => {
  const { child, output, ended } = startCli(['sandbox']);
  await until(() => expect(output.stdout).toMatch(/TOKEN=.+\n/));
  const env = Object.fromEntries(output.stdout.match(/.+/g).map((line) => line.split('=')));
  expect((await runCli(['-e', 'SHOW REGIONS'], { env })).stdout).toContain('US West 2 (Oregon)');
  child.kill('SIGINT');
  expect((await ended).code).toBe(0);
});

describe('npm start', () => {
  const script = fileURLToPath(new URL('../../scripts/demo.mjs', import.meta.url));

  test('opens a prompt on the sandbox and a database, and ends on Ctrl-D', async () => {
    const cwd = scratchFolder();
    const env = { FUSION_SQL_TEST_URL: database.url, INIT_CWD: cwd, SINGLESTOREDB_DATABASE: 'not_for_the_demo' };
    const terminal = openTerminal([], { script, cwd, env });
    expect(await terminal.run('SHOW WORKSPACE GROUPS;')).toMatch(/^\+-.*\| prod +\|.*3 rows/s);
    expect(await terminal.run('SELECT 1;')).toContain('| 1 |\n+---+\n1 row');
    terminal.type(KEY.ctrl('d'));
    expect(await terminal.exited).toBe(0);
  });

  test('says so when there is no database, and still runs Fusion commands', async () => {
    const env = { FUSION_SQL_TEST_URL: 'not a URL' };
    const { code, stdout, stderr } = await runCli(['-e', 'SHOW WORKSPACE GROUPS'], { script, env });
    expect(stderr).toContain('There is no local database');
    expect([code, stdout]).toEqual([0, expect.stringContaining('| prod ')]);
  });
});
