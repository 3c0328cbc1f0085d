import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { demo, startSandbox } from '../../src/sandbox.js';
import { useDatabase } from '../support/database.js';
import { setUp, UNKNOWN_ID } from './support.js';

const database = useDatabase();

test('a request needs the bearer token', async () => {
  const { sandbox, send } = await setUp({ token: 'chosen' });
  expect(sandbox.token).toBe('chosen');
  expect(sandbox.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+$/);
  const statusWith = async (authorization) => (await send('GET', '/v1/regions', undefined, { authorization })).status;
  expect(await statusWith('bearer chosen')).toBe(200);
  for (const wrong of ['', 'Bearer other', 'Basic chosen', 'chosen']) expect(await statusWith(wrong)).toBe(401);
});

test('requests are listed in order, with the query and body kept apart', async () => {
  const { sandbox, send } = await setUp();
  await send('GET', '/v1/regions?organizationID=x');
  await send('POST', '/v1/secrets', { name: 'a', value: 'b' });
  expect(sandbox.requests).toStrictEqual([
    { method: 'GET', path: '/v1/regions' },
    { method: 'POST', path: '/v1/secrets' },
  ]);
  expect(sandbox.requestDetails).toMatchObject([
    { query: { organizationID: 'x' } },
    { body: { name: 'a', value: 'b' } },
  ]);
  sandbox.clearRequests();
  expect([sandbox.requests, sandbox.requestDetails]).toEqual([[], []]);
});

test.each([
  ['GET', '/v1/nothing', undefined, 404, 'no route'],
  ['PUT', '/v1/regions', undefined, 405, 'not allowed'],
  ['GET', '/v1/workspaces/bad%0Aid', undefined, 400, 'UUID'],
  ['GET', `/v1/workspaces/${UNKNOWN_ID}`, undefined, 404, 'not found'],
  ['GET', '/v1/workspaces/%E0%A4', undefined, 400, 'percent-encoded'],
  ['GET', '/v1/workspaceGroups?includeTerminated=maybe', undefined, 400, 'includeTerminated'],
  ['POST', '/v1/secrets', Buffer.from('{"name":'), 400, 'JSON'],
  ['POST', '/v1/secrets', [], 400, 'body'],
  ['POST', '/v1/secrets', { name: 'a' }, 400, 'value'],
  ['POST', '/v1/secrets', Buffer.alloc(17 * 2 ** 20, ' '), 413, 'at most'],
])('%s %s is refused in one line of text (case %#)', async (method, path, body, status, words) => {
  const reply = await (await setUp()).send(method, path, body);
  expect(reply).toMatchObject({ status, headers: { 'content-type': 'text/plain; charset=utf-8' } });
  expect(reply.text).toMatch(/^.+\n$/);
  expect(reply.text).toContain(words);
});

test.each([
  'not http\r\n\r\n',
  'GET http://[ HTTP/1.1\r\nHost: x\r\n\r\n',
  'POST /v1/secrets HTTP/1.1\r\nHost: x\r\nContent-Length: 50\r\n\r\n{"cut',
  'POST /v1/secrets HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\nzz\r\n',
  'PUT /v1/files/fs/shared/a HTTP/1.1\r\nHost: x\r\nContent-Type: multipart/form-data\r\nContent-Length: 1\r\n\r\nx',
])('it keeps serving after the malformed request %j', async (text) => {
  const { sandbox, get } = await setUp();
  const socket = connect(Number(new URL(sandbox.url).port), '127.0.0.1');
  await once(socket.end(text).resume(), 'close');
  expect(await get('/v1/regions')).toHaveLength(5);
});

test('sandboxes share no state, and an empty one has only regions and its user', async () => {
  const [first, second, empty] = [await setUp(), await setUp(), await setUp({ empty: true })];
  await first.ok('DELETE', `/v1/secrets/${demo.secret}`);
  expect((await second.get('/v1/secrets')).secrets).toHaveLength(1);
  expect(await empty.get('/v1/workspaceGroups')).toEqual([]);
  expect(await empty.get('/v1/users')).toHaveLength(1);
  expect(await empty.get('/v1/regions')).toHaveLength(5);
});

test('a port in use, a bad port and an unusable token are clear errors', async () => {
  const port = Number(new URL((await setUp()).sandbox.url).port);
  await expect(startSandbox({ port })).rejects.toThrow(`cannot listen on port ${port}`);
  await expect(startSandbox({ port: 70000 })).rejects.toMatchObject({ code: 'FUSION_CONFIG_ERROR' });
  await expect(startSandbox({ token: '' })).rejects.toThrow('token');
});

test('with a database, the Data API answers without the bearer token, and takes faults', async () => {
  const { sandbox, send } = await setUp({ database: database.url });
  const authorization = `Basic ${btoa(`${database.options.user}:${database.options.password}`)}`;
  const query = () =>
    send('POST', '/api/v2/query/rows', { sql: 'SELECT 7 AS n' }, { authorization, 'content-type': 'application/json' });
  expect(JSON.parse((await query()).text).results[0].rows).toEqual([{ n: 7 }]);
  expect((await send('GET', '/ping', undefined, { authorization: '' })).text).toContain('pong');
  sandbox.inject({ status: 503 });
  expect((await query()).status).toBe(503);
  expect(await (await setUp()).status('GET', '/ping')).toBe(404);
});

test('close() lets the process end, even with changes pending and requests delayed or hanging', async () => {
  const script = `
    import { demo, startSandbox } from './dist/src/sandbox.js';
    const sandbox = await startSandbox({ transitionMs: 600_000 });
    const call = (method, path) =>
      fetch(sandbox.url + path, { method, headers: { authorization: 'Bearer ' + sandbox.token } }).catch(() => 'cut');
    await call('POST', '/v1/workspaces/' + demo.workspaces.dev + '/suspend');
    sandbox.inject({ delayMs: 600_000 });
    sandbox.inject({ hang: true });
    const stuck = Promise.all([call('GET', '/v1/regions'), call('GET', '/v1/regions')]);
    while (sandbox.requests.length < 3) await new Promise(setImmediate);
    await Promise.all([sandbox.close(), sandbox.close()]);
    console.log(String(await stuck));`;
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', script], {
    timeout: 50_000,
  });
  expect(stdout).toBe('cut,cut\n');
});
