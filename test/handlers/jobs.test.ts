import { beforeEach, describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const UNKNOWN = '00000000-0000-4000-8000-000000000000';
const RUN = "RUN JOB USING NOTEBOOK 'nightly.ipynb'";
const SCHEDULE = "SCHEDULE JOB USING NOTEBOOK 'nightly.ipynb'";
const LATER = `${SCHEDULE} WITH MODE Once START AT '2099-01-01 00:00:00'`;

const start = async (sql, values?) => (await fusion.rows(sql, values))[0].JobID;
const job = async (id) => (await fusion.rows('SHOW JOBS ? EXTENDED', [id]))[0];
const success = async (sql, values) => (await fusion.rows(sql, values))[0].Success;

const onWarning = vi.fn();

beforeEach(async () => {
  onWarning.mockClear();
  fusion.connection = await fusion.connect({ onWarning });
});

describe('SCHEDULE JOB', () => {
  test('sends every clause, and warns that it is a preview', async () => {
    const id = await start(`${SCHEDULE} WITH MODE 'recurring' WITH NAME report WITH DESCRIPTION 'Sums up'
      START AT '2099-03-01 04:00:00' EXECUTE EVERY 2 DAYS CREATE SNAPSHOT WITH RUNTIME notebooks-gpu-t4 RESUME TARGET`);
    const body = {
      name: 'report',
      description: 'Sums up',
      schedule: { mode: 'Recurring', startAt: '2099-03-01T04:00:00Z', executionIntervalInMinutes: 2880 },
      executionConfig: { notebookPath: 'nightly.ipynb', createSnapshot: true, runtimeName: 'notebooks-gpu-t4' },
    };
    expect(fusion.sent()).toEqual([{ method: 'POST', path: '/v1/jobs', query: {}, body }]);
    expect(await job(id)).toMatchObject({
      Name: 'report',
      Mode: 'Recurring',
      CreateSnapshot: 1,
      ExecutionIntervalInMins: 2880,
      StartAt: new Date('2099-03-01T04:00:00Z'),
      ResumeTarget: null,
    });
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('preview')]]);
  });

  test.each([
    [['VIRTUAL_WORKSPACE', 'WORKSPACE', 'CLUSTER'], 'VirtualWorkspace'],
    [['WORKSPACE', 'CLUSTER'], 'Workspace'],
    [['CLUSTER'], 'Cluster'],
  ])('with the variables %j the target is a %s', async ([first, ...others], type) => {
    vi.stubEnv('SINGLESTOREDB_DEFAULT_DATABASE', 'shop');
    vi.stubEnv(`SINGLESTOREDB_${first}`, demo.starter);
    for (const name of others) vi.stubEnv(`SINGLESTOREDB_${name}`, UNKNOWN);
    const id = await start(`${LATER} RESUME TARGET`);
    expect(await job(id)).toMatchObject({
      DatabaseName: 'shop',
      TargetID: demo.starter,
      TargetType: type,
      ResumeTarget: 1,
    });
  });

  test.each([
    ['1 MINUTE', 1],
    ['1 hour', 60],
    ['1 DAY', 1440],
  ])('takes EXECUTE EVERY %s', async (interval, minutes) => {
    const id = await start(`${SCHEDULE} WITH MODE Recurring EXECUTE EVERY ${interval}`);
    expect((await job(id)).ExecutionIntervalInMins).toBe(minutes);
  });

  test.each([RUN, LATER])('takes the last USE WORKSPACE and the current database: %s', async (sql) => {
    vi.stubEnv('SINGLESTOREDB_DEFAULT_DATABASE', 'shop');
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.dev);
    await fusion.rows('USE WORKSPACE ingest IN GROUP prod');
    const target = { TargetID: demo.workspaces.ingest, TargetType: 'Workspace' };
    expect(await job(await start(sql))).toMatchObject({ ...target, DatabaseName: fusion.database.options.database });
    await fusion.rows('USE information_schema');
    expect(await job(await start(sql))).toMatchObject({ ...target, DatabaseName: 'information_schema' });
  });

  test('takes the last USE CLUSTER', async () => {
    await fusion.rows('USE CLUSTER ingest');
    const target = { TargetID: demo.workspaces.ingest, DatabaseName: fusion.database.options.database };
    expect(await job(await start(RUN))).toMatchObject(target);
  });

  test('a database with no target is refused', async () => {
    vi.stubEnv('SINGLESTOREDB_DEFAULT_DATABASE', 'shop');
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', '');
    expect((await fusion.error(LATER)).message).toContain('SINGLESTOREDB_WORKSPACE');
    expect(fusion.changes()).toEqual([]);
  });
});

