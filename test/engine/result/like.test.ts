import { expect, test } from 'vitest';
import { compileLike } from '../../../src/engine/result/like.js';

test.each([
  ['a_c', 'abc', true],
  ['a_c', 'ac', false],
  ['', '', true],
  ['', 'a', false],
  ['%', '', true],
  ['b', 'abc', false],
  ['50\\%', '50%', true],
  ['50\\%', '500', false],
  ['a\\_', 'ab', false],
  ['a\\\\%', 'a\\b', true],
  ['a\\', 'a\\', true],
  ['%second%', 'first\nSECOND\nthird', true],
  ['a.*[', 'A.*[', true],
  ['_', '😀', true],
  ['__', '😀', false],
  ['ÉCOLE', 'école', true],
  ['ecole', 'école', false],
  ['ΟΔΟΣ', 'οδος', true],
  ['stra_e', 'Straße', true],
  ['_', 'İ', true],
  ['ab%ba', 'aba', false],
  ['%aab%', 'aaab', true],
  ['%a_b%b', 'aaxb', false],
])('%j against %j is %s', (pattern, text, expected) => {
  expect(compileLike(pattern)(text)).toBe(expected);
});

test('finishes on patterns that a backtracking matcher never would', () => {
  const matches = compileLike(`${'%a'.repeat(5000)}%b%`);
  expect(matches('a'.repeat(100_000))).toBe(false);
  expect(matches(`${'a'.repeat(100_000)}b`)).toBe(true);
});

test('finishes on a pattern that is far longer than the value', () => {
  expect(compileLike(`%${'a_'.repeat(500_000)}%`)('aa')).toBe(false);
});

test('finds a long run between wildcards', () => {
  const matches = compileLike(`%${'a_'.repeat(40)}b%`);
  expect(matches(`x${'a😀'.repeat(50)}bx`)).toBe(true);
  expect(matches(`x${'a😀'.repeat(50)}abx`)).toBe(false);
});
