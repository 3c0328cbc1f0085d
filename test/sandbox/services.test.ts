import { describe, expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { names, setUp, UNKNOWN_ID } from './support.js';

describe('jobs', () => {
  const ONCE = {
    schedule: { mode: 'Once' },
    executionConfig: { notebookPath: 'nightly.ipynb', createSnapshot: false },
  };
  const runs = async (get, { jobID }, range = 'start=1&end=99') =>
    (await get(`/v1/jobs/${jobID}/executions?${range}`)).executions;

  test('a run is scheduled, runs and completes', async () => {
    const { ok, get, pass } = await setUp();
    const parameters = [{ name: 'full', value: 'True', type: 'boolean' }];
    const targetConfig = { targetID: demo.workspaces.dev, targetType: 'Workspace' };
    const job = await ok('POST', '/v1/jobs', { ...ONCE, parameters, targetConfig });
    expect(job).toMatchObject({
      name: null,
      completedExecutionsCount: 0,
      jobMetadata: [],
      targetConfig: { resumeTarget: false },
    });
    for (const status of ['Scheduled', 'Running', 'Completed']) {
      expect(await runs(get, job)).toMatchObject([{ executionNumber: 1, status }]);
      pass();
    }
    expect(await get(`/v1/jobs/${job.jobID}`)).toMatchObject({
      completedExecutionsCount: 1,
      terminatedAt: null,
      jobMetadata: [{ status: 'Completed', count: 1, avgDurationInSeconds: 1 }],
    });
    expect(await get(`/v1/jobs/${job.jobID}/parameters`)).toEqual(parameters);
  });

  test('failJob makes runs fail', async () => {
    const { sandbox, ok, get, pass } = await setUp();
    sandbox.failJob('nightly.ipynb');
    const { jobID } = await ok('POST', '/v1/jobs', ONCE);
    pass(2000);
    expect(await get(`/v1/jobs/${jobID}`)).toMatchObject({
      completedExecutionsCount: 0,
      jobMetadata: [{ status: 'Failed' }],
    });
  });

  test('a recurring job runs from its start until it is deleted', async () => {
    const { ok, get, pass } = await setUp();
    const schedule = { mode: 'Recurring', executionIntervalInMinutes: 1, startAt: '2027-01-01T00:10:00Z' };
    const job = await ok('POST', '/v1/jobs', { ...ONCE, schedule });
    expect(await runs(get, job)).toEqual([]);
    pass(12 * 60_000);
    expect(await ok('DELETE', `/v1/jobs/${job.jobID}`)).toBe(true);
    pass(3_600_000);
    expect((await runs(get, job)).map(({ status }) => status)).toEqual(['Completed', 'Completed', 'Canceled']);
    expect(await runs(get, job, 'start=2&end=2')).toMatchObject([{ scheduledStartTime: '2027-01-01T00:11:00.000Z' }]);
    expect((await get(`/v1/jobs/${job.jobID}`)).terminatedAt).toBe('2027-01-01T00:12:00.000Z');
  });

  test('a job needs a shared notebook, a known runtime and, to recur, an interval', async () => {
    const { status, get } = await setUp();
    const withConfig = (change) => ({ ...ONCE, executionConfig: { ...ONCE.executionConfig, ...change } });
    expect(names(await get('/v1/jobs/runtimes'))).toContain('notebooks-cpu-small');
    expect(await status('POST', '/v1/jobs', withConfig({ notebookPath: 'draft.ipynb' }))).toBe(404);
    expect(await status('POST', '/v1/jobs', withConfig({ runtimeName: 'huge' }))).toBe(400);
    expect(await status('POST', '/v1/jobs', { ...ONCE, schedule: { mode: 'Recurring' } })).toBe(400);
    expect(await status('GET', `/v1/jobs/${demo.job}/executions?start=1`)).toBe(400);
  });
});

test('a model is looked up, started, stopped and deleted', async () => {
  const { ok, get, status, pass } = await setUp();
  const api = await get(`/v1/inferenceapis/${demo.project}/summarizer`);
  expect(Object.keys(api).sort().join()).toBe(
    'connectionURL,hostingPlatform,internalConnectionURL,modelName,name,projectID,serviceID',
  );
  expect(await status('GET', `/v1/inferenceapis/${demo.sharedProject}/summarizer`)).toBe(404);
  await ok('POST', '/v1/models/summarizer/start');
  expect((await get('/v1/models'))[1].status).toBe('Initializing');
  pass();
  expect((await get('/v1/models'))[1].status).toBe('Active');
  expect((await ok('POST', '/v1/models/summarizer/stop')).status).toBe('Suspended');
  expect((await ok('DELETE', '/v1/models/summarizer')).status).toBe('Deleted');
  expect(names(await get('/v1/models'))).toEqual(['embedder']);
});

test('exports take JSON bodies on GET and DELETE, and belong to one group', async () => {
  const { ok, get, status, pass } = await setUp();
  const base = `/v1/workspaceGroups/${demo.groups.staging}/egress`;
  const destination = { catalogInfo: {}, storageInfo: { provider: 'S3' } };
  expect((await ok('POST', `${base}/createEgressClusterIdentity`, destination)).identity).toContain(
    demo.groups.staging,
  );
  const id = await ok('POST', `${base}/startTableEgress`, { ...destination, databaseName: 'd', tableName: 't' });
  for (const [action, outcome] of [
    ['suspend', 'Suspended'],
    ['resume', 'Completed'],
  ]) {
    await ok('POST', `${base}/${action}TableEgress`, id);
    pass();
    expect((await get(`${base}/tableEgressStatus`, id)).status).toBe(outcome);
  }
  expect(await get(`${base}/tableEgressStatus`, { scope: 'all' })).toMatchObject([id]);
  expect(await status('GET', `${base}/tableEgressStatus`, { egressID: demo.export })).toBe(404);
  await ok('DELETE', `${base}/dropTableEgress`, id);
  expect(await get(`${base}/tableEgressStatus`, { scope: 'all' })).toEqual([]);
});

test('secrets come wrapped except from a change, and a plain list has no values', async () => {
  const { ok, get, send, status } = await setUp();
  const path = `/v1/secrets/${(await ok('POST', '/v1/secrets', { name: 'key_2', value: 'one' })).secret.secretID}`;
  expect(await ok('PATCH', path, { value: 'two' })).toEqual((await get(path)).secret);
  expect(await get('/v1/secrets?name=key_2')).toEqual({ secrets: [{ ...(await get(path)).secret, value: 'two' }] });
  expect((await send('GET', '/v1/secrets')).text).not.toContain('"value"');
  expect(await status('POST', '/v1/secrets', { name: 'key_2', value: '' })).toBe(409);
  expect(await status('POST', '/v1/secrets', { name: 'a-b', value: '' })).toBe(400);
  await ok('DELETE', path);
  expect(await get('/v1/secrets?name=key_2')).toEqual({ secrets: [] });
});

describe('billing', () => {
  const USAGE = '/v1/billing/usage?startTime=2026-01-31T00:00:00Z&endTime=2026-02-02T00:00:00Z';

  test.each([
    ['', 48],
    ['&aggregateBy=day', 2],
    ['&aggregate_by=month', 2],
  ])('%j gives %i rows that add up alike', async (unit, count) => {
    const { billingUsage } = await (await setUp()).get(`${USAGE}&metric=computeCredit${unit}`);
    expect(billingUsage).toMatchObject([{ metric: 'ComputeCredit' }]);
    const rows = billingUsage[0].Usage.filter(({ resourceID }) => resourceID === demo.workspaces.ingest);
    expect(rows).toHaveLength(count);
    expect(rows.reduce((sum, { value }) => sum + Number(value), 0)).toBe(96);
  });

  test.each([
    ['go', 'usage', ['ownerId', 'resourceId', 'resourceType']],
    ['python', 'Usage', ['ownerId', 'resourceId', 'resource_type']],
  ])('the %s spelling', async (billingSpelling, rows, keys) => {
    const { billingUsage } = await (await setUp({ billingSpelling })).get(USAGE);
    expect(Object.keys(billingUsage[0][rows][0])).toEqual(expect.arrayContaining(keys));
  });

  test('a missing, reversed or huge range is refused', async () => {
    const { status } = await setUp();
    for (const end of ['', '2025-01-01T00:00:00Z', '9999-01-01T00:00:00Z']) {
      expect(await status('GET', `/v1/billing/usage?startTime=2026-01-01T00:00:00Z&endTime=${end}`)).toBe(400);
    }
  });
});

describe('the organization', () => {
  test('projects', async () => {
    const { ok, get } = await setUp();
    expect((await get('/v1/organizations/current')).orgID).toBe(demo.organization);
    const path = `/v1/projects/${(await ok('POST', '/v1/projects', { name: 'a', edition: 'PREMIUM' })).projectID}`;
    await ok('PATCH', path, { name: 'b' });
    expect(await get(path)).toMatchObject({ name: 'b', edition: 'PREMIUM' });
    await ok('DELETE', path);
    expect(await get('/v1/projects')).toHaveLength(2);
  });

  test('users and teams', async () => {
    const { ok, get, status } = await setUp();
    expect((await get('/v1/users/current')).email).toBe('admin@example.com');
    await ok('POST', '/v1/users', { email: 'ops+1@example.com' });
    const [user] = await get('/v1/users?email=ops%2B1@example.com');
    const path = `/v1/teams/${(await ok('POST', '/v1/teams', { name: 'Ops' })).teamID}`;
    await ok('PATCH', path, {
      addMemberUserEmails: [user.email],
      addMemberUserIDs: [demo.users.ci],
      addMemberTeamIDs: [demo.teams.platform],
    });
    await ok('PATCH', path, { removeMemberUserEmails: ['ci@example.com'] });
    expect(await status('PATCH', path, { name: 'lost', addMemberUserIDs: [UNKNOWN_ID] })).toBe(404);
    expect(await get('/v1/teams?name=^O')).toMatchObject([
      { memberUsers: [{ email: user.email }], memberTeams: [{ name: 'Platform' }] },
    ]);
    await ok('DELETE', `/v1/users/${user.userID}`);
    expect((await get(path)).memberUsers).toEqual([]);
    expect(await status('GET', `/v1/users/${user.userID}`)).toBe(404);
    await ok('DELETE', path);
    expect(await get('/v1/teams?name=(')).toEqual([]);
    expect(await get('/v1/teams')).toHaveLength(2);
  });

  test('invitations', async () => {
    const { ok, get } = await setUp();
    const { invitationID } = await ok('POST', '/v1/invitations', {
      email: 'guest@example.com',
      teamIDs: [demo.teams.platform],
    });
    await ok('DELETE', `/v1/invitations/${invitationID}`);
    expect((await get(`/v1/invitations/${invitationID}`)).state).toBe('Revoked');
    expect(await get('/v1/invitations?fields=email')).toEqual([{ email: 'newcomer@example.com' }]);
    expect(await get('/v1/invitations?state=Revoked')).toMatchObject([{ invitationID }]);
  });

  test('the audit log records changes, filters and pages', async () => {
    const { ok, get, status } = await setUp({ pageSize: 3 });
    await ok('POST', `/v1/workspaces/${demo.workspaces.dev}/suspend`);
    await status('DELETE', `/v1/workspaces/${UNKNOWN_ID}`);
    const first = await get('/v1/auditLogs');
    const second = await get(`/v1/auditLogs?nextToken=${first.nextToken}`);
    expect(first.auditLogs).toHaveLength(3);
    expect(second.auditLogs).toMatchObject([
      { type: 'Update', workspaceID: demo.workspaces.dev, clusterID: demo.groups.staging },
    ]);
    expect(await get(`/v1/auditLogs?nextToken=${second.nextToken}`)).toEqual({ auditLogs: [] });
    for (const query of [
      'sortByDescending=true&limit=1',
      'startDate=2027-01-01T00:00:00Z',
      `workspaceID=${demo.workspaces.dev}`,
    ]) {
      expect((await get(`/v1/auditLogs?${query}`)).auditLogs).toEqual(second.auditLogs);
    }
  });

  test('cloud functions page by the last ID', async () => {
    const { get } = await setUp();
    const { scoreOrder, refreshCache } = demo.cloudFunctions;
    expect((await get('/v1/cloudfunctions?limit=1')).metadata).toMatchObject({
      count: 1,
      totalCount: 2,
      hasNextPage: true,
    });
    expect(await get(`/v1/cloudfunctions?offsetID=${scoreOrder}`)).toMatchObject({
      cloudFunctions: [await get(`/v1/cloudfunctions/${refreshCache}`)],
      metadata: { hasNextPage: false, hasPreviousPage: true },
    });
  });
});

test('metrics are plain text', async () => {
  const { send } = await setUp();
  const { headers } = await send(
    'GET',
    `/v2/organizations/${demo.organization}/clusters/${demo.workspaces.dev}/metrics`,
  );
  expect(headers['content-type']).toBe('text/plain; charset=utf-8');
});
