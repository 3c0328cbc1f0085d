import { Readable } from 'node:stream';
import { describe, expect, it, vi } from 'vitest';
import { isMissingRoute } from '../../src/management/errors.js';
import { DryRun } from '../../src/management/index.js';
import { demo } from '../../src/sandbox.js';
import { rejection, serve, useClient } from './support.js';

const NO_PAGE = { status: 404, body: '404 page not found\n' };

describe.each([
  ['v1', 'v2'],
  ['v2', 'v1'],
])('a service with only %s, when %s is configured', (served, version) => {
  const api = useClient({ versions: [served], strict: true });
  const paths = () => api.sandbox.requests.map(({ path }) => path);

  it('is asked in vain only once', async () => {
    const client = api.clientWith({ version });
    await client.users.list();
    await client.users.list();
    await client.teams.list();
    expect(paths()).toEqual([`/${version}/users`, `/${served}/users`, `/${served}/users`, `/${served}/teams`]);
  });

  it('takes a first change once', async () => {
    await api.clientWith({ version }).teams.create({ name: 'new' });
    expect((await api.client.teams.list()).filter(({ name }) => name === 'new')).toHaveLength(1);
  });

  it('takes a stream that cannot be read twice', async () => {
    await api.clientWith({ version }).files.shared.upload('a.ipynb', Readable.from(['{', '}']));
    expect(String(api.sandbox.files('shared').get('a.ipynb'))).toBe('{}');
    expect(api.changes()).toHaveLength(1);
  });

  it('says that an object is missing', async () => {
    expect((await rejection(api.clientWith({ version }).teams.get(demo.job))).code).toBe('FUSION_NOT_FOUND');
  });

  it('describes a private connection', async () => {
    expect(await api.clientWith({ version }).privateConnections.get(demo.privateConnection)).toMatchObject({
      groupId: demo.groups.prod,
      workspaceId: demo.workspaces.ingest,
    });
  });

  it("filters the audit log by a workspace's ID", async () => {
    const client = api.clientWith({ version });
    const { ingest, dev } = demo.workspaces;
    const collection = served === 'v1' ? '/v1/workspaces' : '/v2/clusters';
    for (const id of [ingest, dev]) await api.client.request('POST', `${collection}/${id}/suspend`);
    expect(await client.auditLogs.list({ workspaceId: ingest })).toMatchObject([{ workspaceId: ingest }]);
    const ofGroup = await client.auditLogs.list({ workspaceGroupId: demo.groups.prod });
    expect(ofGroup.flatMap(({ workspaceId }) => workspaceId ?? [])).toEqual([ingest]);
  });

  it('is the one in a plan', async () => {
    const dryRun = new DryRun();
    await api.clientWith({ version }).scoped({ dryRun }).teams.delete(demo.teams.platform);
    expect(dryRun.requests).toMatchObject([{ path: `/${served}/teams/${demo.teams.platform}` }]);
    expect(api.changes()).toEqual([]);
  });
});

describe('a service with both versions', () => {
  const api = useClient();

  it('gets workspace routes in v1 and shared routes in the configured version', async () => {
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_VERSION', 'v2');
    const { client } = api;
    await (await client.workspaceGroups.get(demo.groups.prod)).stage.list();
    await client.workspaces.get(demo.workspaces.dev);
    await client.starterWorkspaces.list();
    await client.regions.list();
    await client.models.list();
    await client.cloudFunctions.list();
    await client.users.list();
    expect(api.sandbox.requests.map(({ path }) => path).filter((path) => !path.startsWith('/v1/'))).toEqual([
      '/v2/users',
    ]);
  });

  it('may withdraw one family of routes, and bring it back', async () => {
    await api.client.users.list();
    const restore = api.sandbox.inject({ path: '/v1/teams', times: Infinity, ...NO_PAGE });
    await api.client.teams.list();
    await api.client.users.list();
    restore();
    api.sandbox.inject({ path: '/v2/teams', ...NO_PAGE });
    await api.client.teams.list();
    expect(api.sandbox.requests.map(({ path }) => path).join(' ')).toBe(
      '/v1/users /v1/teams /v2/teams /v1/users /v2/teams /v1/teams',
    );
  });

  it('never gets the rest of a stream whose route went missing', async () => {
    api.sandbox.inject({ method: 'PUT', ...NO_PAGE });
    const error = await rejection(api.client.files.shared.upload('a.ipynb', Readable.from(['{}'])));
    expect([isMissingRoute(error), api.changes().length]).toEqual([true, 1]);
  });
});

describe('a 404', () => {
  const answering = (text) => serve((_, response) => void response.writeHead(404).end(text));

  it.each(['404 page not found\n', '{"message":"page not found"}'])('with %j names the routes', async (text) => {
    const error = await rejection((await answering(text)).client.teams.get('t'));
    expect([error.code, isMissingRoute(error)]).toEqual(['FUSION_API_ERROR', true]);
    expect(error.message).toContain('GET /v1/teams/t or GET /v2/teams/t');
  });

  it('about a file of that name is no missing route', async () => {
    const { client } = await answering('file page not found does not exist');
    expect(await client.files.shared.exists('page not found')).toBe(false);
  });
});
