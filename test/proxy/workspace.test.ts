import { describe, expect, test } from 'vitest';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { COMMAND, MARKER, TYPE } from '../../src/wire/constants.js';
import { decodeError } from '../../src/wire/status-packets.js';
import { command, execute, RawClient } from './raw-client.js';
import { failureOf, firstValue, hanging, isRunning, openMysql2, rowsOf, until, useProxy } from './support.js';

const world = useProxy();
const { database } = world.database.options;
const MOVE = 'USE WORKSPACE reporting IN GROUP prod';
const threadOf = (connection) => firstValue(connection, 'SELECT CONNECTION_ID()');

describe('USE WORKSPACE', () => {
  test("moves this client's upstream and no other, and closes the old one", async () => {
    const [mover, stayer] = [await openMysql2(world.proxy), await openMysql2(world.proxy)];
    const before = [await threadOf(mover), await threadOf(stayer), world.elsewhere.accepted];
    await mover.query(MOVE);
    expect(world.elsewhere.accepted).toBe(before[2] + 1);
    expect(await threadOf(mover)).not.toBe(before[0]);
    expect(await threadOf(stayer)).toBe(before[1]);
    expect(await rowsOf(mover, 'SHOW WORKSPACES')).toHaveLength(3);
    expect(await rowsOf(stayer, 'SHOW WORKSPACES')).toHaveLength(4);
    const old = 'SELECT COUNT(*) FROM information_schema.processlist WHERE id = ?';
    await until(async () => expect(await firstValue(world.admin, old, [before[0]])).toBe(0));
  });

  test('keeps the database and the settings that a driver relies on, in the middle of a script', async () => {
    const connection = await openMysql2(world.proxy, { multipleStatements: true });
    const settings = "USE mysql; SET autocommit = 0, time_zone = '+05:30', sql_mode = 'ANSI_QUOTES', @left = 1";
    const read =
      'SELECT DATABASE() AS db, @@autocommit AS auto, @@time_zone AS zone, @@sql_mode AS mode, @left AS gone';
    expect((await rowsOf(connection, `${settings}; ${MOVE}; ${read}`)).at(-1)).toEqual([
      { db: 'mysql', auto: 0, zone: '+05:30', mode: 'ANSI_QUOTES', gone: null },
    ]);
  });

  test('prepared statements are prepared again where the client now is', async () => {
    const client = await RawClient.loggedIn(world.proxy);
    await client.prepare("SELECT 'another'");
    const id = await client.prepare("SELECT CONCAT('got ', ?)");
    await client.replies(execute(id).uint(0, 1).uint(1, 1).uint(TYPE.VAR_STRING, 2).lengthEncoded('a').toBuffer());
    await client.replies(command(COMMAND.QUERY, MOVE));
    const replies = await client.replies(execute(id).uint(0, 1).uint(0, 1).lengthEncoded('b').toBuffer());
    expect(replies.at(-2).toString()).toContain('got b');
  });

  test.each([
    [
      'the workspace cannot be reached',
      'DO 0',
      'USE WORKSPACE dev IN GROUP staging',
      /stays where it was.*127.0.0.1:1/,
    ],
    ['the database is unknown', 'DO 0', `${MOVE} WITH DATABASE nowhere`, /stays where it was.*Unknown database/],
    ['a transaction is open', 'BEGIN', MOVE, /inside a transaction/],
  ])('leaves the connection as it was when %s', async (_, first, move, message) => {
    const connection = await openMysql2(world.proxy);
    const thread = await threadOf(connection);
    await connection.query(first);
    expect((await failureOf(connection.query(move))).message).toMatch(message);
    expect(await threadOf(connection)).toBe(thread);
  });

  test('works as the name of a database, also at login, unless a database has that name', async () => {
    const name = 'workspace reporting in group prod';
    const accepted = world.elsewhere.accepted;
    const client = await RawClient.loggedIn(world.proxy);
    const [moved, cut] = await client.replies(command(COMMAND.INIT_DB, name), command(COMMAND.INIT_DB, 'WORKSPACE'));
    expect(moved[0]).toBe(MARKER.OK);
    expect(decodeError(cut).message).toContain(`use "${name}"`);
    expect(await firstValue(await openMysql2(world.proxy, { database: name }), 'SELECT DATABASE()')).toBe(database);
    expect(world.elsewhere.accepted).toBe(accepted + 2);
    const missing = await failureOf(openMysql2(world.proxy, { database: 'workspace lost in group prod' }));
    expect(missing.errno).toBe(ERROR_CODES.FUSION_NOT_FOUND[0]);

    const real = `workspace ${database}`;
    await world.admin.query('CREATE DATABASE ??', [real]);
    const reached = await openMysql2(world.proxy, { database: real })
      .then((connection) => firstValue(connection, 'SELECT DATABASE()'))
      .finally(() => world.admin.query('DROP DATABASE ??', [real]));
    expect(reached).toBe(real);
  });
});

