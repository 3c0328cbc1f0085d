import { execFile } from 'node:child_process';
import { createServer } from 'node:http';
import { connect as connectSocket } from 'node:net';
import { promisify } from 'node:util';
import { expect, test, vi } from 'vitest';
import { connect, errorCategory } from '../../src/promise.js';
import { allClosed, certificateFor, failureOf, listen, open, useMadeUpNames } from '../connect/support.js';
import { startHttpPeer } from './http-peer.js';

useMadeUpNames();

async function start(options?, peerOptions?) {
  const peer = await startHttpPeer(undefined, peerOptions);
  return { peer, connection: await open(`${peer.url}/shop`, options), sent: () => peer.requests.map(({ sql }) => sql) };
}

test('the route follows from whether a statement can give rows', async () => {
  const routes = {
    exec: [
      'insert into t select 1',
      '# note\nUPDATE t SET a = (SELECT 1), b = "RETURNING"',
      'WITH c AS (SELECT 1) DELETE FROM t',
      '/*!40000 ALTER TABLE t DISABLE KEYS */',
      'SET GLOBAL autocommit = 1',
      'CREATE GLOBAL TEMPORARY TABLE t (n INT)',
    ],
    'query/tuples': ['DESC t', 'ECHO p()', 'WITH c AS (SELECT 1) SELECT REPLACE(a, b, c)', 'DELETE FROM t RETURNING a'],
  };
  const { peer, connection } = await start();
  const expected = Object.entries(routes).flatMap(([route, statements]) =>
    statements.map((sql) => ({ path: `/api/v2/${route}`, sql, database: 'shop' })),
  );
  for (const { sql } of expected) await connection.query(sql);
  expect(peer.requests).toEqual(expected);
});

test('what needs a session is refused before it is sent', async () => {
  const { peer, connection } = await start({ multipleStatements: true });
  const attempts = {
    'no transactions': [
      connection.beginTransaction(),
      ...[
        '/* c */ begin',
        'SAVEPOINT s',
        'ROLLBACK TO s',
        'SET @@autocommit=0',
        'LOCK TABLES t READ',
        'BEGIN; DO 1',
      ].map((sql) => connection.query(sql)),
      connect(peer.url, { autocommit: false }),
    ],
    'keeps no session': [
      connection.locals.set('sql_mode', ''),
      ...['SET @a = 1', 'CREATE ROWSTORE TEMPORARY TABLE t (n INT)', 'PREPARE s FROM @a'].map((sql) =>
        connection.query(sql),
      ),
    ],
    warnings: [connection.show.warnings()],
    'local files': [connection.query("LOAD DATA LOCAL INFILE 'f' INTO TABLE t")],
  };
  const checks = Object.entries(attempts).flatMap(([reason, promises]) =>
    promises.map(async (promise) => {
      const error = await failureOf(promise);
      expect(error).toMatchObject({ code: 'FUSION_NOT_SUPPORTED', message: expect.stringContaining(reason) });
      expect(errorCategory(error)).toBe('not-supported');
    }),
  );
  await Promise.all(checks);
  await expect(connection.changeUser({ user: 'other' })).rejects.toThrow(/connect again/);
  expect(peer.requests).toEqual([]);
});

test('what already holds succeeds without a request', async () => {
  const { peer, connection } = await start();
  await Promise.all([connection.commit(), connection.rollback(), connection.query('SET NAMES utf8mb4')]);
  expect(peer.requests).toEqual([]);
});

test('USE is kept on the client, until that database is dropped', async () => {
  const { peer, connection } = await start();
  for (const sql of ['USE `a``b`', 'DO 1', 'DROP DATABASE other', 'DROP DATABASE IF EXISTS `a``b`;', 'DO 1']) {
    await connection.query(sql);
  }
  expect(peer.requests.map(({ database }) => database)).toEqual(['a`b', 'a`b', 'a`b', undefined]);
});

test('a script is sent a statement at a time, with routine bodies whole', async () => {
  const { connection, sent } = await start({ multipleStatements: true });
  const statements = ["DO ';'", ' CREATE PROCEDURE p() AS BEGIN ECHO SELECT 1; END', ' DO 2'];
  await connection.query(`${statements.join(';')};; -- the end`);
  expect(sent()).toEqual(statements);
});

