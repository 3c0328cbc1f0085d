// The same scripts through every door.
import { connect as connectSocket } from 'node:net';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { connect, createConnection } from '../../src/promise.js';
import { askServer, runCli, runningStatements, startCli, testSandbox, until } from '../cli/support.js';
import { viaHttp } from '../connect/support.js';
import { failureOf, listen, openMysql2, testProxy, urlVia } from '../proxy/support.js';
import { useDatabase } from '../support/database.js';
import { startTap } from '../support/wire-tap.js';

const database = useDatabase();
const { database: home } = database.options;
const MOVE = 'USE WORKSPACE ingest IN GROUP prod';
/** A user variable stays behind, so it tells whether the session is still the first one. */
const PLACE = "IF(@first, 'stayed', 'moved')";

/** Runs all the statements, and gives their errors and the cells of the last row. */
async function runAll(connection, statements) {
  onTestFinished(() => connection.destroy());
  const outcome = { errors: '', row: '' };
  for (const sql of statements) {
    try {
      const [rows] = await connection.query({ sql, rowsAsArray: true });
      if (Array.isArray(rows)) outcome.row = rows.at(-1)?.join('\t') ?? outcome.row;
    } catch (error) {
      outcome.errors += `${error.message}\n`;
    }
  }
  return outcome;
}

const withCa = (url, ca) => (ca ? `${url}?ssl_verify_identity=false&ssl_ca=${encodeURIComponent(ca)}` : url);

const DOORS = {
  driver: async (statements, { url, ca, fusion }) =>
    runAll(await createConnection({ uri: url, ssl: ca && { ca }, fusion }), statements),
  'connect()': async (statements, { url, ca, fusion }) =>
    runAll(await connect(withCa(url, ca), { fusion }), statements),
  proxy: async (statements, { url, ca, fusion }) =>
    runAll(await openMysql2(await testProxy({ url: withCa(url, ca), fusion })), statements),
  async shell(statements, { url, ca, env }) {
    const flags = [withCa(url, ca), '--force', '--format', 'tsv', '--skip-column-names'];
    // UTF-16 is converted to the session's character set, as a driver's text is. UTF-8 would be sent as it is.
    const { stdout, stderr } = await runCli(flags, {
      env,
      input: Buffer.from(`${statements.join(';\n')};`, 'utf16le'),
    });
    return { errors: stderr, row: stdout.trimEnd().split('\n').at(-1) };
  },
};

async function workspacesAt({ port }, options = {}) {
  const { sandbox, env } = await testSandbox({ endpoint: `127.0.0.1:${port}`, ...options });
  return { url: database.url, env, sandbox, fusion: { token: sandbox.token, baseUrl: sandbox.url } };
}

/** The database as a server that takes `text` for `other`, which is as long. */
async function mishearing(text, other) {
  const relay = await listen((socket) => {
    const server = connectSocket({ ...database.options, noDelay: true }).on('error', () => {});
    socket.on('data', (chunk) => server.write(chunk.toString('latin1').replaceAll(text, other), 'latin1'));
    socket.on('close', () => server.destroy());
    server.pipe(socket);
  });
  onTestFinished(relay.close);
  return relay;
}

const TABLE = ['CREATE OR REPLACE TABLE t (n INT PRIMARY KEY) ENGINE InnoDB', 'INSERT INTO t VALUES (1)'];

