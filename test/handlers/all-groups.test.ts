import { randomUUID } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { defineHandler, defineListing, FusionSession, FusionSQLResult, registry } from '../../src/engine.js';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const ALL = 'SHOW WORKSPACES IN ALL GROUPS';
const FOREVER = Number.POSITIVE_INFINITY;
const column = async (sql, name = 'Name') => (await fusion.rows(sql)).map((row) => row[name]);
const listings = () => fusion.sandbox.requests.filter(({ path }) => path === '/v1/workspaces');

/** Makes the next list of groups hold these alone. A number is that many which do not exist. */
function listGroups(ids) {
  const body = (Array.isArray(ids) ? ids : Array.from({ length: ids }, () => randomUUID())).map((id, index) => ({
    workspaceGroupID: id,
    name: `g${index}`,
    state: 'ACTIVE',
  }));
  fusion.sandbox.inject({ method: 'GET', path: '/v1/workspaceGroups', status: 200, body });
}

describe('IN ALL GROUPS', () => {
  test('names the group of each workspace, whatever the default group', async () => {
    vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.analytics);
    const rows = await fusion.rows(`${ALL} WHERE Size = 'S-00' ORDER BY GroupName DESC`);
    expect(rows.map(Object.values)).toEqual([
      ['dev', demo.workspaces.dev, 'S-00', 'ACTIVE', 'staging', demo.groups.staging],
      ['reporting', demo.workspaces.reporting, 'S-00', 'ACTIVE', 'prod', demo.groups.prod],
    ]);
  });

  test.each(['', 'EXTENDED'])('%s puts its columns after those of one group, and is the default', async (clause) => {
    const [one] = await fusion.rows(`SHOW WORKSPACES IN GROUP prod ${clause}`);
    const all = await fusion.rows(`${ALL} ${clause}`);
    expect(Object.keys(all[0])).toEqual([...Object.keys(one), 'GroupName', 'GroupID']);
    expect(await fusion.rows(`SHOW WORKSPACES ${clause}`)).toEqual(all);
  });

  test('is suggested to one who asks for its columns', async () => {
    const { message } = await fusion.error('SHOW WORKSPACES IN GROUP prod ORDER BY GroupName');
    expect([message, fusion.sandbox.requests]).toEqual([expect.stringContaining('Add IN ALL GROUPS'), []]);
  });

  test.each([
    [{ status: 403 }, 'FUSION_API_ERROR'],
    [{ status: 404 }, 'FUSION_API_ERROR'],
    [{ status: 200, body: { workspaces: 3 } }, 'FUSION_API_BAD_REPLY'],
  ])('a group that answers %j fails the listing, and every look-up', async (fault, code) => {
    for (const sql of [ALL, 'DROP WORKSPACE IF EXISTS dev', 'DROP WORKSPACE IF EXISTS absent']) {
      fusion.sandbox.inject({ path: '/v1/workspaces', skip: 2, ...fault });
      const message = expect.stringMatching(/workspaces of group '(prod|staging|analytics)'/);
      expect(await fusion.error(sql)).toMatchObject({ code, message });
    }
    expect(fusion.changes()).toEqual([]);
  });

  test('passes over a group that was deleted after it was listed', async () => {
    await fusion.rows('DROP WORKSPACE GROUP prod FORCE WAIT ON TERMINATED');
    listGroups([randomUUID(), demo.groups.prod, demo.groups.staging]);
    expect(await column(ALL)).toEqual(['dev']);
  });

  test('includes a new group that is not listed yet', async () => {
    await fusion.rows(`CREATE WORKSPACE GROUP fresh IN REGION ID '${demo.regions.europe}' WAIT ON ACTIVE`);
    await fusion.rows('CREATE WORKSPACE w IN GROUP fresh WITH SIZE S-00 WAIT ON ACTIVE');
    listGroups([demo.groups.staging]);
    expect(await column(ALL)).toEqual(['dev', 'w']);
  });

  test('reads every one of many groups', async () => {
    listGroups(30);
    fusion.sandbox.inject({ path: '/v1/workspaces', status: 200, body: [], times: FOREVER });
    expect([await fusion.rows(ALL), listings().length]).toEqual([[], 30]);
  });

  test('reads eight at a time, and no more once it is cancelled', async () => {
    listGroups(30);
    fusion.sandbox.inject({ path: '/v1/workspaces', hang: true, times: FOREVER });
    const stop = new AbortController();
    const listing = fusion.management.workspaces.listAll({ signal: stop.signal });
    await vi.waitUntil(() => listings().length >= 8, 10_000);
    stop.abort();
    await expect(listing).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    await fusion.rows('SHOW REGIONS');
    expect(listings()).toHaveLength(8);
  });
});