describe('RUN JOB', () => {
  test('starts one run now, in real UTC, with no snapshot', async () => {
    vi.stubEnv('TZ', 'Asia/Tokyo');
    const before = Date.now();
    const id = await start(`${RUN} WITH RUNTIME notebooks-cpu-small`);
    const [{ body }] = fusion.sent();
    expect(body).toEqual({
      schedule: { mode: 'Once', startAt: expect.stringMatching(/Z$/) },
      executionConfig: { notebookPath: 'nightly.ipynb', createSnapshot: false, runtimeName: 'notebooks-cpu-small' },
    });
    expect(Date.parse(body.schedule.startAt)).toSatisfy((time) => time >= before && time <= Date.now());
    expect(await success('WAIT ON JOBS ?', [id])).toBe(1);
    expect((await job(id)).CompletedExecutions).toBe(1);
  });

  test('types each parameter by how it is written', async () => {
    const id = await start(
      `${RUN} WITH PARAMETERS {"s": "1", "i": 1, "f": 1.0, "e": 1e3, "b": false, "long": -9007199254740993}`,
    );
    expect((await fusion.rows('SHOW JOB PARAMETERS FOR ?', [id])).map(Object.values)).toEqual([
      ['s', '1', 'string'],
      ['i', '1', 'integer'],
      ['f', '1.0', 'float'],
      ['e', '1e3', 'float'],
      ['b', 'False', 'boolean'],
      ['long', '-9007199254740993', 'integer'],
    ]);
  });

  test('takes its parameters as a bound object', async () => {
    await start(`${RUN} WITH PARAMETERS ?`, [{ note: 'it\'s "x" \\', rate: 0.5 }]);
    expect(fusion.sent()[0].body.parameters).toEqual([
      { name: 'note', value: 'it\'s "x" \\', type: 'string' },
      { name: 'rate', value: '0.5', type: 'float' },
    ]);
  });

  test("passes on the service's reason for a missing notebook", async () => {
    expect((await fusion.error("RUN JOB USING NOTEBOOK 'nope.ipynb'")).message).toContain('no notebook nope.ipynb');
  });
});

test.each([
  [`${SCHEDULE} WITH MODE Daily`, 'Once, Recurring'],
  [`${SCHEDULE} WITH MODE Recurring`, 'EXECUTE EVERY'],
  [`${SCHEDULE} WITH MODE Recurring EXECUTE EVERY 0 HOURS`, 'cannot be 0'],
  [`${SCHEDULE} WITH MODE Once START AT '2099-02-30 00:00:00'`, 'expected a time'],
  [`${RUN} WITH PARAMETERS {"a": null}`, "parameter 'a'"],
  [`${RUN} WITH PARAMETERS {"a": [1]}`, "parameter 'a'"],
  [`${RUN} WITH PARAMETERS {"a": {}}`, "parameter 'a'"],
  [`${RUN} WITH PARAMETERS [1, 2]`, /object/],
])('%s is refused before any request', async (sql, words) => {
  expect((await fusion.error(sql)).message).toMatch(words);
  expect(fusion.sandbox.requests).toEqual([]);
});

describe('WAIT ON JOBS', () => {
  test('waits for every job', async () => {
    const ids = [await start(RUN), await start(RUN)];
    expect(await fusion.rows('WAIT ON JOBS ? WITH TIMEOUT 1 MINUTES', [ids])).toEqual([{ Success: 1 }]);
    expect(await fusion.rows('SHOW JOBS ? WHERE CompletedExecutions = 1', [ids])).toHaveLength(2);
  });

  test.each(['Failed', 'Error', 'Canceled'])(
    'a run that is %s gives 0 without waiting for the rest',
    async (status) => {
      fusion.sandbox.failJob('nightly.ipynb', status);
      expect(await success('WAIT ON JOBS ?', [[await start(LATER), await start(RUN), demo.job]])).toBe(0);
    },
  );

  test('a dropped job gives 0', async () => {
    const id = await start(LATER);
    await fusion.rows('DROP JOBS ?', [id]);
    expect(await success('WAIT ON JOBS ?', [id])).toBe(0);
  });

  test('the time-out is in seconds, and gives 0', async () => {
    expect(await success('WAIT ON JOBS ? WITH TIMEOUT 1', [await start(LATER)])).toBe(0);
    expect(fusion.sandbox.requests.length).toBeGreaterThan(1);
  });

  test.each(['0', '-1 HOURS'])('a time-out of %s gives 0 at once', async (timeout) => {
    expect(await success(`WAIT ON JOBS ? WITH TIMEOUT ${timeout}`, [demo.job])).toBe(0);
    expect(fusion.sandbox.requests).toEqual([]);
  });

  test('a recurring or unknown job is an error', async () => {
    const id = await start(`${SCHEDULE} WITH MODE Recurring EXECUTE EVERY 5 MINUTES`);
    expect((await fusion.error('WAIT ON JOBS ?', [id])).message).toContain('recurring');
    expect((await fusion.error('WAIT ON JOBS ?', [UNKNOWN])).code).toBe('FUSION_NOT_FOUND');
  });

  test('does not wait under EXPLAIN', async () => {
    expect(await fusion.rows('EXPLAIN WAIT ON JOBS ?', [await start(LATER)])).toEqual([]);
  });
});

