import { BlockList, isIPv6 } from 'node:net';
import fc from 'fast-check';
import { describe, expect, test, vi } from 'vitest';
import { FusionSession } from '../../src/engine.js';
import { covers, rangeKey, toCidr } from '../../src/management/ip-ranges.js';
import { demo } from '../../src/sandbox.js';
import { openTerminal, runCli, testSandbox } from '../cli/support.js';
import { useFusion } from '../support/fusion.js';
import { useQuickWaits } from '../support/quick-waits.js';

useQuickWaits();
const fusion = useFusion({ strict: true, transitionMs: 150 });
const OFFICE = '192.0.2.0/24';
const OPEN = '0.0.0.0/0';
const bodies = () => fusion.sent().map(({ body }) => body);
const sentRanges = () => bodies().map(({ firewallRanges }) => firewallRanges);
const rangesOf = async (group) => (await fusion.management.workspaceGroups.find(group)).firewallRanges;

async function warningsOf(sql) {
  const warnings = [];
  await fusion.connection.query({ sql, onWarning: (message) => warnings.push(message) });
  return warnings;
}

function question(sql) {
  const session = new FusionSession({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
  return session.destruction(sql).then((found) => found?.message);
}

describe.each([
  ['WORKSPACE GROUP prod', 'WORKSPACE GROUP staging', `/v1/workspaceGroups/${demo.groups.prod}`],
  ['CLUSTER ingest', 'CLUSTER dev', `/v2/clusters/${demo.workspaces.ingest}`],
])('ALTER %s', (closed, open, path) => {
  const alter = (clauses) => fusion.rows(`ALTER ${closed} ${clauses}`);
  const answer = (body, rest = {}) =>
    fusion.sandbox.inject({ method: 'GET', path, status: 200, body: { name: 'x', ...body }, ...rest });

  test('adds and drops in one request, which EXPLAIN shows', async () => {
    const clauses = `ADD FIREWALL RANGES 203.0.113.7, '2001:DB8:0::1', '203.0.113.7/32' DROP FIREWALL RANGES '${OFFICE}'`;
    const Body = { firewallRanges: ['203.0.113.7/32', '2001:db8::1/128'], allowAllTraffic: false };
    expect(await fusion.rows(`EXPLAIN ALTER ${closed} ${clauses}`)).toEqual([{ Method: 'PATCH', Path: path, Body }]);
    await alter(clauses);
    expect(bodies()).toEqual([Body]);
    await alter("DROP FIREWALL RANGES '2001:0db8::0:1/128'");
    expect(await rangesOf('prod')).toEqual(['203.0.113.7/32']);
  });

  test('loses no range to a stale read: in a loop, or at once', async () => {
    const loop = `FOR EACH r IN (SELECT '10.0.0.1' AS ip UNION ALL SELECT '10.0.0.2') DO ALTER ${closed} ADD FIREWALL RANGES r.ip`;
    const plan = await fusion.rows(`EXPLAIN ${loop}`);
    await fusion.rows(loop);
    expect(plan.map(({ Body }) => Body)).toEqual(bodies());
    await Promise.all(
      [3, 4].map(async (n) => (await fusion.connect()).query(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.${n}`)),
    );
    expect(await rangesOf('prod')).toEqual([...[1, 2, 3, 4].map((n) => `10.0.0.${n}/32`), OFFICE]);
  });

  test('builds on a replacement that does not show yet', async () => {
    await alter('WITH FIREWALL RANGES 10.0.0.1');
    const ids = { workspaceGroupID: demo.groups.prod, groupID: demo.groups.prod, clusterID: demo.workspaces.ingest };
    answer({ ...ids, name: closed.split(' ').at(-1), state: 'ACTIVE', firewallRanges: [OFFICE] }, { times: 6 });
    const [{ Body }] = await fusion.rows(`EXPLAIN ALTER ${closed} ADD FIREWALL RANGES 10.0.0.2`);
    await alter('ADD FIREWALL RANGES 10.0.0.2');
    expect([Body.firewallRanges, await rangesOf('prod')]).toEqual(Array(2).fill(['10.0.0.1/32', '10.0.0.2/32']));
  });

  test.each([
    ['DENY ALL TRAFFIC', 'ADD FIREWALL RANGES 10.0.0.2', ['10.0.0.2/32']],
    ['DENY ALL TRAFFIC', `ADD FIREWALL RANGES '${OFFICE}'`, [OFFICE]],
    ['WITH FIREWALL RANGES 10.0.0.1, 10.0.0.2', 'DROP FIREWALL RANGES 10.0.0.1', ['10.0.0.2/32']],
  ])('while %s is under way, %s builds on it', async (replacement, edit, ranges) => {
    fusion.sandbox.inject({ method: 'PATCH', delayMs: 400 });
    const replacing = (await fusion.connect()).query(`ALTER WORKSPACE GROUP prod ${replacement}`);
    await expect.poll(fusion.changes).toHaveLength(1);
    await Promise.all([replacing, alter(edit)]);
    expect([sentRanges()[1], await rangesOf('prod')]).toEqual([ranges, ranges]);
  });

  test.each(['DENY ALL TRAFFIC', `DROP FIREWALL RANGES '${OFFICE}'`])(
    'does not undo %s when its reply was lost',
    async (clause) => {
      fusion.sandbox.inject({ method: 'PATCH', status: 502, afterEffect: true });
      expect((await fusion.error(`ALTER ${closed} ${clause}`)).code).toBe('FUSION_OUTCOME_UNKNOWN');
      await alter('ADD FIREWALL RANGES 10.0.0.2');
      expect(sentRanges()).toEqual([[], ['10.0.0.2/32']]);
    },
  );

  test('an edit that was lost can be repeated, and one that was refused holds nothing up', async () => {
    fusion.sandbox.inject({ method: 'PATCH', status: 403 });
    await fusion.error(`ALTER ${closed} DENY ALL TRAFFIC`);
    fusion.sandbox.inject({ method: 'PATCH', status: 502 });
    await fusion.error(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.2`);
    await alter('ADD FIREWALL RANGES 10.0.0.2');
    expect(await rangesOf('prod')).toEqual(['10.0.0.2/32', OFFICE]);
  });

  test('a replacement does not queue behind an edit that waits', async () => {
    fusion.sandbox.inject({ method: 'PATCH', status: 200, body: {} });
    const neverShown = (await fusion.connect()).query(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.1`);
    await expect.poll(fusion.changes).toHaveLength(1);
    await Promise.all([alter('DENY ALL TRAFFIC'), neverShown]);
    expect(sentRanges()).toEqual([[OFFICE, '10.0.0.1/32'], []]);
  });

  test('warns of an address that goes past its prefix, unless the firewall spells it so', async () => {
    const warning = (range) => [expect.stringContaining(`'${range}' is wider than its address`)];
    expect(await warningsOf(`ALTER ${closed} DROP FIREWALL RANGES '192.0.2.7/24'`)).toEqual(warning('192.0.2.7/24'));
    for (const start of ['EXPLAIN ALTER', 'ALTER']) {
      const sql = `${start} ${closed} WITH FIREWALL RANGES '192.0.2.7/3', '2001:db8::/32', 10.0.0.1`;
      expect(await warningsOf(sql)).toEqual(warning('192.0.2.7/3'));
    }
    expect(await warningsOf(`ALTER ${closed} DROP FIREWALL RANGES '192.0.2.7/3'`)).toEqual([]);
  });

  test('does not bring back a range that someone else has removed since', async () => {
    await alter('ADD FIREWALL RANGES 10.0.0.1');
    await fusion.management.request('PATCH', path, { body: { firewallRanges: [OFFICE] } });
    await expect.poll(() => rangesOf('prod')).toEqual([OFFICE]);
    await alter('ADD FIREWALL RANGES 10.0.0.2');
    expect(await rangesOf('prod')).toEqual(['10.0.0.2/32', OFFICE]);
  });

  test.each([{ firewallRanges: OFFICE }, { firewallRanges: [OFFICE, 7] }, { allowAllTraffic: 'yes' }])(
    'changes nothing in a firewall that reads %j, but can replace it',
    async (body) => {
      answer(body, { times: 9 });
      for (const clause of ['ADD FIREWALL RANGES 10.0.0.1', `DROP FIREWALL RANGES '${OFFICE}'`]) {
        expect((await fusion.error(`ALTER ${closed} ${clause}`)).code).toBe('FUSION_API_BAD_REPLY');
      }
      expect(bodies()).toEqual([]);
      expect(await question(`ALTER ${closed} DENY ALL TRAFFIC`)).toContain('cannot be read');
    },
  );

  test('keeps a range that it does not understand, and waits for a new firewall', async () => {
    answer({ state: 'PENDING', firewallRanges: [] });
    answer({ state: 'ACTIVE', firewallRanges: ['office'] });
    fusion.sandbox.inject({ method: 'PATCH', status: 403 });
    await fusion.error(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.1`);
    expect(sentRanges()).toEqual([['office', '10.0.0.1/32']]);
  });

  test('fails if the change never shows, and the next one is not sent', async () => {
    fusion.connection = await fusion.connect({ waitTimeoutMs: 300 });
    fusion.sandbox.inject({ method: 'PATCH', status: 200, body: {} });
    expect((await fusion.error(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.1`)).message).toContain('that was sent');
    expect((await fusion.error(`ALTER ${closed} ADD FIREWALL RANGES 10.0.0.2`)).message).toContain(
      'before this change',
    );
    expect(bodies()).toHaveLength(1);
  });

  test('refuses to drop what is not there, and does not add what is', async () => {
    const { code, message } = await fusion.error(`ALTER ${closed} DROP FIREWALL RANGES '${OFFICE}', 192.0.2.7`);
    expect([code, message]).toEqual([
      'FUSION_NOT_FOUND',
      expect.stringMatching(/'192.0.2.7\/32'.* It has '192.0.2.0\/24'/),
    ]);
    await alter(`ADD FIREWALL RANGES '${OFFICE}'`);
    await alter(`ADD FIREWALL RANGES '${OFFICE}' WITH UPDATE WINDOW '1:2'`);
    expect(bodies()).toEqual([{ updateWindow: { day: 1, hour: 2 } }]);
  });

  test('warns when a wider range still admits what was dropped', async () => {
    await alter('ADD FIREWALL RANGES 192.0.2.7');
    expect(await warningsOf(`ALTER ${closed} DROP FIREWALL RANGES 192.0.2.7`)).toEqual([
      expect.stringContaining(`still admitted by '${OFFICE}'`),
    ]);
  });

  test('takes 0.0.0.0/0 for all traffic', async () => {
    expect(await warningsOf(`ALTER ${open} ADD FIREWALL RANGES 10.0.0.1`)).toEqual([
      expect.stringContaining('admits every address'),
    ]);
    await fusion.rows(`ALTER ${open} DROP FIREWALL RANGES '${OPEN}' ADD FIREWALL RANGES 10.0.0.1`);
    await alter(`ADD FIREWALL RANGES '${OPEN}'`);
    expect(bodies().map(({ allowAllTraffic }) => allowAllTraffic)).toEqual([true, false, true]);
    expect([await rangesOf('staging'), await rangesOf('prod')]).toEqual([['10.0.0.1/32'], [OPEN]]);
  });

  test('refuses bad ranges and contradictions before any request', async () => {
    const bad = [
      '',
      'office',
      '192.0.2',
      '192.0.2.256',
      '192.0.02.1',
      '10.0.0.0/33',
      '10.0.0.0/',
      '::/129',
      'fe80::1%eth0',
      '10.0.0.1,10.0.0.2',
    ];
    for (const clauses of [
      ...bad.flatMap((range) => ['ADD', 'DROP', 'WITH'].map((verb) => `${verb} FIREWALL RANGES '${range}'`)),
      "ADD FIREWALL RANGES '192.0.2.7/3'",
      "ADD FIREWALL RANGES 10.0.0.1 DROP FIREWALL RANGES '10.0.0.1/32'",
      'ADD FIREWALL RANGES 10.0.0.1 DENY ALL TRAFFIC',
    ]) {
      expect([clauses, (await fusion.error(`ALTER ${closed} ${clauses}`)).code]).toEqual([
        clauses,
        'FUSION_INVALID_VALUE',
      ]);
    }
    expect(fusion.sandbox.requests).toEqual([]);
  });

  test('declares what it removes, and an expiry', async () => {
    for (const [clauses, message] of [
      [`DROP FIREWALL RANGES '${OFFICE}'`, /^This removes 192.0.2.0\/24 from .* Nobody can connect then\.$/],
      ['WITH FIREWALL RANGES 10.0.0.1', /^This removes 192.0.2.0\/24 from the firewall of '\w+'\.$/],
      ['DENY ALL TRAFFIC', /Nobody/],
      ['ALLOW ALL TRAFFIC', /removes 192.* admits everyone/],
      [`ADD FIREWALL RANGES '${OPEN}'`, /removes 192.* admits everyone/],
      ["EXPIRES AT '1h'", /^EXPIRES AT schedules its deletion/],
      ["EXPIRES AT '1h' DENY ALL TRAFFIC", /removes.*deletion/],
      [`WITH FIREWALL RANGES '${OFFICE}', 10.0.0.1`, /^none$/],
      ['ADD FIREWALL RANGES 10.0.0.1', /^none$/],
    ]) {
      expect((await question(`ALTER ${closed} ${clauses}`)) ?? 'none').toMatch(message);
    }
    expect(bodies()).toEqual([]);
  });
});

test('two runs of the shell, on a group and on its cluster, lose no range', async () => {
  const env = {
    SINGLESTOREDB_MANAGEMENT_TOKEN: fusion.sandbox.token,
    SINGLESTOREDB_MANAGEMENT_BASE_URL: fusion.sandbox.url,
  };
  await runCli(['-e', 'ALTER WORKSPACE GROUP prod ADD FIREWALL RANGES 10.0.0.1'], { env });
  expect(await rangesOf('prod')).toEqual(['10.0.0.1/32', OFFICE]);
  await runCli(['-e', 'ALTER CLUSTER ingest ADD FIREWALL RANGES 10.0.0.2'], { env });
  expect(await rangesOf('prod')).toEqual(['10.0.0.1/32', '10.0.0.2/32', OFFICE]);
});

test.each([
  `WORKSPACE GROUP g IN REGION ID '${demo.regions.europe}'`,
  `CLUSTER c IN REGION us-east-1 IN PROJECT ID '${demo.project}'`,
])('CREATE %s warns of an address that goes past its prefix', async (object) => {
  for (const start of ['EXPLAIN CREATE', 'CREATE']) {
    expect(await warningsOf(`${start} ${object} WITH FIREWALL RANGES '2001:db8::1/12', '${OFFICE}'`)).toEqual([
      expect.stringMatching(/^'2001:db8::1\/12' is wider .* write '2001:db8::1'/),
    ]);
  }
});

describe('the client', () => {
  test('warns when it adds an address that goes past its prefix', async () => {
    const onWarning = vi.fn();
    const group = await fusion.management.scoped({ onWarning }).workspaceGroups.find('prod');
    await group.update({ addFirewallRanges: ['10.0.0.1/8'] });
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining("'10.0.0.1/8' is wider")]]);
  });

  test('does not undo a replacement that was made through an old object', async () => {
    const group = await fusion.management.workspaceGroups.find('prod');
    await fusion.management.request('PATCH', `/v1/workspaceGroups/${group.id}`, { body: { allowAllTraffic: true } });
    await expect.poll(() => rangesOf('prod')).toEqual([OPEN]);
    await group.update({ firewallRanges: [], allowAllTraffic: false });
    await group.update({ addFirewallRanges: ['10.0.0.2'] });
    expect(sentRanges().at(-1)).toEqual(['10.0.0.2/32']);
  });

  test('does not undo a replacement that was cancelled after it was sent', async () => {
    const group = await fusion.management.workspaceGroups.find('prod');
    const controller = new AbortController();
    fusion.sandbox.inject({ method: 'PATCH', hang: true, afterEffect: true });
    const closing = group.update({ firewallRanges: [] }, { signal: controller.signal });
    await expect.poll(sentRanges, { interval: 5 }).toEqual([[]]);
    controller.abort();
    await expect(closing).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    await group.update({ addFirewallRanges: ['10.0.0.2'] });
    expect(sentRanges()).toEqual([[], ['10.0.0.2/32']]);
  });

  test('does not undo a replacement that overtook the creation', async () => {
    const { workspaceGroups } = fusion.management;
    fusion.sandbox.inject({ method: 'GET', path: /workspaceGroups\/./, hang: true });
    const controller = new AbortController();
    const settings = { name: 'g', region: { id: demo.regions.europe }, firewallRanges: [OFFICE] };
    const creating = workspaceGroups.create(settings, { signal: controller.signal });
    await expect.poll(() => fusion.sandbox.requests).toHaveLength(2);
    const group = await vi.waitFor(() => workspaceGroups.find('g'), 10_000);
    await group.update({ firewallRanges: [] });
    controller.abort();
    await creating;
    await group.update({ addFirewallRanges: ['10.0.0.2'] });
    expect(sentRanges()).toEqual([[OFFICE], [], ['10.0.0.2/32']]);
  });
});

test('the prompt asks before it removes a range', async () => {
  const { env, sandbox } = await testSandbox();
  const terminal = openTerminal([], { env });
  const patches = () => sandbox.requests.filter(({ method }) => method === 'PATCH');
  expect(await terminal.run('ALTER WORKSPACE GROUP prod ADD FIREWALL RANGES 10.0.0.1;')).toContain('OK');
  terminal.type('ALTER WORKSPACE GROUP prod WITH FIREWALL RANGES 10.0.0.1;\r');
  await terminal.waitFor(/This removes 192.0.2.0\/24 from the firewall of 'prod'\.[^>]*\[y\/N\]$/);
  expect(patches()).toHaveLength(1);
  terminal.type('y\r');
  await expect.poll(patches).toHaveLength(2);
});

test('a new cluster keeps the ranges that it does not show yet', async () => {
  const [{ ID }] = await fusion.rows(
    `CREATE CLUSTER c IN REGION us-east-1 IN PROJECT ID '${demo.project}' WITH FIREWALL RANGES 10.0.0.1`,
  );
  const body = { name: 'c', clusterID: ID, state: 'ACTIVE', firewallRanges: [] };
  const { groupId: groupID } = await vi.waitFor(() => fusion.management.clusters.get(ID), 10_000);
  fusion.sandbox.inject({
    method: 'GET',
    path: `/v2/clusters/${ID}`,
    status: 200,
    body: { ...body, groupID },
    times: 3,
  });
  await fusion.rows('ALTER CLUSTER c ADD FIREWALL RANGES 10.0.0.2');
  expect(sentRanges()).toEqual([['10.0.0.1/32'], ['10.0.0.1/32', '10.0.0.2/32']]);
});

test("ranges agree with Node's own list of addresses", () => {
  const pairs = fc.oneof(
    fc.tuple(fc.ipV4(), fc.nat(32), fc.ipV4()),
    fc.tuple(fc.ipV6(), fc.nat(128), fc.ipV6()).filter(([a, , b]) => isIPv6(a) && isIPv6(b)),
  );
  fc.assert(
    fc.property(pairs, ([base, prefix, host]) => {
      const family = isIPv6(base) ? 'ipv6' : 'ipv4';
      const list = new BlockList();
      list.addSubnet(base, prefix, family);
      expect(covers(`${base}/${prefix}`, host)).toBe(list.check(host, family));
      expect(rangeKey(toCidr(host))).toBe(rangeKey(host));
    }),
    { numRuns: 2000 },
  );
});
