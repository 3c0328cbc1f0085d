import { raw } from 'mysql2';
import { expect, test } from 'vitest';
import { compileGrammar, jsonMemberSources } from '../../src/engine/compiler/index.js';
import { bindValues } from '../../src/sql/placeholders.js';

const { parse } = compileGrammar(`
  PUT [ name ] [ names ] [ count ] [ data ] [ table ] [ <where> ];
  name = NAME '<name>'
  names = NAMES '<name>',...
  count = COUNT <number>
  data = DATA <json>
  table = TABLE <table>
`);
const bound = (sql, ...values) => parse(bindValues(sql, values));

test('finds placeholders outside quotes and comments', () => {
  expect(bindValues("? '?\\'?' \"?\" `?` /*! ? */ ?? ??? # ?\n-- ?\n'?", [1, 'a', 2])).toBe(
    "1 '?\\'?' \"?\" `?` /*! ? */ `a` ??? # ?\n-- ?\n'?",
  );
});

test.each(['', "' COUNT 1 -- ", 'a\\', '\\%_', '?', 'NULL', '\0\n\x1a"`é😀', '$&'])(
  'the string %j stays itself',
  (name) => {
    expect(bound('PUT NAME ? COUNT ?', name, 2)).toMatchObject({ name, count: 2 });
  },
);

test.each([
  [new Date(Date.UTC(2031, 0, 2, 3)), '2031-01-02T03:00:00.000Z'],
  [Buffer.from("é'"), "é'"],
  [true, 'true'],
  [2n ** 64n, '18446744073709551616'],
  [1e21, '1e21'],
  [raw('bare'), 'bare'],
])('%s is read as %j', (value, name) => expect(bound('PUT NAME ?', value).name).toBe(name));

test('arrays and sets are lists', () => {
  expect(bound('PUT NAMES ?', ['a,b', 1]).names).toEqual(['a,b', '1']);
  expect(bound('PUT NAMES (?)', new Set(['a'])).names).toEqual(['a']);
  expect(bindValues('?', [[[1, 2], [3]]])).toBe('(1, 2), (3)');
});

test('an object is JSON, with big integers exact', () => {
  const { data } = bound('PUT DATA ?', { text: '\'"}?\\', list: [null, new Date(0)], big: 2n ** 64n, no: undefined });
  expect(data).toEqual({ text: '\'"}?\\', list: [null, '1970-01-01T00:00:00.000Z'], big: 2 ** 64 });
  expect(jsonMemberSources(data).get('big')).toBe('18446744073709551616');
});

test('?? is a name', () => {
  expect(bound('PUT TABLE ??', 'shop.a`b').table).toEqual(['shop', 'a`b']);
  expect(bound('PUT TABLE ??.??', 'my shop', 'b').table).toEqual(['my shop', 'b']);
});

test('a value never merges with its neighbours', () => {
  expect(bound('PUT COUNT?NAME?', 5, 'x')).toMatchObject({ count: 5, name: 'x' });
  for (const sql of ["PUT NAME 'a'?", "PUT NAME ?'a'", 'PUT NAME a--?']) {
    expect(() => bound(sql, 'b')).toThrow(/Syntax error/);
  }
  expect(() => bound('PUT COUNT -?', 1)).toThrow(/Syntax error/);
});

test('null is NULL in a condition and never a name', () => {
  expect(bound('PUT WHERE a <=> ?', null).where.right).toEqual({ type: 'literal', value: null });
  expect(() => bound("PUT NAMES 'where', ?", null)).toThrow(/value 1: it is null/);
  expect(() => bound('PUT WHERE a NAME ?', null)).toThrow(/only inside a WHERE/);
});

test.each([
  [undefined, /undefined/],
  [Number.NaN, /finite/],
  [{ a: Infinity }, /finite/],
  [new Date(Number.NaN), /invalid Date/],
  [Buffer.from([0xff]), /UTF-8/],
  [[], /empty list/],
  [() => 'hunter2', /type/],
  [new Map([['a', 'hunter2']]), /type/],
])('%s is refused', (value, reason) => {
  const message = expect.stringMatching(new RegExp(`^Cannot bind value 2: (?!.*hunter2).*${reason.source}`));
  expect(() => bindValues('? ?', ['hunter2', value])).toThrow(
    expect.objectContaining({ code: 'FUSION_INVALID_VALUE', message }),
  );
});

test('too few values and a value that contains itself are refused', () => {
  const loop = {};
  loop.loop = [loop];
  expect(() => bindValues('? ?', ['a'])).toThrow(/2 placeholder\(s\) and got 1/);
  expect(() => bindValues('?', [loop])).toThrow(expect.objectContaining({ code: 'FUSION_LIMIT_EXCEEDED' }));
});