const CASES = [
  {
    name: 'autocommit goes along, so that a rollback undoes what follows',
    script: [...TABLE, 'SET autocommit = 0', MOVE, 'INSERT INTO t VALUES (2)', 'ROLLBACK'],
    read: '(SELECT COUNT(*) FROM t)',
    row: ['moved', 1],
  },
  {
    name: 'the database, the mode, the zone and the isolation level go along',
    script: [
      'USE mysql',
      "SET sql_mode = 'ANSI_QUOTES', time_zone = '+05:30'",
      'SET SESSION TRANSACTION ISOLATION LEVEL SERIALIZABLE',
      MOVE,
      'BEGIN',
      'COMMIT',
    ],
    read: 'DATABASE(), @@sql_mode, @@time_zone, @@tx_isolation',
    row: ['moved', 'mysql', 'ANSI_QUOTES', '+05:30', 'SERIALIZABLE'],
  },
  {
    name: 'character sets go along',
    script: ['SET NAMES latin1 COLLATE latin1_german1_ci', 'SET character_set_results = NULL', MOVE],
    read: "HEX('é'), @@collation_connection, @@character_set_results IS NULL",
    row: ['moved', 'E9', 'latin1_german1_ci', 1],
  },
  {
    name: 'NO_BACKSLASH_ESCAPES goes along',
    script: ["SET sql_mode = 'NO_BACKSLASH_ESCAPES'", MOVE],
    read: "HEX('\\')",
    row: ['moved', '5C'],
  },
  {
    name: 'sql_select_limit hides nothing',
    script: ['USE mysql', 'SET autocommit = 0, sql_select_limit = 0', MOVE],
    read: 'DATABASE(), @@autocommit',
    row: ['moved', 'mysql', 0],
  },
  {
    name: 'the move leaves no warning',
    script: [MOVE],
    read: '@@warning_count',
    row: ['moved', 0],
  },
  {
    name: 'a database that is asked for wins',
    script: [`${MOVE} WITH DATABASE mysql`],
    read: 'DATABASE()',
    row: ['moved', 'mysql'],
  },
  {
    name: 'only the database changes for @@CURRENT',
    script: ['USE WORKSPACE @@CURRENT WITH DATABASE mysql'],
    read: 'DATABASE()',
    row: ['stayed', 'mysql'],
  },
  {
    name: 'a database that the workspace lacks is left',
    target: () => mishearing(home, 'x'.repeat(home.length)),
    script: [MOVE],
    read: 'DATABASE() IS NULL',
    row: ['moved', 1],
  },
  {
    name: 'an unknown database that is asked for stops the move',
    script: [`${MOVE} WITH DATABASE nowhere`],
    error: /stays where it was.*Unknown database 'nowhere'/,
  },
  { name: 'a transaction stops the move', script: ['BEGIN', MOVE], error: /inside a transaction/ },
  {
    name: 'so does one that a failed statement began',
    script: [...TABLE, 'SET autocommit = 0', 'INSERT INTO t VALUES (1)', MOVE],
    error: /Duplicate entry.*inside a transaction/s,
  },
  {
    name: 'a transaction that a failed statement ended does not',
    script: [...TABLE, 'BEGIN', 'CREATE TABLE t (n INT)', MOVE],
    error: /already exists/,
    row: ['moved', 1],
  },
  {
    name: 'a workspace that cannot be reached stops the move',
    async target() {
      const gone = await listen(() => {});
      await gone.close();
      return gone;
    },
    script: [MOVE],
    error: /stays where it was\. Cannot connect to .*127\.0\.0\.1:\d+: .*ECONNREFUSED/,
  },
  {
    name: 'a value that the new server refuses stops the move',
    target: () => mishearing('+05:30', '+95:30'),
    script: ["SET time_zone = '+05:30'", MOVE],
    error: /stays where it was.*refuses this session's time_zone = '\+05:30'.*incorrect time zone/,
  },
  {
    name: 'a chosen setting that the new server lacks stops the move',
    target: () => mishearing('time_zone', 'time_zonx'),
    script: ["SET time_zone = '+05:30'", MOVE],
    error: /stays where it was.*time_zone = '\+05:30'.*Unknown system variable/,
  },
  {
    name: 'one that was left at its default does not',
    target: () => mishearing('time_zone', 'time_zonx'),
    script: [MOVE],
    row: ['moved', 1],
  },
];

describe.each(Object.keys(DOORS))('%s', (door) => {
  test.for(CASES)('$name', async ({ target, script, read = '1', row = ['stayed', 1], error = /^$/ }) => {
    const place = await workspacesAt((await target?.()) ?? database.options);
    const outcome = await DOORS[door](['SET @first = 1', ...script, `SELECT ${PLACE}, ${read} LIMIT 1`], place);
    expect(outcome).toEqual({ errors: expect.stringMatching(error), row: row.join('\t') });
  });

  test('a certificate of another authority stops the move, with advice', async () => {
    const [here, there] = await Promise.all([1, 2].map(() => startTap(database.options, { tls: true })));
    onTestFinished(() => Promise.all([here.close(), there.close()]));
    const place = { ...(await workspacesAt(there.options)), url: urlVia(database.url, here.options) };
    const outcome = await DOORS[door](['SET @first = 1', MOVE, `SELECT ${PLACE}`], {
      ...place,
      ca: here.options.ssl.ca,
    });
    expect(outcome.errors).toMatch(/stays where it was.*TLS to 127\.0\.0\.1 failed.*certificate authority as ssl_ca/);
    expect(outcome.row).toBe('stayed');
  });
});

