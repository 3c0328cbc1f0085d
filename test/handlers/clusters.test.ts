import { describe, expect, test, vi } from 'vitest';
import { FusionSession } from '../../src/engine.js';
import { DryRun } from '../../src/management.js';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';
import { useQuickWaits } from '../support/quick-waits.js';

useQuickWaits();
const fusion = useFusion({ transitionMs: 40 });
const PLACE = "IN REGION us-east-1 IN PROJECT 'Standard Project'";
const shown = async (name) => (await fusion.rows('SHOW CLUSTERS EXTENDED LIKE ?', [name]))[0];

async function run(sql) {
  const warnings = [];
  const [rows] = await fusion.connection.query({ sql, onWarning: (message) => warnings.push(message) });
  return { rows, warnings };
}

describe('listings', () => {
  test('SHOW CLUSTERS filters, and reads no projects unless EXTENDED', async () => {
    expect(await fusion.rows("SHOW CLUSTERS WHERE State = 'ACTIVE' AND Size <> 'S-00'")).toEqual([
      { Name: 'ingest', ID: demo.workspaces.ingest, Region: 'us-east-1', Size: 'S-2', State: 'ACTIVE' },
    ]);
    expect(fusion.sandbox.requests).toEqual([{ method: 'GET', path: '/v2/clusters' }]);
  });

  test('a cluster that is open to everyone says so', async () => {
    expect(await shown('dev')).toMatchObject({ FirewallRanges: ['0.0.0.0/0'], ProjectName: 'Standard Project' });
  });

  test.each(['SHOW CLUSTER REGIONS', 'SHOW STARTER CLUSTER REGIONS'])('%s', async (command) => {
    expect(await fusion.rows(`${command} WHERE RegionName = 'us-east-1'`)).toEqual([
      { Name: 'US East 1 (N. Virginia)', Provider: 'AWS', RegionName: 'us-east-1' },
    ]);
  });
});

