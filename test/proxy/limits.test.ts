// The proxy runs in a process of its own, with a heap of 256 MB. It must give each outcome, and go on answering.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { HARD_STATEMENTS, outcomeOf } from '../../bench/hard-statements.mjs';
import { ERROR_CODES } from '../../src/errors/codes.js';
import { PROXY_LIMITS } from '../../src/proxy/limits.js';
import { inTurn } from '../../src/proxy/requests/turns.js';
import { COMMAND, MARKER, TYPE } from '../../src/wire/constants.js';
import { decodeError } from '../../src/wire/status-packets.js';
import { useDatabase } from '../support/database.js';
import { command, execute, RawClient, statementCommand } from './raw-client.js';
import { failureOf, firstValue, openMysql2, until } from './support.js';

const MIB = 2 ** 20;
const [LIMIT] = ERROR_CODES.FUSION_LIMIT_EXCEEDED;
const range = (length, make) => Array.from({ length }, (_, n) => make(n));

const PROGRAM = `
  import { startProxy } from '${new URL('../../dist/src/proxy.js', import.meta.url)}';
  import { sampleRegistry } from '${new URL('../../bench/hard-statements.mjs', import.meta.url)}';
  const fusion = { registry: sampleRegistry(), token: 'unused', baseUrl: 'http://127.0.0.1:1' };
  console.log(JSON.stringify(await startProxy({ url: process.argv[1], fusion })));`;

const database = useDatabase();
let child: ChildProcess;
let proxy: object;

beforeAll(async () => {
  const args = ['--max-old-space-size=256', '--input-type=module', '-e', PROGRAM, database.url];
  child = spawn(process.execPath, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  proxy = JSON.parse(await once(child.stdout, 'data'));
});
afterAll(() => void child.kill('SIGKILL'));

test.each(HARD_STATEMENTS)('%s: %s', async (_, outcome, make) => {
  const connection = await openMysql2(proxy);
  expect(await outcomeOf(connection, make())).toBe(ERROR_CODES[outcome]?.[0] ?? outcome);
  expect(await firstValue(connection, 'SELECT 1')).toBe(1);
});

test.each(['query', 'execute'])('sixty clients %s a long command at once', async (method) => {
  const connections = await Promise.all(range(60, () => openMysql2(proxy)));
  const sql = `KEEP {"a": [${'{},'.repeat(90_000)}1]} FOR 100`;
  const replies = await Promise.all(connections.map((connection) => connection[method](sql)));
  expect(replies.map(([{ warningStatus }]) => warningStatus)).toEqual(Array(60).fill(0));
});

describe('prepared commands', () => {
  const large = command(COMMAND.STMT_PREPARE, `KEEP '${'x'.repeat(4 * MIB - 2000)}'`);
  const FITTING = PROXY_LIMITS.preparedBytes / (4 * MIB);
  const errnoOf = (reply) => (reply[0] === MARKER.ERROR ? decodeError(reply).errno : 0);
  const prepareLarge = async (client, count = 1) => (await client.replies(...Array(count).fill(large))).map(errnoOf);
  const piece = (id, size, index = 0) =>
    statementCommand(COMMAND.STMT_SEND_LONG_DATA, id).uint(index, 2).bytes('x'.repeat(size)).toBuffer();
  const run = (id) => execute(id).uint(0, 1).uint(1, 1).uint(TYPE.VAR_STRING, 2).toBuffer();

  test('are refused past the bytes of one connection', async () => {
    const replies = await prepareLarge(await RawClient.loggedIn(proxy), 58);
    expect(replies).toEqual(range(58, (n) => (n < FITTING ? 0 : LIMIT)));
  });

  test.each([
    ['closing', (client) => client.replies(statementCommand(COMMAND.STMT_CLOSE, 1).toBuffer())],
    ['a reset', (client) => client.replies(command(COMMAND.RESET_CONNECTION))],
    ['a lost connection', (client) => client.reset()],
  ])('are refused past the bytes of all connections, until %s frees some', async (_, free) => {
    const [first, second, third] = await Promise.all(range(3, () => RawClient.loggedIn(proxy)));
    for (const client of [first, second]) expect(await prepareLarge(client, FITTING)).toEqual(Array(FITTING).fill(0));
    expect(decodeError((await third.replies(large))[0]).message).toContain('for all connections');
    await free(first);
    await until(async () => expect(await prepareLarge(third)).toEqual([0]));
  });

  test('are freed by a change of user', async () => {
    const connection = await openMysql2(proxy);
    const fill = () => Promise.all(range(FITTING, (n) => connection.prepare(`KEEP '${n}${'x'.repeat(4e6)}'`)));
    await fill();
    await connection.changeUser({});
    expect(await fill()).toHaveLength(FITTING);
  });

  test('count their long data, which an execution frees', async () => {
    const client = await RawClient.loggedIn(proxy);
    const ids = [];
    for (let count = 0; count < 9; count++) ids.push(await client.prepare('KEEP ?'));
    const replies = await client.replies(...ids.map((id) => piece(id, 4e6)), ...ids.map(run));
    expect(replies.map(errnoOf)).toEqual([...Array(8).fill(0), LIMIT]);
    expect((await client.replies(piece(ids[8], 4e6), run(ids[8]))).map(errnoOf)).toEqual([0]);
  });

  test('refuse a JSON value of a million objects', async () => {
    const client = await RawClient.loggedIn(proxy);
    const typed = execute(await client.prepare('KEEP ?'))
      .uint(0, 1)
      .uint(1, 1)
      .uint(TYPE.JSON, 2);
    const [reply] = await client.replies(typed.lengthEncoded(`{"a": [${'{},'.repeat(1e6)}1]}`).toBuffer());
    expect(decodeError(reply).message).toContain('The JSON is too large');
  });

  test('refuse long data in countless pieces, or for no placeholder', async () => {
    const client = await RawClient.loggedIn(proxy);
    const id = await client.prepare('KEEP ?');
    for (let count = 0; count < 10; count++) client.send(...Array(20_000).fill(piece(id, 1)));
    const replies = await client.replies(run(id), piece(id, 1, 1), run(id), piece(id, 1), run(id));
    expect(replies.map(errnoOf)).toEqual([LIMIT, ERROR_CODES.FUSION_INVALID_VALUE[0], 0]);
  });

  test("are not crowded out by the database's statements, which are never refused", async () => {
    const connection = await openMysql2(proxy);
    for (let n = 0; n < 70; n++) {
      expect((await connection.execute(`SELECT ${n} AS n /* ${'x'.repeat(1e6)} */`))[0]).toEqual([{ n }]);
    }
    expect(await outcomeOf(connection, ['KEEP ?', ['a']])).toBe('ok');
  });
});

test('a long command waits for a place, where it can be cancelled, and a short one does not wait', async () => {
  const { signal } = new AbortController();
  const finishers = [];
  const hang = () => new Promise((resolve) => finishers.push(resolve));
  const running = range(PROXY_LIMITS.runningLongest, () => inTurn(MIB, signal, hang));
  const cancel = new AbortController();
  const cancelled = failureOf(inTurn(MIB, cancel.signal, () => 'ran'));
  const last = inTurn(MIB, signal, () => 'ran');
  await until(() => expect(finishers).toHaveLength(running.length));
  expect(await inTurn(100, signal, () => 'short')).toBe('short');
  cancel.abort();
  expect((await cancelled).code).toBe('FUSION_CANCELLED');
  for (const finish of finishers) finish();
  expect(await last).toBe('ran');
});
