const driver = require('fusion-sql/promise');
const engine = require('fusion-sql/engine');
const { startProxy } = require('fusion-sql/proxy');
const { startSandbox } = require('fusion-sql/sandbox');
const mysql2 = require('mysql2/promise');
const { arrowJob, EXPECTED, mainJob } = require('./main-job.cjs');

jest.setTimeout(60_000);

const opened = [];
afterAll(() => Promise.all(opened.map((each) => each.close())));

test('the main job runs', async () => {
  expect(await mainJob(driver, engine)).toBe(EXPECTED);
});

test('a result can be Arrow', async () => {
  expect(await arrowJob(driver)).toBeInstanceOf(require('apache-arrow').Table);
});

test('a test can start its own sandbox and proxy', async () => {
  const sandbox = await startSandbox();
  const fusion = { token: sandbox.token, baseUrl: sandbox.url };
  opened.push(sandbox);
  const proxy = await startProxy({ url: process.env.SINGLESTOREDB_URL, fusion });
  opened.push(proxy);
  const connection = await mysql2.createConnection(proxy.url);
  expect((await connection.query('SHOW WORKSPACE GROUPS'))[0]).toHaveLength(3);
  await connection.end();
});

test('the driver can be spied on, as mysql2 can', () => {
  jest.spyOn(driver, 'createPool').mockReturnValue('a stand-in');
  expect(require('fusion-sql/promise').createPool({})).toBe('a stand-in');
});
