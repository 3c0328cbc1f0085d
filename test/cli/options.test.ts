import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, mkdirSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import mysql2 from 'mysql2/promise';
import { describe, expect, onTestFinished, test } from 'vitest';
import { chooseDatabase } from '../../src/cli/options/connection-settings.js';
import { readOptionFile } from '../../src/cli/options/option-file.js';
import { readSavedFlags, SHELL_GROUPS } from '../../src/cli/options/saved-flags.js';
import { tlsPolicy } from '../../src/config/tls.js';
import { describeClient } from '../support/clients.js';
import { useDatabase } from '../support/database.js';
import { startTap } from '../support/wire-tap.js';
import { hasMariadbTools, loginFlags } from './beside-mariadb.js';
import { askServer, openTerminal, runCli, scratchFolder, startCli, until } from './support.js';

const database = useDatabase();
const { host, port, user, password, database: NAME } = database.options;
const LOGIN = loginFlags(database.options);
const WITHOUT_PASSWORD = LOGIN.slice(0, -1);
const ADDRESS = `host=${host}\nport=${port}\n`;
const CLIENT = `[client]\n${ADDRESS}user=${user}\npassword="${password}"\n`;

/** Runs the shell with these files in its home folder, which is also its working folder. */
function runAtHome(files, args, env = {}) {
  const home = scratchFolder(files);
  return runCli(args, { cwd: home, env: { HOME: home, USERPROFILE: home, ...env } });
}

const fileWith = (content) => join(scratchFolder({ 'a.cnf': content }), 'a.cnf');
const savedIn = (content, flags = {}) => readSavedFlags({ defaultsFile: fileWith(content), ...flags }, SHELL_GROUPS);

async function listen(server, ...where) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  await once(server.listen(...where), 'listening');
  return server.address();
}

/** A Unix socket that leads to the test's server. */
function unixSocket() {
  const relay = createServer((client) => {
    const server = connect({ host, port }).on('error', () => {});
    client
      .on('close', () => server.destroy())
      .pipe(server)
      .pipe(client);
  });
  return listen(relay, join(scratchFolder(), 's'));
}

async function newUser(clause) {
  const name = `${NAME}_u`;
  await askServer(database, `CREATE USER ${name} ${clause}`);
  onTestFinished(() => askServer(database, `DROP USER ${name}`));
  return name;
}

