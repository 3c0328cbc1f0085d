import { getEventListeners, once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { manageWorkspaces } from '../../src/management.js';
import { demo } from '../../src/sandbox.js';
import { rejection, serve, useClient } from './support.js';

const api = useClient();
const createTeam = (client = api.client, options = {}) => client.teams.create({ name: 'new' }, options);

describe('settings', () => {
  it('takes token, base URL and organization from the environment', async () => {
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_TOKEN', api.sandbox.token);
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_BASE_URL', api.sandbox.url);
    vi.stubEnv('SINGLESTOREDB_ORGANIZATION', demo.organization);
    expect(await manageWorkspaces().regions.list()).toHaveLength(5);
    expect(api.sandbox.requestDetails[0].query).toEqual({ organizationID: demo.organization });
  });

  it("keeps the base URL's path and replaces only v1 with the version", async () => {
    const { url, requests } = await serve(() => []);
    const client = manageWorkspaces({ token: 't', baseUrl: `${url}/gateway`, version: 'v3' });
    await client.regions.list();
    await client.regions.listCodes();
    expect(requests.map((request) => request.url)).toEqual(['/gateway/v3/regions', '/gateway/v2/regions']);
  });

  it('names the variable when there is no token, and sends nothing', async () => {
    const error = await rejection(api.clientWith({ token: undefined }).regions.list());
    expect(error.code).toBe('FUSION_MISSING_TOKEN');
    expect(error.message).toContain('SINGLESTOREDB_MANAGEMENT_TOKEN');
    expect(api.sandbox.requests).toEqual([]);
  });

  it('tries a wrong token once', async () => {
    const error = await rejection(api.clientWith({ token: 'wrong' }).regions.list());
    expect(error).toMatchObject({ code: 'FUSION_UNAUTHORIZED', status: 401, method: 'GET', path: '/v1/regions' });
    expect(api.sandbox.requests).toHaveLength(1);
  });

  it('names an address that cannot be reached, and does not call a change unclear', async () => {
    const error = await rejection(createTeam(api.clientWith({ baseUrl: 'http://127.0.0.1:1' })));
    expect(error).toMatchObject({ code: 'FUSION_API_UNREACHABLE', transient: false });
    expect(error.message).toMatch(/^Cannot reach the Management API at http:\/\/127.0.0.1:1: .*ECONNREFUSED/);
  });

  it('asks a token function before each request', async () => {
    let calls = 0;
    const { client, requests } = await serve(() => [], { token: async () => `token-${++calls}` });
    await client.regions.list();
    await client.regions.list();
    expect(requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer token-1', 'Bearer token-2']);
  });

  it.each([
    [{ token: () => Promise.reject(new Error('vault is sealed')) }, 'The token function failed: vault is sealed'],
    [{ token: () => new Promise(() => {}), requestTimeoutMs: 20 }, 'no answer within 20 ms'],
    [{ requestTimeoutMs: 0 }, 'requestTimeoutMs'],
    [{ maxRetries: Number.NaN }, 'maxRetries'],
    [{ maxReplyBytes: '1 MB' }, 'maxReplyBytes'],
    [{ baseUrl: 'ftp://127.0.0.1' }, 'baseUrl'],
  ])('reports a bad setting: %o', async (options, text) => {
    const error = await rejection(api.clientWith(options).regions.list());
    expect(error.code).toBe('FUSION_CONFIG_ERROR');
    expect(error.message).toContain(text);
    expect(api.sandbox.requests).toEqual([]);
  });
});

describe('reads', () => {
  it.each([{ status: 429 }, { status: 503 }, { html: true }, { reset: true }, { halfBody: true }])(
    'are retried after %o',
    async (fault) => {
      api.sandbox.inject({ ...fault, times: 2 });
      expect(await api.client.regions.list()).toHaveLength(5);
      expect(api.sandbox.requests).toHaveLength(3);
    },
  );

  it("give up after maxRetries with the service's reason", async () => {
    api.sandbox.inject({ status: 500, body: { error: { message: 'out of credits' } }, times: Infinity });
    const error = await rejection(api.clientWith({ maxRetries: 1 }).regions.list());
    expect(error.message).toBe('The Management API answered GET /v1/regions with HTTP 500: out of credits.');
    expect(api.sandbox.requests).toHaveLength(2);
  });

  it('wait as long as Retry-After says', async () => {
    api.sandbox.inject({ status: 429, retryAfter: 1 });
    const start = performance.now();
    await api.client.regions.list();
    expect(performance.now() - start).toBeGreaterThanOrEqual(1000);
  });

  it.each(['3600', new Date(Date.now() + 3_600_000).toUTCString()])('do not sit out Retry-After: %s', async (value) => {
    api.sandbox.inject({ status: 429, headers: { 'retry-after': value } });
    const error = await rejection(api.client.regions.list());
    expect(error.retryAfterMs).toBeGreaterThan(3_000_000);
    expect(error.message).toContain('asks for a pause');
  });

  it('outlast a slow reply', async () => {
    api.sandbox.inject({ delayMs: 100 });
    expect(await api.client.regions.list()).toHaveLength(5);
  });

  it.each([{ hang: true }, { halfBody: true, hang: true }])('time out on %o', async (fault) => {
    api.sandbox.inject({ ...fault, times: Infinity });
    const error = await rejection(api.clientWith({ requestTimeoutMs: 200 }).regions.list());
    expect(error.code).toBe('FUSION_API_TIMEOUT');
    expect(error.message).toContain('200 ms');
  });

  it('time out on a reply that trickles for ever', async () => {
    const trickle = (_, response) => {
      const timer = setInterval(() => response.write(' '), 10);
      response.on('close', () => clearInterval(timer));
    };
    const { client } = await serve(trickle, { requestTimeoutMs: 200 });
    expect((await rejection(client.regions.list())).code).toBe('FUSION_API_TIMEOUT');
  });

  it('share one socket', async () => {
    const { client, requests } = await serve(() => []);
    for (let count = 0; count < 20; count++) await client.scoped({}).regions.list();
    expect(new Set(requests.map(({ socket }) => socket)).size).toBeLessThanOrEqual(2);
  });
});

describe('changes', () => {
  it.each([{ status: 500 }, { reset: true }, { hang: true }, { html: true, status: 200 }, { halfBody: true }])(
    'are not repeated after %o, and say that they may have happened',
    async (fault) => {
      api.sandbox.inject({ method: 'POST', ...fault, afterEffect: true });
      const error = await rejection(createTeam(api.clientWith({ requestTimeoutMs: 1000 })));
      expect(error.code).toBe('FUSION_OUTCOME_UNKNOWN');
      expect(error.message).toContain('may have happened');
      expect(api.changes()).toHaveLength(1);
      expect((await api.client.teams.list()).filter(({ name }) => name === 'new')).toHaveLength(1);
    },
  );

  it('are repeated after 429, which did nothing', async () => {
    api.sandbox.inject({ status: 429 });
    expect((await createTeam()).name).toBe('new');
    expect(api.changes()).toHaveLength(2);
  });

  it('do not take a web page for success', async () => {
    api.sandbox.inject({ html: true, status: 200 });
    expect((await rejection(api.client.teams.delete(demo.teams.platform))).message).toContain('an HTML page');
  });
});

describe('cancelling', () => {
  it('sends nothing when the signal has already aborted', async () => {
    const error = await rejection(createTeam(api.client, { signal: AbortSignal.abort() }));
    expect(error.code).toBe('FUSION_CANCELLED');
    expect(api.sandbox.requests).toEqual([]);
  });

  it.each([{ hang: true }, { status: 429, retryAfter: 50 }])('ends a read held up by %o', async (fault) => {
    api.sandbox.inject(fault);
    const controller = new AbortController();
    const pending = rejection(api.client.scoped({ signal: controller.signal }).regions.list());
    await vi.waitUntil(() => api.sandbox.requests.length > 0, 10_000);
    controller.abort();
    expect((await pending).code).toBe('FUSION_CANCELLED');
    expect(await api.client.regions.list()).toHaveLength(5);
  });

  it('says that a change already sent may have happened', async () => {
    api.sandbox.inject({ hang: true });
    const controller = new AbortController();
    const pending = rejection(createTeam(api.client, { signal: controller.signal }));
    await vi.waitUntil(() => api.sandbox.requests.length > 0, 10_000);
    controller.abort();
    expect((await pending).message).toMatch(/cancelled.*may have happened/);
  });

  it("binds the objects of a view to the view's signal, but not those of one call", async () => {
    const controller = new AbortController();
    const { signal } = controller;
    const bound = await api.client.scoped({ signal }).workspaceGroups.find('prod');
    const free = await api.client.workspaceGroups.find('prod', { signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    controller.abort();
    expect((await rejection(bound.stage.list())).code).toBe('FUSION_CANCELLED');
    expect(await free.stage.list()).toHaveLength(2);
  });
});

it('many short-lived clients share a few sockets', async () => {
  const sockets = new Set();
  const server = createServer((_, response) => response.end('[]'));
  server.on('connection', (socket) => sockets.add(socket.on('close', () => sockets.delete(socket))));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const baseUrl = `http://127.0.0.1:${server.address().port}`;
  server.keepAliveTimeout = 600_000;
  await Promise.all(Array.from({ length: 100 }, () => manageWorkspaces({ token: 'token', baseUrl }).regions.list()));
  await vi.waitFor(() => expect(sockets.size).toBeLessThanOrEqual(16), 10_000);
});
