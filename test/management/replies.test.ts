import { inspect } from 'node:util';
import { describe, expect, it, vi } from 'vitest';
import { rejection, serve } from './support.js';

const GROUP = { workspaceGroupID: 'g', name: 'prod', state: 'ACTIVE' };

function answering(status, body, headers = {}) {
  return (_, response) => void response.writeHead(status, headers).end(body);
}

describe('tolerance', () => {
  it('passes unknown fields and states, and reads null and the zero time as absent', async () => {
    const times = { createdAt: '2026-05-04T09:30:00.123456789Z', terminatedAt: '0001-01-01T00:00:00Z' };
    const { client } = await serve(() => ({ ...GROUP, ...times, state: 'Napping', firewallRanges: null, novel: 1 }));
    expect(await client.workspaceGroups.get('g')).toEqual({
      id: 'g',
      name: 'prod',
      state: 'NAPPING',
      firewallRanges: [],
      allowAllTraffic: false,
      createdAt: new Date('2026-05-04T09:30:00.123Z'),
    });
  });

  it('reads a null list as empty', async () => {
    const { client } = await serve(() => null);
    expect(await client.workspaceGroups.list()).toEqual([]);
  });

  it('takes secrets bare as well as wrapped', async () => {
    const secret = { secretID: 's', name: 'key', value: 'v' };
    const { client } = await serve(({ url }) => (url.includes('?') ? [secret] : secret));
    expect((await client.secrets.find('key')).value).toBe('v');
    expect((await client.secrets.get('s')).value).toBe('v');
  });

  it.each([
    { usage: [{ ownerId: 'o', resourceId: 'r', resourceType: 't', value: '1.5' }] },
    { Usage: [{ ownerID: 'o', resourceID: 'r', resource_type: 't', value: 1.5 }] },
  ])('reads billing spelt as %j', async (metric) => {
    const { client } = await serve(() => ({ billingUsage: [{ metric: 'm', ...metric }] }));
    expect(await client.billing.usage({ start: new Date(0), end: new Date(1000) })).toEqual([
      { metric: 'm', ownerId: 'o', resourceId: 'r', resourceType: 't', value: 1.5 },
    ]);
  });
});

describe('a reply that cannot be used', () => {
  it.each([
    [JSON.stringify([GROUP, { ...GROUP, name: 7 }]), 'has the wrong shape at [1].name: expected string'],
    [JSON.stringify([{ ...GROUP, terminatedAt: 'May 4' }]), 'at [0].terminatedAt: expected an RFC 3339 time'],
    ['{}', 'has the wrong shape: expected array'],
    ['[{"name":', 'is incomplete or damaged JSON'],
    ['', 'is not JSON'],
    ['<!doctype html><p>Sign in', 'is an HTML page'],
  ])('names the route and the fault: %s', async (body, text) => {
    const { client } = await serve(answering(200, body));
    const error = await rejection(client.workspaceGroups.list());
    expect(error.code).toBe('FUSION_API_BAD_REPLY');
    expect(error.message).toContain('GET /v1/workspaceGroups');
    expect(error.message).toContain(text);
  });

  it('is refused past the size limit, announced or not', async () => {
    const announced = (_, response) => void response.writeHead(200, { 'content-length': 2 ** 30 }).write('[');
    const endless = (_, response) => void response.write(' '.repeat(2000));
    for (const { client } of [await serve(announced), await serve(endless, { maxReplyBytes: 1000 })]) {
      expect((await rejection(client.regions.list())).code).toBe('FUSION_LIMIT_EXCEEDED');
    }
  });

  it('is not "not found" when a wrong base URL gives 404', async () => {
    const plain = await serve(answering(404, 'page not found'));
    expect((await rejection(plain.client.workspaceGroups.find('prod'))).code).toBe('FUSION_API_ERROR');
    const page = await serve(answering(404, '<html>Nothing here</html>'));
    expect((await rejection(page.client.workspaceGroups.get('g'))).code).toBe('FUSION_API_ERROR');
  });

  it('is shortened and stripped of control characters', async () => {
    const { client } = await serve(answering(400, `bad\u001b[2J\nnews ${'x'.repeat(5000)}`));
    const { message } = await rejection(client.regions.list());
    expect(message).toContain('bad [2J news');
    expect(message.length).toBeLessThan(600);
  });
});

describe('paging', () => {
  it('stops at an audit token that repeats, without doubling its page', async () => {
    const { client, requests } = await serve(() => ({ auditLogs: [{ auditID: 'a' }], nextToken: 'same' }));
    expect(await client.auditLogs.list()).toHaveLength(1);
    expect(requests).toHaveLength(2);
  });

  it('stops when a new audit token brings nothing new', async () => {
    const { client, requests } = await serve(() => ({
      auditLogs: [{ auditID: 'a' }],
      nextToken: `${requests.length}`,
    }));
    expect(await client.auditLogs.list()).toHaveLength(1);
    expect(requests).toHaveLength(2);
  });

  it('refuses cloud function pages that never advance', async () => {
    const page = { cloudFunctions: [{ serviceID: 'f', name: 'f' }], metadata: { hasNextPage: true } };
    const { client } = await serve(() => page);
    expect((await rejection(client.cloudFunctions.list())).code).toBe('FUSION_API_BAD_REPLY');
  });
});

