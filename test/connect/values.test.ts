import mysql2 from 'mysql2/promise';
import { beforeAll, expect, test } from 'vitest';
import { COLUMNS, createEveryType } from '../support/every-type.js';
import { expectSameRows } from '../support/same-rows.js';
import { open, rowsOf, useTransports } from './support.js';

const { database, urls } = useTransports();
const pair = (options?) => Promise.all([open(urls.mysql, options), open(urls['data-api'], options)]);

// MariaDB differs from SingleStore in these two: there a BIT always has 64 bits, and a shape is sent as text.
const names = Object.keys(COLUMNS).filter((name) => name !== 'bits' && name !== 'place');
const select = (columns) =>
  `SELECT ${columns.map((name) => `\`${name}\``)}, ST_AsText(place), NULL AS nothing FROM every_type ORDER BY id`;

beforeAll(async () => {
  const connection = await mysql2.createConnection(database.options);
  await createEveryType(connection);
  await connection.end();
});

const OPTIONS = [
  {},
  { resultsType: 'arrays', dateStrings: true },
  { bigNumberStrings: true, decimalNumbers: true, timezone: '+05:30' },
  { accelerate: false },
];

test.each(OPTIONS)('query() gives the same value for every type, with %j', async (options) => {
  const [wire, http] = await pair(options);
  const expected = await rowsOf(wire, select(names));
  expect(expected).toHaveLength(400);
  expectSameRows(await rowsOf(http, select(names)), expected);
  expectSameRows(await http.stream(select(names)).toArray(), expected);
});

test.each(OPTIONS)('execute() gives the same value for every type, with %j', async (options) => {
  const [wire, http] = await pair(options);
  // A FLOAT comes as the server prints it, which is with fewer digits than the binary protocol has.
  const sql = select(names.filter((name) => name !== 'f32'));
  expectSameRows((await http.execute(sql))[0], (await wire.execute(sql))[0]);
});

test('execute() gives a FLOAT to six digits', async () => {
  const [[exact], [printed]] = await Promise.all(
    (await pair()).map((connection) => connection.execute(select(['f32']))),
  );
  expect(printed).toHaveLength(400);
  for (const [index, { f32 }] of exact.entries()) {
    if (f32 === null) expect(printed[index].f32).toBeNull();
    else expect(Math.abs(printed[index].f32 - f32)).toBeLessThanOrEqual(Math.abs(f32) * 1e-5);
  }
});

test('unparsed JSON is the same text, except that JSON null is NULL', async () => {
  const both = await pair({ parseJson: false });
  const [wire, http] = await Promise.all(both.map((connection) => rowsOf(connection, select(['doc']))));
  expect(wire[1].doc).toBe('9007199254740993');
  expect(http.map(({ doc }) => doc)).toEqual(wire.map(({ doc }) => (doc === 'null' ? null : doc)));
});

test('a BIT is the same number, in eight bytes', async () => {
  const [short, long] = await Promise.all((await pair()).map((connection) => rowsOf(connection, select(['bits']))));
  const padded = short.map(({ bits }) => bits && Buffer.concat([Buffer.alloc(6), bits]));
  expect(long.map(({ bits }) => bits)).toEqual(padded);
});

test('Arrow tables hold the same values', async () => {
  const sql = select([
    'i8',
    'u8',
    'u16',
    'i32',
    'u32',
    'i64',
    'u64',
    'f64',
    'price',
    'day',
    'at6',
    'span6',
    'words',
    'bytes',
    'doc',
  ]);
  const tables = await Promise.all((await pair({ resultsType: 'arrow' })).map((connection) => rowsOf(connection, sql)));
  const [wire, http] = tables.map((table) =>
    table.schema.fields.map(({ name }) => [name, [...table.getChild(name)].map(String)]),
  );
  expect(http).toEqual(wire);
});

const PARAMETERS = [
  null,
  true,
  0,
  -7,
  0.1,
  1e300,
  2 ** 53,
  '',
  'it\'s \\ a "quote" ? \0 \n \x1a 😀',
  "\\'; DROP TABLE every_type; -- ",
  Buffer.from([0, 0x27, 0x5c, 0xff]),
  Buffer.from('text'),
  Buffer.alloc(0),
  new Date('2026-05-04T09:30:00.250Z'),
  18446744073709551615n,
  { list: [1, "'"] },
];

test.each(['query', 'execute'])('%s() stores the same bytes for every kind of parameter', async (method) => {
  const [wire, http] = await pair();
  await wire.query(`CREATE TABLE by_${method} (transport TEXT, n INT, value BLOB)`);
  const parameters = method === 'query' ? PARAMETERS.slice(0, -1) : PARAMETERS;
  for (const connection of [wire, http]) {
    for (const [n, value] of parameters.entries()) {
      await connection[method](`INSERT INTO by_${method} VALUES (?, ?, ?)`, [connection.transport, n, value]);
    }
  }
  const stored = async ({ transport }) =>
    (await rowsOf(wire, `SELECT value FROM by_${method} WHERE transport = ? ORDER BY n`, [transport])).map(
      ({ value }) => value?.toString('latin1'),
    );
  expect(await stored(wire)).toHaveLength(parameters.length);
  expect(await stored(http)).toEqual(await stored(wire));
});

test('a large number that comes late in a large result is exact, or an error', async () => {
  const [wire, http] = await pair();
  await wire.query(
    'CREATE TABLE late (id INT PRIMARY KEY, pad TEXT, u8 TINYINT UNSIGNED, u32 INT UNSIGNED, u64 SERIAL, d DECIMAL(50))',
  );
  const rows = Array.from({ length: 40 }, (_, id) => [id, 'x'.repeat(10_000), 1, 1, id + 1, 1]);
  await wire.query('INSERT INTO late VALUES ?', [[...rows, [40, '', 255, 2 ** 32 - 1, 2n ** 64n - 2n, 10n ** 45n]]]);
  const late = (column) => `SELECT pad, ${column} AS value FROM late ORDER BY id`;

  for (const [column, value] of Object.entries({ u8: 255, u32: 2 ** 32 - 1, u64: '18446744073709551614' })) {
    expect((await rowsOf(http, late(column))).at(-1).value).toBe(value);
  }
  const arrow = async (column) => (await rowsOf(http, { sql: late(column), resultsType: 'arrow' })).get(40).value;
  expect((await http.execute(late('u8')))[0].at(-1).value).toBe(255);
  expect(await arrow('u8')).toBe(255);
  for (const column of ['u32', 'u64']) {
    await expect(http.execute(late(column))).rejects.toThrow(/unsigned/);
  }
  for (const column of ['u32', 'u64', 'd']) await expect(arrow(column)).rejects.toThrow(/does not fit/);
});
