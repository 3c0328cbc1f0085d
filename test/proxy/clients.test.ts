// The clients that scripts/install-test-clients.sh installs.
import { execFile, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { promisify, stripVTControlCharacters } from 'node:util';
import pty from '@lydell/node-pty';
import { expect, onTestFinished, test } from 'vitest';
import { findProgram } from '../../src/config/find-program.js';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { scratchFolder } from '../cli/support.js';
import { describeClient } from '../support/clients.js';
import { hanging, isRunning, testProxy, until, useProxy } from './support.js';

const world = useProxy();
const PYTHON = '/usr/bin/python3';
const JDBC_DRIVER = '/usr/share/java/mariadb-java-client.jar';
const [NOT_FOUND] = ERROR_CODES.FUSION_NOT_FOUND;
const program = (name) => join(import.meta.dirname, 'programs', name);

const fusionOnly = () => testProxy({ user: world.proxy.user, password: world.proxy.password, fusion: world.fusion });

/** An empty home folder keeps the developer's settings out, and the client's files out of theirs. */
function homeOptions(files = {}) {
  const home = scratchFolder(files);
  return { cwd: home, env: { PATH: process.env.PATH, HOME: home, LANG: 'C.UTF-8', PAGER: 'cat' } };
}

function run(command, args, { input = '', files = {} } = {}) {
  const running = promisify(execFile)(command, args, homeOptions(files));
  onTestFinished(() => void running.child.kill('SIGKILL'));
  running.child.stdin.on('error', () => {}).end(input);
  return running;
}

function openTerminal(command, args) {
  const child = pty.spawn(command, args, { name: 'xterm', cols: 200, rows: 50, ...homeOptions() });
  onTestFinished(() => child.kill('SIGKILL'));
  let output = '';
  let read = 0;
  child.onData((data) => {
    output += data;
    // mycli asks where the cursor is.
    if (data.includes('\x1b[6n')) child.write('\x1b[1;1R');
  });
  const text = () => stripVTControlCharacters(output);
  return {
    text,
    type: (keys) => child.write(keys),
    /** Waits for each text in turn, after the last one that was waited for. */
    async expect(...texts) {
      for (const wanted of texts) {
        await until(() => expect(text().slice(read)).toContain(wanted));
        read = text().indexOf(wanted, read) + wanted.length;
      }
    },
  };
}

describeClient('the mariadb command line', findProgram('mariadb'), () => {
  const login = ({ host, port, user, password }) => [
    '--no-defaults',
    `-h${host}`,
    `-P${port}`,
    `-u${user}`,
    `-p${password}`,
  ];
  const batch = (proxy, input, ...args) =>
    run('mariadb', [...login(proxy), '-N', ...args], { input, files: { 'in.txt': 'a\nb\n' } });

  test.each(['--skip-ssl', '--ssl', '--compress', '--comments', '--default-auth=caching_sha2_password'])(
    'runs a mixed script with %s',
    async (flag) => {
      const { stdout } = await batch(
        world.proxy,
        "SELECT 1;\n/* note */ ECHO 'é;';\nWARN 'careful';\n",
        flag,
        '--show-warnings',
      );
      expect(stdout).toBe('1\né;\nWarning (Code 1642): careful\n');
    },
  );

  test('sends its own file for LOAD DATA LOCAL', async () => {
    const script = "CREATE TEMPORARY TABLE t (s TEXT); LOAD DATA LOCAL INFILE 'in.txt' INTO TABLE t; SELECT * FROM t;";
    expect((await batch(world.proxy, script, '--local-infile')).stdout).toBe('a\nb\n');
  });

  test.each(['USE WORKSPACE reporting IN GROUP prod\\g', 'use "workspace reporting in group prod"'])(
    'moves with %s',
    async (line) => {
      const accepted = world.elsewhere.accepted;
      expect((await batch(world.proxy, `${line}\nSHOW WORKSPACES LIKE 'ing%';`)).stdout).toMatch(/^ingest\t/);
      expect(world.elsewhere.accepted).toBe(accepted + 1);
    },
  );

  test('is told those forms when it cuts USE WORKSPACE short', async () => {
    await expect(batch(world.proxy, 'USE WORKSPACE reporting IN GROUP prod;')).rejects.toThrow(/\\g.*use "workspace/);
  });

  test('gets help on Fusion from the proxy, and on other topics from the server', async () => {
    const help = async (topic, proxy = world.proxy) => (await batch(proxy, `help ${topic}\n`)).stdout;
    expect(await help('create workspace')).toMatch(/Name: 'CREATE WORKSPACE'\nDescription:\n.*WITH SIZE/s);
    expect(await help('use workspace;', await fusionOnly())).toContain("Name: 'USE WORKSPACE'");
    expect(await help('for each')).toContain('CONTINUE ON ERROR');
    expect(await help('with show')).toContain('SHOW WORKSPACES');
    expect(await help('fusion')).toContain(' ECHO\n');
    for (const topic of ['create table', 'create', 'with', 'nothing at all']) {
      expect(await help(topic)).toBe(await help(topic, world.database.options));
    }
  });

  test('shows its status and runs commands without a database', async () => {
    const { stdout, stderr } = await batch(await fusionOnly(), "status\nECHO 'hello';");
    expect([stdout, stderr]).toEqual([expect.stringMatching(/Fusion commands only.*\nhello\n$/s), '']);
  });

  test('Ctrl-C cancels a Fusion command and a query', async () => {
    const terminal = openTerminal('mariadb', [...login(world.proxy), world.database.options.database]);
    await terminal.expect(']> ');
    terminal.type('HANG;\r');
    await until(() => expect(hanging.size).toBe(1));
    terminal.type('\x03');
    await terminal.expect('HANG was cancelled', ']> ');
    terminal.type('SELECT 1 FROM seq_1_to_2 WHERE SLEEP(50);\r');
    await until(async () => expect(await isRunning(world, '%SLEEP%')).toBe(true));
    terminal.type('\x03');
    await terminal.expect('ERROR 1317', ']> ');
    terminal.type('SELECT 6 * 7;\r');
    await terminal.expect(' 42 |');
    expect(terminal.text()).not.toContain('reconnect');
  });
});

describeClient('mycli', findProgram('mycli'), () => {
  const login = ({ host, port, user, password }) => [
    '-h',
    host,
    '-P',
    String(port),
    '-u',
    user,
    '--password',
    password,
  ];

  test('moves with USE WORKSPACE, and is still there after a Ctrl-C has made it reconnect', async () => {
    const terminal = openTerminal('mycli', login(world.proxy));
    await terminal.expect(')>');
    terminal.type('USE WORKSPACE reporting IN GROUP prod;\r');
    await terminal.expect('You are now connected', 'prod>');
    terminal.type('HANG;\r');
    await until(() => expect(hanging.size).toBe(1));
    terminal.type('\x03');
    await until(() => expect(hanging.size).toBe(0));
    await terminal.expect('cancelled query', 'prod>');
    terminal.type('SHOW WORKSPACES;\r');
    await terminal.expect('SUSPENDED', '3 rows in set');
    expect(terminal.text()).not.toContain('Traceback');
  });

  test('starts without a complaint when there is no database', async () => {
    const proxy = await fusionOnly();
    const terminal = openTerminal('mycli', login(proxy));
    await terminal.expect(')>');
    // It reads names for completion on a second connection.
    await until(() => expect(proxy.lines.join()).toContain('closed'));
    terminal.type('SHOW WORKSPACE GROUPS;\r');
    await terminal.expect('staging', '3 rows in set');
    expect(terminal.text()).not.toMatch(/Traceback|No database is configured/);
  });
});

describeClient('PyMySQL', spawnSync(PYTHON, ['-c', 'import pymysql']).status === 0, () => {
  const see = async ({ port, user, password }, ...args) =>
    JSON.parse((await run(PYTHON, [program('pymysql_client.py'), String(port), user, password, ...args])).stdout);
  const expected = {
    names: ['archive', 'ingest'],
    echo: "it's \\ 😀",
    types: expect.arrayContaining(['datetime', 'str']),
    autocommit: false,
    errno: NOT_FOUND,
  };

  test('runs commands with values, scripts and USE WORKSPACE', async () => {
    expect(await see(world.proxy, 'database')).toEqual({ ...expected, script: [1, 'two', 3], moved: 0 });
  });

  test('runs commands without a database', async () => {
    expect(await see(await fusionOnly())).toEqual(expected);
  });
});

describeClient("MariaDB's JDBC driver", findProgram('javac') && existsSync(JDBC_DRIVER), () => {
  test('pipelines, prepares, batches, rolls back and cancels, and connects without a database', async () => {
    const { user, password, port } = world.proxy;
    const args = [program('JdbcClient.java'), user, password, String(port), String((await fusionOnly()).port)];
    const { stdout } = await run('java', ['-XX:TieredStopAtLevel=1', '-Xshare:auto', '-cp', JDBC_DRIVER, ...args]);
    const fusion = ['names [archive, ingest]', 'names [dev]', 'warning careful', `errno ${NOT_FOUND}, valid true`];
    const mixed = ['script [1275, two]', 'left [0]', 'cancelled 1317'];
    expect(stdout.trim().split('\n')).toEqual([...fusion, ...mixed, ...fusion, ...mixed, ...fusion]);
  });
});
