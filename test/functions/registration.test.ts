import { once } from 'node:events';
import { createServer } from 'node:net';
import { inspect } from 'node:util';
import mysql2 from 'mysql2/promise';
import { expect, onTestFinished, test, vi } from 'vitest';
import { defineFunction } from '../../src/functions.js';
import { connect } from '../../src/promise.js';
import { callFunction } from '../../src/testing.js';
import { TYPE } from '../../src/wire/constants.js';
import { runCli, scratchFolder, startCli, until } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { failureOf } from '../support/failure.js';
import { resultSet, scriptedPeer, textRow } from '../support/scripted-peer.js';
import { echo, SECRET, serve, shout, words } from './support.js';

const database = useDatabase();
const OUR_LINK = ['ours', 'HTTP', 'fusion-sql functions'];

const listing = (names, rows) =>
  resultSet(
    names.map((name) => ({ name, type: TYPE.VAR_STRING, characterSet: 45 })),
    rows.map(textRow),
  );

/** A peer that lists these functions, as [name, link], and these links, with the columns of SingleStore's manual. */
function engine(functions = [], links = []) {
  const peer = scriptedPeer((sql) => {
    if (sql === 'SHOW LINKS') return listing(['Link', 'Type', 'Description'], links);
    if (sql !== 'SHOW FUNCTIONS') return undefined;
    const rows = functions.map(([name, link]) => [name, 'User Defined Function', link, null]);
    return listing(['Functions_in_shop', 'Function Type', 'Link', 'Arguments'], rows);
  });
  const changes = () => peer.statements.filter((sql) => /^(CREATE|DROP)/.test(sql));
  return { changes, stream: peer.stream };
}

async function open(options) {
  const connection = await mysql2.createConnection(options);
  onTestFinished(() => connection.destroy());
  return connection;
}

