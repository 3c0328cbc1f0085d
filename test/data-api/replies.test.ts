import { once } from 'node:events';
import { describe, expect, test, vi } from 'vitest';
import { readReply } from '../../src/data-api/reply-reader.js';
import { errorCategory } from '../../src/promise.js';
import { allClosed, failureOf, open, rowsOf } from '../connect/support.js';
import { manualTimeout } from '../support/manual-timeout.js';
import { column, startHttpPeer, tuples } from './http-peer.js';

const N = [column('n', 'INT')];
const HEAD = `{"results":[{"columns":${JSON.stringify(N)},"rows":[`;

/** A connection whose statements are answered by `respond`, except for `SELECT 'next'`. */
async function answeredBy(respond, options?) {
  const peer = await startHttpPeer((response, sql) =>
    sql === "SELECT 'next'" ? response.end(tuples(N, [[1]])) : respond(response, sql),
  );
  const connection = await open(peer.url, options);
  const expectUsable = async () => expect(await rowsOf(connection, "SELECT 'next'")).toEqual([{ n: 1 }]);
  return { peer, connection, expectUsable };
}
const withBody = (body, options?) => answeredBy((response) => response.end(body), options);

describe('forms that the service may use', () => {
  test.each(['query', 'execute'])('%s() reads each spelling of a type', async (method) => {
    const cells = [
      ['BIGINT', '-9007199254740993', '-9007199254740993'],
      ['UNSIGNED BIGINT', '18446744073709551615', '18446744073709551615'],
      ['int(11)', '5', 5],
      ['BOOL', 'true', 1],
      ['DOUBLE', '1.5E+300', 1.5e300],
      ['DECIMAL(10,2)', '"19.90"', '19.90'],
      ['YEAR', '2026', 2026],
      ['YEAR', '"2026"', 2026],
      ['DATETIME(6)', '"2026-05-04 09:30:00.250000"', new Date('2026-05-04T09:30:00.250Z')],
      ['VARBINARY', '"aGk="', Buffer.from('hi')],
      ['BIT', '"AAAAAAAAAAU="', Buffer.from([0, 0, 0, 0, 0, 0, 0, 5])],
      ['JSON', '{"k": [1, "]"]}', { k: [1, ']'] }],
      ['JSON', '"[1]"', '[1]'],
      ['GEOGRAPHYPOINT', '"POINT(1 2)"', 'POINT(1 2)'],
      ['VARCHAR', '"\\ud83d\\ude00 \\u003c\\""', '😀 <"'],
      ['NOVEL', '[1,2]', [1, 2]],
    ];
    const columns = JSON.stringify(cells.map(([type]) => column('c', type)));
    const body = `{"results":[{"rows":[[${cells.map(([, source]) => source)}]],"more":{},"columns":${columns}}]}\n`;
    const { connection } = await withBody(body, { resultsType: 'arrays', timezone: 'Z' });
    expect((await connection[method]('SELECT c'))[0]).toEqual([cells.map(([, , value]) => value)]);
  });

  test.each(['{}', '{"results":[]}', '{"results":[{}],"error":null}', '{"results":[{"columns":null,"rows":null}]}'])(
    '%s is a statement without rows',
    async (body) =>
      expect(await rowsOf((await withBody(body)).connection, 'OPTIMIZE t')).toMatchObject({ affectedRows: 0 }),
  );

  test('counts keep every digit', async () => {
    const { connection } = await withBody('{"lastInsertId":9007199254740995,"rowsAffected":9007199254740993}');
    expect(await rowsOf(connection, 'DELETE FROM t')).toMatchObject({
      insertId: '9007199254740995',
      affectedRows: '9007199254740993',
    });
  });
});

