import { DataType, RecordBatch, Table, tableFromIPC, tableToIPC } from 'apache-arrow';
import { beforeAll, describe, expect, test } from 'vitest';
import { createConnection } from '../../src/promise.js';
import { GROUP_NAMES, GROUPS, useDriver } from '../driver/support.js';
import { createEveryType, EVERY_TYPE } from '../support/every-type.js';

const driver = useDriver();

beforeAll(async () => {
  const connection = await createConnection(driver.database.options);
  await createEveryType(connection);
  await connection.end();
});

/** Every cell as the row path gives it with nothing rounded. */
const EXACT = { supportBigNumbers: true, bigNumberStrings: true, dateStrings: true, jsonStrings: true };
const typeCast = (field, next) => (field.type === 'GEOMETRY' ? field.buffer() : next());

/** Null for a day that no calendar has. */
function microseconds(text) {
  const [day, time = '00:00:00', fraction = ''] = text.split(/[ .]/);
  const date = new Date(`${day}T${time}Z`);
  if (Number.isNaN(date.getTime()) || !date.toISOString().startsWith(day)) return null;
  return BigInt(date.getTime()) * 1000n + BigInt(fraction.padEnd(6, '0'));
}

function expectedCell(type, value) {
  if (value === null) return null;
  if (DataType.isInt(type)) return BigInt(value);
  if (DataType.isDecimal(type)) return BigInt(value.replace('.', ''));
  if (DataType.isFloat(type)) return type.ArrayType.of(value)[0];
  if (DataType.isTimestamp(type) || DataType.isDate(type)) return microseconds(value);
  if (!DataType.isDuration(type)) return value;
  const [hours, minutes, seconds, fraction = ''] = value.replace('-', '').split(/[:.]/);
  const total = BigInt(hours * 3600 + minutes * 60 + Number(seconds)) * 1_000_000n + BigInt(fraction.padEnd(6, '0'));
  return value.startsWith('-') ? -total : total;
}

const fromWords = (words) => [...words].reduceRight((sum, word) => (sum << 32n) + BigInt(word), 0n);

const textAt = ({ values, valueOffsets }, row) =>
  Buffer.from(values.subarray(valueOffsets[row], valueOffsets[row + 1])).toString();

/** Arrow's own getters round timestamps and drop byte-order marks, so those types are read from the buffers. */
function cellsOf(vector) {
  const { type } = vector;
  if (DataType.isTimestamp(type) || DataType.isUtf8(type)) {
    const read = DataType.isUtf8(type) ? textAt : (data, row) => data.values[row];
    return vector.data.flatMap((data) =>
      Array.from({ length: data.length }, (_, row) => (data.getValid(row) ? read(data, row) : null)),
    );
  }
  return [...vector].map((value) => {
    if (value === null) return null;
    if (DataType.isDecimal(type)) return BigInt.asIntN(type.bitWidth, fromWords(value));
    if (DataType.isDate(type)) return BigInt(value) * 1000n;
    if (DataType.isBinary(type)) return Buffer.from(value).toString('hex');
    return DataType.isInt(type) ? BigInt(value) : value;
  });
}

function expectSameCells(table, rows) {
  expect(table.numRows).toBe(rows.length);
  for (const { name, type } of table.schema.fields) {
    const expected = rows.map(({ [name]: cell }) =>
      Buffer.isBuffer(cell) ? cell.toString('hex') : expectedCell(type, cell),
    );
    expect(cellsOf(table.getChild(name)), name).toEqual(expected);
  }
}

