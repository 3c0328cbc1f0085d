import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const PASSWORD = 'Tr1cky-Horse-Pa55';
const IN_REGION = `IN REGION ID '${demo.regions.europe}'`;
const groupsNamed = (name) => fusion.rows('SHOW WORKSPACE GROUPS EXTENDED LIKE ?', [name]);

test('SHOW REGIONS', async () => {
  expect(await fusion.rows("SHOW REGIONS LIKE 'us %' WHERE Provider <> 'gcp' ORDER BY Name DESC LIMIT 1")).toEqual([
    { Name: 'US West 2 (Oregon)', ID: demo.regions.usWest, Provider: 'AWS' },
  ]);
  expect(fusion.sandbox.requests).toEqual([{ method: 'GET', path: '/v1/regions' }]);
});

describe('SHOW WORKSPACE GROUPS', () => {
  test('names the region and shows the firewall', async () => {
    expect(await fusion.rows("SHOW WORKSPACE GROUPS WHERE Name <> 'analytics' ORDER BY Name")).toEqual([
      { Name: 'prod', ID: demo.groups.prod, Region: 'US East 1 (N. Virginia)', FirewallRanges: ['192.0.2.0/24'] },
      { Name: 'staging', ID: demo.groups.staging, Region: 'US West 2 (Oregon)', FirewallRanges: ['0.0.0.0/0'] },
    ]);
  });

  test('EXTENDED adds the times', async () => {
    expect(await groupsNamed('prod')).toMatchObject([
      { CreatedAt: new Date('2026-01-05T09:00:00Z'), TerminatedAt: null },
    ]);
  });

  test("falls back on the cloud's code for a region that is not listed", async () => {
    fusion.sandbox.inject({ path: '/v1/regions', status: 200, body: [] });
    expect(await groupsNamed('prod')).toMatchObject([{ Region: 'us-east-1' }]);
  });
});

describe('CREATE WORKSPACE GROUP', () => {
  test('sends every clause', async () => {
    const rows = await fusion.rows(
      `CREATE WORKSPACE GROUP 'Dana''s' IN REGION 'Europe West 1 (Ireland)' WITH UPDATE WINDOW '6:02' WITH SMART DR
       WITH PASSWORD ? EXPIRES AT '6h' WITH FIREWALL RANGES ['192.0.2.0/24', '198.51.100.7/32'] ALLOW ALL TRAFFIC
       WITH DATA BUCKET KMS KEY ID key-d WITH BACKUP BUCKET KMS KEY ID key-b`,
      [PASSWORD],
    );
    expect(fusion.sent().map(({ body }) => body)).toEqual([
      {
        name: "Dana's",
        regionID: demo.regions.europe,
        adminPassword: PASSWORD,
        expiresAt: '6h',
        firewallRanges: ['192.0.2.0/24', '198.51.100.7/32'],
        allowAllTraffic: true,
        smartDR: true,
        dataBucketKMSKeyID: 'key-d',
        backupBucketKMSKeyID: 'key-b',
        updateWindow: { day: 6, hour: 2 },
      },
    ]);
    const [created] = await groupsNamed("Dana's");
    expect(rows).toEqual([{ ID: created.ID, AdminPassword: null }]);
  });

  test('sends only what was asked for, and returns the generated password', async () => {
    const onWarning = vi.fn();
    const [rows] = await fusion.connection.query({ sql: `CREATE WORKSPACE GROUP g ${IN_REGION}`, onWarning });
    expect(fusion.sent()).toMatchObject([{ method: 'POST', path: '/v1/workspaceGroups' }]);
    expect(fusion.sent()[0].body).toEqual({ name: 'g', regionID: demo.regions.europe, firewallRanges: [] });
    expect(rows[0].AdminPassword.length).toBeGreaterThanOrEqual(14);
    expect(onWarning).not.toHaveBeenCalled();
  });

  test('warns when the service replaces a weak password', async () => {
    const onWarning = vi.fn();
    const sql = `CREATE WORKSPACE GROUP g ${IN_REGION} WITH PASSWORD hunter2`;
    const [[{ AdminPassword }]] = await fusion.connection.query({ sql, onWarning });
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('AdminPassword')]]);
    expect(onWarning.mock.calls[0][0]).not.toContain(AdminPassword);
  });

  test('IF NOT EXISTS creates once, and not when two groups share the name', async () => {
    const create = (clause) => fusion.rows(`CREATE WORKSPACE GROUP ${clause} twin ${IN_REGION}`);
    const [{ ID }] = await create('IF NOT EXISTS');
    expect(await create('IF NOT EXISTS')).toEqual([{ ID, AdminPassword: null }]);
    await create('');
    await create('IF NOT EXISTS');
    expect(await groupsNamed('twin')).toHaveLength(2);
  });

  test.each([
    ["g IN REGION 'Atlantis'", 'FUSION_NOT_FOUND', "'Atlantis'"],
    [`g ${IN_REGION} WITH UPDATE WINDOW '7:00'`, 'FUSION_INVALID_VALUE', 'a day from 0 (Sunday) to 6'],
    [`g ${IN_REGION} WITH UPDATE WINDOW '1:24'`, 'FUSION_INVALID_VALUE', 'an hour from 0 to 23'],
    [`'' ${IN_REGION}`, 'FUSION_INVALID_VALUE', 'cannot be empty'],
  ])('refuses %s', async (rest, code, message) => {
    expect(await fusion.error(`CREATE WORKSPACE GROUP ${rest}`)).toMatchObject({
      code,
      message: expect.stringContaining(message),
    });
    expect(fusion.changes()).toEqual([]);
  });
});