describe('option files', () => {
  const VALUES = String.raw`# A comment
; another
[Client]   # and another
password = plain # comment
password="a#b ;c"
password='say "hi"'
password = a=b;c
password=back\\slash\tand\sblank\q
password="it's" # it's
password=pä$$wörd
password=
password=""
  password	=	"  padded  "
`;
  const READ = [
    'plain',
    'a#b ;c',
    'say "hi"',
    'a=b;c',
    'back\\slash\tand blank\\q',
    "it's",
    'pä$$wörd',
    '',
    '',
    '  padded  ',
  ];
  const valuesIn = (content) => [...readOptionFile(fileWith(content), true)].map(({ value }) => value);

  test.each([
    ['utf-8', false, '\n'],
    ['utf-8', true, '\r\n'],
    ['utf-8', false, '\r'],
    ['utf-16le', true, '\r\n'],
    ['utf-16be', false, '\n'],
  ])('are read in %s, mark %s, ending %j', (encoding, addBOM, ending) => {
    expect(valuesIn(iconv.encode(VALUES.replaceAll('\n', ending), encoding, { addBOM }))).toEqual(READ);
  });

  describeClient("MariaDB's own reader", hasMariadbTools, () => {
    test('finds the same values', () => {
      const printed = execFileSync('my_print_defaults', [`--defaults-file=${fileWith(VALUES)}`, 'client']);
      expect(String(printed)).toBe(READ.map((value) => `--password=${value}\n`).join(''));
    });
  });

  test('take every spelling, and leave the groups of other programs alone', () => {
    const { flags } = savedIn(`[mysqld]\nport=1\nsql_mode=\n[mysqldump]\nuser=backup
      [mysql]\nsafe_updates\nskip-ssl\nloose-local-infile=ON\nloose-nonsense\nno-auto-rehash\nprompt=\\u>\nshow-warnings=0
      [client]\nconnect_timeout=3\nUSER=me\nmax_allowed_packet=1G\ndefault-character-set=latin1`);
    expect(flags).toMatchObject({ safeUpdates: true, ssl: false, localInfile: true, showWarnings: false });
    expect(flags).toMatchObject({ connectTimeout: 3, user: 'me', defaultCharacterSet: 'latin1' });
    expect(flags.port).toBeUndefined();
  });

  test('include files and folders', () => {
    const folder = scratchFolder({ 'user.cnf': '[client]\nuser=me' });
    mkdirSync(join(folder, 'more'));
    for (const name of ['1.cnf', '2.cnf', '3.bak'])
      writeFileSync(join(folder, 'more', name), `[client]\nport=${name[0]}`);
    const { flags } = savedIn(`!include ${folder}/user.cnf\n!includedir ${folder}/more\n`);
    expect(flags).toEqual({ user: 'me', port: 2 });
  });

  test.each([
    ['password=hunter2', /line 1 of .* is in no group/],
    ['[client\npassword=hunter2', /line 1 of .* has no closing/],
    ['[client]\nport=hunter2', /port on line 2 .* A port is a whole number/],
    ['[client]\nsafe-updates=hunter2', /safe-updates on line 2/],
    ['[client]\nssl-mode=hunter2', /The choices are/],
    ['[client]\nhost', /host on line 2 .* needs a value/],
    [Buffer.from('[client]\npassword=hunter2é', 'latin1'), /password on line 2 .* is not valid UTF-8/],
  ])('%j is refused by its line, which is not quoted', (content, message) => {
    expect(() => savedIn(content)).toThrow(message);
    expect(() => savedIn(content)).not.toThrow('hunter2');
  });

  test('a file that was named must be there and safe, and a suffix must match a group', () => {
    expect(() => readSavedFlags({ defaultsExtraFile: 'missing.cnf' }, SHELL_GROUPS)).toThrow('Cannot read missing.cnf');
    expect(() => savedIn(CLIENT, { defaultsGroupSuffix: '_stagign' })).toThrow('[client_stagign]');
    const defaultsFile = fileWith(CLIENT);
    chmodSync(defaultsFile, 0o666);
    expect(() => readSavedFlags({ defaultsFile }, SHELL_GROUPS)).toThrow('chmod o-w');
  });

  test.each([
    ['[client]\nhost=a\npassword=x', undefined, {}, 'x'],
    ['[client]\npassword=x\nhost=a', undefined, { host: 'A' }, 'x'],
    ['[client]\nhost=a\npassword=x', undefined, { host: 'b' }, undefined],
    ['[client]\nhost=a\npassword=x', 'mysql://me@b', {}, undefined],
    ['[client]\nhost=a\npassword=x', 'https://me@a', {}, undefined],
    ['[client]\nhost=a\npassword=x', undefined, { socket: '/s' }, undefined],
    ['[client]\nhost=a\npassword=x\n[mysql]\nhost=b', undefined, {}, undefined],
    ['[client]\nhost=a\npassword=x\n[client]\nhost=b', undefined, {}, undefined],
    ['[client]\nhost=a\n[mysql]\npassword=x', undefined, { host: 'b' }, undefined],
    ['[client]\npassword=x', undefined, { host: 'b' }, 'x'],
    ['[client]\nhost=a\npassword=x', 'mysql://me:y@a', {}, 'y'],
  ])('the password of %j, given %s and %j, is %s', async (content, url, flags, expected) => {
    const { settings } = await chooseDatabase(url, flags, savedIn(content));
    expect(settings.password || undefined).toBe(expected);
  });

  test('fill only what flags, the URL and variables leave unset', async () => {
    const files = { '.my.cnf': `${CLIENT}database=mysql\n[mysql]\nsilent\n` };
    const databaseWith = async (args, env = {}) =>
      (await runAtHome(files, [...args, '-e', 'SELECT DATABASE()'], env)).stdout;
    const variable = { SINGLESTOREDB_DATABASE: 'information_schema' };
    expect(await databaseWith([])).toBe('mysql\n');
    expect(await databaseWith([], variable)).toBe('information_schema\n');
    expect(await databaseWith([`${host}/${NAME}`], variable)).toBe(`${NAME}\n`);
    expect(await databaseWith(['-D', NAME, '--format', 'csv'], variable)).toBe(`DATABASE()\n${NAME}\n`);
  });

  test('are chosen by the --defaults flags', async () => {
    const files = {
      '.my.cnf': `${CLIENT}init-command=SET @from = 'home'\n[client_b]\ninit-command=SET @from = 'suffix'`,
      'only.cnf': CLIENT,
      'extra.cnf': `[client]\ndatabase=${NAME}\ninit-command=SET @from = 'extra'`,
    };
    const run = (...args) => runAtHome(files, [...args, '-se', 'SELECT @from, DATABASE()']);
    expect((await run('--defaults-file=only.cnf')).stdout).toBe('NULL\tNULL\n');
    expect((await run('--defaults-extra-file', 'extra.cnf')).stdout).toBe(`home\t${NAME}\n`);
    expect((await run('--defaults-group-suffix=_b')).stdout).toBe('suffix\tNULL\n');
    expect(await run('--no-defaults')).toMatchObject({ code: 1, stderr: expect.stringContaining('No database') });
  });

  test('a stale ~/.my.cnf does not stop Fusion commands, but a file that was named must work', async () => {
    const files = { '.my.cnf': '[client]\nhost=127.0.0.1\nport=1\nsafe-updatse' };
    const args = ['--sandbox', '-e', 'SHOW REGIONS'];
    const { code, stderr } = await runAtHome(files, args);
    expect(stderr).toMatch(/line 4 of .* is not known.*Going on without the database/s);
    expect(code).toBe(0);
    expect(await runAtHome(files, ['--defaults-file=.my.cnf', ...args])).toMatchObject({ code: 1, stdout: '' });
  });

  test('a refused login says why the saved password was not sent', async () => {
    const files = { '.my.cnf': `[client]\nhost=elsewhere.invalid\npassword=${password}` };
    const { stderr } = await runAtHome(files, [...WITHOUT_PASSWORD, '-e', 'SELECT 1']);
    expect(stderr).toMatch(/Give -p .* line 3 of .* is only for elsewhere\.invalid/);
    expect(stderr).not.toContain(password);
  });
});