test('it creates the link and the functions, whose endpoints answer', async () => {
  const { server, post } = await serve([shout, words], { link: 'ours' });
  const { stream, changes } = engine([['unrelated', '']]);
  await server.register(await open({ stream, rowsAsArray: true, namedPlaceholders: true }));
  expect(changes()).toEqual(server.statements());
  const service = (name) => `AS REMOTE SERVICE 'URL/invoke/${name}/DIGEST' FORMAT ROWDAT_1 LINK \`ours\``;
  expect(changes().map((sql) => sql.replace(server.url, 'URL').replace(/\w{12}'/, "DIGEST'"))).toEqual([
    `CREATE LINK \`ours\` AS HTTP CREDENTIALS '{"headers":{"Authorization":"Bearer ${SECRET}"}}' DESCRIPTION '${OUR_LINK[2]}'`,
    `CREATE EXTERNAL FUNCTION \`shout\`(\`s\` TEXT NOT NULL) RETURNS TEXT NULL ${service('shout')}`,
    `CREATE EXTERNAL FUNCTION \`words\`(\`s\` TEXT NULL) RETURNS TABLE(\`word\` TEXT NULL) ${service('words')}`,
  ]);
  const [path] = /\/invoke[^']+/.exec(changes()[2]);
  expect((await post('{"data":[[9,"a b"]]}', {}, path)).text).toBe('{"data":[[9,"a"],[9,"b"]]}');
});

test.each([
  ['lists', [OUR_LINK, ['ours_too', 'HTTP', OUR_LINK[2]]]],
  ['leaves out', []],
])('it replaces and drops its own functions, and no others, where SHOW LINKS %s HTTP links', async (_, links) => {
  const { server } = await serve([shout], { link: 'ours' });
  const functions = Object.entries({ shout: 'ours', 'go`ne': 'ours', theirs: 'ours_too', plain: '' });
  const { stream, changes } = engine(functions, links);
  const connection = await open({ stream });
  const drops = ['DROP FUNCTION `shout`', 'DROP FUNCTION `go``ne`', 'DROP LINK `ours`'];
  await server.register(connection);
  await server.unregister(connection);
  expect(changes()).toEqual([...drops, ...server.statements(), ...drops]);
});

test.each([
  [{ SHOUT: '' }, OUR_LINK, 'a function SHOUT'],
  [{ shout: 'other' }, OUR_LINK, 'give other as the link'],
  [{ old: 'ours', Old: '' }, OUR_LINK, 'a function Old'],
  [{ shout: 'ours' }, ['ours', 'S3', 'backups'], 'a link ours'],
])("it changes nothing when a name is another's: %j %j", async (functions, link, text) => {
  const { server } = await serve([words, shout], { link: 'ours' });
  const { stream, changes } = engine(Object.entries(functions), [link]);
  await expect(server.register(await open({ stream }))).rejects.toThrow(text);
  expect(changes()).toEqual([]);
});

test('the default link is the same for one URL, and differs between URLs', async () => {
  const linkAt = async (publicUrl) => /`\w+`/.exec((await serve([shout], { publicUrl })).server.statements()[0])[0];
  expect(await linkAt('https://a.example/')).toBe(await linkAt('https://A.example'));
  expect(await linkAt('https://a.example')).not.toBe(await linkAt('https://b.example'));
});

test.each(['', 'NO_BACKSLASH_ESCAPES', 'ANSI_QUOTES'])(
  'MariaDB reads the strings and types in mode %j',
  async (mode) => {
    const types = ['BOOL', 'INT UNSIGNED NOT NULL', 'decimal(6, 3)', 'VARCHAR(5)', 'DATETIME(6)', 'VECTOR(20000)'];
    const secret = "it's');--?:a`";
    const { server } = await serve([echo(types)], { secret, publicUrl: "https://a.example/it's\\x", format: 'JSON' });
    const [link, create] = server.statements();
    const connection = await open(database.options);
    await connection.query('SET sql_mode = ?', [mode]);
    const literals = [/CREDENTIALS (.*) DESCRIPTION/.exec(link)[1], /SERVICE (.*) FORMAT JSON/.exec(create)[1]];
    const [[[credentials, url]]] = await connection.query({ sql: `SELECT ${literals}`, rowsAsArray: true });
    expect(JSON.parse(credentials)).toEqual({ headers: { Authorization: `Bearer ${secret}` } });
    expect(url).toMatch(/^https:\/\/a\.example\/it's\/x\/invoke\/echo\/\w+$/);
    await connection.query(`CREATE TEMPORARY TABLE t ${/TABLE(.*) AS REMOTE/.exec(create)[1]}`);
    const [columns] = await connection.query('DESCRIBE t');
    expect(columns.map(({ Type, Null }) => `${Type} ${Null}`).join()).toBe(
      'tinyint(1) YES,int(10) unsigned NO,decimal(6,3) YES,varchar(5) YES,datetime(6) YES,longblob YES',
    );
  },
);

test('no part of the secret is in the error or the statement log when the database refuses the link', async () => {
  const { server } = await serve([shout], { link: 'l', secret: 'hunter2'.repeat(20) });
  const logged = vi.spyOn(console, 'error').mockImplementation(() => {});
  onTestFinished(() => logged.mockRestore());
  const real = await connect(database.url, { debugQueries: true });
  onTestFinished(() => real.destroy());
  const query = (options) => (options.sql.startsWith('SHOW') ? Promise.resolve([[]]) : real.query(options));
  const error = await failureOf(server.register({ query }));
  expect(error.message).toMatch(/^Registration stopped at CREATE LINK `l`: You have an error in your SQL syntax/);
  expect(logged.mock.calls.join()).toContain('CREATE LINK');
  expect(inspect(error) + logged.mock.calls.join()).not.toContain('hunter2');
});

const MODULE = `
  import { once } from 'node:events';
  import { defineFunction } from 'fusion-sql/functions';
  async function run(s: string | null) {
    console.error('called');
    await once(process, 'SIGUSR2');
    return s;
  }
  export const slow = defineFunction({ name: 'slow', args: { s: 'TEXT' }, returns: 'TEXT', run });
  export default [slow];`;
const slow = defineFunction({ name: 'slow', args: { s: 'TEXT' }, returns: 'TEXT', run: (s) => s });
const WITH_SECRET = { FUSION_SQL_FUNCTIONS_SECRET: SECRET };
const inFolder = (env = {}) => ({ env, cwd: scratchFolder({ 'f.ts': MODULE, 'empty.mjs': 'export const a = 1;' }) });

test('the command serves TypeScript, registers it, and drains on SIGTERM', async () => {
  const { stream, changes } = engine();
  const peer = createServer((socket) =>
    socket
      .on('error', () => {})
      .pipe(stream())
      .pipe(socket),
  );
  await once(peer.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void peer.close());
  const flags = ['-h', '127.0.0.1', '-P', String(peer.address().port), '-u', 'me', '--skip-ssl', '--port', '0'];
  const { child, output, ended } = startCli(['functions', 'f.ts', ...flags], inFolder(WITH_SECRET));
  await until(() => expect(output.stderr).toContain('Registered'));
  expect(changes()).toEqual([expect.stringContaining(SECRET), expect.stringContaining('FUNCTION `slow`')]);

  const [url] = /http:[^']+(?=\/invoke)/.exec(changes()[1]);
  const calling = callFunction(slow, [['a']], { server: { url, secret: SECRET } });
  await until(() => expect(output.stderr).toContain('called'));
  child.kill('SIGTERM');
  await until(() => expect(output.stderr).toContain('SIGTERM: waiting for open calls'));
  child.kill('SIGUSR2');
  expect(await calling).toEqual(['a']);
  expect(await ended).toEqual({ code: 0, stdout: '', stderr: expect.not.stringContaining(SECRET) });
});

test('the command prints the SQL when asked, and when nobody could know its secret otherwise', async () => {
  const printed = await runCli(['functions', 'f.ts', '--print', '--json', '--link', 'l'], inFolder(WITH_SECRET));
  expect(printed).toMatchObject({ code: 0, stderr: '' });
  expect(printed.stdout).toMatch(/^CREATE LINK `l` .*;\nCREATE EXTERNAL .*:8765\/.* FORMAT JSON LINK `l`;\n$/);

  const { output } = startCli(['functions', 'f.ts', '--port', '0'], inFolder());
  await until(() => expect(output.stdout).toContain('CREATE EXTERNAL'));
  expect(output.stderr).not.toContain(/Bearer (\w{48})/.exec(output.stdout)[1]);
});

test('the command stops with the cause', async () => {
  for (const [args, text, env] of [
    [['empty.mjs'], 'Cannot load functions from empty.mjs: it exports nothing'],
    [['f.ts', '--no-register'], 'FUSION_SQL_FUNCTIONS_SECRET'],
    [['f.ts', '--print', '--port', '1', '--bind', '0.0.0.0'], 'cannot call 0.0.0.0', WITH_SECRET],
    [['f.ts', database.url], 'SQL syntax'],
  ]) {
    const ended = await runCli(['functions', '--port', '0', ...args], inFolder(env));
    expect(ended).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(text) });
  }
});
