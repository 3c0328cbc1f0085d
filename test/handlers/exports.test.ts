import { inspect } from 'node:util';
import { beforeEach, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const BASE = `/v1/workspaceGroups/${demo.groups.prod}/egress`;
const DESTINATION = `CATALOG CONFIG '{"catalog_type": "GLUE"}' CREDENTIALS '{"role": "hunter2"}'
  LINK S3 CONFIG '{"region": "eu-west-1"}' CREDENTIALS '{"id": "hunter3"}'`;
const DESTINATION_BODY = {
  catalogInfo: { catalog_type: 'GLUE', role: 'hunter2' },
  storageInfo: { region: 'eu-west-1', id: 'hunter3', provider: 'S3' },
};

const request = (method, action, body) => ({ method, path: `${BASE}/${action}`, query: {}, body });
const demoRow = (Status) => ({ ExportID: demo.export, Status, Message: 'Export of shop.orders' });

beforeEach(() => {
  vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', '1');
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.prod);
});

test('CREATE CLUSTER IDENTITY merges each configuration with its credentials', async () => {
  expect(await fusion.rows(`CREATE CLUSTER IDENTITY ${DESTINATION}`)).toEqual([
    { Identity: expect.stringMatching(/^arn:/) },
  ]);
  expect(fusion.sent()).toEqual([request('POST', 'createEgressClusterIdentity', DESTINATION_BODY)]);
});

test('START EXPORT sends its layout', async () => {
  const [{ ExportID }] = await fusion.rows(`START EXPORT FROM shop.\`order lines\` ${DESTINATION}
    PARTITION BY month(placed), VOID(note) ORDER BY IDENTITY(id), DAY(placed) DESC NULLS_LAST PROPERTIES '{"a": 1}'`);
  expect(fusion.sent()).toEqual([
    request('POST', 'startTableEgress', {
      databaseName: 'shop',
      tableName: 'order lines',
      ...DESTINATION_BODY,
      partitionSpec: {
        partitions: [
          { name: 'placed', transform: 'month' },
          { name: 'note', transform: 'void' },
        ],
      },
      sortOrderSpec: {
        keys: [
          { name: 'id', transform: 'identity', direction: 'ascending', null_order: 'nulls_first' },
          { name: 'placed', transform: 'day', direction: 'descending', null_order: 'nulls_last' },
        ],
      },
      properties: { a: 1 },
    }),
  ]);
  await expect
    .poll(() => fusion.rows('SHOW EXPORT ?', [ExportID]), { timeout: 30_000 })
    .toEqual([{ ExportID, Status: 'Completed', Message: 'Export of shop.order lines' }]);
});

test('the number in BUCKET is sent, with a warning', async () => {
  const onWarning = vi.fn();
  fusion.connection = await fusion.connect({ onWarning });
  await fusion.rows('START EXPORT FROM a.b CATALOG LINK PARTITION BY BUCKET(id, 16)');
  expect(fusion.sent()[0].body.partitionSpec).toEqual({
    partitions: [{ name: 'id', transform: 'bucket', argument: 16 }],
  });
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('BUCKET')]]);
});

test.each([
  ['', {}],
  ['REFRESH INTERVAL 2 hours', { refreshInterval: 7200 }],
])('START INCREMENTAL EXPORT %s', async (clause, refresh) => {
  const [{ ExportID }] = await fusion.rows(`START INCREMENTAL EXPORT FROM a.b CATALOG LINK ${clause}`);
  const body = { databaseName: 'a', tableName: 'b', catalogInfo: {}, storageInfo: { provider: 'S3' } };
  expect(fusion.sent()).toEqual([request('POST', 'startTableEgress', { ...body, incremental: true, ...refresh })]);
  expect(await fusion.rows('SHOW EXPORTS')).toEqual([
    demoRow('Running'),
    { ExportID, Status: 'Running', Message: 'Export of a.b' },
  ]);
});

