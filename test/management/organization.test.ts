import { expect, it } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { rejection, useClient } from './support.js';

const api = useClient({ pageSize: 1 });
const names = (items) => items.map(({ name }) => name).sort();

it('reads the organization and its users', async () => {
  const { organization, users } = api.client;
  expect(await organization.get()).toMatchObject({ id: demo.organization, name: 'Demo Organization' });
  expect((await users.current()).email).toBe('admin@example.com');
  expect(await users.list({ email: 'ci@example.com' })).toMatchObject([{ id: demo.users.ci, kind: 'ServiceAccount' }]);
  await users.remove(demo.users.ci);
  expect((await rejection(users.get(demo.users.ci))).code).toBe('FUSION_NOT_FOUND');
  await users.add('later@example.com');
  expect(await users.list({ email: 'later@' })).toHaveLength(1);
});

it('manages teams and their members', async () => {
  const { teams } = api.client;
  const { id } = await teams.create({ name: 'On call', description: 'Nights' });
  await teams.update(id, { add: { userIds: [demo.users.analyst], teamIds: [demo.teams.platform] } });
  const filled = await teams.get(id);
  expect(filled).toMatchObject({ memberUsers: [{ id: demo.users.analyst }], memberTeams: [{ name: 'Platform' }] });
  await teams.update(id, { remove: { userEmails: ['analyst@example.com'] } });
  expect((await teams.get(id)).memberUsers).toEqual([]);
  expect((await teams.find('On call')).description).toBe('Nights');
  await teams.delete(id);
  expect(names(await teams.list())).toEqual(['Analysts', 'Platform']);
});

it('manages projects', async () => {
  const { projects } = api.client;
  const project = await projects.create({ name: 'p', edition: 'ENTERPRISE' });
  expect(project).toMatchObject({ edition: 'ENTERPRISE', createdAt: expect.any(Date) });
  await projects.rename(project.id, 'q');
  expect((await projects.find('q')).id).toBe(project.id);
  await projects.delete(project.id);
  expect(await projects.list()).toHaveLength(2);
});

it('sends and revokes invitations', async () => {
  const { invitations } = api.client;
  const { id } = await invitations.create({ email: 'x@example.com', teamIds: [demo.teams.analysts] });
  await invitations.revoke(id);
  expect(await invitations.get(id)).toMatchObject({ state: 'Revoked', teamIds: [demo.teams.analysts] });
  expect(await invitations.list({ state: 'Pending' })).toMatchObject([{ id: demo.invitation }]);
});

it('reads every page of audit logs and cloud functions', async () => {
  const logs = await api.client.auditLogs.list();
  expect(new Set(logs.map(({ id }) => id)).size).toBe(3);
  expect(await api.client.auditLogs.list({ newestFirst: true })).toEqual(logs.toReversed());
  expect(await api.client.auditLogs.list({ start: new Date('2999-01-01') })).toEqual([]);
  expect(names(await api.client.cloudFunctions.list())).toEqual(['refresh-cache', 'score-order']);
  expect((await api.client.cloudFunctions.get(demo.cloudFunctions.scoreOrder)).name).toBe('score-order');
});

it('reads no further audit page than is used', async () => {
  await api.client.auditLogs.iterate().next();
  expect(api.sandbox.requests).toHaveLength(1);
});

it('reads private connections by group, workspace and ID', async () => {
  const expected = await api.client.privateConnections.get(demo.privateConnection);
  expect(expected).toMatchObject({ groupId: demo.groups.prod, workspaceId: demo.workspaces.ingest });
  expect(await (await api.client.workspaceGroups.find('prod')).privateConnections()).toEqual([expected]);
  expect(await (await api.client.workspaces.get(demo.workspaces.ingest)).privateConnections()).toEqual([expected]);
});

it('manages secrets, and lists them without values', async () => {
  const { secrets } = api.client;
  const secret = await secrets.create({ name: 'key', value: 'one' });
  await secret.update('two');
  expect((await secrets.find('key')).value).toBe('two');
  expect((await secrets.list()).map(({ value }) => value)).toEqual([undefined, undefined]);
  await secret.delete();
  expect((await rejection(secrets.find('key'))).code).toBe('FUSION_NOT_FOUND');
});

it('reads billing as flat rows', async () => {
  const range = { start: new Date('2026-05-01'), end: new Date('2026-05-03') };
  const rows = await api.client.billing.usage({ ...range, metric: 'ComputeCredit', aggregateBy: 'day' });
  expect(api.sandbox.requestDetails[0].query).toEqual({
    startTime: '2026-05-01T00:00:00Z',
    endTime: '2026-05-03T00:00:00Z',
    metric: 'ComputeCredit',
    aggregateBy: 'day',
  });
  expect(rows[0]).toMatchObject({ metric: 'ComputeCredit', start: range.start, value: expect.any(Number) });
  expect((await rejection(api.client.billing.usage({ ...range, end: 'today' }))).code).toBe('FUSION_INVALID_VALUE');
});

it('runs a job with typed parameters', async () => {
  const parameters = { a: 1, b: 0.5, c: true, d: 2n ** 63n };
  const job = await api.client.jobs.run({ notebookPath: 'nightly.ipynb', parameters });
  expect(await job.wait()).toBe(true);
  expect((await job.refresh()).completedExecutions).toBe(1);
  expect(await job.executions({ start: 1, end: 5 })).toMatchObject([{ number: 1, status: 'Completed' }]);
  expect((await job.parameters()).map(({ value, type }) => `${value} ${type}`)).toEqual([
    '1 integer',
    '0.5 float',
    'True boolean',
    '9223372036854775808 integer',
  ]);
});

it('calls any other route', async () => {
  const teams = await api.client.request('GET', '/v1/teams', { query: { name: 'Platform' } });
  expect(teams).toMatchObject([{ teamID: demo.teams.platform }]);
});