describe('flags', () => {
  const ONE = ['-se', 'SELECT 1'];
  const WORKS = { code: 0, stdout: '1\n', stderr: '' };
  const failsWith = (text) => ({ code: 1, stdout: '', stderr: expect.stringContaining(text) });

  test('MYSQL_PWD beats an option file, and gives way to -p', async () => {
    const files = { '.my.cnf': '[client]\npassword=wrong' };
    expect(await runAtHome(files, [...WITHOUT_PASSWORD, ...ONE], { MYSQL_PWD: password })).toEqual(WORKS);
    expect(await runAtHome(files, [...LOGIN, ...ONE], { MYSQL_PWD: 'wrong' })).toEqual(WORKS);
  });

  test('a misspelt flag is refused without its value', async () => {
    const { code, stderr } = await runCli(['--pasword=hunter2']);
    expect([code, stderr]).toEqual([2, expect.stringContaining("'--pasword'")]);
  });

  test('-S and --protocol choose between a socket and TCP', async () => {
    const path = await unixSocket();
    const account = LOGIN.slice(2);
    expect(await runCli(['-S', path, '-P1', ...account, ...ONE])).toEqual(WORKS);
    expect(await runAtHome({ '.my.cnf': `[client]\nsocket=${path}\nport=1` }, [...account, ...ONE])).toEqual(WORKS);
    expect(await runCli(['-S', `${path}x`, '-P1', ...account, ...ONE])).toEqual(failsWith(`${path}x`));
    expect(await runCli(['-S', `${path}x`, '--protocol=TCP', ...LOGIN, ...ONE])).toEqual(WORKS);
    expect(await runCli(['--protocol=socket', ...LOGIN, ...ONE])).toEqual(failsWith('give -S'));
  });

  test('a URL written for mysql2 gives its socket and its TLS, beneath the flags', async () => {
    const [path, secure] = await Promise.all([unixSocket(), startTap(database.options, { tls: true })]);
    onTestFinished(() => secure.close());
    const run = (at, query, ...flags) => runCli([`${host}:${at}?${query}`, ...LOGIN.slice(2), ...flags, ...ONE]);
    expect(await run(1, `socketPath=${path}&timezone=Z`)).toEqual(WORKS);
    expect(await run(1, `socketPath=${path}x`, `-P${port}`)).toEqual(WORKS);
    expect(await run(port, 'ssl=true')).toEqual(failsWith('does not offer TLS'));
    const unverified = 'ssl={"rejectUnauthorized":false}';
    expect(await run(secure.options.port, unverified)).toEqual(WORKS);
    expect(await run(secure.options.port, unverified, '--ssl-mode=VERIFY_CA')).toEqual(failsWith('self-signed'));
  });

  test('a URL’s ssl beats a saved skip-ssl, and its options for rows are left out', async () => {
    const url = 'db.invalid?ssl=true&rowsAsArray=true';
    const { settings } = await chooseDatabase(url, {}, savedIn('[client]\nskip-ssl'));
    expect(tlsPolicy(settings)).toMatchObject({ mode: 'required', verifyIdentity: true });
    expect(settings).not.toHaveProperty('rowsAsArray');
  });

  test('--ssl-mode and --skip-ssl', async () => {
    const [plain, secure] = await Promise.all([startTap(database.options), startTap(database.options, { tls: true })]);
    onTestFinished(() => Promise.all([plain.close(), secure.close()]));
    const cwd = scratchFolder({ 'ca.pem': secure.options.ssl.ca, 'off.cnf': '[client]\nskip-ssl' });
    const run = (tap, ...flags) => runCli([...LOGIN, `-P${tap.options.port}`, ...flags, ...ONE], { cwd });

    expect(await run(plain, '--ssl-mode=PREFERRED')).toEqual(WORKS);
    expect(await run(plain, '--ssl-ca=ca.pem', '--skip-ssl')).toEqual(WORKS);
    expect(await run(plain, '--ssl-ca=ca.pem', '--ssl-mode=DISABLED')).toEqual(WORKS);
    expect(await run(plain, '--ssl-mode=REQUIRED', '--defaults-file=off.cnf')).toEqual(failsWith('does not offer TLS'));
    expect(await run(secure, '--ssl-mode=REQUIRED')).toEqual(WORKS);
    expect(await run(secure, '--ssl-mode=VERIFY_CA')).toEqual(failsWith('self-signed'));
    expect(await run(secure, '--ssl-mode=VERIFY_CA', '--ssl-ca=ca.pem')).toEqual(WORKS);
  });

  test.each([
    ['preferred', 'preferred', false, false],
    ['required', 'required', false, false],
    ['verify_ca', 'required', true, false],
    ['verify_identity', 'required', true, true],
  ])('--ssl-mode=%s holds for a remote host', async (sslMode, mode, rejectUnauthorized, verifyIdentity) => {
    const { settings } = await chooseDatabase(undefined, { host: 'db.invalid', sslMode }, savedIn(''));
    expect(tlsPolicy(settings)).toMatchObject({ mode, verifyIdentity, options: { rejectUnauthorized } });
  });

  test('--connect-timeout is in seconds, and ends a login that gets no answer', async () => {
    expect((await chooseDatabase('h.invalid', { connectTimeout: 3 }, savedIn(''))).settings.connectTimeout).toBe(3000);
    const silent = await listen(createServer(), 0, '127.0.0.1');
    const { code, stderr } = await runCli(['-h127.0.0.1', `-P${silent.port}`, '--connect_timeout=1', ...ONE]);
    expect([code, stderr]).toEqual([1, expect.stringMatching(/ETIMEDOUT|1 s|1000 ms/)]);
  });

  test('--init-command and --safe-updates hold in a new session too', async () => {
    await askServer(database, 'CREATE TABLE guarded (n INT); INSERT INTO guarded VALUES (1)');
    const flags = [database.url, '--init-command', 'SET @a = 1', '--i-am-a-dummy', '-s'];
    const outcome = await runCli(flags, { input: 'connect\nSELECT @a; DELETE FROM guarded' });
    expect(outcome).toEqual({ ...failsWith('ERROR 1175'), stdout: '1\n' });
    expect(await runCli([database.url, '--init-command=SELEC', ...ONE])).toEqual(failsWith('SELEC'));
  });

  test.each(['klingon', 'utf16'])('--default-character-set=%s is refused', async (name) => {
    const outcome = await runCli([database.url, `--default-character-set=${name}`, ...ONE]);
    expect(outcome).toEqual(failsWith(`${name} is not a character set that a session can use`));
  });

  test('--local-infile takes a value', async () => {
    await askServer(database, 'CREATE TABLE loaded (n INT)');
    const files = { 'n.tsv': '1\n', '.my.cnf': '[mysql]\nlocal-infile' };
    const args = [database.url, '-se', "LOAD DATA LOCAL INFILE 'n.tsv' INTO TABLE loaded; SELECT n FROM loaded"];
    expect(await runAtHome(files, [...args, '--local-infile=0'])).toMatchObject({ code: 1 });
    expect(await runAtHome(files, [...args, '--no-defaults', '--local-infile=1'])).toEqual(WORKS);
  });

  test('--connect-expired-password lets the password be changed', async () => {
    const name = await newUser("IDENTIFIED BY 'old' PASSWORD EXPIRE");
    const flags = [...LOGIN, `-u${name}`, '-pold', '--connect-expired-password'];
    expect(await runCli([...flags, '-se', "SET PASSWORD = PASSWORD('new'); SELECT 1"])).toEqual(WORKS);
    expect(await runCli([...LOGIN, `-u${name}`, '-pnew', ...ONE])).toEqual(WORKS);
  });
});

