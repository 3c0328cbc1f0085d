import { describe, expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { names, setUp, UNKNOWN_ID } from './support.js';

const GROUPS = '/v1/workspaceGroups';
const PROD = `${GROUPS}/${demo.groups.prod}`;
const INGEST = `/v1/workspaces/${demo.workspaces.ingest}`;
const ARCHIVE = `/v1/workspaces/${demo.workspaces.archive}`;
const NEW_GROUP = { name: 'new', regionID: demo.regions.gcp, firewallRanges: [] };
const GOOD_PASSWORD = 'Xq7!Lm2#Pz9$Rt4';

test('v1 regions have IDs, v2 regions have codes, and `fields` narrows them', async () => {
  const { get } = await setUp();
  const region = 'US East 1 (N. Virginia)';
  expect((await get('/v1/regions'))[0]).toEqual({ regionID: demo.regions.usEast, region, provider: 'AWS' });
  expect((await get('/v2/regions'))[0]).toEqual({ regionName: 'us-east-1', region, provider: 'AWS' });
  expect(await get('/v1/regions/sharedtier?fields=provider')).toEqual([{ provider: 'AWS' }, { provider: 'Azure' }]);
});

describe('groups', () => {
  test('a new one is PENDING, then ACTIVE; null is absent and keys have no case', async () => {
    const { ok, get, pass } = await setUp();
    const body = { NAME: 'prod', provider: 'AZURE', regionname: 'eastus2', regionID: null, smartDR: true };
    const { workspaceGroupID } = await ok('POST', GROUPS, { ...body, firewallRanges: ['192.0.2.9/32', '10.0.0.0/8'] });
    expect(await get(`${GROUPS}/${workspaceGroupID}`)).toMatchObject({
      name: 'prod',
      state: 'PENDING',
      regionID: demo.regions.azure,
      firewallRanges: ['10.0.0.0/8', '192.0.2.9/32'],
    });
    pass();
    expect((await get(`${GROUPS}/${workspaceGroupID}`)).state).toBe('ACTIVE');
  });

  test.each([
    { firewallRanges: null },
    { firewallRanges: ['anyone'] },
    { regionID: null },
    { regionID: UNKNOWN_ID },
    { provider: 'AWS', regionName: 'us-east-1' },
    { updateWindow: { day: 7, hour: 0 } },
    { optInPreviewFeature: true },
    { expiresAt: 'soon' },
    { expiresAt: '2027-02-30' },
    { expiresAt: '2020-01-01' },
    { expiresAt: '99999999999999999999h' },
  ])('creating one with %j is refused, and nothing is made', async (change) => {
    const { status, get } = await setUp();
    expect(await status('POST', GROUPS, { ...NEW_GROUP, ...change })).toBe(400);
    expect(await get(GROUPS)).toHaveLength(3);
  });

  test.each(['', 'Xq7!', 'xq7!lm2#pz9$rt4', 'Xq7!Lm2#Pz9$abc', 'Xq7!Lm2#Pz9$RRRR'])(
    'the password %j is replaced on create and refused on patch',
    async (adminPassword) => {
      const { ok, status } = await setUp();
      const generated = (await ok('POST', GROUPS, { ...NEW_GROUP, adminPassword })).adminPassword;
      expect(await status('PATCH', PROD, { adminPassword })).toBe(400);
      expect(generated.length).toBeGreaterThanOrEqual(14);
      expect(await status('PATCH', PROD, { adminPassword: generated })).toBe(200);
    },
  );

  test('a good password is never sent back', async () => {
    const { ok, send } = await setUp();
    expect(Object.keys(await ok('POST', GROUPS, { ...NEW_GROUP, adminPassword: GOOD_PASSWORD }))).toEqual([
      'workspaceGroupID',
    ]);
    await ok('PATCH', PROD, { adminPassword: GOOD_PASSWORD });
    expect((await send('GET', GROUPS)).text).not.toContain(GOOD_PASSWORD);
  });

  test('a firewall change applies late, and 0.0.0.0/0 becomes allowAllTraffic', async () => {
    const { ok, get, pass } = await setUp();
    await ok('PATCH', PROD, { name: 'live', firewallRanges: ['0.0.0.0/0'] });
    expect(await get(PROD)).toMatchObject({ name: 'live', firewallRanges: ['192.0.2.0/24'] });
    pass();
    expect(await get(`${PROD}?fields=firewallRanges,allowAllTraffic`)).toEqual({ allowAllTraffic: true });
  });

  test.each([
    ['3h30m', '2027-01-01T03:30:00.000Z'],
    ['2027-03-01', '2027-03-01T00:00:00.000Z'],
    ['2027-03-01T10:00:00', '2027-03-01T10:00:00.000Z'],
    ['2027-03-01T10:00:00+02:00', '2027-03-01T08:00:00.000Z'],
  ])('one that expires at %s is terminated then', async (expiresAt, moment) => {
    const { ok, get, pass } = await setUp();
    await ok('PATCH', PROD, { expiresAt: '1m' });
    await ok('PATCH', PROD, { expiresAt });
    pass(120_000);
    expect(await get(PROD)).toMatchObject({ state: 'ACTIVE', expiresAt: moment });
    pass(1e10);
    expect(await get(PROD)).toMatchObject({ state: 'TERMINATED', terminatedAt: moment });
  });

  test.each(['true', 'True', '1'])('deleting one with workspaces takes force=%s', async (yes) => {
    const { ok, get, status, pass } = await setUp();
    for (const no of ['', '?force=False', '?force=0']) expect(await status('DELETE', PROD + no)).toBe(400);
    await ok('DELETE', `${PROD}?force=${yes}`);
    pass();
    expect((await get(INGEST)).state).toBe('TERMINATED');
    expect(names(await get(GROUPS))).toEqual(['staging', 'analytics']);
    expect(names(await get(`${GROUPS}?includeTerminated=${yes}`))).toContain('prod');
    expect(await status('GET', `/v1/stage/${demo.groups.prod}/fs/`)).toBe(404);
  });
});

describe('workspaces', () => {
  const NEW = { workspaceGroupID: demo.groups.prod, name: 'new' };

  test('a list needs a known group', async () => {
    const { get, status } = await setUp();
    expect(names(await get(`/v1/workspaces?workspaceGroupID=${demo.groups.staging}`))).toEqual(['dev']);
    expect(await status('GET', '/v1/workspaces')).toBe(400);
    expect(await status('GET', `/v1/workspaces?workspaceGroupID=${UNKNOWN_ID}`)).toBe(404);
  });

  test('a new one gets its endpoint when it is ACTIVE', async () => {
    const { ok, get, pass } = await setUp({ endpoint: ({ name }) => `${name}.example.test` });
    const autoSuspend = { suspendtype: 'IDLE', suspendafterseconds: 60 };
    const path = `/v1/workspaces/${(await ok('POST', '/v1/workspaces', { ...NEW, autoSuspend, enableKai: true })).workspaceID}`;
    const pending = await get(path);
    expect(pending).toMatchObject({
      state: 'PENDING',
      size: 'S-00',
      kaiEnabled: true,
      autoSuspend: { idleAfterSeconds: 60 },
    });
    expect(pending.endpoint).toBeUndefined();
    pass();
    expect(await get(path)).toMatchObject({ state: 'ACTIVE', endpoint: 'new.example.test' });
  });

  test('a name is unique among the live ones of a group', async () => {
    const { ok, status, pass } = await setUp();
    await ok('DELETE', `${INGEST}?force=true`);
    expect(await status('POST', '/v1/workspaces', { ...NEW, name: 'ingest' })).toBe(409);
    pass();
    expect(await status('POST', '/v1/workspaces', { ...NEW, name: 'ingest' })).toBe(200);
    expect(await status('POST', '/v1/workspaces', { ...NEW, name: 'dev' })).toBe(200);
    expect(await status('POST', `${INGEST}/resume`)).toBe(404);
  });

  test('failWorkspace spoils the next change only', async () => {
    const { sandbox, ok, get, pass } = await setUp();
    sandbox.failWorkspace('archive');
    for (const state of ['FAILED', 'ACTIVE']) {
      await ok('POST', `${ARCHIVE}/resume`, {});
      pass();
      expect((await get(ARCHIVE)).state).toBe(state);
    }
  });

  test('suspending and resuming take time, and repeating them changes nothing', async () => {
    const { ok, get, status, pass } = await setUp();
    const path = `/v1/workspaces/${demo.workspaces.reporting}`;
    const states = [];
    for (const action of ['resume', 'suspend', 'suspend', 'resume']) {
      await ok('POST', `${path}/${action}`, { disableAutoSuspend: true });
      const before = (await get(path)).state;
      pass();
      states.push(`${before} ${(await get(path)).state}`);
    }
    expect(states).toEqual(['ACTIVE ACTIVE', 'ACTIVE SUSPENDED', 'SUSPENDED SUSPENDED', 'PENDING ACTIVE']);
    expect(await get(`${path}?fields=lastResumedAt,autoSuspend`)).toEqual({
      lastResumedAt: '2027-01-01T00:00:04.000Z',
    });
    expect(await status('PATCH', ARCHIVE, { size: 'S-2' })).toBe(409);
  });

  test('a resize reads as ACTIVE with the old size at first', async () => {
    const { ok, get, status, pass } = await setUp();
    await ok('PATCH', INGEST, { size: 'S-4', cacheConfig: 2, autoScale: { maxScaleFactor: 4 } });
    expect(await get(INGEST)).toMatchObject({
      state: 'ACTIVE',
      size: 'S-2',
      cacheConfig: 2,
      autoScale: { sensitivity: 'NORMAL' },
    });
    pass();
    expect(await get(`${INGEST}?fields=size,scalingProgress`)).toEqual({ size: 'S-4' });
    for (const bad of [{ size: 'XL' }, { cacheConfig: 3 }]) expect(await status('PATCH', INGEST, bad)).toBe(400);
  });
});

describe('starter workspaces', () => {
  const BASE = '/v1/sharedtier/virtualWorkspaces';
  const NEW = { name: 'try', databaseName: 'db_try', provider: 'AZURE', regionName: 'eastus2' };

  test('one is created with a Stage, reports its port, and is deleted', async () => {
    const { ok, get, status } = await setUp({ endpoint: '127.0.0.1:4000' });
    const { virtualWorkspaceID: id } = await ok('POST', BASE, NEW);
    expect(await get(`${BASE}/${id}`)).toMatchObject({
      databaseName: 'db_try',
      endpoint: '127.0.0.1:4000',
      mysqlDmlPort: 4000,
    });
    expect((await get(`/v1/stage/${id}/fs/`)).content).toEqual([]);
    expect(await status('POST', BASE, NEW)).toBe(409);
    expect(await status('POST', BASE, { ...NEW, name: 'far', provider: 'GCP', regionName: 'us-central1' })).toBe(400);
    expect(await ok('DELETE', `${BASE}/${id}`)).toBe(true);
    expect(names(await get(BASE))).toEqual(['scratch']);
  });

  test('users are added, changed and removed', async () => {
    const { ok, status } = await setUp();
    const users = `${BASE}/${demo.starter}/users`;
    const { userID, password } = await ok('POST', users, { userName: 'app' });
    expect(password.length).toBeGreaterThanOrEqual(14);
    expect(await ok('PATCH', `${users}/${userID}`, { password: GOOD_PASSWORD })).toBe(true);
    expect(await ok('DELETE', `${users}/${userID}`)).toBe(true);
    expect(await status('DELETE', `${users}/${userID}`)).toBe(404);
  });
});

test('private connections are read by group, workspace and ID', async () => {
  const { get, status } = await setUp();
  const connection = await get(`/v1/privateConnections/${demo.privateConnection}`);
  expect(await get(`${PROD}/privateConnections`)).toEqual([connection]);
  expect(await get(`${INGEST}/privateConnections?workspaceGroupID=${demo.groups.prod}`)).toEqual([connection]);
  expect(await get(`${ARCHIVE}/privateConnections?workspaceGroupID=${demo.groups.prod}`)).toEqual([]);
  expect(await status('GET', `${INGEST}/privateConnections`)).toBe(400);
});