describe('a failure gives one clear error, is not repeated, and leaves the connection usable', () => {
  const status =
    (code, body = '', headers = {}) =>
    (response) =>
      response.writeHead(code, headers).end(body);
  const ok = (body) => status(200, body);
  const LOST = 'FUSION_CONNECTION_ERROR';
  const INVALID = 'FUSION_PROTOCOL_ERROR';

  test.each([
    ['an SQL error', status(400, 'Error 1146: No table: t\n'), 'ER_NO_SUCH_TABLE', /^No table: t$/],
    ['one with a state', status(500, 'Error 1062 (23000): Duplicate'), 'ER_DUP_ENTRY', /^Duplicate$/],
    ['401', status(401), 'ER_ACCESS_DENIED_ERROR', /Access denied/],
    ['403', status(403), 'ER_SPECIFIC_ACCESS_DENIED_ERROR', /Permission denied/],
    ['404', status(404), INVALID, /404.*names the Data API/],
    ['a redirect', status(307, '', { location: '/elsewhere' }), INVALID, /307/],
    ['429', status(429, 'Slow down', { 'retry-after': '0' }), LOST, /429 \(Slow down\)\.$/],
    ['503', status(503), LOST, /suspended.*may have run/],
    [
      'a gateway’s page',
      status(502, `<h1>Bad</h1>\n<p>gateway</p>${' x'.repeat(1e5)}`),
      LOST,
      /\(Bad gateway.{0,400}$/,
    ],
    ['a page that quotes the credentials', status(400, `Basic ${btoa('app:s3cret')}`), INVALID, /Basic \*\*\*/],
    ['a reset', (response) => response.socket.resetAndDestroy(), LOST, /broke.*may have run/],
    [
      'an error after rows',
      ok(`${HEAD}[1]]}],"error":{"code":1317,"message":"Stop"}}`),
      'ER_QUERY_INTERRUPTED',
      /Stop/,
    ],
    [
      'an error beside counts',
      ok('{"error":{"code":1205,"message":"Late"},"rowsAffected":1}'),
      'ER_LOCK_WAIT_TIMEOUT',
      /Late/,
    ],
    ['an error without details', ok('{"error":{},"error":null}'), 'ER_UNKNOWN_ERROR', /reported an error/],
    ['HTML with 200', ok('<html>'), INVALID, /not valid/],
    ['null', ok('null'), INVALID, /not an object/],
    ['no body', ok(''), LOST, /stopped before its end/],
    ['half a document', ok(`${HEAD}[1],[2]`), LOST, /stopped before its end.*may have run/],
    ['text after the end', ok('{}{}'), INVALID, /after its end/],
    ['a short row', ok(tuples([...N, ...N], [[1]])), INVALID, /1 values for 2 columns/],
    ['rows without columns', ok('{"results":[{"rows":[[1]]}]}'), INVALID, /no columns/],
    ['text in a number', ok(tuples(N, [['x']])), INVALID, /column "n"/],
    ['damaged base64', ok(tuples([column('b', 'BLOB')], [['aG=k']])), INVALID, /column "b"/],
  ])('%s', async (_, respond, code, message) => {
    const { peer, connection, expectUsable } = await answeredBy(respond);
    const attempts = [
      connection.query('INSERT INTO t VALUES (1)'),
      connection.execute('SELECT ?', [1]),
      connection.stream('SELECT 1').toArray(),
    ];
    for (const error of await Promise.all(attempts.map(failureOf))) {
      expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
      expect(errorCategory(error)).toBeDefined();
    }
    expect(peer.requests).toHaveLength(attempts.length);
    await expectUsable();
  });

  test('the socket cut at any byte of the reply', async () => {
    const body = tuples([column('é', 'INT')], [[1], [22]]);
    for (const framing of [`content-length: ${Buffer.byteLength(body)}`, 'connection: close']) {
      const reply = Buffer.from(`HTTP/1.1 200 OK\r\n${framing}\r\n\r\n${body}`);
      const { peer, connection } = await answeredBy(({ socket }, sql) => socket.end(reply.subarray(0, Number(sql))));
      for (let length = 0; length < reply.length; length++) {
        expect((await failureOf(connection.query(String(length)))).code, `${length} bytes`).toBe(LOST);
      }
      expect(await rowsOf(connection, String(reply.length))).toEqual([{ é: 1 }, { é: 22 }]);
      expect(peer.requests).toHaveLength(reply.length + 1);
    }
  });

  test('a typeCast that throws', async () => {
    const { connection, expectUsable } = await withBody(tuples(N, [[1], [2]]));
    const typeCast = () => {
      throw new Error('mine');
    };
    await expect(connection.query({ sql: 'SELECT n', typeCast })).rejects.toThrow('mine');
    await expectUsable();
  });
});

describe('a server that hangs', () => {
  test('meets the statement’s timeout, and holds up no other connection', async () => {
    const { peer, connection } = await answeredBy(() => {});
    const { timeout, expire } = manualTimeout();
    const failure = failureOf(connection.query({ sql: 'SELECT 1', timeout }));
    await vi.waitFor(() => expect(peer.requests).toHaveLength(1), { timeout: 20_000 });
    expire();
    const error = await failure;
    expect([error.code, errorCategory(error)]).toEqual(['PROTOCOL_SEQUENCE_TIMEOUT', 'operational']);
    expect(await rowsOf(await open(peer.url), "SELECT 'next'")).toEqual([{ n: 1 }]);
  });

  test.each(['', HEAD])('is left by destroy(), which fails what was waiting', async (sent) => {
    const { peer, connection } = await answeredBy((response) => sent && response.write(sent));
    const failures = [connection.query('SELECT 1'), connection.stream('SELECT 2').toArray()].map(failureOf);
    await vi.waitFor(() => expect(peer.requests).toHaveLength(1), { timeout: 20_000 });
    connection.destroy();
    expect(await Promise.all(failures)).toMatchObject(Array(2).fill({ code: 'FUSION_CANCELLED' }));
    await allClosed(peer);
  });
});

describe('a large reply', () => {
  const TEXT = [column('t', 'TEXT')];
  const block = `["${'x'.repeat(1020)}"],`.repeat(256);

  test('reaches a stream before it ends, and waits for a slow reader', async () => {
    let sent = 0;
    const { peer, connection } = await answeredBy(async (response) => {
      response.write(tuples(TEXT, []).slice(0, -4));
      for (; sent < 1000; sent++) if (!response.write(block)) await once(response, 'drain').catch(() => {});
    });
    const stream = connection.stream('SELECT t').on('error', () => {});
    await once(stream, 'readable');
    let before = -1;
    await vi.waitFor(
      () => {
        const hasStopped = before === sent;
        before = sent;
        expect(hasStopped).toBe(true);
      },
      { interval: 200, timeout: 30_000 },
    );
    expect(sent).toBeLessThan(200);
    connection.destroy();
    await allClosed(peer);
  });

  test('that breaks late fails the stream that already gave rows', async () => {
    let breakOff = () => {};
    const { connection, expectUsable } = await answeredBy((response) => {
      response.write(tuples(TEXT, []).slice(0, -4) + block + block);
      breakOff = () => response.destroy();
    });
    const stream = connection.stream('SELECT t').once('data', () => breakOff());
    expect((await once(stream, 'error'))[0].code).toBe('FUSION_CONNECTION_ERROR');
    await expectUsable();
  });

  test('may hold a cell larger than one MySQL packet', async () => {
    const { connection } = await withBody(tuples(TEXT, [['x'.repeat(2 ** 24)], ['end']]));
    expect((await rowsOf(connection, 'SELECT t')).map(({ t }) => t.length)).toEqual([2 ** 24, 3]);
  });

  test('may nest JSON deeply', async () => {
    const deep = '['.repeat(100_000) + ']'.repeat(100_000);
    const body = tuples([column('j', 'JSON')], [['?']]).replace('"?"', deep);
    expect(await rowsOf((await withBody(body, { parseJson: false })).connection, 'SELECT j')).toEqual([{ j: deep }]);
  });

  test.each([
    ['a value', `${HEAD}["`, 'x'.repeat(2 ** 20), /value of over 256 MiB/],
    ['a row', `${HEAD}[`, '1,'.repeat(1000), /row of over 65535 values/],
    ['a list of rows without columns', '{"results":[{"rows":[', block, /32 MiB of rows before their columns/],
  ])('is refused when %s has no end', async (_, opening, repeated, message) => {
    async function* endless() {
      yield Buffer.from(opening);
      for (const chunk = Buffer.from(repeated); ; ) yield chunk;
    }
    const error = await failureOf(
      (async () => {
        for await (const _ of readReply(endless()));
      })(),
    );
    expect(error).toMatchObject({ code: 'FUSION_LIMIT_EXCEEDED', message: expect.stringMatching(message) });
  });
});