describe('ALTER WORKSPACE GROUP', () => {
  test('sends only the named settings', async () => {
    await fusion.rows(
      "ALTER WORKSPACE GROUP prod WITH NAME live WITH PASSWORD ? EXPIRES AT '2h' WITH UPDATE WINDOW '0:0'",
      [PASSWORD],
    );
    const body = { name: 'live', adminPassword: PASSWORD, expiresAt: '2h', updateWindow: { day: 0, hour: 0 } };
    expect(fusion.sent()).toEqual([
      { method: 'PATCH', path: `/v1/workspaceGroups/${demo.groups.prod}`, query: {}, body },
    ]);
    expect(await groupsNamed('live')).toMatchObject([{ ID: demo.groups.prod, FirewallRanges: ['192.0.2.0/24'] }]);
  });

  test.each([
    ['staging', "WITH FIREWALL RANGES '203.0.113.0/24'", ['203.0.113.0/24'], false],
    ['staging', 'DENY ALL TRAFFIC', [], false],
    ['prod', 'ALLOW ALL TRAFFIC', ['0.0.0.0/0'], true],
  ])('%s %s replaces the whole firewall', async (name, clause, firewallRanges, allowAllTraffic) => {
    await fusion.rows(`ALTER WORKSPACE GROUP ${name} ${clause}`);
    expect(fusion.sent()[0].body).toEqual({ firewallRanges, allowAllTraffic });
    await expect.poll(() => groupsNamed(name)).toMatchObject([{ FirewallRanges: firewallRanges }]);
  });

  test('needs something to change', async () => {
    expect((await fusion.error('ALTER WORKSPACE GROUP prod')).message).toContain('nothing to change');
    expect(fusion.sandbox.requests).toEqual([]);
  });

  test('reports a refused password without showing it', async () => {
    const { message } = await fusion.error('ALTER WORKSPACE GROUP prod WITH PASSWORD hunter2');
    expect(message).toContain('14 characters');
    expect(message).not.toContain('hunter2');
  });
});

describe('DROP WORKSPACE GROUP', () => {
  test('needs FORCE while there are workspaces, and can wait', async () => {
    expect((await fusion.error('DROP WORKSPACE GROUP prod')).code).toBe('FUSION_API_ERROR');
    expect(await fusion.rows('DROP WORKSPACE GROUP prod FORCE WAIT ON TERMINATED')).toMatchObject({ affectedRows: 0 });
    expect(fusion.sent()[1]).toMatchObject({
      method: 'DELETE',
      path: `/v1/workspaceGroups/${demo.groups.prod}`,
      query: { force: 'true' },
    });
    expect(await groupsNamed('prod')).toEqual([]);
  });

  test('a terminated group counts as missing', async () => {
    const group = `ID '${demo.groups.analytics}' WAIT ON TERMINATED`;
    await fusion.rows(`DROP WORKSPACE GROUP ${group}`);
    expect((await fusion.error(`DROP WORKSPACE GROUP ${group}`)).code).toBe('FUSION_NOT_FOUND');
    await fusion.rows(`DROP WORKSPACE GROUP IF EXISTS ${group}`);
    await fusion.rows('DROP WORKSPACE GROUP IF EXISTS PROD');
    expect(fusion.changes()).toHaveLength(1);
  });

  test('IF EXISTS hides neither ambiguity nor a refusal', async () => {
    const [{ ID }] = await fusion.rows(`CREATE WORKSPACE GROUP analytics ${IN_REGION}`);
    const error = await fusion.error('DROP WORKSPACE GROUP IF EXISTS analytics');
    expect(error.code).toBe('FUSION_AMBIGUOUS_NAME');
    for (const id of [ID, demo.groups.analytics]) expect(error.message).toContain(id);

    fusion.sandbox.inject({ method: 'DELETE', status: 403, body: 'not allowed' });
    expect((await fusion.error('DROP WORKSPACE GROUP IF EXISTS ID ?', [ID])).message).toContain('not allowed');
  });
});