describe('KILL', () => {
  const sleeping = (mark) => `SELECT 1 FROM seq_1_to_2 WHERE SLEEP(50) = 9 /* ${mark} */`;

  test.each([
    ['the id in the greeting', (connection) => connection.threadId, 'DO 0'],
    ["the server's id", threadOf, 'DO 0'],
    ['the id in the greeting, after a move', (connection) => connection.threadId, MOVE],
    ["the server's id from before a move", threadOf, MOVE],
  ])('QUERY with %s stops that statement and no other', async (_, idOf, meanwhile) => {
    const [victim, bystander, killer] = await Promise.all([1, 2, 3].map(() => openMysql2(world.proxy)));
    const id = await idOf(victim);
    await victim.query(meanwhile);
    const stopped = failureOf(victim.query(sleeping('victim')));
    const spared = failureOf(bystander.query(sleeping('bystander')));
    await until(async () =>
      expect([await isRunning(world, '%victim%'), await isRunning(world, '%bystander%')]).toEqual([true, true]),
    );

    await killer.query(`/* Ctrl-C */ KILL QUERY ${id}`);
    expect((await stopped).errno).toBe(1317);
    expect(await firstValue(victim, 'SELECT 1')).toBe(1);
    expect(await isRunning(world, '%bystander%')).toBe(true);

    await killer.query(`KILL ${bystander.threadId}`);
    await spared;
    await failureOf(bystander.query('SELECT 1'));
    await until(async () => expect(await isRunning(world, '%bystander%')).toBe(false));
  });

  test('QUERY ends a Fusion wait, and the script that it is in', async () => {
    const [victim, killer] = [
      await openMysql2(world.proxy, { multipleStatements: true }),
      await openMysql2(world.proxy),
    ];
    world.sandbox.clearRequests();
    const stopped = failureOf(
      victim.query("CREATE WORKSPACE slow IN GROUP prod WITH SIZE 'S-00' WAIT ON ACTIVE; SET @after = 1"),
    );
    await until(() => expect(world.sandbox.requests.map(({ method }) => method).join()).toContain('POST,GET'));
    await killer.query(`KILL QUERY ${victim.threadId}`);
    expect(await stopped).toMatchObject({ errno: 1317, sqlState: '70100' });
    expect(await firstValue(victim, 'SELECT @after')).toBe(null);
  });

  test("QUERY stops a prepared command, and a handler's own SQL", async () => {
    const [victim, killer] = [await openMysql2(world.proxy), await openMysql2(world.proxy)];
    const stopped = failureOf(victim.execute('ASK SERVER ?', [sleeping('handler')]));
    await until(async () => expect(await isRunning(world, '%handler%')).toBe(true));
    await killer.query(`KILL QUERY ${victim.threadId}`);
    expect((await stopped).errno).toBe(1317);
    expect(await firstValue(victim, "SELECT 'next'")).toBe('next');
  });

  test('stops the statement of a client that has already hung up', async () => {
    const [victim, killer] = [await RawClient.loggedIn(world.proxy), await openMysql2(world.proxy)];
    // Unlike SLEEP, this does not notice that its client has gone.
    victim.send(command(COMMAND.QUERY, 'SET STATEMENT max_statement_time = 50 FOR DO BENCHMARK(1e12, MD5(RAND()))'));
    await until(async () => expect(await isRunning(world, '%BENCHMARK%')).toBe(true));
    await victim.reset();
    await until(() => expect(world.proxy.connectionCount).toBe(1));
    await killer.query(`KILL ${victim.greeting.connectionId}`);
    await until(async () => expect(await isRunning(world, '%BENCHMARK%')).toBe(false));
  });

  test('COM_PROCESS_KILL ends a connection and its command', async () => {
    const victim = await openMysql2(world.proxy);
    const stopped = failureOf(victim.query('HANG'));
    await until(() => expect(hanging.size).toBe(1));
    const id = Buffer.alloc(4);
    id.writeUInt32LE(victim.threadId);
    const [reply] = await (await RawClient.loggedIn(world.proxy)).replies(command(COMMAND.PROCESS_KILL, id));
    await stopped;
    expect([reply[0], hanging.size]).toEqual([MARKER.OK, 0]);
  });

  test('QUERY spares an idle connection, and an unknown id is an error', async () => {
    const [idle, killer] = [await openMysql2(world.proxy), await openMysql2(world.proxy)];
    await killer.query(`KILL QUERY ${idle.threadId}`);
    expect(await firstValue(idle, "ECHO 'alive'")).toBe('alive');
    for (const id of [2_100_000_000, 1_999_999_999]) {
      expect((await failureOf(killer.query(`KILL QUERY ${id}`))).errno).toBe(1094);
    }
  });
});
