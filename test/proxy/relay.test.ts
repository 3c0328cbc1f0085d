import { createHash, randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { beforeAll, describe, expect, test } from 'vitest';
import { CAPABILITY, COMMAND, MARIADB_CAPABILITY, MARKER, STATUS, TYPE } from '../../src/wire/constants.js';
import { MAX_PACKET_SIZE } from '../../src/wire/framing.js';
import { decodeError, decodeOk } from '../../src/wire/status-packets.js';
import { createEveryType, EVERY_TYPE } from '../support/every-type.js';
import { expectSameRows } from '../support/same-rows.js';
import { BASIC, command, execute, query, RawClient, statementCommand } from './raw-client.js';
import { failureOf, firstValue, openMariadb, openMysql2, rowsOf, until, useProxy } from './support.js';

const world = useProxy();
const { database } = world.database.options;
const md5 = (bytes) => createHash('md5').update(bytes).digest('hex');

beforeAll(async () => {
  await createEveryType(world.admin);
  await world.admin.query('CREATE PROCEDURE two_results() BEGIN SELECT 1 AS a; SELECT 2 AS b, NULL AS c; END');
  await world.admin.query('CREATE TABLE notes (text LONGTEXT)');
});

test.each(['query', 'execute'])('%s gives every type as a direct connection does', async (method) => {
  const [rows, fields] = await (await openMysql2(world.proxy))[method](EVERY_TYPE);
  const [expected, expectedFields] = await world.admin[method](EVERY_TYPE);
  expectSameRows(rows, expected);
  expect(fields.map((field) => field.inspect())).toEqual(expectedFields.map((field) => field.inspect()));
});

test("MariaDB's connector gets extended column metadata", async () => {
  const connection = await openMariadb(world.proxy);
  const direct = await openMariadb(world.database.options, { database });
  const sql = 'SELECT id, doc, place FROM every_type WHERE id < 6';
  const rows = await connection.query(sql);
  expect(rows.meta[1].isDataTypeFormatJson()).toBe(true);
  expect(rows).toEqual(await direct.query(sql));
});

describe.each([
  ['no options', 0, 0],
  ['no EOF packets', CAPABILITY.DEPRECATE_EOF, 0],
  ['session tracking', CAPABILITY.SESSION_TRACK, 0],
  ['all options', CAPABILITY.DEPRECATE_EOF | CAPABILITY.SESSION_TRACK, MARIADB_CAPABILITY.EXTENDED_METADATA],
])('with %s, the same bytes as the server sends', (_, flags, mariadbCapabilities) => {
  const changes = { capabilities: BASIC | flags, mariadbCapabilities, database };
  const both = () => Promise.all([world.proxy, world.database.options].map((to) => RawClient.loggedIn(to, changes)));

  test('for pipelined text commands', async () => {
    const commands = [
      ...['SELECT id, doc FROM every_type', 'SELECT 1 FROM notes WHERE 0', 'CALL two_results()', 'BEGIN'].map(query),
      ...['SELECT 1; DO 1 / 0; SHOW WARNINGS; SELECT nothing; SELECT 2', 'SET NAMES latin1', '', 'COMMIT'].map(query),
      query('SELECT id, (SELECT 1 FROM every_type WHERE id < outside.id) FROM every_type outside'),
      command(COMMAND.FIELD_LIST, 'notes\0'),
      command(COMMAND.INIT_DB, 'information_schema'),
      command(COMMAND.INIT_DB, 'no_such_database'),
      command(COMMAND.SET_OPTION, '\x01\0'),
      query('SELECT 1; SELECT 2'),
      command(COMMAND.RESET_CONNECTION),
    ];
    const [ours, theirs] = await Promise.all((await both()).map((client) => client.exchange(...commands)));
    expect(ours.length).toBeGreaterThan(400);
    expect(JSON.stringify(ours)).toBe(JSON.stringify(theirs));
  });

  test('for cursors, long data and executions without types', async () => {
    const converse = async (client) => {
      const id = await client.prepare('SELECT id, ? FROM every_type WHERE id < 5 ORDER BY id');
      const call = await client.prepare('CALL two_results()');
      const fetch = statementCommand(COMMAND.STMT_FETCH, id).uint(3, 4);
      const commands = [
        execute(id).uint(0, 1).uint(1, 1).uint(TYPE.VAR_STRING, 2).lengthEncoded('typed'),
        execute(id, 1).uint(0, 1).uint(0, 1).lengthEncoded('by cursor'),
        fetch,
        fetch,
        statementCommand(COMMAND.STMT_RESET, id),
        statementCommand(COMMAND.STMT_SEND_LONG_DATA, id).uint(0, 2).bytes('in pieces'),
        execute(id).uint(0, 1).uint(0, 1),
        statementCommand(COMMAND.STMT_CLOSE, id),
        execute(call),
      ];
      return client.exchange(...commands.map((writer) => writer.toBuffer()));
    };
    const [ours, theirs] = await Promise.all((await both()).map(converse));
    for (const text of ['typed', 'by cursor', 'in pieces']) {
      expect(ours.filter(({ payload }) => payload.includes(text))).toHaveLength(5);
    }
    expect(ours).toEqual(theirs);
  });
});

test('each client has a session of its own', async () => {
  const [writer, reader] = [await openMysql2(world.proxy), await openMysql2(world.proxy)];
  await writer.beginTransaction();
  expect((await rowsOf(writer, "INSERT INTO notes VALUES ('draft')")).serverStatus & STATUS.IN_TRANSACTION).toBe(1);
  expect(await firstValue(writer, "SELECT COUNT(*) FROM notes WHERE text = 'draft'")).toBe(1);
  expect(await firstValue(reader, "SELECT COUNT(*) FROM notes WHERE text = 'draft'")).toBe(0);
});

test('compression and query attributes are not offered, and claiming them changes nothing', async () => {
  const [compress, queryAttributes, zstd] = [1 << 5, 1 << 27, 1 << 26];
  const client = await RawClient.loggedIn(world.proxy, { capabilities: BASIC | compress | queryAttributes | zstd });
  expect(client.greeting.capabilities & (compress | queryAttributes | zstd)).toBe(0);
  expect((await client.replies(query("SELECT 'plain'")))[3].toString()).toBe('\x05plain');
  expect(await firstValue(await openMysql2(world.proxy, { compress: true }), 'SELECT 7')).toBe(7);
});

test.each([false, true])('payloads around 16 MiB pass both ways (scripts: %s)', async (multipleStatements) => {
  const connection = await openMysql2(world.proxy, { multipleStatements });
  const overhead = "\x03SELECT MD5('')".length;
  for (const size of [MAX_PACKET_SIZE - 1, MAX_PACKET_SIZE]) {
    const text = 'x'.repeat(size - overhead);
    expect(await firstValue(connection, `SELECT MD5('${text}')`)).toBe(md5(text));
  }
  // The first row fills a packet exactly. The second starts with the byte that also marks the end of rows.
  const length = multipleStatements ? MAX_PACKET_SIZE - 4 : MAX_PACKET_SIZE + 10;
  const bytes = await firstValue(connection, `SELECT REPEAT(x'fe', ${length})`);
  expect(bytes.equals(Buffer.alloc(length, 0xfe))).toBe(true);
  expect(await firstValue(connection, "ECHO 'still in step'")).toBe('still in step');
});

test('a parameter of more than 16 MiB reaches a prepared statement', async () => {
  const bytes = randomBytes(MAX_PACKET_SIZE + 1000);
  const [[row]] = await (await openMysql2(world.proxy)).execute('SELECT MD5(?) AS sum', [bytes]);
  expect(row.sum).toBe(md5(bytes));
});

test("LOAD DATA LOCAL takes the client's file, never one of the proxy's", async () => {
  const connection = await openMysql2(world.proxy, { multipleStatements: true });
  await connection.query('CREATE TEMPORARY TABLE loaded (text TEXT)');
  const lines = Array.from({ length: 600 }, (_, index) => Buffer.from(`line ${index}\n`));
  const load = `LOAD DATA LOCAL INFILE ${connection.escape(import.meta.filename)} INTO TABLE loaded`;
  const infileStreamFactory = () => Readable.from(lines);

  expect((await rowsOf(connection, { sql: load, infileStreamFactory })).affectedRows).toBe(600);
  const results = await rowsOf(connection, { sql: `ECHO 'a'; ${load}; ECHO 'b'`, infileStreamFactory });
  expect(results).toMatchObject([[{ Text: 'a' }], { affectedRows: 600 }, [{ Text: 'b' }]]);
  expect((await failureOf(connection.query('ASK SERVER ?', [load]))).message).toContain('cannot use LOAD DATA LOCAL');
  expect(await rowsOf(connection, "SELECT COUNT(*) AS n, SUM(text NOT LIKE 'line %') AS others FROM loaded")).toEqual([
    { n: 1200, others: '0' },
  ]);
});

test('a command that the proxy does not relay gets an error, and the connection goes on', async () => {
  const client = await RawClient.loggedIn(world.proxy);
  const binlogDump = 0x12;
  const [refusal, unknown, statistics, pong] = await client.replies(
    command(binlogDump, Buffer.alloc(10)),
    execute(99).toBuffer(),
    command(COMMAND.STATISTICS),
    command(COMMAND.PING),
  );
  expect([decodeError(refusal).errno, decodeError(unknown).errno]).toEqual([1047, 1243]);
  expect(statistics.toString()).toMatch(/^Uptime/);
  expect(pong[0]).toBe(MARKER.OK);
});

test('COM_RESET_CONNECTION clears the session and its prepared statements', async () => {
  const client = await RawClient.loggedIn(world.proxy);
  const id = await client.prepare("ECHO 'x'");
  const [, reset, stale] = await client.replies(
    query('BEGIN'),
    command(COMMAND.RESET_CONNECTION),
    execute(id).toBuffer(),
  );
  expect(decodeOk(reset).status & STATUS.IN_TRANSACTION).toBe(0);
  expect(decodeError(stale).errno).toBe(1243);

  const connection = await openMariadb(world.proxy);
  await connection.query('SET @kept = 1');
  await connection.reset();
  expect(await connection.query('SELECT @kept AS kept')).toEqual([{ kept: null }]);
});

test('a client that does not read holds up the server, and then gets every row', async () => {
  const client = await RawClient.loggedIn(world.proxy);
  const rowCount = 2000;
  client.send(query(`SELECT /* slow reader */ REPEAT('x', 50000) FROM seq_1_to_${rowCount}`));
  const state = "SELECT state FROM information_schema.processlist WHERE info LIKE 'SELECT /* slow reader%' AND db = ?";
  // A proxy that took in all of the reply would let the statement end.
  let blocked = 0;
  await until(async () => {
    blocked = (await firstValue(world.admin, state, [database])) === 'Writing to net' ? blocked + 1 : 0;
    expect(blocked).toBeGreaterThan(40);
  });
  let rows = 0;
  for (let ends = 0; ends < 2; ) {
    const packet = await client.channel.read();
    if (packet.length > 50_000) rows++;
    else if (packet[0] === MARKER.EOF) ends++;
  }
  expect(rows).toBe(rowCount);
});

test('a busy server holds up a client that keeps sending', async () => {
  const client = await RawClient.loggedIn(world.proxy);
  await world.admin.query('DO GET_LOCK(?, 0)', [database]);
  const filler = Array(64).fill(query(`DO '${'x'.repeat(1 << 20)}'`));
  client.send(query(`DO GET_LOCK('${database}', 60)`), ...filler);
  let checks = 0;
  await until(() => expect(++checks).toBeGreaterThan(40));
  expect(client.socket.writableLength).toBeGreaterThan(0);
  await world.admin.query('DO RELEASE_LOCK(?)', [database]);
  expect((await client.replies()).map((reply) => reply[0])).toEqual(Array(65).fill(MARKER.OK));
});

test('a hundred clients at once each get their own rows', async () => {
  const numbers = Array.from({ length: 100 }, (_, index) => index);
  const answers = numbers.map(async (number) => {
    const connection = await openMysql2(world.proxy, { multipleStatements: true, connectTimeout: 50_000 });
    return rowsOf(connection, 'SELECT ? AS n; ECHO ?', [number, String(number)]);
  });
  expect(await Promise.all(answers)).toEqual(numbers.map((n) => [[{ n }], [{ Text: String(n) }]]));
});
