import { join } from 'node:path';
import mysql2 from 'mysql2/promise';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { defineHandler, defineListing, FusionSQLResult, registry } from '../../src/engine.js';
import { connect, createConnection, createPool } from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { askServer, runCli, scratchFolder, testSandbox } from '../cli/support.js';
import { useDatabase } from '../support/database.js';

const database = useDatabase();
const zoneBefore = process.env.TZ;

beforeAll(() =>
  askServer(
    database,
    `SET sql_mode = '';
    CREATE TABLE times (id INT, day DATE, at DATETIME, fine DATETIME(6), stamp TIMESTAMP(2) NULL);
    INSERT INTO times VALUES
      (1, '2031-01-15', '2031-01-15 10:00:00', '2031-01-15 23:59:59.123456', '2031-01-15 10:00:00.25'),
      (2, '2031-03-09', '2031-03-09 02:30:00', '2031-11-02 01:30:00.000001', '2031-07-01 00:00:00'),
      (3, '0000-00-00', '0000-00-00 00:00:00', '0000-00-00 00:00:00', '0000-00-00 00:00:00'),
      (4, '1000-01-01', '9999-12-31 23:59:59', '2031-01-00 00:00:00', '1999-12-31 23:59:59.99'),
      (5, NULL, NULL, NULL, NULL)`,
  ),
);
afterAll(() => {
  if (zoneBefore === undefined) delete process.env.TZ;
  else process.env.TZ = zoneBefore;
});

/** Also written into a file for the shell, so it takes what it needs as arguments. */
function makeHandlers(listing, handler, Result) {
  const all = async ({ connection }) => (await connection.query('SELECT * FROM times ORDER BY id'))[0];
  const columns = {
    day: ['DATE', (row) => row.day],
    at: ['DATETIME', (row) => row.at],
    fine: ['DATETIME', (row) => row.fine],
    stamp: ['DATETIME', (row) => row.stamp],
  };
  async function passBack(context) {
    const found = [];
    for (const { day, at, fine, stamp } of await all(context)) {
      const sql = 'SELECT id FROM times WHERE day = ? AND (at, fine) IN (?) AND stamp = ?';
      found.push(...(await context.connection.query(sql, [day, [[at, fine]], stamp]))[0]);
    }
    return found;
  }
  async function later(_, context) {
    const [{ at }] = await all(context);
    const copy = new Date(at.getTime() + 60_000);
    at.setTime(at.getTime() + 120_000);
    const [[{ bound }]] = await context.connection.query('SELECT CAST(? AS DATETIME) AS bound', [copy]);
    return new Result().addField('at', 'DATETIME').setRows([[copy], [at], [bound]]);
  }
  return [
    listing({ grammar: 'SHOW TIMES [ <where> ] [ <order-by> ];', list: (_, context) => all(context), columns }),
    listing({
      grammar: 'SHOW PASSED BACK;',
      list: (_, context) => passBack(context),
      columns: { id: ['INTEGER', (row) => row.id] },
    }),
    handler({ grammar: 'SHOW LATER TIMES;', run: later }),
  ];
}

const fusion = { registry: registry.copy() };
for (const handler of makeHandlers(defineListing, defineHandler, FusionSQLResult)) fusion.registry.register(handler);

const SELECT = 'SELECT day, at, fine, stamp FROM times';
const PAIRS = [
  ['SHOW TIMES', `${SELECT} ORDER BY id`],
  ['SHOW TIMES ORDER BY fine DESC', `${SELECT} ORDER BY fine DESC`],
  ["SHOW TIMES WHERE at = '2031-03-09 02:30:00'", `${SELECT} WHERE id = 2`],
  ["SHOW TIMES WHERE day = '2031-01-15' AND fine = '2031-01-15 23:59:59.123456'", `${SELECT} WHERE id = 1`],
  ['SHOW PASSED BACK', 'SELECT id FROM times WHERE id < 5 ORDER BY id'],
];
const AS_TABLE = [
  "WITH t AS (SHOW TIMES WHERE day > '2031-01-01') SELECT day, at, fine FROM t",
  'SELECT day, at, fine FROM times WHERE id < 3',
];
const LATER = [
  'SHOW LATER TIMES',
  [1, 2, 1].map((minute) => `SELECT TIMESTAMP '2031-01-15 10:0${minute}:00' AS at`).join(' UNION ALL '),
];

