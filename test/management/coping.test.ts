import { randomBytes } from 'node:crypto';
import { createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { describe, expect, it, vi } from 'vitest';
import { Settings } from '../../src/management/settings.js';
import { demo } from '../../src/sandbox.js';
import { listen, rejection, serve, useClient } from './support.js';

const api = useClient();
const set = (name, value) => vi.stubEnv(`SINGLESTOREDB_MANAGEMENT_${name}`, value);
const GROUP = { workspaceGroupID: 'g', name: 'prod', state: 'ACTIVE' };

async function groups(reply, onWarning = () => {}) {
  return (await serve(() => reply)).client.scoped({ onWarning }).workspaceGroups.list();
}

describe('a reply', () => {
  it.each([
    ['2026-09-17 14:42:41.445984 +0000 UTC', '2026-09-17T14:42:41.445Z'],
    ['2026-09-17 14:42:41 +0530 IST', '2026-09-17T09:12:41.000Z'],
    ['2026-09-17 14:42:41.123456789 -0300 -03', '2026-09-17T17:42:41.123Z'],
    ['2026-09-17 14:42:41.5 +0000 UTC m=+0.001', '2026-09-17T14:42:41.500Z'],
    ['2026-09-17T14:42:41+02:00', '2026-09-17T12:42:41.000Z'],
    ['0001-01-01 00:00:00 +0000 UTC', undefined],
  ])('may write a time as %s', async (terminatedAt, expected) => {
    expect((await groups([{ ...GROUP, terminatedAt }]))[0].terminatedAt?.toISOString()).toBe(expected);
  });

  it('may hold nulls in lists, without a warning', async () => {
    const onWarning = vi.fn();
    const found = await groups([null, { ...GROUP, firewallRanges: [null, '192.0.2.0/24'] }], onWarning);
    expect(found).toMatchObject([{ firewallRanges: ['192.0.2.0/24'] }]);
    expect(onWarning).not.toHaveBeenCalled();
  });

  it.each([
    ['createdAt', 'May 4', undefined],
    ['provider', 7, undefined],
    ['updateWindow', { day: 'Monday' }, undefined],
    ['firewallRanges', 7, []],
  ])('may hold an unreadable %s, with a warning', async (field, value, expected) => {
    const onWarning = vi.fn();
    expect((await groups([{ ...GROUP, [field]: value }], onWarning))[0][field]).toEqual(expected);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining(`[0].${field}`)]]);
  });

  it('may have an unreadable terminatedAt only beside the state TERMINATED', async () => {
    const odd = { ...GROUP, terminatedAt: 'soon' };
    expect(await groups([null, { ...odd, state: 'TERMINATED' }])).toMatchObject([{ state: 'TERMINATED' }]);
    expect((await rejection(groups([odd]))).message).toContain('[0].terminatedAt');
  });

  it.each([
    ['workspaceGroupID', [{ name: 'prod', state: 'ACTIVE', createdAt: 7 }], (client) => client.workspaceGroups.list()],
    ['userID', [{ teamID: 't', name: 't', memberUsers: [{}] }], (client) => client.teams.list()],
    ['deletedAt', [{ secretID: 's', name: 's', deletedAt: 7 }], (client) => client.secrets.list()],
    ['nextToken', { auditLogs: [], nextToken: 7 }, (client) => client.auditLogs.list()],
    ['content', { type: 'directory', content: 'a.txt' }, (client) => client.files.shared.list()],
  ])('fails without a readable %s', async (field, reply, call) => {
    const error = await rejection(call((await serve(() => reply)).client));
    expect(error).toMatchObject({ code: 'FUSION_API_BAD_REPLY', message: expect.stringContaining(field) });
  });

  it('may give an empty folder the content ""', async () => {
    const { client } = await serve(() => ({ type: 'directory', content: '' }));
    expect(await client.files.shared.list()).toEqual([]);
  });
});

describe('a malformed ID', () => {
  const fault = { status: 400, body: 'uuid: incorrect UUID length: x' };

  it('is not found', async () => {
    api.sandbox.inject(fault);
    expect((await rejection(api.client.workspaces.get('x'))).code).toBe('FUSION_NOT_FOUND');
  });

  it('of the organization does not make an object missing', async () => {
    api.sandbox.inject(fault);
    const error = await rejection(api.clientWith({ organizationId: 'x' }).workspaces.get(demo.workspaces.dev));
    expect(error.code).toBe('FUSION_API_ERROR');
  });

  it('in a body does not make the object of the path missing', async () => {
    api.sandbox.inject(fault);
    const error = await rejection(api.client.teams.update(demo.teams.platform, { add: { userIds: ['x'] } }));
    expect(error.code).toBe('FUSION_API_ERROR');
  });
});

