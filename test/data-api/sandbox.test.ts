import { expect, test, vi } from 'vitest';
import { errorCategory } from '../../src/promise.js';
import { failureOf, open, rowsOf, useTransports } from '../connect/support.js';

const both = useTransports();
const { user, password, database } = both.database.options;

async function post(route, body, headers = {}) {
  const response = await fetch(`${both.sandbox.url}/api/v2/${route}`, {
    method: 'POST',
    headers: { authorization: `Basic ${btoa(`${user}:${password}`)}`, 'content-type': 'application/json', ...headers },
    body: typeof body === 'string' ? body : JSON.stringify(body),
  });
  return [response.status, await response.text()];
}

test('answers each route in the service’s form', async () => {
  const sql = "SELECT 9007199254740993 AS id, 19.90 AS price, CAST('hi' AS BINARY) AS tag, ? AS given";
  const [, tuples] = await post('query/tuples', { sql, args: ["it's"] });
  expect(tuples).toContain(`"rows":[[9007199254740993,"19.90","aGk=","it's"]]`);
  expect(JSON.parse(tuples).results[0].columns.map(({ dataType }) => dataType)).toEqual([
    'BIGINT',
    'DECIMAL',
    'VARBINARY',
    'VARCHAR',
  ]);
  expect(await post('query/rows', { sql: 'SELECT DATABASE() AS db', database })).toEqual([
    200,
    `{"results":[{"rows":[{"db":"${database}"}]}]}`,
  ]);
  expect(await post('exec', { sql: 'DO 1' })).toEqual([200, '{"lastInsertId":0,"rowsAffected":0}']);
  expect(await (await fetch(`${both.sandbox.url}/ping`)).text()).toBe('pong');
});

test.each([
  ['an unknown route', ['nothing', {}], 404, /route/],
  ['no credentials', ['exec', { sql: 'DO 1' }, { authorization: '' }], 401, /credentials/],
  ['a JWT', ['exec', { sql: 'DO 1' }, { authorization: 'Bearer a.b.c' }], 401, /JWT/],
  ['a longer content type', ['exec', { sql: 'DO 1' }, { 'content-type': 'application/json-seq' }], 415, /Content-Type/],
  ['another content type', ['exec', { sql: 'DO 1' }, { 'content-type': 'text/plain' }], 415, /Content-Type/],
  ['a body that is not JSON', ['exec', '{'], 400, /not JSON/],
  ['too many values', ['exec', { sql: 'DO ?', args: [1, 2] }], 400, /1 placeholders/],
  ['a list as a value', ['exec', { sql: 'DO ?', args: [[1]] }], 400, /args/],
  ['over 1 MiB', ['exec', { sql: 'DO 1'.padEnd(2 ** 20) }], 400, /larger/],
  ['two statements', ['exec', { sql: 'DO 1; DO 2' }], 400, /^Error 1064 \(42000\): /],
  ['an unknown database', ['exec', { sql: 'DO 1', database: 'no_such_database' }], 400, /^Error 1049/],
])('refuses %s', async (_, request, status, text) => {
  expect(await post(...request)).toEqual([status, expect.stringMatching(text)]);
});

test('a statement whose database connection is killed fails, and the next one works', async () => {
  const [http, killer] = [await open(both.urls['data-api']), await open(both.urls.mysql)];
  const failure = failureOf(http.query('SELECT SLEEP(30)'));
  const find = async () =>
    (await killer.show.processlist()).find(({ db, Info }) => db === database && /SLEEP/.test(Info));
  await killer.query('KILL ?', [(await vi.waitUntil(find, { timeout: 20_000 })).Id]);
  expect(errorCategory(await failure)).toBe('operational');
  expect(await rowsOf(http, 'SELECT 1 AS n')).toEqual([{ n: 1 }]);
});

test('injected faults reach the Data API', async () => {
  const connection = await open(both.urls['data-api']);
  await connection.query('CREATE TABLE once_only (n INT)');
  both.sandbox.inject({ path: '/api/v2/exec', status: 503 });
  await expect(connection.query('INSERT INTO once_only VALUES (1)')).rejects.toThrow(/503/);
  expect(await rowsOf(connection, 'SELECT * FROM once_only')).toEqual([]);
});
