import { describe, expect, test, vi } from 'vitest';
import { registry } from '../../src/engine.js';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const CREATE = 'CREATE STARTER USER app IN scratch';

describe.each([
  ['v1', `/v1/sharedtier/virtualWorkspaces/${demo.starter}/users`],
  ['v2', `/v2/sharedtier/virtualClusters/${demo.starter}/users`],
])('a service with only %s', (version, path) => {
  const fusion = useFusion({ versions: [version], strict: true });

  test('a user is made, given a new password and dropped', async () => {
    const [user] = await fusion.rows(CREATE);
    expect(user).toEqual({ Name: 'app', ID: expect.any(String), Password: expect.stringMatching(/^.{20,}$/) });
    await fusion.rows('ALTER STARTER USER ID ? IN ID ? WITH PASSWORD ?', [user.ID, demo.starter, "it's \\ new"]);
    await fusion.rows('DROP STARTER USER ID ? IN scratch', [user.ID]);
    expect(fusion.sent()).toMatchObject([
      { method: 'POST', path, body: { userName: 'app' } },
      { method: 'PATCH', path: `${path}/${user.ID}`, body: { password: "it's \\ new" } },
      { method: 'DELETE', path: `${path}/${user.ID}` },
    ]);
    expect((await fusion.error('DROP STARTER USER ID ? IN scratch', [user.ID])).code).toBe('FUSION_NOT_FOUND');
    await fusion.rows('DROP STARTER USER IF EXISTS ID ? IN scratch', [user.ID]);
  });

  test('EXPLAIN masks the password and sends nothing', async () => {
    expect(await fusion.rows(`EXPLAIN ${CREATE} WITH PASSWORD 'Example-Pass-9-word'`)).toEqual([
      { Method: 'POST', Path: path, Body: { userName: 'app', password: '***' } },
    ]);
    expect(fusion.changes()).toEqual([]);
  });

  test('a chosen password is not echoed, and IF NOT EXISTS passes over a taken name', async () => {
    expect(await fusion.rows(`${CREATE} WITH PASSWORD 'Example-Pass-9-word'`)).toMatchObject([{ Password: null }]);
    expect((await fusion.error(CREATE)).message).toContain('already exists');
    expect(await fusion.rows('CREATE STARTER USER IF NOT EXISTS app IN scratch')).toEqual([]);
  });
});

describe('a service with both versions', () => {
  const fusion = useFusion();

  test.each([
    ['DROP STARTER USER IF EXISTS ID app IN scratch', 'expected the ID that CREATE STARTER USER returned'],
    [`DROP STARTER USER IF EXISTS ID '${demo.job}' IN scrach`, "Did you mean 'scratch'?"],
    [`${CREATE} WITH PASSWORD ''`, 'a password cannot be empty'],
  ])('%s is refused', async (sql, message) => {
    expect((await fusion.error(sql)).message).toContain(message);
    expect(fusion.changes()).toEqual([]);
  });

  test('a loop returns each generated password', async () => {
    const rows = await fusion.rows('FOR EACH t IN (SHOW TEAMS) DO CREATE STARTER USER t.Name IN scratch');
    const Password = expect.stringMatching(/^.{20,}$/);
    expect(rows).toMatchObject(['Platform', 'Analysts'].map((Name) => ({ Result: [{ Name, Password }] })));
  });

  test('IF NOT EXISTS hides no other refusal', async () => {
    fusion.sandbox.inject({ method: 'POST', status: 400, body: 'too many users' });
    expect((await fusion.error('CREATE STARTER USER IF NOT EXISTS app IN scratch')).message).toContain('too many');
  });

  test('a password that the service put in place of yours is returned', async () => {
    const onWarning = vi.fn();
    fusion.connection = await fusion.connect({ onWarning });
    fusion.sandbox.inject({ method: 'POST', status: 200, body: { userID: demo.job, password: 'its-own' } });
    expect(await fusion.rows(`${CREATE} WITH PASSWORD weak`)).toMatchObject([{ Password: 'its-own' }]);
    expect(onWarning.mock.calls).toEqual([['The service replaced your password with its own.']]);
  });

  test('the password outlives a cancellation while the request is on its way', async () => {
    fusion.connection = await fusion.connect({ onWarning() {} });
    const stop = new AbortController();
    fusion.sandbox.inject({ method: 'POST', delayMs: 300 });
    const creating = fusion.rows({ sql: CREATE, signal: stop.signal });
    await vi.waitUntil(() => fusion.changes().length > 0, { timeout: 10_000, interval: 5 });
    stop.abort();
    expect(await creating).toMatchObject([{ Password: expect.stringMatching(/^.{20,}$/) }]);
  });

  test('a slip keeps the password from the server, and CREATE STARTER CLUSTER is no slip', async () => {
    const slip = await fusion.error("CREATE STARTER USR app IN scratch WITH PASSWORD 'Example-Pass-9-word'");
    expect(slip).toMatchObject({
      code: 'FUSION_SYNTAX_ERROR',
      message: expect.stringContaining('CREATE STARTER USER'),
    });
    fusion.connection = await fusion.connect({ registry: registry.copy().unregister('CREATE STARTER CLUSTER') });
    expect((await fusion.error('CREATE STARTER CLUSTER c')).code).toBe('ER_PARSE_ERROR');
  });
});