describe.each(['query', 'execute'])('%s as Arrow', (method) => {
  async function expectSame(sql, options = {}) {
    const connection = await driver.connect({ ...EXACT, ...options });
    const [rows, rowFields] = await connection[method]({ sql, typeCast });
    const [table, fields] = await connection[method]({ sql, resultsType: 'arrow' });
    expect(table).toBeInstanceOf(Table);
    expect(fields.map(({ name }) => name)).toEqual(rowFields.map(({ name }) => name));
    expectSameCells(table, rows);
    expectSameCells(tableFromIPC(tableToIPC(table)), rows);
    const batches = await connection.connection[method]({ sql, resultsType: 'arrow' }).stream().toArray();
    expect(batches[0]).toBeInstanceOf(RecordBatch);
    expectSameCells(new Table(batches), rows);
    return { table, batches };
  }

  test('equals the row path cell by cell, also after IPC and as a stream', async () => {
    const { table } = await expectSame(EVERY_TYPE);
    const types = Object.fromEntries(table.schema.fields.map(({ name, type }) => [name, String(type)]));
    expect(types).toMatchObject({
      ...{ i8: 'Int8', u16: 'Uint16', i24: 'Int32', i64: 'Int64', u64: 'Uint64', f32: 'Float32', f64: 'Float64' },
      ...{ price: 'Decimal[12e+2]', huge: 'Decimal[65e+30]', day: 'Date32<DAY>', at6: 'Timestamp<MICROSECOND>' },
      ...{ span6: 'Duration<MICROSECOND>', words: 'Utf8', doc: 'Utf8', bytes: 'Binary', bits: 'Binary' },
    });
    const doc = table.schema.fields.find(({ name }) => name === 'doc');
    expect(doc.metadata.get('ARROW:extension:name')).toBe('arrow.json');
  });

  test('with compression, and in another character set', async () => {
    await expectSame('SELECT id, western FROM every_type ORDER BY id', {
      charset: 'CP1250_GENERAL_CI',
      compress: true,
    });
  });

  test('comes in several batches when it is large', async () => {
    const sql = "SELECT seq, IF(seq % 7 = 0, NULL, REPEAT('é', seq % 400)) AS text FROM seq_1_to_30000";
    const { table, batches } = await expectSame(sql);
    expect([table.batches.length > 1, batches.length > 8]).toEqual([true, true]);
  });

  test('leaves little room unused in its buffers, and only zeros there', async () => {
    const connection = await driver.connect();
    const sql = "SELECT REPEAT('x', seq DIV 3000 % 2 * 900) AS a, REPEAT('y', 300) AS b FROM seq_1_to_20000";
    const [table] = await connection[method]({ sql, resultsType: 'arrow' });
    for (const name of ['a', 'b']) {
      const buffers = table.getChild(name).data.map(({ values }) => values);
      const spare = Buffer.concat(buffers.map(({ buffer, length }) => new Uint8Array(buffer, length)));
      expect(spare.length).toBeLessThanOrEqual(Buffer.concat(buffers).length / 4 + 8 * buffers.length);
      expect(spare.every((byte) => byte === 0)).toBe(true);
    }
  });

  test('keeps its schema without rows', async () => {
    const { table } = await expectSame('SELECT id, words FROM every_type WHERE id < 0');
    expect(table.schema.names).toEqual(['id', 'words']);
  });

  test('takes a row over 16 MiB', async () => {
    const connection = await driver.connect();
    const sql = "SELECT seq, REPEAT('ab', IF(seq = 2, 9000000, 1)) AS text FROM seq_1_to_3";
    const [table] = await connection[method]({ sql, resultsType: 'arrow' });
    expect(table.toArray().map(({ seq, text }) => [seq, text.length])).toEqual([
      [1n, 2],
      [2n, 18_000_000],
      [3n, 2],
    ]);
  });

  test('serves Fusion commands', async () => {
    const connection = await driver.connect({ timezone: '+09:00' });
    const [table] = await connection[method]({ sql: `${GROUPS} EXTENDED`, resultsType: 'arrow' });
    const [rows] = await connection[method](`${GROUPS} EXTENDED`);
    expect([...table.getChild('Name')]).toEqual(GROUP_NAMES);
    expect([...table.getChild('CreatedAt')]).toEqual(rows.map(({ CreatedAt }) => CreatedAt.getTime()));
  });
});

test('Arrow can be the default, for scripts too, and a statement can opt out', async () => {
  const connection = await driver.connect({ resultsType: 'arrow', multipleStatements: true });
  const [results] = await connection.query("SELECT 1 AS a; DO 1; SHOW ECHO 'x'");
  expect(results.map((result) => result.constructor.name)).toEqual(['Table', 'ResultSetHeader', 'Table']);
  expect((await connection.query({ sql: 'SELECT 1 AS a', resultsType: 'tuples' }))[0]).toEqual([[1]]);
});

test('columns that share a name each keep their type, under a name of their own', async () => {
  const connection = await driver.connect();
  const query = { sql: "SELECT 1 AS id, 'x' AS id, 'y' AS id_1, 0.5e0 AS id", resultsType: 'arrow' };
  const [table, fields] = await connection.query(query);
  const streamed = new Table(await connection.connection.query(query).stream().toArray());
  for (const result of [table, streamed]) {
    expect(tableFromIPC(tableToIPC(result)).get(0).toJSON()).toEqual({ id: 1, id_2: 'x', id_1: 'y', id_3: 0.5 });
  }
  expect(fields.map((field) => field.name)).toEqual(['id', 'id', 'id_1', 'id']);
});

test.each(['query', 'execute'])('%s refuses a decimal that is wider than its declared type', async (method) => {
  const connection = await driver.connect();
  await connection.query('CREATE TEMPORARY TABLE prices (d DECIMAL(5,2), n INT, z DECIMAL(4,4) ZEROFILL)');
  await connection.query('INSERT INTO prices VALUES (999.99, 1, 0.9999), (-999.99, 2, 0)');
  const read = (sql) => connection[method]({ sql, resultsType: 'arrow' });
  expect((await read('SELECT d, z FROM prices'))[0].numRows).toBe(2);
  await expect(read('SELECT ROUND(d, n) AS r FROM prices')).rejects.toThrow(/"r" holds a value that does not fit/);
});

test.each(['query', 'execute'])('ZEROFILL of any width leaves a number as it is, in %s', async (method) => {
  const connection = await driver.connect();
  const columns = [
    ['INT(30)', 42],
    ['INT(20)', 2 ** 32 - 1],
    ['TINYINT(255)', 0],
    ['BIGINT(20)', 7n],
    ['BIGINT(21)', 10n ** 19n],
    ['BIGINT(255)', 2n ** 64n - 1n],
    ['DOUBLE(60,2)', 1.25],
  ];
  await connection.query(`CREATE TEMPORARY TABLE padded (${columns.map(([type], at) => `c${at} ${type} ZEROFILL`)})`);
  await connection.query(`INSERT INTO padded VALUES (${columns.map(([, value]) => value)})`);
  const [table] = await connection[method]({ sql: 'SELECT * FROM padded', resultsType: 'arrow' });
  expect(table.get(0).toArray()).toEqual(columns.map(([, value]) => value));
});