describe('listings', () => {
  const createdAt = new Date('2026-01-05T09:00:00Z');

  test('SHOW JOBS has its columns in order', async () => {
    expect(Object.entries(await job(demo.job))).toEqual([
      ['JobID', demo.job],
      ['Name', 'nightly-report'],
      ['CreatedAt', createdAt],
      ['EnqueuedBy', demo.users.admin],
      ['CompletedExecutions', 1],
      ['NotebookPath', 'nightly.ipynb'],
      ['DatabaseName', null],
      ['TargetID', null],
      ['TargetType', null],
      ['Description', 'Sums the orders of the day'],
      ['TerminatedAt', null],
      ['CreateSnapshot', 0],
      ['MaxDurationInMins', 180],
      ['ExecutionIntervalInMins', null],
      ['Mode', 'Once'],
      ['StartAt', createdAt],
      ['ResumeTarget', null],
    ]);
  });

  test('SHOW JOBS keeps the order given, and LIKE passes over a job with no name', async () => {
    const ids = [await start(LATER), demo.job];
    expect((await fusion.rows('SHOW JOBS ?', [ids])).map(({ JobID }) => JobID)).toEqual(ids);
    expect(await fusion.rows("SHOW JOBS ? LIKE 'night%'", [ids])).toMatchObject([{ JobID: demo.job }]);
  });

  test('SHOW JOB EXECUTIONS', async () => {
    expect(await fusion.rows('SHOW JOB EXECUTIONS FOR ? FROM 1 TO 9 EXTENDED', [demo.job])).toEqual([
      {
        ExecutionID: expect.any(String),
        ExecutionNumber: 1,
        JobID: demo.job,
        Status: 'Completed',
        ScheduledStartTime: createdAt,
        StartedAt: new Date('2026-01-05T09:00:02Z'),
        FinishedAt: new Date('2026-01-05T09:00:14Z'),
        SnapshotNotebookPath: null,
      },
    ]);
    expect(fusion.sandbox.requestDetails).toMatchObject([
      { path: `/v1/jobs/${demo.job}/executions`, query: { start: '1', end: '9' } },
    ]);
    expect(await fusion.rows('SHOW JOB EXECUTIONS FOR ? FROM 2 TO 9', [demo.job])).toEqual([]);
  });

  test('SHOW JOB RUNTIMES', async () => {
    expect(await fusion.rows("SHOW JOB RUNTIMES LIKE '%gpu%'")).toEqual([
      { Name: 'notebooks-gpu-t4', Description: 'A container with one GPU' },
    ]);
    expect(fusion.sandbox.requests).toEqual([{ method: 'GET', path: '/v1/jobs/runtimes' }]);
  });
});

describe('DROP JOBS', () => {
  test('reports each job, and leaves it readable', async () => {
    const id = await start(LATER);
    await fusion.rows('DROP JOBS ?', [demo.job]);
    fusion.sandbox.clearRequests();
    expect(await fusion.rows('DROP JOBS ?', [[id, demo.job]])).toEqual([
      { JobID: id, Success: 1 },
      { JobID: demo.job, Success: 0 },
    ]);
    expect(fusion.changes()).toEqual([id, demo.job].map((each) => ({ method: 'DELETE', path: `/v1/jobs/${each}` })));
    expect((await job(id)).TerminatedAt).toBeInstanceOf(Date);
  });

  test('drops nothing if an ID is unknown', async () => {
    expect((await fusion.error('DROP JOBS ?', [[demo.job, UNKNOWN]])).code).toBe('FUSION_NOT_FOUND');
    expect(fusion.changes()).toEqual([]);
  });

  test('names the jobs that it had dropped when one is refused', async () => {
    const id = await start(LATER);
    fusion.sandbox.inject({ method: 'DELETE', skip: 1, status: 403 });
    expect((await fusion.error('DROP JOBS ?', [[demo.job, id]])).message).toMatch(
      new RegExp(`HTTP 403.*dropped: ${demo.job}\\.$`),
    );
    expect((await job(id)).TerminatedAt).toBeNull();
  });
});
