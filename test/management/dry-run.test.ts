import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import { DryRun } from '../../src/management.js';
import { demo } from '../../src/sandbox.js';
import { rejection, useClient } from './support.js';

const api = useClient();
let dryRun: DryRun;
let client: typeof api.client;
const planned = () => dryRun.requests.map(({ method, path }) => `${method} ${path}`);

beforeEach(() => {
  dryRun = new DryRun();
  client = api.client.scoped({ dryRun });
});
afterEach(() => expect(api.changes()).toEqual([]));

it('lets code go on with what it would have created', async () => {
  const settings = { name: 'new', region: 'US West 2 (Oregon)', adminPassword: 'Hidden-Pw-93#xkq' };
  const group = await (await client.workspaceGroups.create(settings)).waitUntilActive();
  expect((await client.workspaceGroups.find('new')).id).toBe(group.id);
  expect(await group.listWorkspaces()).toEqual([]);
  expect(await group.stage.list()).toEqual([]);
  const workspace = await group.createWorkspace({ name: 'w', size: 'S-1' });
  expect((await client.workspaces.find('w', 'new')).size).toBe('S-1');
  expect(await client.workspaces.list(demo.groups.analytics)).toEqual([]);
  await workspace.update({ size: 'S-2' });
  await (await workspace.refresh()).suspend();
  await workspace.waitUntilSuspended();
  await group.stage.upload('a.txt', 'text');
  await group.delete({ force: true });
  await group.waitUntilTerminated();

  expect(planned()).toEqual([
    'POST /v1/workspaceGroups',
    'POST /v1/workspaces',
    `PATCH /v1/workspaces/${workspace.id}`,
    `POST /v1/workspaces/${workspace.id}/suspend`,
    `PUT /v1/stage/${group.id}/fs/a.txt`,
    `DELETE /v1/workspaceGroups/${group.id}?force=true`,
  ]);
  expect(dryRun.requests[0].body).toEqual({
    name: 'new',
    regionID: demo.regions.usWest,
    adminPassword: '***',
    firewallRanges: [],
  });
  expect(JSON.stringify(api.sandbox.requestDetails)).not.toContain(group.id);
});

it('gives a readable stand-in for every kind of object', async () => {
  const options = { groupId: demo.groups.prod };
  const secret = await client.secrets.create({ name: 'key', value: 'v' });
  expect((await client.secrets.find('key')).id).toBe(secret.id);
  const job = await client.jobs.run({ notebookPath: 'nightly.ipynb' });
  await job.wait();
  expect((await job.refresh()).notebookPath).toBe('nightly.ipynb');
  expect(await job.executions({ start: 1, end: 1 })).toEqual([]);
  const starter = await client.starterWorkspaces.create({ name: 's', databaseName: 'd', region: 'us-east-1' });
  await starter.deleteUser((await starter.createUser({ userName: 'u' })).id);
  expect((await client.findDeployment({ id: starter.id })).name).toBe('s');
  const team = await client.teams.create({ name: 't' });
  await client.teams.update(team.id, { description: 'd' });
  expect((await client.teams.get(team.id)).name).toBe('t');
  expect((await client.projects.create({ name: 'p', edition: 'STANDARD' })).name).toBe('p');
  expect((await client.invitations.get((await client.invitations.create({ email: 'e' })).id)).email).toBe('e');
  const exportId = await client.exports.start({ database: 'd', table: 't', catalog: {}, storage: {} }, options);
  expect((await client.exports.get(exportId, options)).status).toBe('Unknown');
  expect(dryRun.requests).toHaveLength(10);
});

it('masks secret values, credentials and telling keys', async () => {
  await (await client.secrets.find('warehouse_key')).update('new-value');
  const storage = { config: { region: 'r', aws_secret_access_key: 'k' }, credentials: { role: 'arn' } };
  await client.exports.createIdentity({ catalog: {}, storage }, { groupId: demo.groups.prod });
  await client.request('POST', '/v1/other', { body: { nested: [{ apiKey: 'k', secretID: 'id' }] } });
  expect(dryRun.requests.map(({ body }) => body)).toEqual([
    { value: '***' },
    { catalogInfo: {}, storageInfo: { region: 'r', aws_secret_access_key: '***', role: '***', provider: 'S3' } },
    { nested: [{ apiKey: '***', secretID: 'id' }] },
  ]);
});

it('masks the value of a secret that is sent through request()', async () => {
  await client.request('POST', '/v1/secrets', { body: { name: 'n', value: 'v' } });
  expect(dryRun.requests[0].body).toEqual({ name: 'n', value: '***' });
});

it('plans file changes without opening their source', async () => {
  const stage = await client.stage('prod');
  const open = vi.fn();
  await stage.createFolder('new/deep', { parents: true });
  await stage.upload('new/deep/a.txt', open);
  expect((await stage.info('new/deep/a.txt')).type).toBe('file');
  await stage.upload('README.md', open, { overwrite: true });
  expect(dryRun.requests.map(({ method }) => method).join(' ')).toBe('PUT PUT PUT PUT PATCH PATCH DELETE');
  expect(open).not.toHaveBeenCalled();
});

it('still fails where the real run would', async () => {
  expect((await rejection(client.workspaces.find('absent', 'prod'))).code).toBe('FUSION_NOT_FOUND');
  const stage = await client.stage('prod');
  expect((await rejection(stage.upload('README.md', ''))).code).toBe('FUSION_ALREADY_EXISTS');
});

it('holds in every view of the view', async () => {
  await client.scoped({ dryRun: undefined }).teams.delete(demo.teams.platform, { dryRun: undefined });
  expect(planned()).toEqual([`DELETE /v1/teams/${demo.teams.platform}`]);
});
