import { inspect } from 'node:util';
import { describe, expect, test } from 'vitest';
import { FusionSQLResult } from '../../../src/engine/result/result.js';

const table = () =>
  new FusionSQLResult()
    .addField('Name')
    .addField('Size', 'INTEGER')
    .addField('Note', 'STRING')
    .setRows([
      ['beta', 10, null],
      ['Alpha', 9, 'first\nline'],
      ['gamma', null, 'Beta'],
      ['alpha', 10n, undefined],
    ]);

const names = (result) => result.rows.map(([name]) => name);
const one = (type, ...cells) =>
  new FusionSQLResult(
    [{ name: 'A', type }],
    cells.map((cell) => [cell]),
  );

describe('operations', () => {
  test('like needs every column, likeAny one, and NULL never matches', () => {
    expect(names(table().like({ name: 'ALPHA' }))).toEqual(['Alpha', 'alpha']);
    expect(names(table().like({ Name: 'alpha', Note: '%line' }))).toEqual(['Alpha']);
    expect(names(table().likeAny({ Name: 'beta', Note: 'beta' }))).toEqual(['beta', 'gamma']);
    expect(names(table().like({ Note: '%' }))).toEqual(['Alpha', 'gamma']);
  });

  test('an absent clause keeps every row', () => {
    const result = table().like({ Name: null }).likeAny({ Name: null }).where(null).limit(null);
    expect(result.orderBy({ by: [], ascending: [] }).rows).toEqual(table().rows);
  });

  test('like reads other types as their text', () => {
    expect(names(table().like({ Size: '1_' }))).toEqual(['beta', 'alpha']);
    expect(one('DATETIME', new Date('2031-03-01T10:00:00Z')).like({ A: '2031-03-01 10:00:00' }).rows).toHaveLength(1);
    expect(one('JSON', ['a'], ['b']).like({ A: '%"b"%' }).rows).toEqual([[['b']]]);
  });

  test('filter compares the named column exactly', () => {
    expect(names(table().filter({ size: 10 }))).toEqual(['beta', 'alpha']);
    expect(names(table().filter({ Size: 10, Name: 'alpha' }))).toEqual(['alpha']);
    expect(names(table().filter({ Size: null }))).toEqual(['gamma']);
    expect(names(table().filter({ Size: '10' }))).toEqual([]);
    expect(one('DATETIME', new Date(5), new Date(6)).filter({ A: new Date(6) }).rows).toEqual([[new Date(6)]]);
  });

  test('orderBy is stable, puts NULL first and takes one direction or one for each key', () => {
    expect(names(table().orderBy('size'))).toEqual(['gamma', 'Alpha', 'beta', 'alpha']);
    expect(names(table().orderBy('size', false))).toEqual(['beta', 'alpha', 'Alpha', 'gamma']);
    expect(names(table().orderBy(['Size', 'Name'], [false]))).toEqual(['beta', 'alpha', 'Alpha', 'gamma']);
    const mixed = { by: ['Size', 'Name'], ascending: [false, true] };
    expect(names(table().orderBy(mixed))).toEqual(['alpha', 'beta', 'Alpha', 'gamma']);
    expect(() => table().orderBy(['Size', 'Name', 'Note'], [true, false])).toThrow('3 keys and 2 directions');
  });

  test('strings sort by code point', () => {
    expect(names(one('STRING', '😀', '\ufffd', 'a', 'Z', '').orderBy('A'))).toEqual(['', 'Z', 'a', '\ufffd', '😀']);
  });

  test('limit takes the first rows, and 0 takes none', () => {
    expect(names(table().limit(2))).toEqual(['beta', 'Alpha']);
    expect(table().limit(0).rows).toEqual([]);
    expect(() => table().limit(-1)).toThrow(expect.objectContaining({ code: 'FUSION_INVALID_VALUE' }));
  });

  test('no operation changes the result that it starts from', () => {
    const result = table();
    result.orderBy('Name').limit(1);
    result.limit(0).addField('More');
    expect(result.toJSON()).toEqual(table().toJSON());
  });

  test.each([
    ['like', (result) => result.like({ Nope: 'x' })],
    ['likeAny', (result) => result.likeAny({ Nope: 'x' })],
    ['filter', (result) => result.filter({ Nope: 1 })],
    ['orderBy', (result) => result.orderBy('Nope')],
    ['where', (result) => result.where({ type: 'column', name: 'Nope' })],
  ])('%s names an unknown column even when there are no rows', (_, operate) => {
    expect(() => operate(table().limit(0))).toThrow("Unknown column 'Nope'. The columns are: Name, Size, Note.");
  });

  test('shows its content as objects and when inspected', () => {
    expect(table().limit(1).toObjects()).toEqual([{ Name: 'beta', Size: 10, Note: null }]);
    expect(inspect(table())).toContain('gamma');
  });
});

describe('wrong shapes', () => {
  const circular = {};
  circular.self = circular;

  test.each([
    ['STRING', 5, 'a number'],
    ['INTEGER', 1.5, 'a number'],
    ['INTEGER', 2 ** 53, 'a number'],
    ['INTEGER', 2n ** 63n, 'a bigint'],
    ['DOUBLE', Number.NaN, 'a number'],
    ['BOOL', 'hunter2', 'a string'],
    ['DATE', '2031-13-01', 'a string'],
    ['DATETIME', new Date(Number.NaN), 'a Date'],
    ['JSON', circular, 'an Object'],
    ['JSON', Promise.resolve(), 'a Promise'],
    ['BLOB', [1], 'an Array'],
  ])('a %s column refuses %o, without showing it', (type, cell, kind) => {
    expect(() => one(type, null, cell)).toThrow(`Row 2 has ${kind} in the ${type} column 'A', which takes`);
    expect(() => one(type, cell)).not.toThrow('hunter2');
  });

  test.each([
    [() => table().setRows([['a', 1]]), 'Row 1 has 2 cell(s), but the result has 3 column(s).'],
    [() => table().setRows([{ Name: 'a' }]), 'Row 1 must be an array of cells, not an Object.'],
    [() => table().setRows(undefined), 'The rows must be an array of arrays, not undefined.'],
    [() => table().addField('Late'), 'before the rows are set'],
    [() => new FusionSQLResult().addField('a').addField('A'), "Column 'A' is given twice."],
    [() => new FusionSQLResult().addField('a', 'TEXT'), "unknown type 'TEXT'"],
    [() => new FusionSQLResult().addField(''), 'needs a name'],
  ])('%s', (build, message) => {
    expect(build).toThrow(message);
  });
});

test('a sort key that comes again changes nothing', () => {
  const sorted = table().orderBy(['Size', 'SIZE', 'Name'], [false, true, true]);
  expect(names(sorted)).toEqual(['alpha', 'beta', 'Alpha', 'gamma']);
});