describe('CREATE CLUSTER', () => {
  test('sends every clause, waits for the firewall, and warns of the ignored window', async () => {
    const { rows, warnings } = await run(`CREATE CLUSTER c IN REGION 'us east 1 (n. virginia)' WITH PROVIDER aws
      IN PROJECT ID '${demo.project}' WITH SIZE s-1 WITH SCALE FACTOR 2.0 AUTO SUSPEND AFTER 1 HOURS WITH TYPE IDLE
      ENABLE KAI WITH CACHE CONFIG 4 WITH FIREWALL RANGES '192.0.2.0/24' WITH UPDATE WINDOW '6:02'
      EXPIRES AT '2099-03-01 10:00 +02:00' WAIT ON ACTIVE`);
    expect(fusion.sent().map(({ body }) => body)).toEqual([
      {
        name: 'c',
        provider: 'AWS',
        region: 'us-east-1',
        projectID: demo.project,
        sizeConfig: { size: 'S-1', scaleFactor: 2, cacheConfig: 4 },
        autoSuspend: { suspendType: 'IDLE', idleAfterSeconds: 3600 },
        kai: true,
        firewallRanges: ['192.0.2.0/24'],
        updateWindow: { day: 6, hour: 2 },
        expiresAt: '2099-03-01T08:00:00Z',
      },
    ]);
    const cluster = await fusion.management.clusters.get(rows[0].ID);
    expect(cluster).toMatchObject({ state: 'ACTIVE', firewallRanges: ['192.0.2.0/24'] });
    expect(rows).toEqual([
      { Name: 'c', ID: cluster.id, Endpoint: cluster.endpoint, AdminPassword: expect.stringMatching(/^.{20,}$/) },
    ]);
    expect(warnings).toEqual([expect.stringContaining('WITH UPDATE WINDOW is ignored')]);
  });

  test('takes its project from USE CLUSTER or the environment, and else lists the choices', async () => {
    const explain = 'EXPLAIN CREATE CLUSTER c IN REGION us-east-1';
    expect((await fusion.error(explain)).message).toMatch(/IN PROJECT.*'Standard Project'.*'Shared Project'/);
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.dev);
    expect(await fusion.rows(explain)).toMatchObject([{ Path: '/v2/clusters', Body: { projectID: demo.project } }]);
    vi.unstubAllEnvs();
    await fusion.rows('USE CLUSTER dev');
    expect(await fusion.rows(explain)).toMatchObject([{ Body: { projectID: demo.project } }]);
  });

  test('refuses a bad name, and a region that two providers have', async () => {
    expect((await fusion.error(`CREATE CLUSTER 'My Cluster' ${PLACE}`)).message).toContain('lower-case');
    const body = ['AWS', 'GCP'].map((provider) => ({ provider, region: 'East', regionName: 'east' }));
    fusion.sandbox.inject({ path: '/v2/regions', status: 200, body });
    expect((await fusion.error('CREATE CLUSTER c IN REGION east')).message).toContain('USING PROVIDER');
    expect(fusion.changes()).toEqual([]);
  });

  test('refuses a day that no calendar has, and takes a unit in the singular', async () => {
    const create = `CREATE CLUSTER c ${PLACE} AUTO SUSPEND AFTER 1 HOUR WITH TYPE IDLE`;
    expect((await fusion.error(`${create} EXPIRES AT '2031-02-30'`)).message).toContain('expected a time');
    await run(create);
    expect(fusion.sent().map(({ body }) => body.autoSuspend.idleAfterSeconds)).toEqual([3600]);
  });

  test('a cancellation waits for the reply that has the password', async () => {
    fusion.sandbox.inject({ method: 'POST', path: '/v2/clusters', delayMs: 300 });
    const stop = new AbortController();
    const creating = fusion.connection.query({ sql: `CREATE CLUSTER c ${PLACE}`, signal: stop.signal, onWarning() {} });
    await vi.waitUntil(() => fusion.changes().length > 0, 10_000);
    stop.abort();
    expect((await creating)[0][0].AdminPassword).toMatch(/^.{20,}$/);
  });

  test('IF NOT EXISTS waits for a pending cluster that is not listed yet', async () => {
    const [{ ID }] = await fusion.rows(`CREATE CLUSTER c ${PLACE} ALLOW ALL TRAFFIC`);
    fusion.connection = await fusion.connect();
    await fusion.rows(`CREATE CLUSTER IF NOT EXISTS c ${PLACE} ALLOW ALL TRAFFIC WAIT ON ACTIVE`);
    expect(await fusion.management.clusters.get(ID)).toMatchObject({ state: 'ACTIVE' });
    expect(fusion.changes()).toHaveLength(1);
  });

  test('IF NOT EXISTS copes when another process has made it and the list lags', async () => {
    fusion.sandbox.inject({ path: '/v2/clusters', method: 'GET', status: 200, body: [], times: 2 });
    await fusion.rows(`CREATE CLUSTER IF NOT EXISTS dev ${PLACE} WAIT ON ACTIVE`);
    expect(await fusion.rows("SHOW CLUSTERS LIKE 'dev'")).toMatchObject([{ ID: demo.workspaces.dev }]);
  });

  test('a dropped namesake neither satisfies IF NOT EXISTS nor makes the name ambiguous', async () => {
    await fusion.rows('DROP CLUSTER dev');
    const [{ ID }] = await fusion.rows(`CREATE CLUSTER IF NOT EXISTS dev ${PLACE} WAIT ON ACTIVE`);
    expect(await fusion.rows('EXPLAIN SUSPEND CLUSTER dev')).toMatchObject([{ Path: `/v2/clusters/${ID}/suspend` }]);
    await expect.poll(() => fusion.rows("SHOW CLUSTERS LIKE 'dev'")).toMatchObject([{ ID }]);
  });
});