describe('the creation lock', () => {
  const LOCKED = {
    method: 'POST',
    status: 500,
    body: 'error creating workspace (w): could not acquire lock within duration',
  };
  const create = (options?) => api.client.workspaces.create(demo.groups.prod, { name: 'w', size: 'S-00' }, options);

  it('is sat out, with progress', async () => {
    set('LOCK_RETRY_INTERVAL', '0.001');
    set('RETRIES', '0');
    api.sandbox.inject({ ...LOCKED, times: 5 });
    const onProgress = vi.fn();
    expect((await create({ onProgress })).name).toBe('w');
    expect([api.changes().length, onProgress.mock.calls.length]).toEqual([6, 5]);
  });

  it('is reported as having made nothing', async () => {
    set('LOCK_RETRY_INTERVAL', '0');
    set('LOCK_RETRIES', '2');
    api.sandbox.inject({ ...LOCKED, times: Infinity });
    const error = await rejection(create());
    expect([error.code, api.changes().length]).toEqual(['FUSION_API_ERROR', 3]);
    expect(error.message).toContain('nothing was made');
  });

  it('does not hold up a cancellation', async () => {
    set('LOCK_RETRY_INTERVAL', '3600');
    api.sandbox.inject(LOCKED);
    const stop = new AbortController();
    const error = await rejection(create({ signal: stop.signal, onProgress: () => stop.abort() }));
    expect(error.code).toBe('FUSION_CANCELLED');
  });
});

describe('the variables', () => {
  it('replace the defaults, and yield to options', () => {
    expect(new Settings({}).limits).toMatchObject({ requestTimeoutMs: 180_000, connectTimeoutMs: 10_000 });
    set('READ_TIMEOUT', '2.5');
    set('RETRIES', '7');
    set('RETRY_BACKOFF', '0.5');
    expect(new Settings({}).limits).toMatchObject({ requestTimeoutMs: 2500, maxRetries: 7, backoffMs: 500 });
    const options = { requestTimeoutMs: 5, maxRetries: 0 };
    expect(new Settings(options).limits).toMatchObject(options);
  });

  it.each([
    ['CONNECT_TIMEOUT', '0'],
    ['READ_TIMEOUT', '3m'],
    ['RETRIES', '1.5'],
    ['RETRY_BACKOFF', '-1'],
    ['LOCK_RETRIES', 'many'],
    ['LOCK_RETRY_INTERVAL', 'NaN'],
  ])('are checked before anything is sent: %s=%s', async (name, value) => {
    set(name, value);
    const error = await rejection(api.client.users.list());
    expect(error).toMatchObject({ code: 'FUSION_CONFIG_ERROR', message: expect.stringContaining(name) });
    expect(api.sandbox.requests).toEqual([]);
  });

  it('limit the time to connect, and not the time to answer', async () => {
    set('CONNECT_TIMEOUT', '0.5');
    const silent = api.clientWith({ baseUrl: `https://127.0.0.1:${await listen(createServer())}` });
    const error = await rejection(silent.teams.create({ name: 't' }));
    expect(error).toMatchObject({ code: 'FUSION_API_UNREACHABLE', message: expect.stringContaining('within 500 ms') });
    api.sandbox.inject({ delayMs: 700 });
    expect(await api.client.users.list()).toHaveLength(3);
  });
});

describe('a download that breaks off', () => {
  const CONTENT = randomBytes(600_000);

  /** Each attempt gets the next body, cut after the given number of bytes. */
  async function breaking(attempts, { statesLength = true } = {}) {
    set('RETRY_BACKOFF', '0');
    const { client } = await serve(({ url, socket }) => {
      if (url.includes('metadata')) return { type: 'file', size: CONTENT.length };
      const [body, cut] = attempts.shift();
      socket.write(
        `HTTP/1.1 200 OK\r\nConnection: close\r\n${statesLength ? `Content-Length: ${body.length}\r\n` : ''}\r\n`,
      );
      socket.end(body.subarray(0, cut));
    });
    return client.files.shared;
  }

  it.each([true, false])('gives every byte once, and progress never goes back (length: %s)', async (statesLength) => {
    const attempts = [400_001, 0, 7, 599_999, undefined].map((cut) => [CONTENT, cut]);
    const seen = [];
    const space = await breaking(attempts, { statesLength });
    const stream = await space.download('f', { onProgress: ({ bytes }) => seen.push(bytes) });
    expect((await buffer(stream)).equals(CONTENT)).toBe(true);
    expect([attempts.length, seen.at(-1)]).toEqual([0, CONTENT.length]);
    expect(seen).toEqual(seen.toSorted((a, b) => a - b));
  });

  it.each([
    ['other bytes', randomBytes(CONTENT.length)],
    ['fewer bytes', CONTENT.subarray(0, 10)],
  ])('fails when the file then has %s', async (_, replaced) => {
    const space = await breaking([[CONTENT, 500_000], [replaced]]);
    expect((await rejection(space.read('f'))).message).toContain('the file had changed');
  });

  it('is given up after the allowed retries', async () => {
    set('RETRIES', '1');
    const attempts = [[CONTENT, 5], [CONTENT, 9], [CONTENT]];
    expect((await rejection((await breaking(attempts)).read('f'))).code).toBe('FUSION_API_UNREACHABLE');
    expect(attempts).toHaveLength(1);
  });
});
