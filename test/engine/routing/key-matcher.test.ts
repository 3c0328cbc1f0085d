import { expect, test } from 'vitest';
import { commandKeyOf, needsArguments } from '../../../src/engine/routing/command-key.js';
import { KeyMatcher } from '../../../src/engine/routing/key-matcher.js';

function matcherOf(...keys) {
  const matcher = new KeyMatcher();
  for (const key of keys) matcher.set(key, key);
  return matcher;
}

const matcher = matcherOf(
  'SHOW JOBS',
  'DROP WORKSPACE',
  'DROP WORKSPACE GROUP',
  'SHOW JOB EXECUTIONS FOR',
  'PEEK @@HERE',
);

test.each([
  ['show jobs', 'SHOW JOBS'],
  ["\r\n\t Show\nJobs('a')", 'SHOW JOBS'],
  ['/* a */ SHOW/**/JOBS/* b */', 'SHOW JOBS'],
  ['# a\nSHOW -- b\nJOBS-- c', 'SHOW JOBS'],
  ['SHOW JOBS--', 'SHOW JOBS'],
  ['SHOW JOBS /* never closed', 'SHOW JOBS'],
  ['SHOW JOBS /*! x */', 'SHOW JOBS'],
  ['DROP WORKSPACE GROUP g', 'DROP WORKSPACE GROUP'],
  ['DROP WORKSPACE group-b', 'DROP WORKSPACE'],
  ["DROP WORKSPACE 'GROUP'", 'DROP WORKSPACE'],
  ['peek @@here', 'PEEK @@HERE'],
])('%j opens with %s', (sql, key) => expect(matcher.match(sql)).toBe(key));

test.each([
  '',
  'SHOW',
  'SHOW JOB',
  'SHOW JOB EXECUTIONS',
  'SHOWJOBS',
  'SHOW JOBS_X',
  'SHOW JOBS.x',
  'SHOW JOBS--x',
  'SHOW JOBS$1',
  'SHOW JOBSé',
  'ſHOW JOBS',
  'SHOW `JOBS`',
  '/*!40101 x */ SHOW JOBS',
  'SHOW /*M! x */ JOBS',
  '/* SHOW JOBS',
  '--SHOW JOBS',
  'PEEK @@ HERE',
])('%j opens with no key', (sql) => expect(matcher.match(sql)).toBeUndefined());

test('matches from an offset', () => expect(matcher.match('SELECT 1; SHOW JOBS', 9)).toBe('SHOW JOBS'));

test('keys that share a beginning are found, in whichever order they came', () => {
  const keys = ['AB', 'ABC', 'AB C', 'AB CD', 'ABC D', 'A'];
  for (const each of [matcherOf(...keys), matcherOf(...keys.toReversed())]) {
    expect(keys.map((key) => each.match(`${key} x`))).toEqual(keys);
    expect(['ABCD', 'AB CDE', 'ABC C'].map((sql) => each.match(sql))).toEqual([undefined, 'AB', 'ABC']);
  }
});

test('deleting a key leaves the longer and the shorter ones', () => {
  const keys = matcherOf('A B', 'A B C', 'A B C D');
  expect([keys.delete('a  b c'), keys.delete('A B C'), keys.delete('A')]).toEqual([true, false, false]);
  expect([keys.match('A B C'), keys.match('A B C D')]).toEqual(['A B', 'A B C D']);
});

test.each([
  ['SHOW REGIONS;\nx = Y', 'SHOW REGIONS'],
  ['\n  # A comment; with WORDS\n  SHOW\n  # MORE\n  S3 @@NULLS_LAST name OTHER;', 'SHOW S3 @@NULLS_LAST'],
  ['DROP PERSONAL <file-type>;', 'DROP PERSONAL'],
  ['START EXPORT[ NOW ];', 'START EXPORT'],
])('the key of %j is %s', (grammar, key) => expect(commandKeyOf(grammar)).toBe(key));

test.each([
  ['SHOW REGIONS;\nx = Y', false],
  ['# A comment\nSHOW MODELS\n  # Another\n  [ <like> ];', false],
  ['START MODEL name;\nname = X;', true],
  ['DROP PERSONAL <file-type>;', true],
])('%j needs more than its key: %s', (grammar, expected) => expect(needsArguments(grammar)).toBe(expected));