describe('ALTER CLUSTER', () => {
  test('waits for every value, although the state never leaves ACTIVE', async () => {
    const { warnings } = await run(`ALTER CLUSTER dev USING SCALE FACTOR 2 WITH FIREWALL RANGES '192.0.2.0/24'
      AUTO SUSPEND AFTER 2 DAYS WITH TYPE SCHEDULED WAIT ON ACTIVE`);
    expect(await fusion.management.clusters.get(demo.workspaces.dev)).toMatchObject({
      scaleFactor: 2,
      firewallRanges: ['192.0.2.0/24'],
      allowAllTraffic: false,
      autoSuspend: { type: 'SCHEDULED', afterSeconds: 172_800 },
    });
    expect(warnings).toEqual([]);
  });

  describe('sends the whole size', () => {
    const sizes = () => fusion.sent().flatMap(({ body }) => body?.sizeConfig ?? []);
    const GROWN = { size: 'S-4', scaleFactor: 2, cacheConfig: 4 };

    test.each([
      ["CLUSTER ingest WITH SIZE 'S-4'", 'CLUSTER ingest USING SCALE FACTOR 2', 'WITH CACHE CONFIG 4'],
      ['CLUSTER ingest WITH CACHE CONFIG 4', 'WORKSPACE ingest IN GROUP prod WITH SCALE FACTOR 2', "WITH SIZE 'S-4'"],
    ])('and does not undo ALTER %s or ALTER %s', async (first, second, clause) => {
      await fusion.rows(`ALTER ${first}`);
      await fusion.rows(`ALTER ${second}`);
      const [{ Body }] = await fusion.rows(`EXPLAIN ALTER CLUSTER ingest ${clause}`);
      await fusion.rows(`ALTER CLUSTER ingest ${clause}`);
      expect([Body.sizeConfig, sizes().at(-1)]).toEqual([GROWN, GROWN]);
    });

    test('when resizes come at once, or are only planned', async () => {
      const changes = [{ size: 'S-4' }, { scaleFactor: 2 }, { cacheConfig: 4 }];
      const dryRun = new DryRun();
      const planned = await fusion.management.scoped({ dryRun }).clusters.find('ingest');
      for (const change of changes) await planned.update(change);
      const cluster = await fusion.management.clusters.find('ingest');
      await Promise.all(changes.map((change) => cluster.update(change)));
      expect([dryRun.requests.at(-1).body, sizes().at(-1)]).toEqual([{ sizeConfig: GROWN }, GROWN]);
    });

    test('as another program has left it', async () => {
      await fusion.rows("ALTER CLUSTER ingest WITH SIZE 'S-4' WAIT ON ACTIVE");
      const body = { sizeConfig: { size: 'S-2' } };
      await fusion.management.request('PATCH', `/v2/clusters/${demo.workspaces.ingest}`, { body });
      await fusion.rows('ALTER CLUSTER ingest WITH CACHE CONFIG 2');
      expect(sizes().at(-1)).toEqual({ size: 'S-2', scaleFactor: 1, cacheConfig: 2 });
    });

    test('again, after a request that was lost', async () => {
      fusion.sandbox.inject({ method: 'PATCH', status: 502 });
      await fusion.error("ALTER CLUSTER ingest WITH SIZE 'S-4'");
      await fusion.rows("ALTER CLUSTER ingest WITH SIZE 'S-4'");
      expect(sizes()).toEqual(Array(2).fill({ size: 'S-4', scaleFactor: 1, cacheConfig: 1 }));
    });

    test('but not to a cluster that turns out to be suspended', async () => {
      await fusion.rows('SUSPEND CLUSTER ingest');
      expect((await fusion.error("ALTER CLUSTER ingest WITH SIZE 'S-4'")).code).toBe('FUSION_INVALID_STATE');
      expect(sizes()).toEqual([]);
    });
  });

  test('warns of a clause that is known to be ignored, and does not wait for it', async () => {
    const { warnings } = await run("ALTER CLUSTER dev EXPIRES AT '2h' WAIT ON ACTIVE");
    expect(warnings).toEqual([expect.stringMatching(`EXPIRES AT.*ALTER WORKSPACE GROUP ID '${demo.groups.staging}'`)]);
  });

  test('a value that never shows ends the wait with a warning', async () => {
    const onWarning = vi.fn();
    const cluster = await fusion.management.scoped({ onWarning }).clusters.find('dev');
    fusion.sandbox.inject({ method: 'PATCH', status: 200, body: {} });
    await cluster.update({ cacheConfig: 2, size: 'S-00' });
    expect((await cluster.waitUntilActive({ graceMs: 200 })).cacheConfig).toBe(1);
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('ignored WITH CACHE CONFIG')]]);
  });
});