async function expectSame(connection, pairs, options = {}) {
  onTestFinished(() => connection.end());
  for (const method of ['query', 'execute']) {
    const rowsOf = async (sql) => (await connection[method]({ sql, ...options }))[0];
    for (const [command, select] of pairs) expect(await rowsOf(command), command).toEqual(await rowsOf(select));
  }
}

describe.each(['America/New_York', 'Asia/Tokyo'])("in %s, a handler's times are a plain SELECT's", (TZ) => {
  beforeAll(() => {
    process.env.TZ = TZ;
    expect(new Date(0).getTimezoneOffset()).not.toBe(0);
  });
  const open = (options = {}) => createConnection({ uri: database.url, fusion, ...options });
  const ALL = [...PAIRS, AS_TABLE, LATER];

  test.each(['local', 'Z', '+05:30'])('at the driver, with the timezone %s', async (timezone) => {
    await expectSame(await open({ timezone }), ALL);
    await expectSame(await open({ timezone }), ALL, { dateStrings: true });
  });

  test.each([
    { dateStrings: true },
    { dateStrings: ['DATE'] },
    { typeCast: (field, next) => (field.type === 'DATE' ? field.string() : next()) },
    { typeCast: (_field, next) => next() },
    { accelerate: false },
  ])('at the driver, with %o', async (options) => {
    await expectSame(await open(options), PAIRS);
  });

  test('in a pool', async () => {
    await expectSame(createPool({ uri: database.url, fusion }), ALL, { dateStrings: true });
  });

  test('over the Data API', async () => {
    const { sandbox } = await testSandbox({ database: database.url });
    const { username, password, pathname } = new URL(database.url);
    const url = Object.assign(new URL(sandbox.url), { username, password, pathname });
    await expectSame(await connect(url.href, { fusion }), ALL, { dateStrings: true });
  });

  test('through the proxy', async () => {
    const proxy = await startProxy({ url: database.url, fusion });
    onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
    await expectSame(await mysql2.createConnection({ uri: proxy.url, dateStrings: true }), ALL);
  });

  test.each(['tsv', 'json'])('in the shell, as %s', async (format) => {
    const source = `import * as engine from 'fusion-sql/engine';
      export default (${makeHandlers})(engine.defineListing, engine.defineHandler, engine.FusionSQLResult);`;
    const file = join(scratchFolder({ 'times.mjs': source }), 'times.mjs');
    const print = (side) => {
      const input = ALL.map((pair) => `${pair[side]};\n`).join('');
      return runCli([database.url, '--handlers', file, '--format', format], { input, env: { TZ } });
    };
    const [commands, selects] = await Promise.all([print(0), print(1)]);
    expect(selects.stdout).toContain('2031-03-09 02:30:00');
    expect(commands).toEqual({ ...selects, code: 0 });
  });
});

test("at the driver, a handler's Dates are the instants that the program's own query gives", async () => {
  const sql = `${SELECT} WHERE id < 3`;
  let read: unknown;
  const peek = defineHandler({
    grammar: 'PEEK AT TIMES;',
    async run(_, { connection }) {
      [read] = await connection.query(sql);
    },
  });
  for (const timezone of ['local', '-03:30']) {
    const connection = await createConnection({
      uri: database.url,
      timezone,
      fusion: { registry: registry.copy().register(peek) },
    });
    onTestFinished(() => connection.end());
    await connection.query('PEEK AT TIMES');
    expect(read).toEqual((await connection.query(sql))[0]);
  }
});
