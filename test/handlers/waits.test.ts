import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';
import { useQuickWaits } from '../support/quick-waits.js';

useQuickWaits();
const IN_EUROPE = `IN REGION ID '${demo.regions.europe}'`;

describe('on a service that is slow to show changes', () => {
  const fusion = useFusion({ transitionMs: 150, strict: true });

  test('ALTER WORKSPACE waits for each value', async () => {
    await fusion.rows('ALTER WORKSPACE dev IN GROUP staging WITH SCALE FACTOR 2 WITH CACHE CONFIG 4 WAIT ON ACTIVE');
    expect(await fusion.management.workspaces.get(demo.workspaces.dev)).toMatchObject({
      scaleFactor: 2,
      cacheConfig: 4,
    });
  });

  test('ALTER WORKSPACE GROUP waits for the firewall and the expiry', async () => {
    const onWarning = vi.fn();
    const sql = "ALTER WORKSPACE GROUP staging DENY ALL TRAFFIC EXPIRES AT '2099-03-01 10:00' WAIT ON ACTIVE";
    await fusion.connection.query({ sql, onWarning });
    const group = await fusion.management.workspaceGroups.get(demo.groups.staging);
    expect(group).toMatchObject({ firewallRanges: [], expiresAt: expect.stringMatching(/^2099-03-01.10:00:00/) });
    expect(onWarning).not.toHaveBeenCalled();
  });

  test('a script can be run again at once', async () => {
    for (const wait of ['', 'WAIT ON ACTIVE']) {
      await fusion.rows(`CREATE WORKSPACE GROUP IF NOT EXISTS g ${IN_EUROPE} ${wait}`);
      await fusion.rows(`CREATE WORKSPACE IF NOT EXISTS w IN GROUP g WITH SIZE S-00 ${wait}`);
    }
    expect(fusion.changes()).toHaveLength(2);
    expect((await fusion.management.workspaces.find('w', 'g')).state).toBe('ACTIVE');
  });
});

describe('on a service that never finishes', () => {
  const fusion = useFusion({ transitionMs: Number.POSITIVE_INFINITY });
  const SUSPEND = 'SUSPEND CLUSTER dev WAIT ON SUSPENDED';

  test('the variable limits a wait, and a bad one stops the change', async () => {
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT', 'soon');
    expect([(await fusion.error(SUSPEND)).code, fusion.changes()]).toEqual(['FUSION_CONFIG_ERROR', []]);
    vi.stubEnv('SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT', '0.2');
    expect((await fusion.error(SUSPEND)).message).toContain('Gave up after 200 ms');
  });

  test('so does the option', async () => {
    fusion.connection = await fusion.connect({ waitTimeoutMs: 200 });
    expect((await fusion.error(SUSPEND)).code).toBe('FUSION_WAIT_TIMEOUT');
  });
});

describe('on a service whose reads are stale and flap', () => {
  const stale = useFusion({ transitionMs: 150, strict: true, flap: true });

  test('names that were just swapped lead to their new owners', async () => {
    await stale.rows('ALTER WORKSPACE GROUP prod WITH NAME old');
    await stale.rows('ALTER WORKSPACE GROUP staging WITH NAME prod');
    const namesIn = async (group) => (await stale.rows('SHOW WORKSPACES IN GROUP ?', [group])).map(({ Name }) => Name);
    expect(await namesIn('prod')).toEqual(['dev']);
    expect(await namesIn('old')).toContain('ingest');
  });

  test('USE follows a wait', async () => {
    await stale.rows('RESUME CLUSTER archive WAIT ON RESUMED');
    expect(await stale.rows('USE CLUSTER archive')).toMatchObject({ warningStatus: 0 });
  });
});
