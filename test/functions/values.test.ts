import { spawnSync } from 'node:child_process';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { defineFunction } from '../../src/functions.js';
import { callFunction } from '../../src/testing.js';
import { failureOf } from '../support/failure.js';
import { echo, serve, shout, words } from './support.js';

const giving = (returns, value) => defineFunction({ name: 'f', returns, run: () => value });

test.each([
  ['BIGINT', -(2 ** 53) + 1, -(2n ** 53n) + 1n],
  ['bigint  unsigned not null', 7, 7n],
  ['YEAR', 0, 0],
  ['DECIMAL( 6, 3 )', '+001.5', '1.500'],
  ['DECIMAL(3,0)', '1.20e2', '120'],
  ['DECIMAL(2,2)', '-.5000', '-0.50'],
  ['VARCHAR(2)', '😀\ufffd', '😀\ufffd'],
  ['LONGTEXT', 'é'.repeat(70_000), 'é'.repeat(70_000)],
  ['BLOB', Uint8Array.of(1, 2, 3).subarray(1), Buffer.of(2, 3)],
  ['DATE', '0000-00-00', '0000-00-00'],
  ['DATE', '2000-02-29', '2000-02-29'],
  ['TIME(6)', '-1:02:03.4', '-01:02:03.400000'],
  ['DATETIME', '0000-00-00 00:00:00', '0000-00-00 00:00:00.000000'],
  ['TIMESTAMP', '0000-00-00 00:00:00', '0000-00-00 00:00:00.000000'],
  ['VECTOR(2, I64)', BigInt64Array.of(0n, -1n, 2n ** 62n).subarray(1), BigInt64Array.of(-1n, 2n ** 62n)],
  ['VECTOR(2, I8)', Int8Array.of(-128, 127), Int8Array.of(-128, 127)],
])('%s takes its result (%#)', async (type, given, expected) => {
  for (const format of ['ROWDAT_1', 'JSON']) {
    expect(await callFunction(giving(type, given), [[]], { format })).toEqual([expected]);
  }
});

test.each([
  ['INT NOT NULL', [null]],
  ['BOOL', [2, 'false', undefined]],
  ['TINYINT', [128, -129, 1.5, '1', 1n, Number.NaN, undefined]],
  ['INT UNSIGNED', [-1, 2 ** 32]],
  ['YEAR', [1900, 26]],
  ['BIGINT', [2n ** 63n, -(2n ** 63n) - 1n, 2 ** 53, 0.5, '1']],
  ['BIGINT UNSIGNED', [-1n, -1, 2n ** 64n]],
  ['DOUBLE', [Number.NaN, Number.NEGATIVE_INFINITY, 1n]],
  ['FLOAT', [3.5e38]],
  ['DECIMAL(4,2)', ['1.005', '100', '1e-3', '1e-999', '1e999', '', '.', '1,5', 1.5]],
  ['VARCHAR(2)', ['abc', '\ud83d', 1]],
  ['TEXT', ['é'.repeat(32_768), Buffer.of(1)]],
  ['VARBINARY(2)', [Buffer.alloc(3), 'ab', Int8Array.of(1)]],
  ['DATE', ['1900-02-29', '2026-13-01', '2026-05-04 10:00:00', new Date(0)]],
  ['TIME', ['839:00:00', '00:60:00', '00:00:00.5']],
  ['DATETIME', ['2026-05-04 24:00:00', '2026-05-04 09:30:00.25', '2026-05-04T09:30:00Z']],
  ['DATETIME(6)', ['2026-05-04 09:30:00.1234567']],
  ['TIMESTAMP', ['1969-12-31 23:59:59', '2038-01-19 03:14:08']],
  ['VECTOR(2)', [[1, 2], Float32Array.of(1), Float64Array.of(1), Int32Array.of(1, 2), Float32Array.of(1, 1e39)]],
  [{ a: 'INT', b: 'INT' }, [null, '', [1, 2], [[1]], [[1, 2, 3]], [{ a: 1, b: 2 }], [[1, 0.5]]]],
])('%j refuses results that do not fit', async (type, values) => {
  for (const value of values) {
    const { message } = await failureOf(callFunction(giving(type, value), [[]]));
    expect(message).toMatch(/^HTTP 500: Function f failed on row 1: .*must be/);
  }
});

const slot = (value) => Buffer.from(BigInt64Array.of(value).buffer).toString('hex');

