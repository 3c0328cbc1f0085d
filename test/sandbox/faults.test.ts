import { expect, test, vi } from 'vitest';
import { setUp } from './support.js';

const SECRET = { name: 'added', value: 'v' };
const wasCreated = async ({ get }) => (await get('/v1/secrets?name=added')).secrets.length === 1;

test('a fault strikes by method, path and count', async () => {
  const { sandbox, status } = await setUp();
  sandbox.inject({ method: 'get', path: '/v1/regions', status: 503, skip: 1, times: 2 });
  expect(await status('POST', '/v1/regions')).toBe(405);
  expect(await status('GET', '/v1/regions/sharedtier')).toBe(200);
  const statuses = [];
  for (let turn = 0; turn < 4; turn++) statuses.push(await status('GET', '/v1/regions?fields=region'));
  expect(statuses).toEqual([200, 503, 503, 200]);
});

test('a pattern is matched against the decoded path, until the fault is withdrawn', async () => {
  const { sandbox, status } = await setUp();
  const withdraw = sandbox.inject({ path: /a b$/g, status: 500, times: Infinity });
  const ask = () => status('GET', '/v1/files/fs/shared/a%20b');
  expect([await ask(), await ask()]).toEqual([500, 500]);
  withdraw();
  expect(await ask()).toBe(404);
  sandbox.inject({ status: 500 });
  sandbox.clearFaults();
  expect(await ask()).toBe(404);
});

test.each([
  [
    { status: 429, body: 'slow down', retryAfter: 3 },
    { status: 429, text: 'slow down', headers: { 'retry-after': '3' } },
  ],
  [
    { status: 200, body: [{ odd: 1 }] },
    { text: '[{"odd":1}]', headers: { 'content-type': 'application/json' } },
  ],
  [
    { status: 307, headers: { Location: '/elsewhere' } },
    { status: 307, headers: { location: '/elsewhere' } },
  ],
  [{ html: true }, { status: 502, text: expect.stringContaining('<html>') }],
  [
    { html: true, status: 200 },
    { status: 200, headers: { 'content-type': 'text/html; charset=utf-8' } },
  ],
])('%j answers as it says', async (fault, reply) => {
  const { sandbox, send } = await setUp();
  sandbox.inject(fault);
  expect(await send('GET', '/v1/regions')).toMatchObject(reply);
});

test.each([
  [{ reset: true }, false],
  [{ reset: true, afterEffect: true }, true],
  [{ halfBody: true }, true],
])('%j breaks the connection; the request took effect: %s', async (fault, tookEffect) => {
  const api = await setUp();
  api.sandbox.inject(fault);
  await expect(api.send('POST', '/v1/secrets', SECRET)).rejects.toMatchObject({ code: 'ECONNRESET' });
  expect(await wasCreated(api)).toBe(tookEffect);
});

test.each([false, true])('a status with afterEffect %s', async (afterEffect) => {
  const api = await setUp();
  api.sandbox.inject({ status: 500, afterEffect });
  expect(await api.status('POST', '/v1/secrets', SECRET)).toBe(500);
  expect(await wasCreated(api)).toBe(afterEffect);
});

test('a stalled body delivers exactly half of what it promised', async () => {
  const { sandbox } = await setUp();
  sandbox.putFile('shared', 'ten', '0123456789');
  sandbox.inject({ halfBody: true, hang: true });
  const response = await fetch(`${sandbox.url}/v1/files/fs/shared/ten`, {
    headers: { authorization: `Bearer ${sandbox.token}` },
  });
  const reader = response.body.getReader();
  expect(response.headers.get('content-length')).toBe('10');
  expect(Buffer.from((await reader.read()).value).toString()).toBe('01234');
  await reader.cancel();
});

test.each([{ hang: true }, { delayMs: 600_000 }])('%j holds one request while others pass', async (fault) => {
  const { sandbox, send, status } = await setUp();
  sandbox.inject(fault);
  const held = send('GET', '/v1/regions').then(
    () => 'answered',
    () => 'cut',
  );
  await vi.waitUntil(() => sandbox.requests.length === 1);
  expect(await status('GET', '/v1/regions')).toBe(200);
  await sandbox.close();
  expect(await held).toBe('cut');
});

test('a delayed request is answered in the end', async () => {
  const { sandbox, get } = await setUp();
  sandbox.inject({ delayMs: 20 });
  expect(await get('/v1/regions')).toHaveLength(5);
});
