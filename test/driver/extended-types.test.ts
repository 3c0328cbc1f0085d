// No SingleStore server runs here. These column definitions and cells are the published bytes, from a scripted peer.
import { DataType } from 'apache-arrow';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createConnection, createPool } from '../../src/promise.js';
import { ByteWriter } from '../../src/wire/byte-writer.js';
import { encodeError } from '../../src/wire/status-packets.js';
import { streamRows } from '../support/same-rows.js';
import { binaryRow, resultSet, scriptedPeer, textRow } from '../support/scripted-peer.js';
import { failureOf, useDriver } from './support.js';

const driver = useDriver();

const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const column = (tail) => hex(`03 646566 00 00 00 0176 00 ${tail}`);
const packed = (dimensionAndElement) => column(`12 3f00 ffffffff fd 9000 00 0000 02 ${dimensionAndElement}`);
const asText = (dimensionAndElement) => column(`12 2d00 ffffffff fd 1000 00 0000 02 ${dimensionAndElement}`);
const BSON = column('0d 3f00 ffffffff fb 9000 00 0000 01');
const WIDE = Float32Array.from({ length: 1536 }, (_, index) => index / 8);

const VECTORS = [
  ['F32', packed('03000000 01'), hex('0000803f 000020c0 0000003f'), Float32Array.of(1, -2.5, 0.5)],
  ['F32 of 1,536', packed('00060000 01'), Buffer.from(WIDE.buffer), WIDE],
  ['F64', packed('01000000 02'), hex('000000000000f83f'), Float64Array.of(1.5)],
  ['I8', packed('03000000 03'), hex('01 ff 80'), Int8Array.of(1, -1, -128)],
  ['I16', packed('02000000 04'), hex('0001 feff'), Int16Array.of(256, -2)],
  ['I32', packed('01000000 05'), hex('ffffff7f'), Int32Array.of(2147483647)],
  ['I64', packed('01000000 06'), hex('0100000000002000'), BigInt64Array.of(9007199254740993n)],
  ['F16', packed('04000000 07'), hex('003c 00c1 ff7b 0100'), Float32Array.of(1, -2.5, 65504, 2 ** -24)],
  ['F32 as JSON', asText('02000000 01'), '[1,-2.5e0]', Float32Array.of(1, -2.5)],
  ['F64 as JSON', asText('01000000 02'), '[0.1]', Float64Array.of(0.1)],
  ['I8 as JSON', asText('03000000 03'), '[1,2,3]', Int8Array.of(1, 2, 3)],
  ['I16 as JSON', asText('01000000 04'), '[-300]', Int16Array.of(-300)],
  ['I32 as JSON', asText('01000000 05'), '[70000]', Int32Array.of(70000)],
  ['I64 as JSON', asText('02000000 06'), '[9007199254740993,-1]', BigInt64Array.of(9007199254740993n, -1n)],
  ['F16 as JSON', asText('01000000 07'), '[0.5]', Float32Array.of(0.5)],
];
const OTHERS = [
  ['a BSON document', BSON, hex('0c000000 10 6100 01000000 00'), { a: 1 }],
  ['BSON that is no document', BSON, hex('05000000 00 04'), hex('05000000 00 04')],
  ['an unknown element type', packed('01000000 63'), hex('01'), hex('01')],
  ['no extension', column('0c 2d00 ffffffff fd 1000 00 0000'), '[1]', '[1]'],
];

async function serving(definition, cells, options = {}) {
  const prefixed = (cell) => cell && new ByteWriter().lengthEncoded(cell).toBuffer();
  const rows = (binary) => cells.map((cell) => (binary ? binaryRow([prefixed(cell)]) : textRow([cell])));
  const { stream } = scriptedPeer((sql, binary) => sql === 'rows' && resultSet([definition], rows(binary)));
  const connection = await createConnection({ stream, extendedTypes: true, ...options });
  onTestFinished(() => connection.destroy());
  return connection;
}

describe.each(['query', 'execute'])('%s reads', (method) => {
  test.each([...VECTORS, ...OTHERS])('%s', async (_, definition, cell, v) => {
    const expected = [{ v }, { v: null }, { v }];
    for (const options of [{}, { accelerate: false }, { disableEval: true }]) {
      const connection = await serving(definition, [cell, null, cell], options);
      expect((await connection[method]('rows'))[0]).toStrictEqual(expected);
      expect(await streamRows(connection, method, 'rows')).toStrictEqual(expected);
    }
  });

  test.each(VECTORS)('%s as a fixed-size list over one array', async (_, definition, cell, vector) => {
    const connection = await serving(definition, [cell, null, cell]);
    const [table] = await connection[method]({ sql: 'rows', resultsType: 'arrow' });
    const lists = table.getChild('v');
    expect([DataType.isFixedSizeList(lists.type), lists.type.listSize]).toEqual([true, vector.length]);
    expect([...lists].map((list) => list && [...list])).toEqual([[...vector], null, [...vector]]);
    expect(lists.data[0].children[0].values).toHaveLength(3 * vector.length);
  });

  test("vectors beside other columns, through the program's typeCast", async () => {
    const [, definition, cell, v] = VECTORS[0];
    const prefixed = (value) => new ByteWriter().lengthEncoded(value).toBuffer();
    const row = (binary, cells) => (binary ? binaryRow(cells.map((c) => c && prefixed(c))) : textRow(cells));
    const columns = [{ name: 'a', type: 253, characterSet: 45 }, definition];
    const { stream } = scriptedPeer(
      (sql, binary) => sql === 'rows' && resultSet(columns, [row(binary, [null, cell]), row(binary, ['x', cell])]),
    );
    const connection = await createConnection({ stream, extendedTypes: true, typeCast: (_, next) => [next()] });
    expect((await connection[method]('rows'))[0]).toEqual([
      { a: [null], v: [v] },
      { a: ['x'], v: [v] },
    ]);
    await connection.end();
  });
});

