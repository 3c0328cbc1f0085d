import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, test } from 'vitest';
import { connect } from '../../src/promise.js';
import { startHttpPeer } from '../data-api/http-peer.js';
import { certificateFor, failureOf, jwtOf, listen, open } from './support.js';
import { startWirePeer } from './wire-peer.js';

const tls = await certificateFor('127.0.0.1');
let ssoBrowser = '';

beforeAll(async () => {
  const folder = await mkdtemp(join(tmpdir(), 'fusion-sso-'));
  ssoBrowser = join(folder, 'browser');
  await writeFile(ssoBrowser, `#!${process.execPath}\nfetch(process.argv[2]);\n`, { mode: 0o755 });
  return () => rm(folder, { recursive: true });
});

/** A sign-in page that posts each of `tokens` to the client, after a preflight, whenever the browser opens it. */
async function startPage(...tokens) {
  const [visits, answers] = [[], []];
  const server = createServer(async (request, response) => {
    const query = Object.fromEntries(new URL(request.url, 'http://page').searchParams);
    visits.push(query);
    response.end();
    for (const init of [{ method: 'OPTIONS' }, ...tokens.map((body) => ({ method: 'POST', body }))]) {
      const { status, headers } = await fetch(query.returnTo, init);
      answers.push([status, headers.get('access-control-allow-origin')]);
    }
  });
  // The path keeps a port that is used again from finding an earlier test's token.
  const ssoUrl = `http://127.0.0.1:${(await listen(server)).port}/${crypto.randomUUID()}`;
  return { visits, answers, options: { credentialType: 'browser_sso', ssoUrl, ssoBrowser } };
}

test('signs in once for several connections, and stops listening', async () => {
  const token = jwtOf({ username: 'analyst' });
  const page = await startPage(token);
  const wire = await startWirePeer({ tls, wantsClearText: true });
  const http = await startHttpPeer(undefined, { tls });
  const url = (scheme, { port }) => `${scheme}://user%40example.test@127.0.0.1:${port}/shop`;

  await Promise.all([open(url('mysql', wire), page.options), open(url('mysql', wire), page.options)]);
  await open(url('https', http), page.options);

  expect(page.visits).toEqual([
    { email: 'user@example.test', db: 'shop', returnTo: expect.stringMatching(/^http:\/\/127\.0\.0\.1:\d+$/) },
  ]);
  await expect.poll(() => page.answers).toEqual(Array(2).fill([204, '*']));
  expect(wire.logins).toMatchObject(Array(2).fill({ user: 'analyst', password: token, encrypted: true }));
  expect(http.logins).toMatchObject([{ authorization: `Bearer ${token}` }]);
  await expect(fetch(page.visits[0].returnTo)).rejects.toThrow();
});

test('refuses bad tokens and waits for a good one', async () => {
  const bad = ['text', 'x'.repeat(200_000), ...[{ email: '' }, { sub: '' }, { exp: null }, { exp: 1 }].map(jwtOf)];
  const page = await startPage(...bad, jwtOf());
  const peer = await startWirePeer({ tls });
  await open(`127.0.0.1:${peer.port}`, page.options);
  await expect.poll(() => page.answers.map(([status]) => status)).toEqual([204, ...bad.map(() => 400), 204]);
  expect(peer.logins).toMatchObject([{ user: 'subject' }]);
});

test('signs in again when the token is about to expire', async () => {
  const page = await startPage(jwtOf({ exp: Date.now() / 1000 + 29 }));
  const peer = await startWirePeer({ tls });
  await open(`127.0.0.1:${peer.port}`, page.options);
  await open(`127.0.0.1:${peer.port}`, page.options);
  expect(page.visits).toHaveLength(2);
});

test('gives up after the timeout, and can be tried again', async () => {
  const page = await startPage(jwtOf());
  const url = `127.0.0.1:${(await startWirePeer({ tls })).port}`;
  const error = await failureOf(connect(url, { ...page.options, ssoBrowser: 'true', ssoTimeout: 50 }));
  expect(error.message).toBe('Nobody signed in within 0.05 s.');
  await open(url, page.options);
});

test('names a browser that cannot start, and opens none when the token could not be sent', async () => {
  const page = await startPage(jwtOf());
  const url = `127.0.0.1:${(await startWirePeer({ tls })).port}`;
  await expect(connect(url, { ...page.options, ssoBrowser: `${ssoBrowser}-missing` })).rejects.toThrow(/ssoBrowser/);
  await expect(connect(`http://${url}`, page.options)).rejects.toThrow(/only over TLS/);
  expect(page.visits).toEqual([]);
});
