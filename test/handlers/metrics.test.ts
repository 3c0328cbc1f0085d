import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

describe('a service with only v2', () => {
  const fusion = useFusion({ versions: ['v2'] });
  const SHOW = 'SHOW CLUSTER METRICS FOR ingest EXTENDED';
  const serve = (body) => fusion.sandbox.inject({ path: /metrics$/, status: 200, body });

  test('the samples are rows, of the named cluster or the default one', async () => {
    vi.stubEnv('SINGLESTOREDB_WORKSPACE', demo.workspaces.ingest);
    for (const clause of ['FOR ingest', '']) {
      expect(await fusion.rows(`SHOW CLUSTER METRICS ${clause} LIKE '%running' ORDER BY Value DESC LIMIT 1`)).toEqual([
        {
          Name: 'singlestoredb_cloud_threads_running',
          Labels: { node: 'leaf-0', workspace_name: 'ingest' },
          Value: 5,
          NonFinite: null,
          Time: null,
        },
      ]);
    }
    expect(await fusion.rows('SHOW CLUSTER METRICS FOR archive')).toEqual([]);
  });

  test.each([
    ['up 1', { Name: 'up', Labels: {}, Value: 1 }],
    ['a:b{} -1.5e-3\r', { Name: 'a:b', Value: -0.0015 }],
    [
      String.raw`m{a="x\"y\\n\n",b="} 1 # ,=",c="C:\dir é"} .5`,
      { Labels: { a: 'x"y\\n\n', b: '} 1 # ,=', c: 'C:\\dir é' } },
    ],
    ['m { a = "1" , b="", }\t+2', { Labels: { a: '1', b: '' }, Value: 2 }],
    ['m NaN', { Value: null, NonFinite: 'NaN' }],
    ['m{le="+Inf"} +Inf', { Value: null, NonFinite: '+Inf' }],
    ['m -infinity', { Value: null, NonFinite: '-Inf' }],
    ['m 1 1800000000.25', { Time: new Date('2027-01-15T08:00:00.250Z') }],
    ['m 1 1800000000250', { Time: new Date('2027-01-15T08:00:00.250Z') }],
    ['m_total 3 # {trace="a b"} 7 1800000000', { Labels: {}, Value: 3, Time: null }],
  ])('reads %j', async (line, row) => {
    serve(`# a comment\n\n${line}\n`);
    expect(await fusion.rows(SHOW)).toMatchObject([row]);
  });

  test("reads the format's own content type too", async () => {
    const headers = { 'content-type': 'application/openmetrics-text; version=1.0.0' };
    fusion.sandbox.inject({ path: /metrics$/, status: 200, headers, body: 'up 1\n# EOF\n' });
    expect(await fusion.rows(SHOW)).toMatchObject([{ Name: 'up', Value: 1 }]);
  });

  test("a family's description reaches its samples and no others", async () => {
    serve(
      [
        '# HELP wait_seconds Time\\nspent',
        '# TYPE wait_seconds histogram',
        '# UNIT wait_seconds seconds',
        'wait_seconds_bucket{le="1"} 4',
        'wait_seconds_max 9',
        '# TYPE rows gauge',
        'rows 1',
        'rows_total 1',
        '# EOF',
      ].join('\n'),
    );
    expect((await fusion.rows(SHOW)).map(({ Type, Unit, Help }) => [Type, Unit, Help])).toEqual([
      ['histogram', 'seconds', 'Time\nspent'],
      [null, null, null],
      ['gauge', null, null],
      [null, null, null],
    ]);
  });

  test.each([
    'm',
    'm.5',
    'm 0x10',
    'm 1 soon',
    'm 1 2 3',
    'm{a="1} 2',
    'm{a=1} 2',
    'm{a="1" b="2"} 3',
    '{"error":"no"}',
  ])('refuses %j, and says where', async (line) => {
    serve(`up 1\n${line}\n`);
    expect(await fusion.error(SHOW)).toMatchObject({
      code: 'FUSION_API_BAD_REPLY',
      message: expect.stringContaining('line 2'),
    });
  });

  test('a reply that breaks off is asked for again', async () => {
    fusion.sandbox.inject({ path: /metrics$/, halfBody: true });
    expect(await fusion.rows(SHOW)).toHaveLength(6);
  });
});

describe('a service with only v1', () => {
  const fusion = useFusion({ versions: ['v1'] });

  test('has no metrics, and the error says why', async () => {
    expect((await fusion.error('SHOW CLUSTER METRICS FOR ingest')).message).toContain('may not serve that version');
  });
});