test("without extendedTypes a vector is mysql2's Buffer", async () => {
  const [, definition, cell] = VECTORS[0];
  const connection = await serving(definition, [cell, cell], { extendedTypes: false });
  expect((await connection.query('rows'))[0]).toEqual([{ v: cell }, { v: cell }]);
});

test.each(['objects', 'arrow'])('a vector of the wrong size is an error for %s', async (resultsType) => {
  const connection = await serving(packed('03000000 01'), [hex('0000803f')]);
  expect((await failureOf(connection.query({ sql: 'rows', resultsType }))).message).toContain('VECTOR(3, F32)');
});

describe.each(['query', 'execute'])('many long vectors by %s', (method) => {
  const definition = packed('00060000 01');
  const vectors = Array.from({ length: 100 }, (_, id) => (id % 7 === 3 ? null : WIDE.map((each) => each + id)));
  const cells = vectors.map((vector) => vector && Buffer.from(vector.buffer));

  test('each have a buffer of their own', async () => {
    const [rows] = await (await serving(definition, cells))[method]('rows');
    expect(rows.map(({ v }) => v)).toStrictEqual(vectors);
    expect(new Set(rows.map(({ v }) => v?.buffer.byteLength))).toEqual(new Set([WIDE.byteLength, undefined]));
  });

  test('fail on one of the wrong size, and the connection goes on', async () => {
    const connection = await serving(definition, cells.with(50, hex('0000803f')));
    expect((await failureOf(connection[method]('rows'))).message).toContain('VECTOR(1536, F32)');
    expect((await connection.query('other'))[0].affectedRows).toBe(0);
  });
});

describe('the set-up statements', () => {
  const METADATA = 'SET @@SESSION.enable_extended_types_metadata=on';
  const format = (name) => `SET @@SESSION.vector_type_project_format=${name}`;

  test('come first on a pooled connection', async () => {
    const { stream, statements } = scriptedPeer(() => {});
    const pool = createPool({ stream, extendedTypes: true });
    await pool.query('a');
    await pool.end();
    expect(statements).toEqual([METADATA, format('binary'), 'a']);
  });

  test('ask for JSON vectors when the server has no metadata', async () => {
    const refusal = [encodeError({ errno: 1193, sqlState: 'HY000', message: 'Unknown system variable' })];
    const { stream, statements } = scriptedPeer((sql) => sql === METADATA && refusal);
    const connection = await createConnection({ stream, extendedTypes: true });
    await connection.end();
    expect(statements).toEqual([METADATA, format('json')]);
  });

  test('are tolerated by MariaDB, and repeated after a reset and a change of user', async () => {
    const tap = await driver.tap();
    const connection = await driver.connect({ ...tap.options, extendedTypes: true });
    await Promise.all([
      connection.reset(),
      connection.query('DO 1'),
      connection.changeUser({}),
      connection.query('DO 2'),
    ]);
    const sent = tap.queries.map(String).filter((sql) => sql === METADATA || sql.startsWith('DO'));
    expect(sent).toEqual([METADATA, METADATA, 'DO 1', METADATA, 'DO 2']);
  });
});

describe.each(['query', 'execute'])('a typed array as a parameter of %s', (method) => {
  const send = async (options, value) => {
    const connection = await driver.connect({ extendedTypes: true, ...options });
    return (await connection[method]('SELECT HEX(?) AS sent', [value]))[0][0].sent;
  };

  test('is packed', async () => {
    expect(await send({}, Float32Array.of(9, 1, -2.5).subarray(1))).toBe('0000803F000020C0');
    expect(await send({}, BigInt64Array.of(9007199254740993n))).toBe('0100000000002000');
  });

  test('is JSON on request', async () => {
    expect(String(hex(await send({ vectorDataFormat: 'json' }, Int8Array.of(1, -2))))).toBe('[1,-2]');
  });

  test('may not hold NaN', async () => {
    expect((await failureOf(send({}, Float32Array.of(Number.NaN)))).message).toContain('NaN');
  });
});
