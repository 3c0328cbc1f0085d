import { connect } from 'node:net';
import { describe, expect, test } from 'vitest';
import { demo, startSandbox } from '../../src/sandbox.js';
import { startCli, until } from '../cli/support.js';
import { names, setUp, UNKNOWN_ID } from './support.js';

const INGEST = `/v2/clusters/${demo.workspaces.ingest}`;
const NO_ROUTE = { status: 404, text: '404 page not found\n' };

test.each([
  '/organizations/current',
  '/regions/sharedtier',
  '/projects',
  '/users/current',
  '/teams',
  '/invitations',
  '/secrets?name=warehouse_key',
  '/files/fs/shared/',
  '/jobs/runtimes',
  `/jobs/${demo.job}`,
])('%s is the same in both versions, and either can be withdrawn', async (path) => {
  const [v1, v2] = [await setUp({ versions: ['v1'] }), await setUp({ versions: ['v2'] })];
  expect(await v2.get(`/v2${path}`)).toEqual(await v1.get(`/v1${path}`));
  expect(await v1.send('GET', `/v2${path}`)).toMatchObject(NO_ROUTE);
  expect(await v2.send('GET', `/v1${path}`)).toMatchObject(NO_ROUTE);
});

test('cloud functions outlive v1, and a withdrawn route changes nothing', async () => {
  const { get, send } = await setUp({ versions: ['v2'] });
  expect((await get('/v1/cloudfunctions')).cloudFunctions).toHaveLength(2);
  expect(await send('DELETE', `/v1/secrets/${demo.secret}`)).toMatchObject(NO_ROUTE);
  expect((await get('/v2/secrets')).secrets).toHaveLength(1);
});

test.each([
  ['versions', []],
  ['versions', ['v3']],
  ['versions', 'v2'],
  ['strict', 'false'],
  ['flap', 1],
  ['lagMs', '5'],
  ['lagMs', Number.NaN],
  ['idleMs', 0],
])('the option %s refuses %j', async (name, value) => {
  const refusal = { code: 'FUSION_CONFIG_ERROR', message: expect.stringContaining(name) };
  await expect(startSandbox({ [name]: value })).rejects.toMatchObject(refusal);
});

test('the command line withdraws a version and sets the quirks', async () => {
  const { output } = startCli('sandbox --versions v1 --strict --transition-ms 0 --lag-ms 3600000'.split(' '));
  await until(() => expect(output.stdout).toMatch(/TOKEN=.+\n/));
  const [url, token] = output.stdout.match(/(?<==).+/g);
  const call = (path, method = 'GET') => fetch(url + path, { method, headers: { authorization: `Bearer ${token}` } });
  expect(await (await call('/v2/clusters')).text()).toBe(NO_ROUTE.text);
  const group = `/v1/workspaceGroups/${demo.groups.analytics}`;
  await call(group, 'DELETE');
  expect((await (await call(group)).json()).state).toBe('TERMINATED');
  expect(names(await (await call('/v1/workspaceGroups')).json())).toContain('analytics');
});

test('the inference project holds the models, and is not a project of the organization', async () => {
  const { get, status } = await setUp();
  expect((await get(`/v1/inferenceapis/${demo.inferenceProject}/embedder`)).projectID).toBe(demo.inferenceProject);
  expect(await status('GET', `/v2/projects/${demo.inferenceProject}`)).toBe(404);
});

test('with idleMs, a connection outlasts a slow reply and is then closed unannounced', async () => {
  const { sandbox } = await setUp({ idleMs: 1 });
  sandbox.inject({ skip: 1, delayMs: 50 });
  const socket = connect(Number(new URL(sandbox.url).port), '127.0.0.1');
  socket.write('GET /v2/regions HTTP/1.1\r\nHost: sandbox\r\n\r\n'.repeat(2));
  const received = (await socket.toArray()).join('');
  expect(received.match(/HTTP\/1.1 401/g)).toHaveLength(2);
  expect(received).not.toMatch(/timeout=|connection: close/i);
});

