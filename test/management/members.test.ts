import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { expect, onTestFinished, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useClient } from './support.js';

const api = useClient({ versions: ['v2'] });

test("a client's members can be listed, spread and destructured, and each is made once", async () => {
  const { client } = api;
  const { secrets, ...others } = client;
  expect(Object.keys(client)).toEqual(expect.arrayContaining(['secrets', 'workspaceGroups', 'files']));
  expect(Object.keys(others.files)).toEqual(['personal', 'shared', 'models']);
  expect(secrets).toBe(client.secrets);
  expect(await secrets.list()).toMatchObject([{ name: 'warehouse_key' }]);
});

test('a member can be replaced, in one client alone', () => {
  const { client } = api;
  const { teams } = api.clientWith({});
  client.teams = teams;
  expect(client.teams).toBe(teams);
  expect(client.scoped({}).teams).not.toBe(teams);
});

test("a client's members are plain properties, which mocking libraries can replace", () => {
  expect(Object.getOwnPropertyDescriptor(api.client, 'teams')).toMatchObject({ writable: true });
});

test.each(['client', 'view'])('an assignment to an object that inherits from a %s leaves it alone', (kind) => {
  const parent = kind === 'view' ? api.client.scoped({}) : api.client;
  const child = Object.assign(Object.create(parent), { teams: 'fake' });
  expect([child.teams, typeof parent.teams.list]).toEqual(['fake', 'function']);
});

test.each([
  ['jobs', demo.job, (client, ids) => client.jobs.wait(ids)],
  ['teams', demo.teams.platform, (client, ids) => client.teams.findEach(ids.map((id) => ({ id })))],
])('when one read of %s fails, the others are cancelled', async (kind, slow, read) => {
  const ended = [];
  const note = ({ request }) => ended.push(request.path);
  subscribe('undici:request:error', note);
  onTestFinished(() => void unsubscribe('undici:request:error', note));
  api.sandbox.inject({ path: `/v2/${kind}/${slow}`, hang: true });
  api.sandbox.inject({ path: `/v2/${kind}/${demo.secret}`, delayMs: 100 });
  const failure = read(api.clientWith({ version: 'v2' }), [demo.secret, slow]);
  await expect(failure).rejects.toMatchObject({ code: 'FUSION_NOT_FOUND' });
  await expect.poll(() => ended).toEqual([`/v2/${kind}/${slow}`]);
});

test('a frozen client still makes its members', async () => {
  expect(await Object.freeze(api.client.scoped({})).projects.list()).toHaveLength(2);
});

test("a caller's own path is sent in the configured version, whatever the route", async () => {
  const client = api.clientWith({ version: 'v2' });
  await client.request('GET', '/v1/secrets');
  await client.request('GET', '/v1/regions');
  expect(api.sandbox.requests.map(({ path }) => path)).toEqual(['/v2/secrets', '/v2/regions']);
});
