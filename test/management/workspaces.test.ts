import { createServer } from 'node:net';
import { describe, expect, it, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { listen, rejection, serve, useClient } from './support.js';

const api = useClient();
const REGION = 'US West 2 (Oregon)';

describe('workspace groups', () => {
  it('are created, changed and deleted', async () => {
    const created = await api.client.workspaceGroups.create({ name: 'new', region: REGION });
    expect(created.adminPassword.length).toBeGreaterThanOrEqual(14);
    const group = await created.waitUntilActive();
    expect(group).toMatchObject({ state: 'ACTIVE', regionCode: 'us-west-2', createdAt: expect.any(Date) });
    await group.update({ name: 'renamed' });
    expect((await group.refresh()).name).toBe('renamed');
    await group.delete({ force: true });
    await group.waitUntilTerminated();

    expect(api.changes().map(({ query, body }) => [query, body])).toEqual([
      [{}, { name: 'new', regionID: demo.regions.usWest, firewallRanges: [] }],
      [{}, { name: 'renamed' }],
      [{ force: 'true' }, undefined],
    ]);
    expect((await group.refresh()).terminatedAt).toBeInstanceOf(Date);
    expect((await rejection(api.client.workspaceGroups.find({ id: group.id }))).code).toBe('FUSION_NOT_FOUND');
    expect(await api.client.workspaceGroups.list()).toHaveLength(3);
    expect(await api.client.workspaceGroups.list({ includeTerminated: true })).toHaveLength(4);
  });

  it('take a region by provider and code', async () => {
    const group = await api.client.workspaceGroups.create({
      name: 'g',
      region: { provider: 'GCP', code: 'us-central1' },
    });
    expect(group.regionId).toBe(demo.regions.gcp);
  });

  it('keep the ID and the generated password when the new group cannot be read', async () => {
    api.sandbox.inject({ method: 'GET', status: 404 });
    const group = await api.client.workspaceGroups.create({ name: 'new', region: { id: demo.regions.gcp } });
    expect(group).toMatchObject({ name: 'new', state: 'PENDING' });
    expect(group.adminPassword).toBeTypeOf('string');
    expect((await group.waitUntilActive()).id).toBe(group.id);
  });

  it('show an open firewall as a range', async () => {
    expect((await api.client.workspaceGroups.find('staging')).firewallRanges).toEqual(['0.0.0.0/0']);
  });
});

describe('finding', () => {
  it('matches names exactly, and lists the IDs of namesakes', async () => {
    expect((await rejection(api.client.workspaceGroups.find('PROD'))).code).toBe('FUSION_NOT_FOUND');
    const twin = await api.client.workspaceGroups.create({ name: 'prod', region: REGION });
    const error = await rejection(api.client.stage('prod'));
    expect(error.code).toBe('FUSION_AMBIGUOUS_NAME');
    expect(error.message).toContain(twin.id);
    expect(error.message).toContain(demo.groups.prod);
  });

  it('holds a workspace ID to the group that was named', async () => {
    const ref = { id: demo.workspaces.dev };
    expect((await api.client.workspaces.find(ref)).name).toBe('dev');
    expect((await rejection(api.client.workspaces.find(ref, 'prod'))).message).toContain("in workspace group 'prod'");
  });

  it('tries groups, then starter workspaces', async () => {
    expect((await api.client.findDeployment('scratch')).id).toBe(demo.starter);
    expect((await api.client.findDeployment({ id: demo.starter })).name).toBe('scratch');
    expect((await rejection(api.client.findDeployment('x'))).message).toContain('group or starter workspace');
  });

  it('falls back on the environment', async () => {
    const { client } = api;
    expect((await rejection(client.workspaceGroups.find())).message).toContain('SINGLESTOREDB_WORKSPACE_GROUP');
    expect((await rejection(client.workspaces.find())).message).toContain('SINGLESTOREDB_WORKSPACE ');
    expect((await rejection(client.stage())).message).toContain('SINGLESTOREDB_CLUSTER');
    vi.stubEnv('SINGLESTOREDB_CLUSTER', demo.starter);
    expect((await rejection(client.workspaceGroups.find())).code).toBe('FUSION_NOT_SUPPORTED');
    expect((await client.findDeployment()).name).toBe('scratch');
    vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.prod);
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.dev);
    expect((await client.findDeployment()).name).toBe('prod');
    expect((await client.workspaces.find('ingest')).id).toBe(demo.workspaces.ingest);
    expect((await client.workspaces.find()).name).toBe('dev');
  });
});

