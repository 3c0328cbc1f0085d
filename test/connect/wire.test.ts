import dns from 'node:dns';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { connect, errorCategory } from '../../src/promise.js';
import { allClosed, failureOf, listen, open, rowsOf, useTransports } from './support.js';
import { startWirePeer } from './wire-peer.js';

const { urls, database } = useTransports();

test('sets up typed vectors and autocommit, then runs the program’s own setup', async () => {
  const peer = await startWirePeer();
  await open(`127.0.0.1:${peer.port}?vector_data_format=json`, { setupStatements: ['DO 1'] });
  expect(peer.statements.slice(0, 4)).toEqual([
    'SET @@SESSION.enable_extended_types_metadata=on',
    'SET @@SESSION.vector_type_project_format=json',
    'SET autocommit = 1',
    'DO 1',
  ]);
});

test("found rows are counted with mysql2's flag too", async () => {
  const connection = await open(`${urls.mysql}?flags=FOUND_ROWS`);
  await connection.query('CREATE TABLE flagged AS SELECT 1 AS n');
  expect((await rowsOf(connection, 'UPDATE flagged SET n = 1')).affectedRows).toBe(1);
});

test('autocommit can be off, and found rows counted', async () => {
  const [normal, manual] = [await open(urls.mysql), await open(`${urls.mysql}?autocommit=0&client_found_rows=1`)];
  await normal.query('CREATE TABLE manual (n INT) ENGINE InnoDB');
  await manual.query('INSERT INTO manual VALUES (1)');
  expect((await rowsOf(manual, 'UPDATE manual SET n = 1')).affectedRows).toBe(1);
  expect(await rowsOf(normal, 'SELECT * FROM manual')).toEqual([]);
  await manual.commit();
  expect(await rowsOf(normal, 'SELECT * FROM manual')).toEqual([{ n: 1 }]);
});

test('LOAD DATA LOCAL works only when asked for', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'fusion-load-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(join(folder, 'rows'), '1\n2\n');
  const load = (connection) => rowsOf(connection, 'LOAD DATA LOCAL INFILE ? INTO TABLE loaded', [join(folder, 'rows')]);
  const guarded = await open(urls.mysql);
  await guarded.query('CREATE TABLE loaded (n INT)');
  await expect(load(guarded)).rejects.toThrow(/not allowed|disabled/);
  expect((await load(await open(urls.mysql, { localInfile: true }))).affectedRows).toBe(2);
});

test('session variables and warnings belong to the connection', async () => {
  const connection = await open(urls.mysql);
  const { locals, globals, show } = connection;
  await locals.set('max_error_count', 7);
  expect(await locals.get('max_error_count')).toBe(7);
  expect(await globals.get('max_error_count')).not.toBe(7);
  expect((await failureOf(locals.set('time_zone', "', max_error_count = 1 -- "))).code).toBe('ER_UNKNOWN_TIME_ZONE');
  await connection.query("SELECT CAST('x' AS SIGNED)");
  expect(await show.warnings()).toMatchObject([{ Level: 'Warning', Code: 1292 }]);
});

test('SingleStore’s own SHOW statements are spelled with quoted names', async () => {
  const peer = await startWirePeer();
  const { show, globals, locals } = await open(`127.0.0.1:${peer.port}`);
  await Promise.all([
    show.pipelines(),
    show.partitions(),
    show.partitions({ database: 'a`b', extended: true }),
    show.plancache(),
    show.plan(12),
    show.plan(2n ** 63n, { json: true }),
    show.aggregates(),
    show.reproduction({ outfile: "it's" }),
    show.tables({ database: 'a.b', extended: true, like: 't%' }),
    globals.set('a`b', true),
  ]);
  expect(peer.statements.slice(3)).toEqual([
    'SHOW PIPELINES',
    'SHOW PARTITIONS',
    'SHOW PARTITIONS ON `a``b` EXTENDED',
    'SHOW PLANCACHE',
    'SHOW PLAN 12',
    'SHOW PLAN JSON 9223372036854775808',
    'SHOW AGGREGATES',
    "SHOW REPRODUCTION INTO OUTFILE 'it\\'s'",
    "SHOW TABLES FROM `a.b` EXTENDED LIKE 't%'",
    'SET GLOBAL `a``b` = true',
  ]);
  const bad = [
    show.plan('1; DO 1'),
    show.columns(''),
    show.indexes({}),
    show.tables({ like: {} }),
    locals.set('a', {}),
  ];
  for (const error of await Promise.all(bad.map(failureOf))) expect(error.code).toBe('FUSION_INVALID_VALUE');
});

