import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { runCli, scratchFolder, startCli } from '../cli/support.js';
import { useDatabase } from '../support/database.js';
import { failureOf, firstValue, keyPair, openMysql2, rowsOf, until } from './support.js';

const database = useDatabase();
const HANDLERS = join(import.meta.dirname, '../../examples/suspend-group.mjs');

/** Starts `fusion-sql proxy`, and reads the command that it prints as a shell would. */
async function startCommand(args, env = {}) {
  const cli = startCli(['proxy', '--port', '0', ...args], { env });
  await until(() => expect(cli.output.stdout, cli.output.stderr).toMatch(/\n$/));
  const words = execFileSync('/bin/sh', ['-c', `printf '%s\\n' ${cli.output.stdout}`], { encoding: 'utf8' })
    .trim()
    .split('\n');
  const after = (flag) => words[words.indexOf(flag) + 1];
  const password = /^--password=(.+)/.exec(words.at(-1))?.[1];
  return { ...cli, host: after('-h'), port: Number(after('-P')), user: after('-u'), password };
}

test('with no URL it prints a whole client command, and serves custom commands', async () => {
  const proxy = await startCommand(['--sandbox', '--handlers', HANDLERS]);
  expect(proxy.output.stdout).toMatch(/^\w+ -h 127\.0\.0\.1 -P \d+ -u fusion --password=\w{32}\n$/);
  const connection = await openMysql2(proxy);
  expect(await rowsOf(connection, 'SUSPEND ALL WORKSPACES IN GROUP staging')).toMatchObject([{ Name: 'dev' }]);

  proxy.child.kill('SIGINT');
  const { code, stderr } = await proxy.ended;
  expect(code).toBe(0);
  expect(stderr).toMatch(/no database is configured.*: SUSPEND ALL WORKSPACES\n/s);
  expect(stderr).not.toContain(proxy.password);
});

test("it never prints the database's password, and SIGTERM waits for a transaction", async () => {
  const proxy = await startCommand([], { SINGLESTOREDB_URL: database.url });
  const connection = await openMysql2(proxy, { password: database.options.password });
  await connection.query('BEGIN');
  proxy.child.kill('SIGTERM');
  await until(() => expect(proxy.output.stderr).toContain('SIGTERM: waiting'));
  expect(await firstValue(connection, 'SELECT DATABASE()')).toBe(database.options.database);
  await connection.query('COMMIT');
  const { code, stdout, stderr } = await proxy.ended;
  expect(code).toBe(0);
  expect(stdout + stderr).not.toContain(database.options.password);
});

test('it takes a user, a certificate, a folder and a limit, and a second signal does not wait', async () => {
  const { cert, key } = await keyPair();
  const folder = scratchFolder({ 'cert.pem': cert, 'key.pem': key });
  const flags = [
    '--tls-cert',
    join(folder, 'cert.pem'),
    '--tls-key',
    join(folder, 'key.pem'),
    '--max-connections',
    '1',
  ];
  const user = "o'neil $HOME";
  const proxy = await startCommand([database.url, '--sandbox', '--user', user, '--local-dir', folder, ...flags], {
    FUSION_SQL_PROXY_PASSWORD: 'chosen',
  });
  expect(proxy).toMatchObject({ user, password: undefined });
  const connection = await openMysql2(proxy, { password: 'chosen', ssl: { ca: cert } });
  await connection.query("UPLOAD FILE TO STAGE 'cert.pem' IN prod FROM 'cert.pem'");
  expect((await failureOf(openMysql2(proxy))).errno).toBe(1040);

  await connection.query('BEGIN');
  proxy.child.kill('SIGTERM');
  await until(() => expect(proxy.output.stderr).toContain('SIGTERM: waiting'));
  proxy.child.kill('SIGTERM');
  expect(await proxy.ended).toMatchObject({ code: 0, stderr: expect.stringContaining('stopped waiting') });
});

test.each([
  [['--bind', '0.0.0.0'], 'give --tls-cert and --tls-key'],
  [['--tls-cert', 'cert.pem'], 'go together'],
  [['--tls-cert', 'absent.pem', '--tls-key', 'absent.pem'], 'The --tls-cert file cannot be read'],
  [['--max-connections', 'many'], '--max-connections must be a whole number'],
])('%j is refused', async (flags, message) => {
  expect(await runCli(['proxy', '--port', '0', ...flags])).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(message),
  });
});
