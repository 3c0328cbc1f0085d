import { describe, expect, test } from 'vitest';
import { COMMAND } from '../../src/wire/constants.js';
import { runCli, startCli, testSandbox } from '../cli/support.js';
import { command, RawClient } from '../proxy/raw-client.js';
import { failureOf, firstValue, openMysql2, rowsOf, testProxy, until } from '../proxy/support.js';
import { useDatabase } from '../support/database.js';
import { startAggregators } from './aggregators.js';

const database = useDatabase();
const MOVE = 'USE WORKSPACE ingest IN GROUP prod';
// What SingleStore's own connectors ask after the login.
const JDBC_LOGIN = 'SELECT @@max_allowed_packet, @@aggregator_id, @@sql_select_limit, @@memsql_version';
const DOTNET_LOGIN = 'SELECT CONNECTION_ID(), VERSION(), @@memsql_version, @@aggregator_id;';

const expectRunning = (endpoint, ...names) => until(() => expect(endpoint.running()).toEqual(names));

/** Connects, and has this and all later connections land on one aggregator. */
function openOn(endpoint, aggregator, target = endpoint) {
  endpoint.route = () => aggregator;
  return openMysql2({ user: 'app', ...target });
}

describe('Ctrl-C in the shell', () => {
  async function interrupt(endpoint) {
    endpoint.route = () => 1;
    const { child, ended } = startCli([endpoint.url, '-e', 'CALL ours()']);
    await expectRunning(endpoint, 'ours');
    endpoint.isOverloaded = false;
    failureOf((await openOn(endpoint, 2)).query('CALL theirs()'));
    await expectRunning(endpoint, 'ours', 'theirs');
    child.kill('SIGINT');
    return ended;
  }

  test('stops its own statement, and not that of the same number on another aggregator', async () => {
    const endpoint = await startAggregators();
    expect(await interrupt(endpoint)).toMatchObject({ code: 130, stderr: expect.stringContaining('cancelled') });
    expect([endpoint.kills, endpoint.running()]).toEqual([['KILL QUERY 1 1'], ['theirs']]);
  });

  test('hangs up and sends no KILL if its aggregator would not say which it is', async () => {
    const endpoint = Object.assign(await startAggregators(), { isOverloaded: true });
    expect((await interrupt(endpoint)).stderr).toContain('may or may not have taken effect');
    expect(endpoint.kills).toEqual([]);
  });
});