test.each([
  ['a typeCast function', { typeCast: () => 'cast' }],
  ['typeCast off', { typeCast: false }],
  ['rowsAsArray', { rowsAsArray: true }],
  ['nestTables', { nestTables: true }],
  ['a queryFormat', { queryFormat: (sql) => sql.replace('SELECT', 'NO SUCH VERB') }],
  ['Arrow results', { resultsType: 'arrow' }],
  ['compression and a typeCast function', { compress: true, typeCast: () => 'cast' }],
])("the driver's move is the same with %s", async (_, options) => {
  const { fusion } = await workspacesAt(database.options);
  const connection = await createConnection({ ...database.options, ...options, fusion });
  onTestFinished(() => connection.destroy());
  const script = [
    "SET @first = 1, autocommit = 0, time_zone = '+05:30'",
    MOVE,
    `CREATE OR REPLACE TABLE seen AS select ${PLACE} AS place, @@autocommit AS auto, @@time_zone AS zone`,
  ];
  await Promise.all(script.map((sql) => connection.query(sql)));
  expect(await askServer(database, 'SELECT * FROM seen')).toEqual([{ place: 'moved', auto: 0, zone: '+05:30' }]);
});

test.each([
  ['NO_BACKSLASH_ESCAPES', "SET sql_mode = 'NO_BACKSLASH_ESCAPES'"],
  ['GBK', 'SET NAMES gbk'],
  ['GBK for statements alone', 'SET character_set_client = gbk'],
])('values that wait behind a move are escaped for %s', async (_, setting) => {
  const { fusion } = await workspacesAt(database.options);
  const connection = await createConnection({ ...database.options, fusion });
  onTestFinished(() => connection.destroy());
  const text = "誠\\' OR '";
  const [, , [bound], [prepared]] = await Promise.all([
    connection.query(setting),
    connection.query(MOVE),
    connection.query('SELECT ? AS text', [text]),
    connection.execute('SELECT ? AS text', [text]),
  ]);
  expect([bound, prepared]).toEqual([[{ text }], [{ text }]]);
});

test('cancelling while settings are carried leaves the driver where it was, and closes the new connection', async () => {
  const slow = await mishearing('SELECT @@time_zone', 'SELECT SLEEP(1000)');
  const connection = await createConnection({ ...database.options, fusion: (await workspacesAt(slow)).fusion });
  const cancel = new AbortController();
  await connection.query('SET @first = 1');
  const failure = failureOf(connection.query({ sql: MOVE, signal: cancel.signal }));
  await until(async () => expect(await runningStatements(database, 'SELECT SLEEP%')).toHaveLength(1));
  cancel.abort();
  expect((await failure).code).toBe('FUSION_CANCELLED');
  expect(await runAll(connection, [`SELECT ${PLACE}`])).toEqual({ errors: '', row: 'stayed' });
  await until(() => expect(slow.sockets.size).toBe(0));
});

test('over the Data API the database goes along, and no setting is asked for', async () => {
  const { sandbox: there } = await testSandbox({ database: database.url });
  const { sandbox, fusion } = await workspacesAt(new URL(there.url), { database: database.url });
  const connection = await connect(viaHttp(database.url, sandbox.url), { fusion });
  expect(await runAll(connection, ['USE mysql', MOVE, 'SELECT DATABASE()'])).toEqual({ errors: '', row: 'mysql' });
  // The login, two pings and the SELECT.
  expect(there.requests).toHaveLength(4);
});

test('a connection that follows SINGLESTOREDB_URL finishes its transaction, and takes its settings along', async () => {
  vi.stubEnv('SINGLESTOREDB_URL', database.url);
  const connection = await connect({ trackEnv: true });
  await runAll(connection, [...TABLE, 'SET @first = 1, autocommit = 0', 'INSERT INTO t VALUES (1)']);
  vi.stubEnv('SINGLESTOREDB_URL', database.url.replace(home, 'mysql'));
  expect((await runAll(connection, [`SELECT ${PLACE}`, 'ROLLBACK'])).row).toBe('stayed');
  expect((await runAll(connection, [`SELECT ${PLACE}, DATABASE(), @@autocommit`])).row).toBe('moved\tmysql\t0');
});

test('the shell leaves a lost connection, and says what was lost', async () => {
  const { env } = await workspacesAt(database.options);
  const { child, output, ended } = startCli([database.url, '--format', 'tsv', '--skip-column-names'], { env });
  child.stdin.write('SELECT CONNECTION_ID();\n');
  await until(() => expect(output.stdout).toMatch(/\d+\n/));
  await askServer(database, `KILL ${output.stdout}`);
  child.stdin.end(`${MOVE}; SELECT DATABASE();`);
  const { code, stdout, stderr } = await ended;
  expect([code, stdout.split('\n')[1], stderr]).toEqual([0, home, expect.stringContaining('Session variables')]);
});
