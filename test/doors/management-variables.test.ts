import { afterEach, expect, test, vi } from 'vitest';
import { useDatabase } from '../support/database.js';
import { DOORS, openDoor } from '../support/every-door.js';

const database = useDatabase();

afterEach(() => void vi.unstubAllEnvs());

test.each(DOORS)('the time-out and retry variables hold at the %s', async (door) => {
  const variables = {
    READ_TIMEOUT: '0.7',
    RETRIES: '1',
    RETRY_BACKOFF: '0',
    LOCK_RETRIES: '2',
    LOCK_RETRY_INTERVAL: '0',
  };
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(`SINGLESTOREDB_MANAGEMENT_${name}`, value);
  const { sandbox, run } = await openDoor(door, database);
  const count = (wanted) => sandbox.requests.filter(({ path }) => path === wanted).length;

  sandbox.inject({ path: '/v1/teams', hang: true });
  expect((await run('SHOW TEAMS')).error).toContain('within 700 ms');
  sandbox.inject({ path: '/v1/users', status: 503, times: Infinity });
  expect((await run('SHOW ORGANIZATION USERS')).error).toContain('503');
  sandbox.inject({ path: '/v1/jobs', status: 500, body: 'could not acquire lock within duration', times: Infinity });
  expect((await run("RUN JOB USING NOTEBOOK 'nightly.ipynb'")).error).toContain('nothing was made');
  expect([count('/v1/users'), count('/v1/jobs')]).toEqual([2, 3]);
});