describe('KILL in the proxy', () => {
  /** Our client is thread 2 of aggregator 1, a stranger is thread 2 of aggregator 2, and the killer is beside that. */
  async function collide({ workspace = undefined, strangerUsesProxy = false } = {}) {
    const endpoint = await startAggregators();
    const { sandbox } = await testSandbox({ endpoint: `127.0.0.1:${(workspace ?? endpoint).port}` });
    const proxy = await testProxy({ url: endpoint.url, fusion: { token: sandbox.token, baseUrl: sandbox.url } });
    const victim = await openOn(endpoint, 1, proxy);
    await openOn(endpoint, 2);
    const stranger = await openOn(endpoint, 2, strangerUsesProxy ? proxy : endpoint);
    const killer = await openOn(endpoint, 2, proxy);
    async function start() {
      const stopped = failureOf(victim.query('CALL ours()'));
      failureOf(stranger.query('CALL theirs()'));
      await until(() => expect([...(workspace?.running() ?? []), ...endpoint.running()]).toEqual(['ours', 'theirs']));
      return { stopped };
    }
    return { endpoint, proxy, victim, killer, start };
  }

  const CANCELS = {
    "the greeting's id": (victim) => `KILL QUERY ${victim.threadId}`,
    'CONNECTION_ID()': async (victim) => `KILL QUERY ${await firstValue(victim, 'SELECT CONNECTION_ID()')}`,
    async "the JDBC connector's pair"(victim) {
      const [row] = await rowsOf(victim, JDBC_LOGIN);
      return `KILL QUERY ${victim.threadId} ${row['@@aggregator_id']}`;
    },
    async "the .NET connector's pair"(victim) {
      const [row] = await rowsOf(victim, DOTNET_LOGIN);
      return `KILL QUERY ${row['CONNECTION_ID()']} ${row['@@aggregator_id']}`;
    },
  };

  describe.each(Object.keys(CANCELS))('QUERY with %s', (form) => {
    test.each([
      ['where it logged in', () => {}, 'KILL QUERY 2 1'],
      ['after a move to the other aggregator', (victim) => victim.query(MOVE), 'KILL QUERY 4 2'],
      ['after a change of user', (victim) => victim.changeUser({}), 'KILL QUERY 4 2'],
    ])('stops that client %s', async (_, meanwhile, sent) => {
      const { endpoint, victim, killer, start } = await collide();
      const cancel = await CANCELS[form](victim);
      await meanwhile(victim);
      const { stopped } = await start();
      await killer.query(cancel);
      expect([(await stopped).errno, endpoint.kills, endpoint.running()]).toEqual([1317, [sent], ['theirs']]);
    });
  });

  test.each([
    ['KILL CONNECTION', ({ victim, killer }) => killer.query(`KILL CONNECTION ${victim.threadId}`)],
    ['KILL CONNECTION with an aggregator', ({ killer }) => killer.query('KILL CONNECTION 2 1')],
    [
      'COM_PROCESS_KILL',
      async ({ victim, proxy }) => {
        const id = Buffer.alloc(4);
        id.writeUInt32LE(victim.threadId);
        (await RawClient.loggedIn(proxy)).send(command(COMMAND.PROCESS_KILL, id));
      },
    ],
  ])('%s ends that client and its statement', async (_, kill) => {
    const world = await collide();
    const { stopped } = await world.start();
    await kill(world);
    await stopped;
    await failureOf(world.victim.query('SELECT 1'));
    expect([world.endpoint.kills, world.endpoint.running()]).toEqual([['KILL QUERY 2 1'], ['theirs']]);
  });

  test.each(['KILL QUERY 2', 'KILL QUERY 2 2'])("%s is left to the database when it is no client's", async (sql) => {
    const { endpoint, killer, start } = await collide();
    await start();
    await killer.query(sql);
    expect([endpoint.kills, endpoint.running()]).toEqual([[sql], ['ours']]);
  });

  test('an id that fits two clients is refused until it has an aggregator', async () => {
    const { endpoint, victim, killer, start } = await collide({ strangerUsesProxy: true });
    await victim.query('SELECT CONNECTION_ID()');
    await start();
    expect((await failureOf(killer.query('KILL QUERY 2'))).message).toContain('Nothing was killed');
    await killer.query('KILL QUERY 2 1');
    expect([endpoint.kills, endpoint.running()]).toEqual([['KILL QUERY 2 1'], ['theirs']]);
  });

  test('a KILL that missed is an error', async () => {
    const { endpoint, victim, killer, start } = await collide();
    await start();
    endpoint.missesKills = true;
    expect((await failureOf(killer.query(`KILL QUERY ${victim.threadId}`))).errno).toBe(1094);
  });

  test('so is one for a client that has left', async () => {
    const { proxy, victim, killer } = await collide();
    await victim.query('SELECT CONNECTION_ID()');
    await victim.end();
    await until(() => expect(proxy.connectionCount).toBe(1));
    for (const id of [victim.threadId, 2]) expect((await failureOf(killer.query(`KILL QUERY ${id}`))).errno).toBe(1094);
  });

  test('an id from one workspace names nobody in another', async () => {
    const workspace = await startAggregators();
    const { victim, killer, start } = await collide({ workspace });
    await victim.query(DOTNET_LOGIN);
    for (const client of [victim, killer]) await client.query(MOVE);
    await start();
    expect((await failureOf(killer.query('KILL QUERY 2 1'))).errno).toBe(1094);
    expect([workspace.kills, workspace.running()]).toEqual([['KILL QUERY 2 1'], ['ours']]);
  });

  test('unless its client has hung up during a statement there, as mycli does', async () => {
    const workspace = await startAggregators();
    const { proxy, victim, killer, start } = await collide({ workspace });
    await victim.query('select connection_id()');
    for (const client of [victim, killer]) await client.query(MOVE);
    await start();
    victim.destroy();
    await until(() => expect(proxy.connectionCount).toBe(1));
    await killer.query('kill 2');
    expect([workspace.kills, workspace.running()]).toEqual([['KILL QUERY 1 1'], []]);
  });
});

test('on a server without aggregators, asking leaves no warning', async () => {
  const client = await openMysql2(await testProxy({ url: database.url }));
  expect(await rowsOf(client, 'SHOW WARNINGS')).toEqual([]);
  const shell = await runCli([database.url, '--format', 'tsv', '--skip-column-names', '-e', 'SHOW COUNT(*) WARNINGS']);
  expect(shell).toMatchObject({ code: 0, stdout: '0\n' });
});