test.each([
  ['/v2/workspaces', NO_ROUTE],
  ['/v2/workspaceGroups', NO_ROUTE],
  ['/v2/models', NO_ROUTE],
  ['/v1/clusters', { status: 404, text: expect.stringMatching(/^404 page not found/) }],
  ['/v2/clusters/abc', { status: 400, text: 'uuid: incorrect UUID length\n' }],
  [`/v2/clusters/${UNKNOWN_ID}`, { status: 404, text: 'cluster not found\n' }],
  [`/v2/clusters/${demo.groups.prod}/stage/fs/`, { status: 404, text: 'cluster not found\n' }],
])('GET %s is refused', async (path, refusal) => {
  expect(await (await setUp()).send('GET', path)).toMatchObject(refusal);
});

test('a shared route refuses an unknown key in v2 only', async () => {
  const { status, get } = await setUp();
  const body = { name: 'key', value: 'x', note: '' };
  expect([await status('POST', '/v2/secrets', body), await status('POST', '/v1/secrets', body)]).toEqual([400, 200]);
  expect(names((await get('/v2/secrets')).secrets)).toEqual(['warehouse_key', 'key']);
});

test('faults and the request log cover v2', async () => {
  const { sandbox, status } = await setUp();
  sandbox.inject({ path: '/v2/clusters', status: 503 });
  expect([await status('GET', '/v2/clusters'), await status('GET', '/v2/clusters')]).toEqual([503, 200]);
  expect(sandbox.requests).toEqual(Array(2).fill({ method: 'GET', path: '/v2/clusters' }));
});

test("a cluster's Stage is its group's, and a PUT without a part goes by the final slash", async () => {
  const { sandbox, ok, get, upload } = await setUp();
  await ok('PUT', `${INGEST}/stage/fs/dir/`);
  await ok('PUT', `${INGEST}/stage/fs/dir/empty`);
  await upload(`${INGEST}/stage/fs/dir/full`, 'abc');
  sandbox.putFile(demo.workspaces.reporting, 'dir/seeded', 'x');
  expect((await get(`/v1/stage/${demo.groups.prod}/fs/dir/`)).content).toMatchObject([
    { name: 'empty', type: 'file', size: 0 },
    { name: 'full', size: 3 },
    { name: 'seeded', size: 1 },
  ]);
  expect(await get(`/v2/clusters/${demo.starter}/stage/fs`)).toMatchObject({ path: '/', content: [] });
});

test('v2 redirects downloads from file spaces', async () => {
  const { send } = await setUp({ versions: ['v2'] });
  const { status, headers } = await send('GET', '/v2/files/fs/models/sentiment/config.json');
  expect(status).toBe(307);
  expect(await (await fetch(headers.location)).json()).toEqual({ labels: ['negative', 'positive'] });
});

test('exports and private connections are reached through a cluster', async () => {
  const { get, ok } = await setUp();
  const destination = { catalogInfo: { catalog_id: '1' }, storageInfo: { region: 'x' } };
  const body = { ...destination, databaseName: 'd', tableName: 't' };
  const { egressID } = await ok('POST', `${INGEST}/egress/startTableEgress`, body);
  const listed = await get(`/v1/workspaceGroups/${demo.groups.prod}/egress/tableEgressStatus`, { scope: 'all' });
  expect(listed).toMatchObject([{ egressID: demo.export }, { egressID }]);
  expect(await get(`${INGEST}/egress/tableEgressStatus`, { egressID })).toEqual(listed[1]);

  const connection = await get(`/v2/privateConnections/${demo.privateConnection}`);
  expect(connection.clusterID).toBe(demo.workspaces.ingest);
  expect(connection).not.toHaveProperty('workspaceGroupID');
  expect(await get(`${INGEST}/privateConnections`)).toEqual([connection]);
});