test.each([
  [`SHOW EXPORT '${demo.export}'`, { egressID: demo.export }],
  ['SHOW EXPORTS', { scope: 'all' }],
  ["SHOW EXPORTS FOR 'all' WHERE Status = 'running'", { scope: 'all' }],
])('%s sends a GET with a body', async (sql, body) => {
  expect(await fusion.rows(sql)).toEqual([demoRow('Running')]);
  expect(fusion.sandbox.requestDetails).toMatchObject([request('GET', 'tableEgressStatus', body)]);
});

test('a status that the service leaves out is Unknown', async () => {
  fusion.sandbox.inject({ status: 200, body: {} });
  expect(await fusion.rows('SHOW EXPORT x')).toEqual([{ ExportID: 'x', Status: 'Unknown', Message: '' }]);
});

test('SUSPEND EXPORT, RESUME EXPORT and DROP EXPORT', async () => {
  expect(await fusion.rows('SUSPEND EXPORT ?', [demo.export])).toEqual([demoRow('Suspended')]);
  expect(await fusion.rows('RESUME EXPORT ?', [demo.export])).toEqual([demoRow('Running')]);
  expect(await fusion.rows('DROP EXPORT ?', [demo.export])).toMatchObject({ affectedRows: 0 });
  const body = { egressID: demo.export };
  expect(fusion.sent()).toEqual([
    request('POST', 'suspendTableEgress', body),
    request('POST', 'resumeTableEgress', body),
    request('DELETE', 'dropTableEgress', body),
  ]);
  expect(await fusion.rows('SHOW EXPORTS')).toEqual([]);
  expect((await fusion.error('SHOW EXPORT ?', [demo.export])).code).toBe('FUSION_NOT_FOUND');
});

test.each([
  ['START EXPORT FROM orders CATALOG LINK', 'database is required'],
  [`START EXPORT FROM a.b CATALOG CREDENTIALS '{"role": hunter2}' LINK`, 'JSON object'],
  ["CREATE CLUSTER IDENTITY CATALOG LINK S3 CONFIG '[]'", 'JSON object'],
  ['START EXPORT FROM a.b CATALOG LINK PARTITION BY TRUNCATE(c, 0)', '1 or more'],
  ['START INCREMENTAL EXPORT FROM a.b CATALOG LINK REFRESH INTERVAL -1 DAYS', 'negative'],
])('%s is refused before any request', async (sql, words) => {
  const error = await fusion.error(sql);
  expect(error.message).toContain(words);
  expect(inspect(error, { depth: 9 })).not.toContain('hunter');
  expect(fusion.sandbox.requests).toEqual([]);
});

test('credentials are masked in EXPLAIN, and in a refusal that echoes them', async () => {
  const sql = `START EXPORT FROM a.b ${DESTINATION}`;
  expect(await fusion.rows(`EXPLAIN ${sql}`)).toMatchObject([
    { Body: { catalogInfo: { catalog_type: 'GLUE', role: '***' }, storageInfo: { id: '***' } } },
  ]);
  fusion.sandbox.inject({ status: 400, body: 'cannot use hunter2 with hunter3' });
  const error = await fusion.error(sql);
  expect(error.message).toContain('cannot use *** with ***');
  expect(inspect(error, { depth: 9 })).not.toContain('hunter');
});

test('the group is that of USE WORKSPACE, else that of the environment', async () => {
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', undefined);
  expect((await fusion.error('SHOW EXPORTS')).message).toContain('SINGLESTOREDB_WORKSPACE_GROUP');
  await fusion.rows('USE WORKSPACE ingest IN GROUP prod');
  expect(await fusion.rows('SHOW EXPORTS')).toEqual([demoRow('Running')]);
});

test("without their switch the commands are the server's", async () => {
  vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', undefined);
  expect((await fusion.error('SHOW EXPORTS')).code).toBe('ER_PARSE_ERROR');
});