describe('workspaces', () => {
  it('go through their whole life', async () => {
    const group = await api.client.workspaceGroups.find('analytics');
    const autoSuspend = { type: 'IDLE', afterSeconds: 1200 };
    const workspace = await group.createWorkspace({ name: 'w', size: 'S-00', autoSuspend });
    expect(await workspace.waitUntilActive()).toMatchObject({ autoSuspend, endpoint: expect.any(String) });
    await workspace.update({ size: 'S-2', autoSuspend: { type: 'DISABLED', afterSeconds: 5 } });
    expect((await workspace.waitUntilActive({ size: 'S-2' })).size).toBe('S-2');
    await workspace.suspend();
    expect((await workspace.waitUntilSuspended()).state).toBe('SUSPENDED');
    await workspace.resume();
    await workspace.waitUntilActive();
    await workspace.delete();
    await workspace.waitUntilTerminated();

    expect(await group.listWorkspaces()).toEqual([]);
    expect(api.changes().map(({ body }) => body)).toEqual([
      {
        name: 'w',
        size: 'S-00',
        workspaceGroupID: group.id,
        autoSuspend: { suspendType: 'IDLE', suspendAfterSeconds: 1200 },
      },
      { size: 'S-2', autoSuspend: { suspendType: 'DISABLED' } },
      undefined,
      { disableAutoSuspend: false },
      undefined,
    ]);
  });

  it('can be starter workspaces, with users', async () => {
    const settings = { name: 'trial', databaseName: 'db_trial', region: 'eastus2' };
    const starter = await api.client.starterWorkspaces.create(settings);
    expect(api.changes()[0].body).toMatchObject({ provider: 'AZURE', regionName: 'eastus2' });
    const user = await starter.createUser({ userName: 'app' });
    expect(user.password).toBeTypeOf('string');
    expect(Object.keys(user)).toEqual(['id']);
    await starter.setUserPassword(user.id, 'Another-Pw-93#xk');
    await starter.deleteUser(user.id);
    await starter.delete();
    expect((await api.client.starterWorkspaces.list()).map(({ name }) => name)).toEqual(['scratch']);
  });

  it("report a starter's bare false as a refusal", async () => {
    const starter = await api.client.starterWorkspaces.find('scratch');
    api.sandbox.inject({ method: 'DELETE', status: 200, body: 'false' });
    expect((await rejection(starter.delete())).message).toContain('declined');
  });
});

describe('waits', () => {
  /** A workspace whose reads give each step in turn, and then the last for ever. A number is an HTTP status. */
  async function scripted(steps, fields = {}) {
    const reply = (_, response) => {
      const step = steps.length > 1 ? steps.shift() : steps[0];
      if (typeof step === 'number') return void response.writeHead(step).end();
      return { workspaceID: 'w', workspaceGroupID: 'g', name: 'w', state: step, ...fields };
    };
    const { client, requests } = await serve(reply, { maxRetries: 0 });
    return { workspace: await client.workspaces.get('w'), requests };
  }

  it('report each state, and outlast an early 404 and an outage', async () => {
    const { workspace } = await scripted(['PENDING', 404, 'PENDING', 503, 'Resumed']);
    const progress = [];
    await workspace.waitUntilActive({ onProgress: (event) => progress.push(event) });
    const label = "workspace 'w' to become active";
    expect(progress).toEqual(
      ['PENDING', 'RESUMED'].map((state) => ({ kind: 'wait', label, state, elapsedMs: expect.any(Number) })),
    );
  });

  it('say that the work goes on when an outage lasts', async () => {
    const { workspace } = await scripted(['PENDING', ...Array(30).fill(503)]);
    expect((await rejection(workspace.waitUntilActive())).sqlMessage).toMatch(/503.*the work itself goes on/s);
  });

  it.each(['FAILED', 'TERMINATED'])('stop at the first %s', async (state) => {
    const { workspace, requests } = await scripted(['PENDING', state]);
    const error = await rejection(workspace.waitUntilActive());
    expect(error.code).toBe('FUSION_WAIT_FAILED');
    expect(error.message).toContain(state);
    expect(requests).toHaveLength(2);
  });

  it('see a workspace that had already failed through to its end', async () => {
    const { workspace, requests } = await scripted(['FAILED', 'FAILED', 404]);
    await workspace.waitUntilTerminated();
    expect(requests).toHaveLength(3);
  });

  it('back off, and time out with the last state', async () => {
    const { workspace, requests } = await scripted(['PENDING']);
    const error = await rejection(workspace.waitUntilActive({ timeoutMs: 1000 }));
    expect(error.code).toBe('FUSION_WAIT_TIMEOUT');
    expect(error.message).toMatch(/after 1 s .* last PENDING/);
    expect(requests.length).toBeLessThanOrEqual(6);
  });

  it.each([401, 503])('give up on a lasting %i', async (status) => {
    const { workspace } = await scripted(['PENDING', status]);
    expect((await rejection(workspace.waitUntilActive())).status).toBe(status);
  });

  it('can be cancelled', async () => {
    const { workspace } = await scripted(['PENDING']);
    const controller = new AbortController();
    const wait = workspace.waitUntilActive({ signal: controller.signal, onProgress: () => controller.abort() });
    expect((await rejection(wait)).code).toBe('FUSION_CANCELLED');
  });

  it('go on until the endpoint greets, in a hosted notebook', async () => {
    vi.stubEnv('SINGLESTOREDB_WORKLOAD_TYPE', 'InteractiveNotebook');
    let attempts = 0;
    const port = await listen(createServer((socket) => socket.end(++attempts < 3 ? '' : 'greeting')));
    const { workspace } = await scripted(['ACTIVE'], { endpoint: `127.0.0.1:${port}` });
    await workspace.waitUntilActive();
    expect(attempts).toBe(3);
  });
});
