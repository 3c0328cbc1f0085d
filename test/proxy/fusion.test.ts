import { existsSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { PROXY_LIMITS } from '../../src/proxy/limits.js';
import { CAPABILITY, COMMAND, MARKER, STATUS, TYPE } from '../../src/wire/constants.js';
import { decodeError, decodeOk } from '../../src/wire/status-packets.js';
import { scratchFolder } from '../cli/support.js';
import { BASIC, command, execute, query, RawClient, statementCommand } from './raw-client.js';
import { failureOf, firstValue, openMariadb, openMysql2, rowsOf, testProxy, useProxy } from './support.js';

const world = useProxy();
const GROUPS = 'SHOW WORKSPACE GROUPS ORDER BY Name';
const names = (rows) => rows.map(({ Name }) => Name);
const errnoOf = (code) => ERROR_CODES[code][0];

describe.each([
  ['mysql2', openMysql2, (reply) => reply[0]],
  ["MariaDB's connector", openMariadb, (reply) => reply],
])('through %s', (_, open, rows) => {
  test.each(['query', 'execute'])('%s runs a command with values', async (method) => {
    const connection = await open(world.proxy);
    expect(names(rows(await connection[method](GROUPS)))).toEqual(['analytics', 'prod', 'staging']);
    const sql = 'SHOW WORKSPACES IN GROUP ? WHERE State = ? ORDER BY Name LIMIT ?';
    expect(names(rows(await connection[method](sql, ['prod', 'ACTIVE', 1])))).toEqual(['ingest']);
    expect(names(rows(await connection[method](sql, ['prod', 'SUSPENDED', 5])))).toEqual(['archive']);
    const text = "'; DROP WORKSPACE GROUP prod; -- \\ ? 😀";
    expect(rows(await connection[method]('ECHO ?', [text]))).toEqual([{ Text: text }]);
  });

  test('an error has a number and a state, and the connection goes on', async () => {
    const connection = await open(world.proxy);
    const [errno, sqlState] = ERROR_CODES.FUSION_NOT_FOUND;
    for (const method of ['query', 'execute']) {
      const error = await failureOf(connection[method]('SHOW WORKSPACES IN GROUP nowhere'));
      expect(error).toMatchObject({ errno, sqlState, message: expect.stringContaining('nowhere') });
    }
    expect(rows(await connection.query("SELECT 'fine' AS a"))).toEqual([{ a: 'fine' }]);
  });

  test('a mixed script is one reply, in order', async () => {
    const connection = await open(world.proxy, { multipleStatements: true });
    const script = "SELECT 'a;' AS a; DO 1; ECHO 'b;'; WARN 'w'; SELECT 'ECHO' AS c; -- end";
    expect(rows(await connection.query(script))).toMatchObject([
      [{ a: 'a;' }],
      { affectedRows: 0 },
      [{ Text: 'b;' }],
      { warningStatus: 1 },
      [{ c: 'ECHO' }],
    ]);
  });

  test('statements that are sent together are answered in order', async () => {
    const connection = await open(world.proxy);
    const statements = [GROUPS, "SELECT 'two' AS Name", GROUPS, "SELECT 'four' AS Name"];
    const replies = await Promise.all(statements.map((sql) => connection.execute(sql)));
    expect(replies.map((reply) => names(rows(reply))[0])).toEqual(['analytics', 'two', 'analytics', 'four']);
  });
});

test.each([
  '/* ApplicationName=DBeaver 24 - SQLEditor <Script.sql> */ ',
  '/* mysql-connector-j-8.4.0 (Revision: 1c3f) */',
  '-- a note\n# another\n',
])('a command is found after the comment %j', async (comment) => {
  expect(await firstValue(await openMysql2(world.proxy), `${comment}echo 'found'`)).toBe('found');
});

test.each([
  ["SET @done = 1; SELECT nothing; ECHO 'x'; SET @done = 2", 1054],
  ['SET @done = 1; SHOW WORKSPACES IN GROUP nowhere; SET @done = 2', errnoOf('FUSION_NOT_FOUND')],
])('a script stops at its first error: %s', async (script, errno) => {
  const connection = await openMysql2(world.proxy, { multipleStatements: true });
  expect((await failureOf(connection.query(script))).errno).toBe(errno);
  expect(await firstValue(connection, 'SELECT @done')).toBe(1);
});

test('a client that has not asked for scripts cannot run one', async () => {
  const connection = await openMysql2(world.proxy);
  world.sandbox.clearRequests();
  await failureOf(connection.query('SELECT 1; SHOW REGIONS'));
  await failureOf(connection.query('SHOW REGIONS; SET @done = 1'));
  expect([world.sandbox.requests, await firstValue(connection, 'SELECT @done')]).toEqual([[], null]);
});

test("scripts are cut by the server's quoting mode", async () => {
  const connection = await openMysql2(world.proxy, { multipleStatements: true });
  const hidden = "SELECT 'a\\'; ECHO ''b''; ' AS a";
  expect(await rowsOf(connection, hidden)).toEqual([{ a: "a'; ECHO 'b'; " }]);
  await connection.query("SET sql_mode = 'NO_BACKSLASH_ESCAPES'");
  expect(await rowsOf(connection, "SELECT 'a\\' AS a; ECHO 'b'")).toEqual([[{ a: 'a\\' }], [{ Text: 'b' }]]);
  const [[{ Text }]] = await connection.execute("ASK SERVER 'SELECT ? AS v' GIVEN ?", ["\\' OR 1 -- \n"]);
  expect(JSON.parse(Text)).toEqual([{ v: "\\' OR 1 -- \n" }]);
});

test('replies carry the status of the transaction', async () => {
  const connection = await openMysql2(world.proxy);
  const status = async () => (await rowsOf(connection, "WARN 'x'")).serverStatus;
  expect(await status()).toBe(STATUS.AUTOCOMMIT);
  await connection.query('BEGIN');
  expect(await status()).toBe(STATUS.AUTOCOMMIT | STATUS.IN_TRANSACTION);
  // A failing DDL statement commits, and its error packet does not say so.
  await failureOf(connection.query('DROP TABLE no_such_table'));
  expect(await status()).toBe(STATUS.AUTOCOMMIT);
  await connection.query('SET autocommit = 0');
  expect(await status()).toBe(0);
});

test("the proxy's own OK never says that the session changed", async () => {
  const client = await RawClient.loggedIn(world.proxy, { capabilities: BASIC | CAPABILITY.SESSION_TRACK });
  const [relayed, own] = await client.replies(query('USE information_schema'), query("WARN 'x'"));
  expect(decodeOk(relayed).status & STATUS.SESSION_STATE_CHANGED).not.toBe(0);
  expect(decodeOk(own).status).toBe(STATUS.AUTOCOMMIT);
});

test('SHOW WARNINGS is about the last statement, whoever ran it', async () => {
  const connection = await openMysql2(world.proxy);
  await connection.query("WARN 'mind the gap'");
  expect(await rowsOf(connection, 'SHOW WARNINGS')).toEqual([
    { Level: 'Warning', Code: 1642, Message: 'mind the gap' },
  ]);
  expect(await firstValue(connection, 'SELECT @@warning_count')).toBe(1);
  expect(await rowsOf(connection, 'SHOW ERRORS')).toEqual([]);
  await connection.query('DO 1 / 0');
  expect(await rowsOf(connection, 'SHOW WARNINGS')).toMatchObject([{ Message: 'Division by 0' }]);
  await connection.query("ECHO 'quiet'");
  expect(await rowsOf(connection, 'SHOW WARNINGS')).toEqual([]);
});

test("a handler's queries run in the client's session and give mysql2's values", async () => {
  const connection = await openMysql2(world.proxy);
  const sql = "SELECT @mine AS n, 1.50 AS d, 'é' AS s, NULL AS z, x'00ff' AS b, TIMESTAMP '2026-01-02 03:04:05' AS t";
  await connection.query('SET @mine = 5');
  expect(await firstValue(connection, 'ASK SERVER ?', [sql])).toBe(JSON.stringify(await rowsOf(connection, sql)));
  expect((await failureOf(connection.query("ASK SERVER 'SELECT nothing'"))).message).toContain('Unknown column');
});

describe('character sets', () => {
  test('that of the login, and a later SET NAMES', async () => {
    const client = await RawClient.loggedIn(world.proxy, { collation: 8 });
    const ask = async (text) => (await client.replies(query(text))).at(-2);
    const hexed = "ASK SERVER 'SELECT HEX(CONVERT(? USING utf8mb4)) AS h' GIVEN 'é'";
    expect((await ask(Buffer.from(hexed, 'latin1'))).toString()).toContain('C3A9');
    expect(await ask(Buffer.from("ECHO 'é'", 'latin1'))).toEqual(Buffer.of(1, 0xe9));
    await ask('SET NAMES utf8mb4');
    expect((await ask(hexed)).toString()).toContain('"C3A9"');
  });

  test('the second byte of a character is not taken for a backslash', async () => {
    const connection = await openMysql2(world.proxy, { charset: 'SJIS_JAPANESE_CI', multipleStatements: true });
    expect(await rowsOf(connection, "SELECT '表' AS a; ECHO '表'")).toEqual([[{ a: '表' }], [{ Text: '表' }]]);
  });
});

describe('a prepared command', () => {
  const typed = (id, text) => execute(id).uint(0, 1).uint(1, 1).uint(TYPE.VAR_STRING, 2).lengthEncoded(text).toBuffer();
  const untyped = (id) => execute(id).uint(0, 1).uint(0, 1);
  const echoed = (packets) => packets.at(-2).subarray(3).toString();

  test('remembers its parameter types, and takes values in pieces', async () => {
    const client = await RawClient.loggedIn(world.proxy);
    const id = await client.prepare('ECHO ?');
    const piece = (text) => statementCommand(COMMAND.STMT_SEND_LONG_DATA, id).uint(0, 2).bytes(text).toBuffer();
    expect(echoed(await client.replies(typed(id, 'first')))).toBe('first');
    expect(echoed(await client.replies(piece('in '), piece('pieces'), untyped(id).toBuffer()))).toBe('in pieces');
    expect(echoed(await client.replies(untyped(id).lengthEncoded('third').toBuffer()))).toBe('third');
  });

  test('can be executed before its id is known, but never in place of one that failed', async () => {
    const client = await RawClient.loggedIn(world.proxy);
    const last = typed(0xffffffff, 'early');
    expect(echoed(await client.replies(command(COMMAND.STMT_PREPARE, 'ECHO ?'), last))).toBe('early');
    const failures = await client.replies(command(COMMAND.STMT_PREPARE, 'SELEC ?'), last);
    expect(failures.map((packet) => decodeError(packet).errno)).toEqual([1064, 1243]);
  });

  test('refuses values that do not fit its placeholders', async () => {
    const client = await RawClient.loggedIn(world.proxy);
    const id = await client.prepare('ECHO ?');
    const failures = await client.replies(untyped(id).toBuffer(), typed(id, 'cut short').subarray(0, -2));
    expect(failures.map((packet) => decodeError(packet).errno)).toEqual(Array(2).fill(errnoOf('FUSION_INVALID_VALUE')));
  });
});

describe('limits', () => {
  test.each(['query', 'execute'])('%s refuses a command of 16 MiB, and goes on', async (method) => {
    const connection = await openMysql2(world.proxy);
    const error = await failureOf(connection[method]('ECHO ?', ['x'.repeat(PROXY_LIMITS.fusionPacket)]));
    expect(error.errno).toBe(errnoOf('FUSION_LIMIT_EXCEEDED'));
    expect(await firstValue(connection, "ECHO 'short'")).toBe('short');
  });

  test('prepared commands on one connection', async () => {
    const client = await RawClient.loggedIn(world.proxy);
    const prepare = command(COMMAND.STMT_PREPARE, 'SHOW REGIONS');
    const replies = await client.replies(...Array(PROXY_LIMITS.preparedStatements + 1).fill(prepare));
    expect(replies.findIndex((reply) => reply[0] === MARKER.ERROR)).toBe(PROXY_LIMITS.preparedStatements);
    const [reply] = await client.replies(statementCommand(COMMAND.STMT_CLOSE, 1).toBuffer(), prepare);
    expect(reply[0]).toBe(MARKER.OK);
  });
});

describe('local files', () => {
  const upload = (connection, path) =>
    connection.query("UPLOAD FILE TO STAGE 'sent.txt' IN prod FROM ? OVERWRITE", [path]);
  const download = (connection, path) => connection.query("DOWNLOAD STAGE FILE 'sent.txt' IN prod TO ?", [path]);

  test('are refused without --local-dir', async () => {
    const connection = await openMysql2(world.proxy);
    const folder = scratchFolder({ 'a.txt': 'a' });
    expect((await failureOf(upload(connection, join(folder, 'a.txt')))).message).toContain('--local-dir');
    const fetching = connection.query("DOWNLOAD STAGE FILE 'README.md' IN prod TO ?", [join(folder, 'b.txt')]);
    expect((await failureOf(fetching)).message).toContain('--local-dir');
  });

  test('are reached inside it and nowhere else', async () => {
    const outside = scratchFolder({ 'private.txt': 'private' });
    const localDir = join(outside, 'allowed');
    mkdirSync(localDir);
    writeFileSync(join(localDir, 'a.txt'), 'public');
    symlinkSync(outside, join(localDir, 'link'));
    const connection = await openMysql2(await testProxy({ fusion: world.fusion, localDir }));

    await upload(connection, 'a.txt');
    for (const folder of ['..', 'link', outside]) {
      expect((await failureOf(upload(connection, `${folder}/private.txt`))).message).toContain('outside');
      expect((await failureOf(download(connection, `${folder}/new.txt`))).message).toContain('outside');
    }
    await download(connection, 'b.txt');
    expect(readFileSync(join(localDir, 'b.txt'), 'utf8')).toBe('public');
    expect(existsSync(join(outside, 'new.txt'))).toBe(false);
  });
});

test('with Fusion switched off, its commands go to the database', async () => {
  const proxy = await testProxy({ url: world.database.url, fusion: { ...world.fusion, enabled: false } });
  expect((await failureOf((await openMysql2(proxy)).query(GROUPS))).message).toContain('error in your SQL syntax');
});
