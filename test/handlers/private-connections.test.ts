import { describe, expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const { reporting } = demo.workspaces;
const CREATE = 'CREATE PRIVATE CONNECTION';
const INBOUND = `${CREATE} FOR CLUSTER reporting INBOUND FROM 000011112222`;

describe.each([
  [['v1'], 'v1', { workspaceGroupID: demo.groups.prod, workspaceID: reporting }],
  [['v2'], 'v2', { clusterID: reporting }],
  [['v1', 'v2'], 'v1', { workspaceGroupID: demo.groups.prod, workspaceID: reporting }],
])('a service with %j', (versions, version, owner) => {
  const fusion = useFusion({ versions, strict: true });
  const links = () => fusion.rows('SHOW PRIVATE CONNECTIONS FOR CLUSTER reporting EXTENDED');

  test('a link is made and dropped', async () => {
    const [{ ID }] = await fusion.rows(`${INBOUND} WITH SQL PORT 3307 WAIT ON ACTIVE`);
    expect(await links()).toMatchObject([
      { ID, Type: 'INBOUND', Status: 'ACTIVE', AllowList: '000011112222', SQLPort: 3307, WorkspaceID: reporting },
    ]);
    await fusion.rows('DROP PRIVATE CONNECTION ID ? WAIT ON DELETED', [ID]);
    expect(await links()).toMatchObject([{ Status: 'DELETED' }]);
    expect((await fusion.error('DROP PRIVATE CONNECTION ID ?', [ID])).code).toBe('FUSION_NOT_FOUND');
    await fusion.rows('DROP PRIVATE CONNECTION IF EXISTS ID ? WAIT ON DELETED', [ID]);
    expect(fusion.changes().filter(({ method }) => method === 'DELETE')).toHaveLength(1);
  });

  test('EXPLAIN shows the version that would get the request', async () => {
    const Path = `/${version}/privateConnections`;
    expect(await fusion.rows(`EXPLAIN ${INBOUND} WAIT ON ACTIVE`)).toEqual([
      { Method: 'POST', Path, Body: { ...owner, type: 'INBOUND', allowList: '000011112222' } },
    ]);
    fusion.connection = await fusion.connect();
    expect(await fusion.rows('EXPLAIN DROP PRIVATE CONNECTION ID ? WAIT ON DELETED', [demo.privateConnection])).toEqual(
      [{ Method: 'DELETE', Path: `${Path}/${demo.privateConnection}`, Body: null }],
    );
    expect(fusion.changes()).toEqual([]);
  });
});

describe('the forms', () => {
  const fusion = useFusion({ transitionMs: Number.POSITIVE_INFINITY });

  test.each([
    [
      "IN GROUP staging OUTBOUND TO 'svc'",
      { workspaceGroupID: demo.groups.staging, type: 'OUTBOUND', serviceName: 'svc' },
    ],
    [
      "FOR WORKSPACE reporting IN GROUP prod INBOUND FROM KAI ENDPOINT 'e' WITH WEBSOCKET PORT 8443",
      {
        workspaceGroupID: demo.groups.prod,
        workspaceID: reporting,
        type: 'INBOUND',
        kaiEndpointID: 'e',
        websocketsPort: 8443,
      },
    ],
  ])('%s', async (clauses, body) => {
    await fusion.rows(`${CREATE} ${clauses}`);
    expect(fusion.sent().map((request) => request.body)).toEqual([body]);
  });

  test.each([
    [`${CREATE} FOR CLUSTER dev IN GROUP prod INBOUND FROM a`, 'FOR CLUSTER takes no IN GROUP'],
    ['SHOW PRIVATE CONNECTIONS FOR CLUSTER dev IN GROUP prod', 'FOR CLUSTER takes no IN GROUP'],
    [`${INBOUND} WITH SQL PORT 65536`, 'a port is from 1 to 65535'],
    [`${CREATE} INBOUND FROM a`, 'SINGLESTOREDB_WORKSPACE_GROUP'],
  ])('%s is refused', async (sql, message) => {
    expect((await fusion.error(sql)).message).toContain(message);
    expect(fusion.changes()).toEqual([]);
  });

  test('a wait that ends badly names the new link', async () => {
    fusion.connection = await fusion.connect({ waitTimeoutMs: 200 });
    const { code, message } = await fusion.error(`${INBOUND} WAIT ON ACTIVE`);
    const [{ ID }] = await fusion.rows('SHOW PRIVATE CONNECTIONS FOR CLUSTER reporting');
    expect([code, message]).toEqual(['FUSION_WAIT_TIMEOUT', expect.stringContaining(ID)]);

    fusion.connection = await fusion.connect();
    const body = { privateConnectionID: ID, workspaceGroupID: demo.groups.prod, status: 'DELETED' };
    fusion.sandbox.inject({ method: 'GET', path: /privateConnections\//, status: 200, body });
    expect((await fusion.error(`${INBOUND} WAIT ON ACTIVE`)).code).toBe('FUSION_WAIT_FAILED');
  });
});