test.each([
  ['TEXT NOT NULL', `01${slot(0n)}`, 'null'],
  ['BOOL', `00${slot(2n)}`, '2'],
  ['INT', `00${slot(2n ** 32n + 1n)}`, '1.0000000000000000001'],
  ['TINYINT UNSIGNED', `00${slot(-1n)}`, '"1"'],
  ['TEXT', `00${slot(1n)}e9`, '"\\ud83d"'],
  ['DECIMAL(4,2)', `00${slot(1n)}78`, '1.005'],
  ['VARBINARY(1)', `00${slot(2n)}0000`, '"A*=="'],
  ['DATE', `00${slot(-20260504n)}`, '"2026-02-30"'],
  ['TIME', `00${slot(61_000_000n)}`, '5'],
  ['DATETIME', `00${slot(-1n)}`, '"now"'],
  ['VECTOR(2)', `00${slot(4n)}0000803f`, '"AACAPw=="'],
])('%s refuses an argument that does not fit', async (type, cell, token) => {
  const { post } = await serve([echo([type])]);
  for (const body of [Buffer.from(slot(0n) + cell, 'hex'), `{"data":[[0,${token}]]}`]) {
    expect(await post(body)).toMatchObject({ status: 400, text: expect.stringContaining('row 1, argument c0 is') });
  }
});

test('the bytes under a NULL are skipped', async () => {
  const { post } = await serve([echo(['TEXT', 'INT'])]);
  const body = Buffer.from(`${slot(5n)}01${slot(2n)}ffff00${slot(7n)}`, 'hex');
  expect((await post(body, { accepts: 'application/json' })).text).toBe('{"data":[[5,null,7]]}');
});

test.each([
  [{ name: 'a`b' }, 'cannot name a function'],
  [{ args: { 0: 'INT' } }, 'cannot name this argument'],
  [{ args: ['a INT', 'A INT'] }, 'Two arguments have the name a'],
  [{ args: ['a'] }, 'argument a needs an SQL type'],
  [{ args: 'a INT' }, 'Give the arguments as'],
  [{ returns: 'INT); DROP TABLE t; --' }, 'cannot have the type'],
  [{ returns: 'DECIMAL' }, 'DECIMAL(18,2)'],
  [{ returns: 'DECIMAL(2,3)' }, 'DECIMAL(18,2)'],
  [{ returns: 'JSON' }, 'as TEXT'],
  [{ returns: 'TIME(3)' }, '0 or 6'],
  [{ returns: {} }, 'at least one column'],
  [{ returns: undefined }, 'returns is missing'],
  [{ runBatch() {} }, 'run or runBatch'],
  [{ timeout: 5 }, 'timeout is not an option'],
  [{ concurrency: 0 }, 'concurrency must be'],
])('the definition %j is refused', (change, text) => {
  expect(() => defineFunction({ name: 'f', returns: 'INT', run: () => 1, ...change })).toThrow(text);
});

test('the caller sends batches, groups the rows of tables, and checks its arguments', async () => {
  const sizes = defineFunction({
    name: 'f',
    returns: 'INT',
    runBatch: ({ rowCount }) => Array(rowCount).fill(rowCount),
  });
  expect(new Set(await callFunction(sizes, Array(600).fill([])))).toEqual(new Set([512, 88]));
  expect(await callFunction(words, [['a b'], [null], ['c']], { batchSize: 2 })).toEqual([[['a'], ['b']], [], [['c']]]);
  const error = await failureOf(callFunction(shout, [['a'], [null]], { batchSize: 1 }));
  expect(error).toMatchObject({ code: 'FUSION_INVALID_VALUE', message: expect.stringContaining('row 2, argument s') });
});

test('run is typed from the SQL types', () => {
  const flags = ['--ignoreConfig', '--noEmit', '--strict', '--skipLibCheck', '--module', 'nodenext', '--types', 'node'];
  const { stdout, status } = spawnSync('node_modules/.bin/tsc', [...flags, 'test/functions/typed.ts']);
  expect([String(stdout), status]).toEqual(['', 0]);
});

test('the driver never loads the functions, not even lazily, and they load no package', async () => {
  async function reachedFrom(...entryPoints) {
    const settings = { bundle: true, platform: 'node', packages: 'external', metafile: true, write: false };
    const { metafile } = await build({ ...settings, entryPoints, outdir: 'unused' });
    return Object.entries(metafile.inputs).flatMap(([path, { imports }]) => [path, ...imports.map((to) => to.path)]);
  }
  const driver = await reachedFrom('src/index.ts', 'src/promise.ts');
  expect(driver).toContain('src/connect/connection.ts');
  expect(driver.filter((path) => path.startsWith('src/functions'))).toEqual([]);
  expect((await reachedFrom('src/functions.ts')).filter((path) => !/^(src\/|node:)/.test(path))).toEqual([]);
});
