import { once } from 'node:events';
import { beforeAll, describe, expect, test, vi } from 'vitest';
import { connect, errorCategory, escapeId, withDefaults } from '../../src/promise.js';
import { failureOf, open, rowsOf, useTransports } from './support.js';

const both = useTransports();
const NUMBERS = "SELECT n, REPEAT('x', 100) AS pad FROM numbers";
const FAILS_LATE = "SELECT REPEAT('x', 100), (SELECT 1 UNION SELECT IF(n < 15000, 1, 2)) FROM numbers ORDER BY n";

beforeAll(async () => {
  await using connection = await connect(both.urls.mysql);
  await connection.query('CREATE TABLE numbers (n INT PRIMARY KEY)');
  await connection.query('INSERT INTO numbers VALUES ?', [Array.from({ length: 20_000 }, (_, n) => [n])]);
});

describe.each(['mysql', 'data-api'])('over %s', (transport) => {
  const opened = (options?) => open(both.urls[transport], { fusion: both.fusion, ...options });
  const table = (name) => `${name}_${transport.slice(0, 4)}`;

  test('the URL picks the transport, wherever it comes from', async () => {
    const url = both.urls[transport];
    const connections = [await open(new URL(url)), await open({ url }), await withDefaults({ url }, open)];
    vi.stubEnv('SINGLESTOREDB_URL', url);
    for (const connection of [...connections, await open()]) {
      expect(connection.transport).toBe(transport);
      expect(await rowsOf(connection, 'SELECT DATABASE() AS db')).toEqual([{ db: both.database.options.database }]);
    }
    expect(both.sandbox.requests.length > 0).toBe(transport === 'data-api');
  });

  test('mysql2’s options in the URL reach the driver', async () => {
    const query = 'timezone=+02:00&dateStrings=["DATE"]&namedPlaceholders=true&compress=true&connectionLimit=5';
    const connection = await open(`${both.urls[transport]}?${query}`);
    const sql = 'SELECT CAST(:at AS DATETIME) AS moment, CAST(:at AS DATE) AS day';
    expect(await rowsOf(connection, sql, { at: '2026-05-04 12:00:00' })).toEqual([
      { moment: new Date('2026-05-04T10:00:00Z'), day: '2026-05-04' },
    ]);
  });

  test('a write gives its counts, with a 64-bit ID exact', async () => {
    const connection = await opened();
    const name = table('counted');
    await connection.query(`CREATE TABLE ${name} (id SERIAL, n INT) AUTO_INCREMENT = 9007199254740993`);
    expect(await rowsOf(connection, `INSERT INTO ${name} (n) VALUES (1), (2)`)).toMatchObject({
      affectedRows: 2,
      insertId: '9007199254740993',
    });
    const [changed] = await connection.execute(`/* note */ UPDATE ${name} SET n = ?`, [2]);
    expect(changed.affectedRows).toBe(1);
    expect(await rowsOf(connection, `DELETE FROM ${name} RETURNING n`)).toEqual([{ n: 2 }, { n: 2 }]);
  });

  test.each(['(SELECT 1)', 'SELECT*FROM(SELECT 1)t', '-- note\nSELECT 1', '/*!50000 SELECT 1 */', 'EXPLAIN SELECT 1'])(
    '%j gives its row',
    async (sql) => expect(await rowsOf(await opened(), sql)).toHaveLength(1),
  );

  test('an empty result has its columns, and two columns may share a name', async () => {
    const connection = await opened({ resultsType: 'tuples' });
    const [rows, fields] = await connection.query('SELECT 1 AS a FROM DUAL WHERE FALSE');
    expect([rows, fields.map(({ name }) => name)]).toEqual([[], ['a']]);
    expect(await rowsOf(connection, 'SELECT 1 AS a, 2 AS a')).toEqual([[1, 2]]);
  });

  test.each(['query', 'execute'])('%s() of a procedure gives each result set, then the closing OK', async (method) => {
    const connection = await opened();
    const name = table(`sets_${method}`);
    await connection.query(
      `CREATE PROCEDURE ${name}(n INT) BEGIN SELECT n; SELECT 1 FROM DUAL WHERE FALSE; SELECT 'x' AS b; END`,
    );
    const [results] = await connection[method](`CALL ${name}(?)`, [7]);
    expect(results).toMatchObject([[{ n: 7 }], [], [{ b: 'x' }], { affectedRows: 0 }]);
  });

  test('a failure after the first result set gives no rows', async () => {
    const connection = await opened();
    await connection.query(`CREATE PROCEDURE ${table('fails')}() BEGIN SELECT 1; SELECT * FROM missing; END`);
    expect(await failureOf(connection.query(`CALL ${table('fails')}()`))).toMatchObject({ code: 'ER_NO_SUCH_TABLE' });
    expect(await rowsOf(connection, 'SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });

  test('a ? in quotes or a comment is no placeholder, and a value never joins its neighbour', async () => {
    const connection = await opened();
    const [rows] = await connection.execute("SELECT '?' AS `?`, 1-? AS n, ? AS t /* ? */ LIMIT?,?", [-1, 'a', 0n, '1']);
    expect(rows).toEqual([{ '?': '?', n: 2, t: 'a' }]);
  });

  test('prepared statements and named placeholders work', async () => {
    const connection = await opened({ namedPlaceholders: true });
    const statement = await connection.prepare('SELECT CONCAT(?, ?) AS t');
    expect((await statement.execute(['a', 'b']))[0]).toEqual([{ t: 'ab' }]);
    expect((await statement.execute(['c', null]))[0]).toEqual([{ t: null }]);
    await statement.close();
    expect((await connection.execute('SELECT :t AS t', { t: 'x' }))[0]).toEqual([{ t: 'x' }]);
    expect((await failureOf(connection.execute('SELECT ?, ?', ['a']))).errno).toBe(1210);
  });

  test('NaN is refused, or NULL on request', async () => {
    expect((await failureOf((await opened()).execute('SELECT ?', [Number.NaN]))).code).toBe('FUSION_INVALID_VALUE');
    const lenient = await opened({ nanAsNull: true });
    expect(await rowsOf(lenient, 'SELECT ? AS n', [Number.NaN])).toEqual([{ n: null }]);
  });

  test('statements that are sent together keep their order', async () => {
    const connection = await opened();
    const replies = await Promise.all(Array.from({ length: 12 }, (_, n) => rowsOf(connection, 'SELECT ? AS n', [n])));
    expect(replies.flat()).toEqual(Array.from({ length: 12 }, (_, n) => ({ n })));
  });

  test('USE lasts, and one that fails changes nothing', async () => {
    const connection = await opened();
    await connection.query('USE `information_schema`;');
    await failureOf(connection.query('USE no_such_database'));
    expect(await rowsOf(connection, 'SELECT DATABASE() AS db')).toEqual([{ db: 'information_schema' }]);
  });

  test('Fusion commands run, alone and in a script', async () => {
    const connection = await opened({ multipleStatements: true });
    const command = "SHOW WORKSPACE GROUPS LIKE 'pro%'";
    expect(await rowsOf(connection, command)).toMatchObject([{ Name: 'prod' }]);
    expect(await connection.stream(command).toArray()).toMatchObject([{ Name: 'prod' }]);
    expect((await connection.execute('SHOW WORKSPACE GROUPS LIKE ?', ['prod']))[0]).toMatchObject([{ Name: 'prod' }]);
    expect(await rowsOf(connection, `SELECT ';' AS a; DO 1; ${command}; SELECT 2 AS b`)).toMatchObject([
      [{ a: ';' }],
      { affectedRows: 0 },
      [{ Name: 'prod' }],
      [{ b: 2 }],
    ]);
  });

  test('a script needs multipleStatements', async () => {
    expect((await failureOf((await opened()).query('SELECT 1; SELECT 2'))).code).toBe('ER_PARSE_ERROR');
  });

  test('a stream gives its fields, then every row', async () => {
    const stream = (await opened()).stream(NUMBERS);
    const fields = once(stream, 'fields');
    const seen = new Set();
    for await (const { n } of stream) seen.add(n);
    expect(seen.size).toBe(20_000);
    expect((await fields)[0].map(({ name }) => name)).toEqual(['n', 'pad']);
  });

  test('a stream of Arrow batches leaves the connection ready', async () => {
    const connection = await opened({ resultsType: 'arrow' });
    const batches = await connection.stream(NUMBERS).toArray();
    expect(batches.length).toBeGreaterThan(1);
    expect(batches.reduce((sum, { numRows }) => sum + numRows, 0)).toBe(20_000);
    expect((await rowsOf(connection, 'SELECT 1')).numRows).toBe(1);
  });

  test('a stream that fails late does not end', async () => {
    const stream = (await opened()).stream(FAILS_LATE);
    const [onRow, onEnd] = [vi.fn(), vi.fn()];
    const closed = new Promise((done) => stream.on('close', done));
    const [error] = await once(stream.on('data', onRow).on('end', onEnd), 'error');
    await closed;
    expect(error.code).toBe('ER_SUBQUERY_NO_1_ROW');
    expect(onRow).toHaveBeenCalled();
    expect(onEnd).not.toHaveBeenCalled();
  });

  test('leaving a stream early frees the connection, even if the statement then fails', async () => {
    const connection = await opened();
    for await (const _ of connection.stream(FAILS_LATE)) break;
    expect(await rowsOf(connection, 'SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });

  test('end() waits for what is queued, and a closed connection refuses more', async () => {
    const connection = await connect(both.urls[transport]);
    const [rows] = await Promise.all([rowsOf(connection, 'SELECT 1 AS n'), connection.end()]);
    expect(rows).toEqual([{ n: 1 }]);
    const attempts = [connection.query('SELECT 1'), ...[1, 2].map(() => connection.stream('SELECT 1').toArray())];
    for (const error of await Promise.all(attempts.map(failureOf))) expect(errorCategory(error)).toBe('interface');
  });

  test('`await using` ends it', async () => {
    const escaped = await connect(both.urls[transport]);
    {
      await using connection = escaped;
      await connection.ping();
    }
    await expect(escaped.query('SELECT 1')).rejects.toThrow(/closed/);
  });

  test('errors are mysql2’s own, and have a category', async () => {
    const connection = await opened();
    const name = table('strict');
    await connection.query(`CREATE TABLE ${name} (id TINYINT PRIMARY KEY)`);
    await connection.query(`INSERT INTO ${name} VALUES (1)`);
    for (const [sql, code, category] of [
      [`INSERT INTO ${name} VALUES (1)`, 'ER_DUP_ENTRY', 'integrity'],
      [`INSERT INTO ${name} VALUES (NULL)`, 'ER_BAD_NULL_ERROR', 'integrity'],
      [`INSERT INTO ${name} VALUES (999)`, 'ER_WARN_DATA_OUT_OF_RANGE', 'data'],
      ['', 'ER_EMPTY_QUERY', 'programming'],
      ['SELEC 1', 'ER_PARSE_ERROR', 'programming'],
      ['SELECT * FROM missing', 'ER_NO_SUCH_TABLE', 'programming'],
      [`SELECT 1 IN (SELECT id FROM ${name} LIMIT 1)`, 'ER_NOT_SUPPORTED_YET', 'not-supported'],
      ['KILL 999999999', 'ER_NO_SUCH_THREAD', 'operational'],
      ['SHOW WORKSPACES IN GROUP nowhere', 'FUSION_NOT_FOUND', 'management'],
      ['SHOW WORKSPACE GROUPS LIMIT', 'FUSION_SYNTAX_ERROR', 'programming'],
    ]) {
      const error = await failureOf(connection.query(sql));
      expect([sql, error.code, errorCategory(error)]).toEqual([sql, code, category]);
    }
    const duplicate = await failureOf(connection.execute(`INSERT INTO ${name} VALUES (?)`, [1]));
    expect(duplicate.constructor).toBe(Error);
    expect(duplicate).toMatchObject({ errno: 1062, sqlState: '23000', sqlMessage: duplicate.message });
  });

  test('a wrong password or database fails in connect()', async () => {
    const changed = (parts) => Object.assign(new URL(both.urls[transport]), parts);
    const denied = await failureOf(connect(changed({ password: 'not-the-one' })));
    expect([denied.code, errorCategory(denied)]).toEqual(['ER_ACCESS_DENIED_ERROR', 'operational']);
    expect(denied.stack).not.toContain('not-the-one');
    expect((await failureOf(connect(changed({ pathname: '/no_such_database' })))).code).toBe('ER_BAD_DB_ERROR');
  });

  test('so does a setup statement', async () => {
    const error = await failureOf(connect(both.urls[transport], { setupStatements: ['SELECT * FROM missing'] }));
    expect(error).toMatchObject({ code: 'ER_NO_SUCH_TABLE' });
  });

  test('the accessors quote their names, and give objects whatever the results type', async () => {
    const connection = await opened({ resultsType: 'arrow', namedPlaceholders: true });
    const { show, globals, locals } = connection;
    const { database } = both.database.options;
    const name = table('a.`b ? :c');
    await connection.query(`CREATE TABLE ${escapeId(name, true)} (id INT PRIMARY KEY, note TEXT)`);

    expect(await show.tables({ database, like: name })).toEqual([{ Name: name }]);
    expect(await show.tables({ like: "' OR 1 -- " })).toEqual([]);
    expect(await show.databases({ like: database })).toEqual([{ Database: database }]);
    expect(await show.columns(name)).toMatchObject([{ Field: 'id' }, { Field: 'note' }]);
    expect(await show.columns([database, name], { full: true, like: 'id' })).toMatchObject([{ Comment: '' }]);
    expect(await show.indexes(name)).toMatchObject([{ Key_name: 'PRIMARY' }]);
    expect((await show.createTable(name))[0]['Create Table']).toContain('`note` text');
    expect(await show.processlist()).toContainEqual(
      expect.objectContaining({ db: database, Info: 'SHOW PROCESSLIST' }),
    );
    expect(await show.status({ like: 'Uptime' })).toMatchObject([{ Variable_name: 'Uptime' }]);
    expect(await show.variables({ like: 'autocommit' })).toEqual([{ Variable_name: 'autocommit', Value: 'ON' }]);
    expect(await locals.get('autocommit')).toBe(1);

    const limit = await globals.get('max_error_count');
    expect(limit).toBeGreaterThan(0);
    await globals.set('max_error_count', limit);
    expect((await failureOf(globals.get('version; DROP TABLE t'))).code).toBe('ER_UNKNOWN_SYSTEM_VARIABLE');
  });
});