test('values are escaped for the server’s SQL mode, also after it changes', async () => {
  let mode = 'ANSI,NO_BACKSLASH_ESCAPES';
  const { connection, sent } = await start({}, { mode: () => mode });
  await connection.query('DO ?', ["'"]);
  await connection.execute('DO ?', ["\\'"]);
  mode = '';
  await connection.globals.set('sql_mode', '');
  await connection.query('DO ?', ['\\']);
  await connection.execute('DO ?', ["\\'"]);
  expect(sent()).toEqual(["DO ''''", "DO '\\'''", "SET GLOBAL `sql_mode` = ''", "DO '\\\\'", "DO '\\\\'''"]);
});

test('only digits go unquoted into a LIMIT', async () => {
  const { connection, sent } = await start();
  await connection.execute('SELECT ?, a-? LIMIT 1, ? OFFSET ?', ['1', -1, '2', '3; DO 1']);
  expect(sent()).toEqual(["SELECT '1', a- -1 LIMIT 1, 2 OFFSET '3; DO 1'"]);
});

test('a request of 1 MiB is sent, and a larger one is refused', async () => {
  const { peer, connection } = await start();
  const room = 2 ** 20 - JSON.stringify({ sql: '', database: 'shop' }).length;
  await connection.query('DO 1'.padEnd(room));
  const error = await failureOf(connection.query('DO 1'.padEnd(room + 1)));
  expect(error).toMatchObject({ code: 'FUSION_LIMIT_EXCEEDED', message: expect.stringContaining('1048577 bytes') });
  expect(peer.requests).toHaveLength(1);
});

test('credentials are sent as UTF-8, and end() closes the socket', async () => {
  const peer = await startHttpPeer();
  const connection = await connect(`http://127.0.0.1:${peer.port}`, { user: 'é', password: 'a:b\r\n+' });
  expect(peer.logins[0].authorization).toBe(`Basic ${Buffer.from('é:a:b\r\n+').toString('base64')}`);
  await connection.end();
  await allClosed(peer);
  await expect(connect(`http://127.0.0.1:${peer.port}`, { user: 'a:b' })).rejects.toThrow(/colon/);
});

test('a remote host is reached through HTTPS_PROXY, and still verified', async () => {
  const tls = await certificateFor('db.test');
  const peer = await startHttpPeer(undefined, { tls });
  const tunnels = [];
  const proxy = createServer().on('connect', ({ url, headers }, client) => {
    tunnels.push({ url, authorization: headers.authorization });
    const upstream = connectSocket(peer.port, '127.0.0.1').on('error', () => {});
    client.write('HTTP/1.1 200 OK\r\n\r\n');
    client
      .once('close', () => upstream.destroy())
      .pipe(upstream)
      .pipe(client);
  });
  vi.stubEnv('HTTPS_PROXY', `http://127.0.0.1:${(await listen(proxy)).port}`);
  const url = `https://app@db.test:${peer.port}`;

  await expect(connect(url)).rejects.toThrow(/ssl_ca/);
  await open(url, { sslCa: tls.cert });
  await open(peer.url);
  expect(tunnels).toEqual(Array(2).fill({ url: `db.test:${peer.port}`, authorization: undefined }));
  expect(peer.logins).toHaveLength(2);
});

test('a program ends by itself after failures', async () => {
  const peer = await startHttpPeer((response, sql) =>
    sql === 'DO 1' ? response.write('{"a":1]') : response.destroy(),
  );
  const program = `import { connect } from '${new URL('../../dist/src/promise.js', import.meta.url)}';
    const connection = await connect('${peer.url}');
    for (const sql of ['DO 1', 'DO 2']) await connection.query(sql).catch(({ code }) => console.log(code));
    await connection.end();`;
  expect(await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program])).toEqual({
    stdout: 'FUSION_PROTOCOL_ERROR\nFUSION_CONNECTION_ERROR\n',
    stderr: '',
  });
});