test.each(['mysql', 'http'])('%s:// gives up on a silent server, and on a closed port', async (scheme) => {
  const silent = await listen(createServer((socket) => socket.resume()));
  const url = `${scheme}://127.0.0.1:${silent.port}`;
  const timeout = await failureOf(connect(url, { connectTimeout: 100 }));
  expect(timeout.message).toMatch(/did not answer within 0\.1 s \(connect_timeout\)/);
  await allClosed(silent);
  await silent.close();
  const refused = await failureOf(connect(url));
  expect(refused.message).toContain('ECONNREFUSED');
  expect([timeout, refused].map(errorCategory)).toEqual(['operational', 'operational']);
});

test('a name whose every address refuses is named in the error', async () => {
  const refusal = Object.assign(new AggregateError([]), { code: 'ECONNREFUSED' });
  vi.spyOn(dns, 'lookup').mockImplementation((_name, _options, callback) => process.nextTick(callback, refusal));
  await expect(connect('db.test:7')).rejects.toThrow('connect ECONNREFUSED db.test:7');
});

test('http:// says so when a MySQL server answers', async () => {
  const peer = await startWirePeer();
  const error = await failureOf(connect(`http://127.0.0.1:${peer.port}`));
  expect(error.message).toMatch(/does not speak HTTP.*mysql:\/\//);
});

test('a stream fails when its connection is killed', async () => {
  const [victim, killer] = [await open(urls.mysql), await open(urls.mysql)];
  const [{ id }] = await rowsOf(victim, 'SELECT CONNECTION_ID() AS id');
  const failure = failureOf(victim.stream('SELECT SLEEP(30)').toArray());
  await killer.query('KILL ?', [id]);
  expect(errorCategory(await failure)).toBe('operational');
});

test('options that cannot be honoured are refused', async () => {
  await expect(connect(urls.mysql, { stream: () => {} })).rejects.toThrow(/createConnection/);
  await expect(connect(urls.mysql, { charset: 'klingon' })).rejects.toThrow(/charset must/);
  await expect(connect(urls.mysql, { ssl: true })).rejects.toThrow(/option ssl must/);
});

test('the debugging log holds no values or secrets', async () => {
  const log = vi.spyOn(console, 'error').mockImplementation(() => {});
  const peer = await startWirePeer();
  const connection = await open(`app:s3cret@127.0.0.1:${peer.port}?debug_queries=1&debug_connection=1`);
  await connection.query('SELECT\n\x1b[2J ?', ['s3cret']);
  await connection.stream({ sql: "CREATE USER u IDENTIFIED BY 's3cret'" }).toArray();
  expect(log.mock.calls.flat()).toEqual([
    `fusion-sql: connecting to 127.0.0.1:${peer.port} (mysql) as app`,
    'fusion-sql: SELECT [2J ?',
    'fusion-sql: CREATE USER u IDENTIFIED …',
  ]);
});

const at = (url, name) => Object.assign(new URL(url), { pathname: `/${name}` }).href;
const databaseOf = async (connection) => (await rowsOf(connection, 'SELECT DATABASE() AS db'))[0].db;

test('trackEnv follows SINGLESTOREDB_URL, across transports and past a URL that fails', async () => {
  vi.stubEnv('SINGLESTOREDB_URL', urls.mysql);
  const [fixed, tracking] = [await open(), await open({ trackEnv: true })];

  vi.stubEnv('SINGLESTOREDB_URL', at(urls['data-api'], 'information_schema'));
  expect(await tracking.stream('SELECT DATABASE() AS db').toArray()).toEqual([{ db: 'information_schema' }]);
  expect(tracking.transport).toBe('data-api');
  expect(await databaseOf(fixed)).toBe(database.options.database);

  vi.stubEnv('SINGLESTOREDB_URL', at(urls.mysql, 'no_such_database'));
  expect((await failureOf(databaseOf(tracking))).code).toBe('ER_BAD_DB_ERROR');
  vi.stubEnv('SINGLESTOREDB_URL', urls.mysql);
  expect(await Promise.all([databaseOf(tracking), tracking.end()])).toEqual([database.options.database, undefined]);
});

test('trackEnv lets an open transaction finish where it began', async () => {
  vi.stubEnv('SINGLESTOREDB_URL', urls.mysql);
  const connection = await open({ trackEnv: true });
  await connection.beginTransaction();
  vi.stubEnv('SINGLESTOREDB_URL', at(urls.mysql, 'information_schema'));
  expect(await databaseOf(connection)).toBe(database.options.database);
  await connection.commit();
  expect(await databaseOf(connection)).toBe('information_schema');
});

test('errors that come from neither a database nor this package have no category', () => {
  expect([new TypeError('x'), 'text', null].map(errorCategory)).toEqual([undefined, undefined, undefined]);
});
