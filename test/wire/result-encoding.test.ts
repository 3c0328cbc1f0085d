import mysql2 from 'mysql2/promise';
import { describe, expect, test } from 'vitest';
import { encodeResult } from '../../src/wire/result-encoding.js';
import { scriptedPeer } from '../support/scripted-peer.js';

const column = (type, cells) => ({ columns: [{ name: 'c', type }], rows: cells.map((cell) => [cell]) });

describe.each(['query', 'execute'])("mysql2's %s reads back", (method) => {
  async function readBack(result, options = {}) {
    const { stream } = scriptedPeer((_, binary) => encodeResult(result, { binary, timezone: '+05:30' }));
    const connection = await mysql2.createConnection({
      stream,
      timezone: '+05:30',
      supportBigNumbers: true,
      ...options,
    });
    const [rows] = await connection[method]({ sql: 'anything', rowsAsArray: true });
    await connection.end();
    return rows;
  }

  test.each([
    ['BOOL', [true, false, null], [1, 0, null]],
    ['INTEGER', [0, -(2n ** 63n)], [0, '-9223372036854775808']],
    ['INTEGER', [1, 2n ** 64n - 1n], [1, '18446744073709551615']],
    ['DOUBLE', [0.1, -1e300]],
    ['DATETIME', [new Date('2026-01-02T23:04:05.678Z'), null]],
    ['STRING', ['', '😀', 'x'.repeat(70_000)]],
    ['JSON', [{ a: ['é'] }, 'text']],
    ['BLOB', [Buffer.of(0xfb, 0xfe, 0xff), Buffer.alloc(0)]],
  ])('%s', async (type, cells, expected = cells) => {
    expect((await readBack(column(type, cells))).flat()).toEqual(expected);
  });

  test('a DATE as its UTC day', async () => {
    expect(await readBack(column('DATE', [new Date('2026-01-02T23:00:00Z')]), { dateStrings: true })).toEqual([
      ['2026-01-02'],
    ]);
  });

  test('NULLs in a wide row', async () => {
    const row = Array.from({ length: 20 }, (_, index) => (index % 3 ? index : null));
    const columns = row.map((_, index) => ({ name: `c${index}`, type: 'INTEGER' }));
    expect(await readBack({ columns, rows: [row] })).toEqual([row]);
  });
});

test.each([
  ['INTEGER', [-1, 2n ** 63n], 'does not fit'],
  ['DATETIME', [new Date('+010000-01-01')], 'outside the years'],
])('a value that %s cannot hold is refused', (type, cells, message) => {
  expect(() => encodeResult(column(type, cells))).toThrow(message);
});
