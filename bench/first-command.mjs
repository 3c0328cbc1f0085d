// The time of a process's first command, as a multiple of a bare Node script that makes one request to the same sandbox.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { startSandbox } from 'fusion-sql/sandbox';
import { duration, median, printHeading, printRow, spread, times } from './figures.mjs';
import { withDatabase } from './support.mjs';

const ROUNDS = process.argv.includes('--quick') ? 1 : 31;
const STATEMENT = 'SHOW WORKSPACE GROUPS';

const BARE = `
  const { SINGLESTOREDB_MANAGEMENT_BASE_URL: url, SINGLESTOREDB_MANAGEMENT_TOKEN: token } = process.env;
  require('node:http').get(url + '/v1/workspaceGroups', { headers: { authorization: 'Bearer ' + token } }, (reply) => {
    process.exitCode = reply.statusCode === 200 ? 0 : 1;
    reply.pipe(process.stdout);
  });`;

const onDriver = (sql) => `
  require('fusion-sql/promise').createConnection(JSON.parse(process.env.OPTIONS)).then(async (connection) => {
    console.log((await connection.query('${sql}'))[0]);
    await connection.end();
  });`;

const PROGRAMS = {
  'A bare request': ['-e', BARE],
  [`\`fusion-sql -e '${STATEMENT}'\``]: ['dist/src/bin.js', '--no-defaults', '-e', STATEMENT],
  'The driver: connect and `SELECT 1`': ['-e', onDriver('SELECT 1')],
  'The driver: connect and that command': ['-e', onDriver(STATEMENT)],
};

await withDatabase(async (options) => {
  const sandbox = await startSandbox();
  const others = Object.entries(process.env).filter(([name]) => !name.startsWith('SINGLESTOREDB_'));
  const env = {
    ...Object.fromEntries(others),
    OPTIONS: JSON.stringify(options),
    SINGLESTOREDB_MANAGEMENT_BASE_URL: sandbox.url,
    SINGLESTOREDB_MANAGEMENT_TOKEN: sandbox.token,
  };
  async function measure(args) {
    const start = performance.now();
    await promisify(execFile)(process.execPath, args, { cwd: new URL('..', import.meta.url), env });
    return performance.now() - start;
  }
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push([]);
    for (const args of Object.values(PROGRAMS)) rounds[round].push(await measure(args));
  }
  await sandbox.close();

  printHeading('The first command, from start to exit', 'Program', 'Time', 'Against the bare request');
  for (const [index, name] of Object.keys(PROGRAMS).entries()) {
    const ratios = rounds.map((round) => round[index] / round[0]);
    printRow(name, duration(median(rounds.map((round) => round[index]))), `${times(median(ratios))} ${spread(ratios)}`);
  }
});