describe('the proxy', () => {
  async function askThrough(commandLine, sql) {
    const [, proxyPort, name] = /-P (\d+) -u (\S+)/.exec(commandLine);
    const connection = await mysql2.createConnection({
      host: '127.0.0.1',
      port: Number(proxyPort),
      user: name,
      password,
    });
    onTestFinished(() => connection.destroy());
    return (await connection.query({ sql, rowsAsArray: true }))[0][0];
  }

  async function start(args, files = {}) {
    const { output } = startCli(['proxy', '--port', '0', ...args], { env: { HOME: scratchFolder(files) } });
    await until(() => expect(output.stdout, output.stderr).toMatch(/\n$/));
    return output;
  }

  test("takes the shell's connection flags", async () => {
    const flags = ['-D', NAME, '--skip-ssl', '--connect-timeout=5', '--init-command=SET @a = 7'];
    const { stdout } = await start([...LOGIN, ...flags]);
    expect(await askThrough(stdout, 'SELECT DATABASE(), @a')).toEqual([NAME, 7]);
    const bySocket = await start(['-S', await unixSocket(), '-P1', '--user', user, `--password=${password}`]);
    expect(await askThrough(bySocket.stdout, 'SELECT 1')).toEqual([1]);
  });

  test('reads ~/.my.cnf, and serves Fusion commands alone if that is stale', async () => {
    const { stdout } = await start([], { '.my.cnf': `${CLIENT}database=${NAME}` });
    expect(await askThrough(stdout, 'SELECT DATABASE()')).toEqual([NAME]);
    const stale = await start([], { '.my.cnf': '[client]\nhost=127.0.0.1\nport=1' });
    await until(() => expect(stale.stderr).toMatch(/Going on without.*no database is configured/s));
  });

  test('asks for the password with -p, and names -p when it has none', async () => {
    const url = `mysql://${user}@${host}:${port}/${NAME}`;
    expect((await runCli(['proxy', '--port', '0', url])).stderr).toContain('Give -p');
    const terminal = openTerminal(['proxy', '--port', '0', url, '-p']);
    await terminal.waitFor(/password/i);
    terminal.type(`${password}\r`);
    await terminal.waitFor(/-u \S+ -p/);
    expect(terminal.text()).not.toContain(password);
    expect(await askThrough(terminal.text(), 'SELECT DATABASE()')).toEqual([NAME]);
  });
});
