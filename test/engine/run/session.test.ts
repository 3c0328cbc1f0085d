import { getEventListeners } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import {
  type Context,
  defineHandler,
  FusionError,
  FusionSession,
  FusionSQLResult,
  Registry,
  runFusion,
} from '../../../src/engine.js';
import { startSandbox } from '../../../src/sandbox.js';

const sessionFor = (run, options = {}) =>
  new FusionSession({ registry: new Registry([defineHandler({ grammar: 'DO WORK;', run })]), ...options });

/** A session whose command never ends, and a promise of that command's context. */
function hanging(options = {}) {
  let session: FusionSession;
  const started = new Promise((resolve) => {
    session = sessionFor((_, context) => new Promise(() => resolve(context)), options);
  });
  return { session, started };
}

describe('without a database', () => {
  test('a built-in command runs', async () => {
    const sandbox = await startSandbox();
    try {
      const result = await runFusion("SHOW WORKSPACE GROUPS LIKE 'p%'", { token: sandbox.token, baseUrl: sandbox.url });
      expect(result.toObjects()).toMatchObject([{ Name: 'prod', FirewallRanges: ['192.0.2.0/24'] }]);
    } finally {
      await sandbox.close();
    }
  });

  test('only commands that call the API need a token', async () => {
    expect((await runFusion('SHOW FUSION COMMANDS LIMIT 1')).rows).toHaveLength(1);
    await expect(runFusion('SHOW REGIONS')).rejects.toThrow('SINGLESTOREDB_MANAGEMENT_TOKEN');
  });

  test('other SQL is refused', async () => {
    await expect(runFusion('SELECT 1')).rejects.toMatchObject({ code: 'FUSION_NOT_SUPPORTED' });
    const session = sessionFor((_, { connection }) => connection.query('SELECT 1'));
    await expect(session.run('DO WORK')).rejects.toMatchObject({ code: 'FUSION_NO_DATABASE' });
  });
});

describe('a faulty handler', () => {
  test('that throws gives a FusionError with the cause', async () => {
    const cause = new TypeError('kettle is not defined');
    await expect(sessionFor(() => Promise.reject(cause)).run('DO WORK')).rejects.toMatchObject({
      code: 'FUSION_HANDLER_ERROR',
      message: 'DO WORK failed: kettle is not defined',
      cause,
    });
  });

  test.each([
    [undefined, 'it threw undefined'],
    [Object.create(null), 'it threw an Object'],
    ['oops', 'oops'],
  ])('that throws %o is still described', async (thrown, reason) => {
    await expect(sessionFor(() => Promise.reject(thrown)).run('DO WORK')).rejects.toThrow(`DO WORK failed: ${reason}`);
  });

  test.each([
    [[{ a: 1 }], 'an Array'],
    [0, 'a number'],
    [{ rows: [] }, 'an Object'],
  ])('that returns %j is told what to return', async (outcome, kind) => {
    await expect(sessionFor(() => outcome).run('DO WORK')).rejects.toThrow(
      `The handler of DO WORK returned ${kind}. It must return a FusionSQLResult or nothing.`,
    );
  });

  test('that slips a bad row into its result is caught', async () => {
    const result = new FusionSQLResult().addField('A');
    result.rows.push([1]);
    await expect(sessionFor(() => result).run('DO WORK')).rejects.toThrow("a number in the STRING column 'A'");
  });

  test('that returns a result with no columns gives nothing', async () => {
    expect(await sessionFor(() => new FusionSQLResult()).run('DO WORK')).toBeUndefined();
  });
});

describe('cancelling', () => {
  test('ends a hanging handler at once, and cuts it off from the connection and the listeners', async () => {
    const [query, onWarning] = [vi.fn(), vi.fn()];
    const { session, started } = hanging({ connection: { query }, onWarning });
    const controller = new AbortController();
    const running = session.run('DO WORK', { signal: controller.signal });
    const context = await started;
    controller.abort();

    await expect(running).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    await expect(context.connection.query('DELETE FROM t')).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    context.warn('too late');
    expect([query.mock.calls, onWarning.mock.calls]).toEqual([[], []]);
  });

  test('a time-out says so', async () => {
    const running = hanging().session.run('DO WORK', { signal: AbortSignal.timeout(5) });
    await expect(running).rejects.toThrow('DO WORK timed out.');
  });

  test('a signal that has aborted runs nothing, and a FusionError as its reason is passed on', async () => {
    const run = vi.fn();
    const reason = new FusionError('FUSION_CONNECTION_ERROR', 'Gone.');
    await expect(sessionFor(run).run('DO WORK', { signal: AbortSignal.abort(reason) })).rejects.toBe(reason);
    expect(run).not.toHaveBeenCalled();
  });

  test('closing cancels what runs and refuses more', async () => {
    const { session, started } = hanging();
    const running = session.run('DO WORK');
    await started;
    session.close();
    await expect(running).rejects.toThrow('its connection closed');
    await expect(session.run('DO WORK')).rejects.toMatchObject({ code: 'FUSION_INVALID_STATE' });
  });

  test('a finished statement leaves no listener and no usable context', async () => {
    let kept: Context;
    const { signal } = new AbortController();
    const keep = (_, context) => {
      kept = context;
    };
    const session = sessionFor(keep, { token: 'unused', connection: { query: vi.fn() } });
    await session.run('DO WORK', { signal });
    expect(getEventListeners(signal, 'abort')).toEqual([]);
    await expect(kept.connection.query('SELECT 1')).rejects.toThrow('DO WORK has already ended.');
    await expect(kept.management.regions.list()).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    await expect(kept.files.info('.')).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
  });
});

test("a statement's listeners replace the session's", async () => {
  const [ofSession, ofStatement, onProgress] = [vi.fn(), vi.fn(), vi.fn()];
  const event = { kind: 'transfer', label: 'tea', bytes: 1 };
  const session = sessionFor(
    (_, { warn, progress }) => {
      warn('careful');
      progress(event);
    },
    { onWarning: ofSession, onProgress },
  );
  await session.run('DO WORK', { onWarning: ofStatement });
  expect([ofSession.mock.calls, ofStatement.mock.calls, onProgress.mock.calls]).toEqual([[], [['careful']], [[event]]]);
});