describe('a name with no group', () => {
  test('is found where it is unique', async () => {
    await fusion.rows('SUSPEND WORKSPACE dev');
    expect(fusion.changes()).toEqual([{ method: 'POST', path: `/v1/workspaces/${demo.workspaces.dev}/suspend` }]);
    expect((await fusion.error('SUSPEND WORKSPACE ingst')).message).toContain("in any group. Did you mean 'ingest'?");
  });

  test('is refused where it is not, with the candidates', async () => {
    const twin = await fusion.management.workspaces.create(demo.groups.prod, { name: 'dev', size: 'S-00' });
    fusion.sandbox.clearRequests();
    const { code, message } = await fusion.error('DROP WORKSPACE IF EXISTS dev');
    expect([code, fusion.changes()]).toEqual(['FUSION_AMBIGUOUS_NAME', []]);
    expect(message).toContain(`ID '${twin.id}' in group 'prod', ID '${demo.workspaces.dev}' in group 'staging'`);
  });

  test('is not looked for outside a default group', async () => {
    vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.prod);
    expect((await fusion.error('DROP WORKSPACE dev')).code).toBe('FUSION_NOT_FOUND');
  });

  test('has its group named in the question before a drop', async () => {
    const session = new FusionSession({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
    expect((await session.destruction('DROP WORKSPACE dev')).message).toContain("in group 'staging'");
  });
});

describe('EXTENDED', () => {
  test.each([ALL, 'SHOW CLUSTERS'])('%s shows auto-suspend and scaling', async (show) => {
    await fusion.rows('ALTER WORKSPACE ingest WITH SCALE FACTOR 2 WAIT ON ACTIVE');
    expect(await fusion.rows(`${show} EXTENDED WHERE Name IN ('ingest', 'reporting') ORDER BY Name`)).toMatchObject([
      { AutoSuspendType: 'DISABLED', AutoSuspendSeconds: null, ScaleFactor: 2, GroupID: demo.groups.prod },
      { AutoSuspendType: 'IDLE', AutoSuspendSeconds: 1200, ScaleFactor: 1, CacheConfig: 1 },
    ]);
  });

  test("shows a group's state and expiry", async () => {
    await fusion.rows("ALTER WORKSPACE GROUP prod EXPIRES AT '2099-03-01 10:00' WAIT ON ACTIVE");
    const shown = { ExpiresAt: new Date('2099-03-01T10:00:00Z'), UpdateWindow: '6:3', State: 'ACTIVE' };
    const where = "EXTENDED WHERE ExpiresAt > '2099-01-01'";
    expect(await fusion.rows(`SHOW WORKSPACE GROUPS ${where}`)).toMatchObject([{ Name: 'prod', ...shown }]);
    expect(await fusion.rows(`SHOW CLUSTERS LIKE 'ingest' ${where}`)).toMatchObject([shown]);
  });

  test('warns of an expiry that it cannot show', async () => {
    const group = (expiresAt) => ({ workspaceGroupID: randomUUID(), name: 'g', state: 'ACTIVE', expiresAt });
    const body = ['3h', '', '0001-01-01T00:00:00Z'].map(group);
    fusion.sandbox.inject({ path: '/v1/workspaceGroups', status: 200, body });
    const onWarning = vi.fn();
    await fusion.connection.query({ sql: 'SHOW WORKSPACE GROUPS EXTENDED', onWarning });
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('"3h"')]]);
  });
});

describe('sizes', () => {
  const SIZES = ['S-00', 'S-0', 'S-1', 'S-2', 'S-16'];
  const create = (size, name) => fusion.rows(`CREATE WORKSPACE ${name} IN GROUP prod WITH SIZE ${size} WAIT ON ACTIVE`);

  test.each([ALL, 'SHOW CLUSTERS'])('%s compares and sorts them', async (show) => {
    await create('S-16', 'big');
    await create('S-0', 'small');
    for (const [condition, sizes] of [
      ['TRUE', SIZES],
      ["Size > 'S-2'", ['S-16']],
      ["'s-2' <= Size", ['S-2', 'S-16']],
      ["Size < 'S-0'", ['S-00']],
      ["NOT Size >= 'S-1'", ['S-00', 'S-0']],
      ["Size BETWEEN 'S-0' AND 'S-10'", ['S-0', 'S-1', 'S-2']],
      ["Size NOT BETWEEN 'S-00' AND 'S-4'", ['S-16']],
      ["'S-4' BETWEEN 'S-0' AND Size", ['S-16']],
      ["Size IN ('s-0', 'large') OR Size <=> 'S-16'", ['S-0', 'S-16']],
      ["Size <> '' AND Size LIKE 'S-1%'", ['S-1', 'S-16']],
      ['Size > NULL', []],
    ]) {
      const found = await column(`${show} WHERE Name <> 'dev' AND (${condition}) ORDER BY Size`, 'Size');
      expect([condition, found]).toEqual([condition, sizes]);
    }
    expect(await column(`${show} ORDER BY Size DESC, Name LIMIT 2`)).toEqual(['big', 'ingest']);
  });

  test.each(["Size > '2'", "'large' < Size", "Size BETWEEN 'S-1' AND 'S4'"])('%s is refused', async (condition) => {
    const { message } = await fusion.error(`${ALL} WHERE ${condition}`);
    expect([message, fusion.sandbox.requests]).toEqual([expect.stringContaining("a size such as 'S-00'"), []]);
  });

  test('a handler can declare a column of them, which stays a STRING', async () => {
    const cells = ['XL', ...SIZES.toReversed(), null];
    const result = new FusionSQLResult().addField('Plan', 'SIZE').setRows(cells.map((cell) => [cell]));
    expect(result.columns).toMatchObject([{ type: 'STRING' }]);
    const own = registry
      .copy()
      .register(
        defineListing({
          grammar: 'SHOW A [ <order-by> ];',
          list: () => cells,
          columns: { Plan: ['SIZE', (cell) => cell] },
        }),
      )
      .register(
        defineHandler({ grammar: 'SHOW B <order-by>;', run: ({ order_by }) => result.limit(9).orderBy(order_by) }),
      );
    fusion.connection = await fusion.connect({ registry: own });
    for (const key of ['A', 'B'])
      expect(await column(`SHOW ${key} ORDER BY Plan`, 'Plan')).toEqual([null, ...SIZES, 'XL']);
  });

  test('the manual tells how the database can sort them', async () => {
    await create('S-16', 'big');
    await create('S-0', 'small');
    const [order] = /ORDER BY CAST[^`]*/.exec(readFileSync('docs/composing.md', 'utf8'));
    expect(await column(`WITH w AS (SHOW WORKSPACES IN GROUP prod) SELECT Size FROM w ${order}`, 'Size')).toEqual(
      SIZES,
    );
  });
});