describe('IDs and names', () => {
  it.each(['', '.', '..', '../regions', 'a/suspend', 'a\\b', '\ud800', undefined])('%j is refused', async (id) => {
    const { client, requests } = await serve(() => GROUP);
    expect((await rejection(client.workspaceGroups.get(id))).code).toBe('FUSION_INVALID_VALUE');
    expect(requests).toEqual([]);
  });

  it('stay inside their part of the URL', async () => {
    const { client, requests } = await serve(({ url }) => (url.includes('?') ? [] : GROUP));
    await client.workspaceGroups.get('a?b#c %2e%2e');
    await client.workspaces.list('a&b=c+ d');
    await client.models.get('meta/llama', { projectId: 'p' });
    expect(requests.map(({ url }) => url)).toEqual([
      '/v1/workspaceGroups/a%3Fb%23c%20%252e%252e',
      '/v1/workspaces?workspaceGroupID=a%26b%3Dc%2B%20d',
      '/v1/inferenceapis/p/meta%2Fllama',
    ]);
  });

  it.each(['v1/x', '/v1/../x', '/v1/x?y', '/v1/a b'])('request() refuses the path %s', async (path) => {
    const { client } = await serve(() => ({}));
    expect((await rejection(client.request('GET', path))).code).toBe('FUSION_INVALID_VALUE');
  });
});

describe('secrets', () => {
  const SECRET = 'zq"x<é> \\zq';
  const everything = (value) => inspect(value, { depth: null, showHidden: true }) + JSON.stringify(value);
  const calls = {
    password: (client) => client.workspaceGroups.create({ name: 'g', region: { id: 'r' }, adminPassword: SECRET }),
    secret: (client) => client.secrets.create({ name: 'name', value: SECRET }),
    credential: (client) =>
      client.exports.createIdentity({ catalog: { credentials: { a: { b: SECRET } } }, storage: {} }, { groupId: 'g' }),
    parameter: (client) => client.jobs.run({ notebookPath: 'n', parameters: { db_password: SECRET } }),
  };
  const echoes = [
    (body) => body,
    (body) => `rejected ${body}`,
    (body) => JSON.stringify({ message: body }),
    (body) => JSON.stringify({ request: body }),
    (body) => `rejected ${body.replaceAll('<', '\\u003c').replaceAll('>', '\\u003e')}`,
    () => `${SECRET} ${encodeURIComponent(SECRET)}`,
  ];

  it.each(Object.keys(calls))('an echoed %s stays out of the error', async (kind) => {
    for (const echo of echoes) {
      const { client } = await serve(async (request, response) => {
        response.writeHead(400).end(echo(Buffer.concat(await request.toArray()).toString()));
      });
      const error = await rejection(calls[kind](client));
      expect(error.message).toContain('***');
      expect(everything(error)).not.toContain('zq');
    }
  });

  it.each([401, 403])('an echoed token stays out of a %i', async (status) => {
    const { client } = await serve(answering(status, 'bad token scripted-token'));
    const error = await rejection(client.regions.list());
    expect(error.message).toContain('bad token ***');
    expect(everything(error)).not.toContain('scripted-token');
  });

  it('a damaged reply is not quoted', async () => {
    const { client } = await serve(answering(200, '{"secret": {"value": "zq" oops'));
    expect(everything(await rejection(client.secrets.get('s')))).not.toContain('zq');
  });

  it('no object shows a token, a password or a value when inspected', async () => {
    const reply = { ...GROUP, adminPassword: 'zq', secretID: 's', value: 'zq' };
    const { client } = await serve(() => reply, { token: 'zq-token' });
    const group = await calls.password(client);
    const secret = await client.secrets.get('s');
    expect([group.adminPassword, secret.value]).toEqual(['zq', 'zq']);
    expect(everything([client, group, group.stage, secret, { ...secret }])).not.toContain('zq');
  });

  it('the debug log has only method, path and status', async () => {
    const { client } = await serve(() => ({ secretID: 's', name: 'name' }));
    const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
    vi.stubEnv('SINGLESTOREDB_DEBUG_QUERIES', '1');
    try {
      await calls.secret(client);
      expect(write.mock.calls).toEqual([['POST /v1/secrets -> 200\n']]);
    } finally {
      write.mockRestore();
      vi.unstubAllEnvs();
    }
  });
});

describe('redirects', () => {
  it('keep the token at the same origin and drop it at another', async () => {
    const other = await serve(() => []);
    const { client, requests } = await serve(({ url }, response) => {
      response.writeHead(307, { location: url === '/moved' ? `${other.url}/x?sig=1` : '/moved' }).end();
    });
    await client.regions.list();
    expect(requests[1].headers.authorization).toBe('Bearer scripted-token');
    expect(other.requests[0].url).toBe('/x?sig=1');
    expect(other.requests[0].headers).not.toHaveProperty('authorization');
  });

  it('do not carry a secret body to another origin', async () => {
    const other = await serve(() => ({}));
    const { client } = await serve(answering(307, '', { location: other.url }));
    expect((await rejection(client.secrets.create({ name: 'n', value: 'v' }))).message).toContain('holds a secret');
    expect(other.requests).toEqual([]);
  });

  it('end when they loop', async () => {
    const { client } = await serve(answering(302, '', { location: '/again' }));
    expect((await rejection(client.regions.list())).message).toContain('more than 5 times');
  });
});