test('SUSPEND, RESUME and USE CLUSTER', async () => {
  await fusion.rows('SUSPEND CLUSTER ingest WAIT ON SUSPENDED');
  expect((await fusion.error('USE CLUSTER ingest')).message).toContain('Run RESUME CLUSTER first');
  await fusion.rows('RESUME CLUSTER ingest WAIT ON RESUMED');
  await fusion.rows('USE CLUSTER ingest WITH DATABASE information_schema');
  expect(await fusion.rows('SELECT DATABASE() AS db')).toEqual([{ db: 'information_schema' }]);
});

describe('DROP CLUSTER', () => {
  test("EXPLAIN and the question say when the group's data goes", async () => {
    const session = new FusionSession({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
    expect(await run('EXPLAIN DROP CLUSTER ingest')).toMatchObject({ rows: [{ Method: 'DELETE' }], warnings: [] });
    expect((await session.destruction('DROP CLUSTER ingest')).message).toContain('keep the databases');
    expect(await session.destruction('DROP CLUSTER IF EXISTS nothing')).toBeUndefined();
    expect(fusion.changes()).toEqual([]);

    await fusion.rows('DROP CLUSTER archive');
    await fusion.rows('DROP WORKSPACE reporting IN GROUP prod');
    const { message } = await session.destruction('DROP CLUSTER ingest');
    expect(message).toContain('terminates the group and deletes its data');
    expect((await run('EXPLAIN DROP CLUSTER ingest')).warnings).toEqual([message]);
  });

  test("a loop that drops all of a group's clusters warns of the last", async () => {
    const loop = "FOR EACH c IN (SHOW CLUSTERS WHERE Name IN ('archive', 'ingest', 'reporting') ORDER BY Name)";
    const { rows, warnings } = await run(`EXPLAIN ${loop} DO DROP CLUSTER ID c.ID`);
    expect(rows).toHaveLength(3);
    expect(warnings).toEqual([expect.stringContaining("'reporting' is its group's last cluster")]);
    expect(fusion.changes()).toEqual([]);
  });

  test('a terminated cluster is not found', async () => {
    await fusion.rows('DROP CLUSTER dev WAIT ON TERMINATED');
    expect((await fusion.error('DROP CLUSTER dev')).code).toBe('FUSION_NOT_FOUND');
    await fusion.rows('DROP CLUSTER IF EXISTS dev');
    await fusion.rows("DROP CLUSTER IF EXISTS ID 'no-uuid'");
    expect(fusion.changes()).toEqual([{ method: 'DELETE', path: `/v2/clusters/${demo.workspaces.dev}` }]);
  });
});

test('starter clusters', async () => {
  const create = "CREATE STARTER CLUSTER IF NOT EXISTS Try_1 WITH DATABASE d IN REGION 'us-east-1' WITH PROVIDER aws";
  await fusion.rows(create);
  await fusion.rows(create);
  expect(fusion.sent().map(({ body }) => body)).toEqual([
    { name: 'Try_1', databaseName: 'd', provider: 'AWS', regionName: 'us-east-1' },
  ]);
  await fusion.rows('DROP STARTER CLUSTER Try_1');
  await fusion.rows('DROP STARTER CLUSTER IF EXISTS Try_1');
  await expect
    .poll(() => fusion.rows('SHOW STARTER CLUSTERS'))
    .toEqual([{ Name: 'scratch', ID: demo.starter, DatabaseName: expect.any(String) }]);
});
