import { beforeEach, describe, expect, test } from 'vitest';
import { defineHandler, defineListing, FusionSQLResult, registry } from '../../../src/engine.js';
import { useFusion } from '../../support/fusion.js';

const fusion = useFusion();

/** The statement gives one error. The SQL queued behind it, and another connection, get their own rows. */
async function failure(query) {
  const bystander = await fusion.connect();
  const [failed, behind, beside] = await Promise.allSettled([
    fusion.connection.query(query),
    fusion.connection.query('SELECT 1 AS n'),
    bystander.query('SHOW JOB RUNTIMES'),
  ]);
  expect(failed.status).toBe('rejected');
  expect(behind.value[0]).toEqual([{ n: 1 }]);
  expect(beside.value[0]).toHaveLength(3);
  fusion.sandbox.clearFaults();
  await expect.poll(() => fusion.rows('SHOW REGIONS').catch(String), { timeout: 30_000 }).toHaveLength(5);
  return failed.reason;
}

describe('an API that misbehaves', () => {
  test.each([
    [{ delayMs: 60_000 }, 'FUSION_API_TIMEOUT', 'timed out'],
    [{ hang: true }, 'FUSION_API_TIMEOUT', 'timed out'],
    [{ halfBody: true, hang: true }, 'FUSION_API_TIMEOUT', 'timed out'],
  ])('%j', async (fault, code, words) => {
    fusion.connection = await fusion.connect({ requestTimeoutMs: 300 });
    fusion.sandbox.inject({ ...fault, path: '/v1/workspaceGroups' });
    expect(await failure('SHOW WORKSPACE GROUPS')).toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test.each([
    [{ status: 429, retryAfter: 3600 }, 'FUSION_API_ERROR', 'pause of 3600 s'],
    [{ status: 401 }, 'FUSION_UNAUTHORIZED', 'SINGLESTOREDB_MANAGEMENT_TOKEN'],
    [{ html: true, status: 200 }, 'FUSION_API_BAD_REPLY', 'HTML page'],
    [{ status: 200, body: '[{"name": "pr' }, 'FUSION_API_BAD_REPLY', 'incomplete'],
    [{ status: 200, body: [{ name: 'prod' }] }, 'FUSION_API_BAD_REPLY', 'at [0].workspaceGroupID'],
    [{ halfBody: true, times: Infinity }, 'FUSION_API_UNREACHABLE', 'broke during GET /v1/workspaceGroups'],
  ])('%j', async (fault, code, words) => {
    fusion.sandbox.inject({ ...fault, path: '/v1/workspaceGroups' });
    expect(await failure('SHOW WORKSPACE GROUPS')).toMatchObject({ code, message: expect.stringContaining(words) });
  });

  test('a create whose reply is lost is sent once, and says that it may have happened', async () => {
    fusion.sandbox.inject({ method: 'POST', afterEffect: true, reset: true });
    const error = await failure('CREATE WORKSPACE w IN GROUP analytics WITH SIZE S-00');
    expect(error).toMatchObject({ code: 'FUSION_OUTCOME_UNKNOWN', message: expect.stringContaining('may have') });
    expect(fusion.changes()).toHaveLength(1);
    expect(await fusion.rows('SHOW WORKSPACES IN GROUP analytics')).toMatchObject([{ Name: 'w' }]);
  });

  test('a change that was accepted is not reported as failed because a later read would fail', async () => {
    fusion.sandbox.inject({ method: 'GET', path: /^\/v1\/workspace(Group)?s\//, status: 403, times: Infinity });
    await fusion.rows('ALTER WORKSPACE ingest IN GROUP prod WITH CACHE CONFIG 2');
    await fusion.rows('ALTER WORKSPACE GROUP prod WITH NAME live');
    expect(fusion.changes()).toHaveLength(2);
  });

  test('JSON nested past any use is an error', async () => {
    const attributes = `${'{"a":'.repeat(100_000)}1${'}'.repeat(100_000)}`;
    fusion.sandbox.inject({ path: '/v1/auditLogs', status: 200, body: `{"auditLogs":[{"attributes":${attributes}}]}` });
    expect((await failure('SHOW AUDIT LOGS EXTENDED')).message).toContain('Attributes');
  });
});

describe('a handler that misbehaves', () => {
  const result = () => new FusionSQLResult().addField('N', 'INTEGER');
  const RUNS = {
    throws: () => JSON.parse('{'),
    rejects: () => Promise.reject(null),
    hangs: () => new Promise(() => {}),
    array: () => [[1]],
    long: () => result().setRows([[1], [2, 3]]),
    text: () => result().setRows([[1], ['2']]),
  };

  beforeEach(async () => {
    const own = registry
      .copy()
      .register(defineHandler({ grammar: "GO WRONG how;\nhow = '<how>'", run: ({ how }) => RUNS[how]() }))
      .register(defineListing({ grammar: 'SHOW NO LIST;', list: () => 'abc', columns: { Name: String } }));
    fusion.connection = await fusion.connect({ registry: own });
  });

  test.each([
    ['GO WRONG throws', /^GO WRONG failed: .*JSON/],
    ['GO WRONG rejects', /threw null/],
    ['GO WRONG array', /returned an Array/],
    ['GO WRONG long', /row 2/i],
    ['GO WRONG text', /row 2.*'N'/i],
    ['SHOW NO LIST', /must give an array/],
  ])('%s', async (sql, message) => {
    expect(await failure(sql)).toMatchObject({ code: 'FUSION_HANDLER_ERROR', message: expect.stringMatching(message) });
  });

  test('one that hangs ends with the signal of its query', async () => {
    expect((await failure({ sql: 'GO WRONG hangs', signal: AbortSignal.timeout(200) })).code).toBe('FUSION_CANCELLED');
  });

  test('one that hangs ends with the time-out of its query', async () => {
    expect((await failure({ sql: 'GO WRONG hangs', timeout: 50 })).message).toMatch(/timed? ?out/i);
  });
});
