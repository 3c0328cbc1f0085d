import { beforeEach, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const statuses = async () => Object.fromEntries((await fusion.rows('SHOW MODELS')).map(Object.values));

beforeEach(() => vi.stubEnv('SINGLESTOREDB_PROJECT', demo.project));

test('SHOW MODELS', async () => {
  expect(await fusion.rows("SHOW MODELS LIKE 'emb%'")).toEqual([{ 'Model Name': 'embedder', Status: 'Active' }]);
  expect(await fusion.rows("SHOW MODELS WHERE `Model Name` <> 'embedder'")).toMatchObject([{ Status: 'Suspended' }]);
});

test('START MODEL looks the model up in the project, and does not wait', async () => {
  expect(await fusion.rows('START MODEL summarizer')).toEqual([
    { Status: 'Initializing', Message: 'Model is Initializing' },
  ]);
  expect(fusion.sandbox.requests).toEqual([
    { method: 'GET', path: `/v1/inferenceapis/${demo.project}/summarizer` },
    { method: 'POST', path: '/v1/models/summarizer/start' },
  ]);
  await expect.poll(statuses, { timeout: 30_000 }).toEqual({ embedder: 'Active', summarizer: 'Active' });
});

test('STOP MODEL', async () => {
  expect(await fusion.rows('STOP MODEL embedder')).toEqual([{ Status: 'Suspended', Message: 'Model is Suspended' }]);
  expect(fusion.changes()).toEqual([{ method: 'POST', path: '/v1/models/embedder/stop' }]);
  expect(await statuses()).toEqual({ embedder: 'Suspended', summarizer: 'Suspended' });
});

test('DROP MODEL', async () => {
  expect(await fusion.rows('DROP MODEL embedder')).toEqual([
    { 'Model Name': 'embedder', Status: 'Deleted', Message: 'Model is Deleted' },
  ]);
  expect(fusion.changes()).toEqual([{ method: 'DELETE', path: '/v1/models/embedder' }]);
  expect(await statuses()).toEqual({ summarizer: 'Suspended' });
});

test.each([
  ['STOP', { status: 'Stopping' }, 'Stopping'],
  ['STOP', {}, 'Suspended'],
  ['DROP', {}, 'Deleted'],
])('%s MODEL answered with %j reports %s', async (verb, body, status) => {
  fusion.sandbox.inject({ path: /^\/v1\/models\//, status: 200, body });
  expect(await fusion.rows(`${verb} MODEL embedder`)).toMatchObject([{ Status: status }]);
});

test("the change goes to the service's name for the model, percent-encoded", async () => {
  fusion.sandbox.inject({ method: 'GET', status: 200, body: { name: 'my model #1', modelName: 'other' } });
  expect(await fusion.rows("EXPLAIN STOP MODEL 'org/model?'")).toMatchObject([
    { Path: '/v1/models/my%20model%20%231/stop' },
  ]);
  expect(fusion.sandbox.requests).toEqual([
    { method: 'GET', path: `/v1/inferenceapis/${demo.project}/org%2Fmodel%3F` },
  ]);
});

test.each(['START', 'STOP', 'DROP'])('%s MODEL needs a project that has the model', async (verb) => {
  vi.stubEnv('SINGLESTOREDB_PROJECT', demo.sharedProject);
  expect((await fusion.error(`${verb} MODEL embedder`)).message).toContain("no model named 'embedder'");
  vi.stubEnv('SINGLESTOREDB_PROJECT', undefined);
  expect((await fusion.error(`${verb} MODEL embedder`)).message).toContain('SINGLESTOREDB_PROJECT');
  expect(fusion.changes()).toEqual([]);
});