test('v2 audit logs are filtered by cluster, whichever version made the change', async () => {
  const { ok, get } = await setUp();
  const { ingest, dev } = demo.workspaces;
  await ok('PATCH', INGEST, { kai: true });
  await ok('POST', `/v1/workspaces/${ingest}/suspend`);
  await ok('POST', `/v2/clusters/${dev}/suspend`);
  const { auditLogs } = await get(`/v2/auditLogs?clusterID=${ingest}`);
  expect(auditLogs).toMatchObject([{ clusterID: ingest }, { clusterID: ingest }]);
  expect((await get(`/v1/auditLogs?workspaceID=${dev}`)).auditLogs).toMatchObject([{ clusterID: demo.groups.staging }]);
});

test.each([
  ['v2', { billingSpelling: 'go' }, 'usage', '2026-05-10 00:00:00 +0000 UTC'],
  ['v1', { strict: true }, 'Usage', '2026-05-10 00:00:00 +0000 UTC'],
  ['v1', {}, 'Usage', '2026-05-10T00:00:00.000Z'],
])('billing in %s with %j has %s from %s', async (version, options, rows, startTime) => {
  const { get } = await setUp(options);
  const range = 'startTime=2026-05-10T00:00:00Z&endTime=2026-05-10T01:00:00Z';
  const [compute] = (await get(`/${version}/billing/usage?${range}`)).billingUsage;
  expect(compute.metric).toBe('ComputeCredit');
  expect(compute[rows][0]).toMatchObject({ startTime, resourceID: demo.workspaces.ingest });
});

describe('jobs', () => {
  const JOB = { schedule: { mode: 'Once' }, executionConfig: { notebookPath: 'nightly.ipynb', createSnapshot: false } };
  const targeting = (targetType) => ({ ...JOB, targetConfig: { targetID: demo.workspaces.dev, targetType } });
  const cron = (cronSpec) => ({ ...JOB, schedule: { mode: 'Recurring', cronSpec } });

  test.each([
    ['Cluster', 'Workspace'],
    ['VirtualCluster', 'VirtualWorkspace'],
  ])("v2's target %s is v1's %s", async (v2, v1) => {
    const { ok, get, status } = await setUp();
    const { jobID, targetConfig } = await ok('POST', '/v2/jobs', targeting(v2));
    expect(targetConfig.targetType).toBe(v2);
    expect((await get(`/v1/jobs/${jobID}`)).targetConfig.targetType).toBe(v1);
    expect(await status('POST', '/v2/jobs', targeting(v1))).toBe(400);
  });

  // The clock starts on Friday 1 January 2027.
  test.each([
    ['*/20 * * * *', ['01-01T00:00', '01-01T00:20']],
    ['30 3 * * 1-5', ['01-01T03:30', '01-04T03:30']],
    ['0 9,6 2 * *', ['01-02T06:00', '01-02T09:00']],
    ['0 0 5 * 7', ['01-03T00:00', '01-05T00:00']],
  ])('the cronSpec %s runs at %j', async (cronSpec, times) => {
    const { ok, get, pass } = await setUp();
    const { jobID, schedule } = await ok('POST', '/v2/jobs', cron(cronSpec));
    expect(schedule).toMatchObject({ cronSpec, cronTz: 'UTC' });
    pass(5 * 86_400_000);
    const { executions } = await get(`/v2/jobs/${jobID}/executions?start=1&end=2`);
    expect(executions.map(({ scheduledStartTime }) => scheduledStartTime.slice(5, 16))).toEqual(times);
  });

  test.each(['* * * *', '* * * * * *', '60 * * * *', '*/0 * * * *', '0 0 30 2 *'])(
    'the cronSpec %s is refused',
    async (cronSpec) => {
      expect(await (await setUp()).status('POST', '/v1/jobs', cron(cronSpec))).toBe(400);
    },
  );
});
