import { expect, test } from 'vitest';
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

test('a frozen client still makes its members', async () => {
  expect(await Object.freeze(api.client).projects.list()).toHaveLength(2);
});

test("a caller's own path is sent in the configured version, whatever the route", async () => {
  const client = api.clientWith({ version: 'v2' });
  await client.request('GET', '/v1/secrets');
  await client.request('GET', '/v1/regions');
  expect(api.sandbox.requests.map(({ path }) => path)).toEqual(['/v2/secrets', '/v2/regions']);
});
