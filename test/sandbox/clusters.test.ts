import { describe, expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { names, setUp, UNKNOWN_ID } from './support.js';

// A transition takes 1000 ms here, so the lag is 500.
const CLUSTERS = '/v2/clusters';
const INGEST = `${CLUSTERS}/${demo.workspaces.ingest}`;
const DEV = `${CLUSTERS}/${demo.workspaces.dev}`;
const NEW = { name: 'new', region: 'us-east-1', provider: 'aws', projectID: demo.project, firewallRanges: [] };
const NEW_GROUP = { name: 'other', regionID: demo.regions.gcp, firewallRanges: [] };
const LOCKED = { status: 500, text: expect.stringContaining('could not acquire lock within duration') };

async function withCluster(body = {}, options = {}) {
  const api = await setUp(options);
  const made = await api.ok('POST', CLUSTERS, { ...NEW, ...body });
  return { ...api, made, path: `${CLUSTERS}/${made.clusterID}` };
}

test('a workspace reads as a cluster, with the settings of its group', async () => {
  const { get } = await setUp();
  expect(await get(INGEST)).toEqual({
    clusterID: demo.workspaces.ingest,
    groupID: demo.groups.prod,
    name: 'ingest',
    state: 'ACTIVE',
    createdAt: '2026-01-05T09:00:00Z',
    projectID: demo.project,
    provider: 'AWS',
    region: 'us-east-1',
    endpoint: 'svc-5a4d0401-dml.example.test',
    sizeConfig: { size: 'S-2', scaleFactor: 1, cacheConfig: 1 },
    kai: false,
    deploymentType: 'PRODUCTION',
    firewallRanges: ['192.0.2.0/24'],
    updateWindow: { day: 6, hour: 3 },
  });
  expect(await get(`${CLUSTERS}?projectID=${demo.project}&fields=name`)).toHaveLength(4);
  expect(await get(`${CLUSTERS}?projectID=${demo.sharedProject}`)).toEqual([]);
});

describe('creating a cluster', () => {
  test('makes a group and a workspace', async () => {
    const autoSuspend = { suspendType: 'SCHEDULED', scheduledAfterSeconds: 60 };
    const body = { sizeConfig: { size: 'S-1', scaleFactor: 2 }, kai: true, multiAZ: true, autoSuspend };
    const { get, made } = await withCluster(body);
    expect(await get(`/v1/workspaceGroups/${made.groupID}`)).toMatchObject({
      name: 'new',
      regionID: demo.regions.usEast,
      highAvailabilityTwoZones: true,
    });
    expect(await get(`/v1/workspaces?workspaceGroupID=${made.groupID}`)).toMatchObject([
      { workspaceID: made.clusterID, name: 'new', size: 'S-1', scaleFactor: 2, kaiEnabled: true, autoSuspend },
    ]);
  });

  test('shows by ID, then in the list, then as ACTIVE, and last with its firewall', async () => {
    const { get, status, pass, path } = await withCluster({ firewallRanges: ['0.0.0.0/0'] });
    expect(await status('GET', path)).toBe(404);
    expect((await get(path)).state).toBe('PENDING');
    expect(names(await get(CLUSTERS))).not.toContain('new');
    pass(500);
    expect((await get(CLUSTERS)).at(-1)).toMatchObject({ name: 'new', state: 'PENDING' });
    const read = () => get(`${path}?fields=state,firewallRanges,allowAllTraffic`);
    pass(500);
    expect(await read()).toEqual({ state: 'ACTIVE', firewallRanges: [] });
    pass(500);
    expect(await read()).toEqual({ state: 'ACTIVE', firewallRanges: [], allowAllTraffic: true });
  });

  test.each([
    [{ transitionMs: 0 }, 'ACTIVE'],
    [{ lagMs: 0 }, 'PENDING'],
  ])('does not lag with %j', async (options, state) => {
    const { get, path } = await withCluster({}, options);
    expect((await get(path)).state).toBe(state);
    expect(names(await get(CLUSTERS))).toContain('new');
  });

  test('that never ends is still listed', async () => {
    const { get, pass } = await withCluster({}, { transitionMs: Number.POSITIVE_INFINITY });
    pass(500);
    expect((await get(CLUSTERS)).at(-1)).toMatchObject({ name: 'new', state: 'PENDING' });
  });

  test('ignores the password and the update window, and prints the expiry as Go does', async () => {
    const updateWindow = { day: 3, hour: 9 };
    const body = { adminPassword: 'Xq7!Lm2#Pz9$Rt4', updateWindow, expiresAt: '1h250ms' };
    const { get, pass, path, made } = await withCluster(body);
    expect(made.adminPassword).toMatch(/^(?=.*\{)(?=.*\*).{20,26}$/);
    pass();
    const cluster = await get(path);
    expect(cluster.updateWindow).not.toEqual(updateWindow);
    expect(cluster.expiresAt).toBe('2027-01-01 01:00:00.25 +0000 UTC');
    expect(cluster.adminPassword).toBeUndefined();
    pass(3_600_000);
    expect((await get(path)).state).toBe('TERMINATED');
  });

  test('is checked in the order of the service', async () => {
    const { send } = await setUp();
    let body: object = { size: 'S-00', sizeConfig: { size: 'XL' }, name: 'x'.repeat(33) };
    for (const [status, words, repair] of [
      [400, 'request body contains an unknown field "size"', { size: undefined }],
      [400, 'region is required', { region: 'nowhere-1', provider: 'IBM' }],
      [400, 'projectID is required', { projectID: 'x' }],
      [400, 'uuid: incorrect UUID length', { projectID: UNKNOWN_ID }],
      [404, 'project not found', { projectID: demo.project, firewallRanges: null, allowAllTraffic: true }],
      [400, 'firewallRanges cannot be null', { firewallRanges: [] }],
      [400, 'sizeConfig.size', { sizeConfig: { size: 'S-00' } }],
      [400, 'name: the length must be between 1 and 32', { name: 'Upper' }],
      [400, 'name: must be in a valid format', { name: 'end-' }],
      [400, 'name: must be in a valid format', { name: 'ingest' }],
      [400, 'invalid provider', { provider: 'AWS' }],
      [400, 'unknown region', { region: 'us-east-1' }],
      [500, 'error creating workspace (ingest): ', { name: 'a' }],
      [200, '{"clusterID"', {}],
    ] as const) {
      const reply = await send('POST', CLUSTERS, body);
      expect([reply.status, reply.text.slice(0, words.length)]).toEqual([status, words]);
      body = { ...body, ...repair };
    }
  });

  test.each([
    [{ cacheConfig: 2 }, 'cacheConfig'],
    [{ regionID: null }, 'regionID'],
    [{ autoSuspend: { suspendType: 'IDLE', suspendAfterSeconds: 60 } }, 'suspendAfterSeconds'],
  ])('and changing one refuse %j', async (extra, key) => {
    const { send } = await setUp();
    const refusal = { status: 400, text: `request body contains an unknown field "${key}"\n` };
    expect(await send('POST', CLUSTERS, { ...NEW, ...extra })).toMatchObject(refusal);
    expect(await send('PATCH', INGEST, extra)).toMatchObject(refusal);
  });

  test('during another creation is refused, and nothing is made', async () => {
    const { send, get, ok, pass } = await withCluster();
    expect(await send('POST', CLUSTERS, { ...NEW, name: 'second' })).toMatchObject(LOCKED);
    expect(names(await get('/v1/workspaceGroups'))).not.toContain('second');
    pass();
    await ok('POST', CLUSTERS, { ...NEW, name: 'second' });
  });
});

test('a change reads stale while ACTIVE, the firewall longest, and some fields never change', async () => {
  const { ok, get, pass } = await setUp();
  const before = await get(INGEST);
  const ignored = { name: 'renamed', adminPassword: '', expiresAt: '1s', updateWindow: { day: 1, hour: 1 } };
  const change = { sizeConfig: { scaleFactor: 2 }, kai: true, firewallRanges: ['10.0.0.0/8'] };
  expect(await ok('PATCH', INGEST, { ...ignored, ...change })).toEqual({ clusterID: demo.workspaces.ingest });
  expect(await get(INGEST)).toEqual(before);
  pass();
  const after = { ...before, kai: true, sizeConfig: { ...before.sizeConfig, scaleFactor: 2 } };
  expect(await get(INGEST)).toEqual(after);
  pass(500);
  expect(await get(INGEST)).toEqual({ ...after, firewallRanges: ['10.0.0.0/8'] });
});

test('suspending and resuming pass through PENDING', async () => {
  const { ok, get, pass } = await setUp();
  for (const [action, end] of [
    ['suspend', 'SUSPENDED'],
    ['resume', 'ACTIVE'],
  ]) {
    await ok('POST', `${INGEST}/${action}`);
    expect((await get(INGEST)).state).toBe('PENDING');
    pass();
    expect((await get(INGEST)).state).toBe(end);
  }
});

test.each([DEV, `/v1/workspaces/${demo.workspaces.dev}`, `/v1/workspaceGroups/${demo.groups.staging}`])(
  'with flap, %s falls back once after it has shown a new state',
  async (path) => {
    const { ok, get, pass } = await setUp({ flap: true });
    const before = await get(path);
    await ok('DELETE', DEV);
    pass();
    const after = await get(path);
    expect(after.state).toBe('TERMINATED');
    expect([await get(path), await get(path), await get(path)]).toEqual([before, after, after]);
  },
);

describe('dropping a cluster', () => {
  test('shows by ID before the list, where it stays beside a namesake', async () => {
    const { ok, get, status, pass } = await setUp();
    const states = async () => (await get(CLUSTERS)).filter(({ name }) => name === 'dev').map(({ state }) => state);
    await ok('DELETE', DEV);
    pass();
    expect((await get(DEV)).state).toBe('TERMINATED');
    expect(await states()).toEqual(['ACTIVE']);
    expect(await status('DELETE', DEV)).toBe(404);
    await ok('POST', CLUSTERS, { ...NEW, name: 'dev' });
    pass();
    expect(await states()).toEqual(['TERMINATED', 'ACTIVE']);
  });

  test('takes the group and its Stage with the last one, even while the others still read as live', async () => {
    const { ok, get, status, pass } = await setUp();
    const { ingest, reporting, archive } = demo.workspaces;
    for (const clusterID of [ingest, reporting]) {
      expect(await ok('DELETE', `${CLUSTERS}/${clusterID}?force=true`)).toEqual({ clusterID });
    }
    const reply = await ok('DELETE', `${CLUSTERS}/${archive}`);
    expect(reply).toEqual({ clusterID: archive, workspaceGroupID: demo.groups.prod });
    pass();
    expect((await get(`/v1/workspaceGroups/${demo.groups.prod}`)).state).toBe('TERMINATED');
    expect(await status('GET', `/v1/stage/${demo.groups.prod}/fs/`)).toBe(404);
  });

  test('leaves the group to its siblings, and v1 always leaves it', async () => {
    const { ok, get, status, pass } = await setUp();
    await ok('DELETE', INGEST);
    await ok('DELETE', `/v1/workspaces/${demo.workspaces.dev}`);
    pass();
    expect(names(await get('/v1/workspaceGroups'))).toEqual(['prod', 'staging', 'analytics']);
    expect(await status('GET', `${INGEST}/stage/fs/`)).toBe(404);
    expect(await status('GET', `${CLUSTERS}/${demo.workspaces.reporting}/stage/fs/README.md?metadata=1`)).toBe(200);
  });

  test.each([
    ['PENDING', 0],
    ['FAILED', 1000],
  ])('that was never ready leaves it %s, and frees the lock and the name', async (state, ms) => {
    const { sandbox, ok, get, pass } = await setUp();
    sandbox.failWorkspace(state === 'FAILED' ? 'new' : 'another');
    const path = `${CLUSTERS}/${(await ok('POST', CLUSTERS, NEW)).clusterID}`;
    pass(ms);
    await ok('DELETE', path);
    await ok('POST', CLUSTERS, NEW);
    pass(5000);
    expect(await get(path)).toMatchObject({ state, terminatedAt: expect.any(String) });
  });
});

describe('v1', () => {
  const GROUPS = '/v1/workspaceGroups';

  test('has no lock and no lag by default', async () => {
    const { ok, get } = await withCluster();
    await Promise.all([ok('POST', GROUPS, NEW_GROUP), ok('POST', GROUPS, NEW_GROUP)]);
    expect(names(await get(GROUPS)).slice(3)).toEqual(['new', 'other', 'other']);
  });

  test('has both when strict', async () => {
    const { ok, get, send, pass } = await setUp({ strict: true });
    const { workspaceGroupID } = await ok('POST', GROUPS, NEW_GROUP);
    expect(await send('POST', GROUPS, NEW_GROUP)).toMatchObject(LOCKED);
    await ok('POST', '/v1/workspaces', { workspaceGroupID, name: 'inner' });
    const listed = async () =>
      names([...(await get(GROUPS)).slice(3), ...(await get(`/v1/workspaces?workspaceGroupID=${workspaceGroupID}`))]);
    expect(await listed()).toEqual([]);
    pass();
    await ok('DELETE', `${GROUPS}/${workspaceGroupID}?force=true`);
    pass();
    expect((await get(`${GROUPS}/${workspaceGroupID}`)).state).toBe('TERMINATED');
    expect(await listed()).toEqual(['other', 'inner']);
    pass(500);
    expect(await listed()).toEqual([]);
  });

  test.each([
    [`/v1/workspaces/${demo.workspaces.ingest}`, { scaleFactor: 2, cacheConfig: 4 }],
    [`${GROUPS}/${demo.groups.prod}`, { name: 'live', expiresAt: '2028-01-01T00:00:00.000Z' }],
  ])('reads %s stale after a change when strict', async (path, change) => {
    const { ok, get, pass } = await setUp({ strict: true });
    const before = await get(path);
    await ok('PATCH', path, change);
    expect(await get(path)).toEqual(before);
    pass();
    expect(await get(path)).toEqual({ ...before, ...change });
  });
});

describe('starter clusters', () => {
  const BASE = '/v2/sharedtier/virtualClusters';
  const STARTER = { name: 'Any Name', databaseName: 'db', provider: 'AZURE', regionName: 'eastus2' };

  test('are the starter workspaces, with the port in the endpoint', async () => {
    const { ok, get } = await setUp({ endpoint: '127.0.0.1:4000' });
    const { virtualClusterID } = await ok('POST', BASE, STARTER);
    expect(await get(`${BASE}/${virtualClusterID}`)).toMatchObject({ virtualClusterID, endpoint: '127.0.0.1:4000' });
    expect(await ok('POST', `${BASE}/${virtualClusterID}/users`, { userName: 'app' })).toHaveProperty('password');
    expect(await ok('DELETE', `${BASE}/${demo.starter}`)).toBe(true);
    expect(await get('/v1/sharedtier/virtualWorkspaces')).toMatchObject([{ virtualWorkspaceID: virtualClusterID }]);
  });

  test.each([
    [{ provider: 'Azure' }, 'Unspecified is not a valid CloudServiceProvider'],
    [{ provider: 'GCP', regionName: 'us-central1' }, 'no shared tier region found for provider GCP'],
    [{ name: 'scratch' }, 'already in use'],
  ])('answer %j with 500', async (change, words) => {
    const { send, get } = await setUp();
    const reply = await send('POST', BASE, { ...STARTER, ...change });
    expect(reply).toMatchObject({ status: 500, text: expect.stringContaining(words) });
    expect(names(await get(BASE))).toEqual(['scratch']);
  });
});
