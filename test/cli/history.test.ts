import { chmodSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { History } from '../../src/cli/shell/prompt/history.js';
import { scratchFolder } from './support.js';

const fail = (message) => expect.unreachable(message);

test('keeps entries of several lines, and those of two shells at once', () => {
  const path = join(scratchFolder(), 'history');
  const [first, second] = [new History(path, fail), new History(path, fail)];
  first.add("SELECT 'a\\n'\nFROM t;");
  second.add('SELECT 2;');
  second.add('SELECT 2;');
  expect(new History(path, fail).entries).toEqual(["SELECT 'a\\n'\nFROM t;", 'SELECT 2;']);
});

test.each([
  "CREATE USER a IDENTIFIED BY 'x';",
  "SET PASSWORD = PASSWORD('x');",
  'CREATE WORKSPACE GROUP g IN REGION r\nwith password x;',
  "CREATE SECRET s WITH VALUE 'x';",
  `CREATE PIPELINE p AS LOAD DATA S3 'b' CREDENTIALS '{"k": "x"}' INTO TABLE t;`,
  `RUN JOB USING NOTEBOOK n WITH PARAMETERS {"api_key": "x"};`,
  "SELECT AES_ENCRYPT(a, 'x') FROM t;",
  "INSERT INTO links VALUES ('mysql://me:x@db/app');",
])('leaves out %j', (statement) => {
  const path = join(scratchFolder({ history: '' }), 'history');
  const history = new History(path, fail);
  history.add(statement);
  expect([history.entries, readFileSync(path, 'utf8')]).toEqual([[], '']);
});

test('makes a readable file private, and trims a long one', () => {
  const lines = Array.from({ length: 10_001 }, (_, index) => `SELECT ${index};\n`);
  const path = join(scratchFolder({ history: lines.join('') }), 'history');
  chmodSync(path, 0o644);
  expect(new History(path, fail).entries.at(-1)).toBe('SELECT 10000;');
  expect(statSync(path).mode & 0o777).toBe(0o600);
  expect(readFileSync(path, 'utf8')).toBe(lines.slice(-5000).join(''));
});

test('warns once and goes on in memory when the file cannot be written', () => {
  const warn = vi.fn();
  const history = new History(join(scratchFolder(), 'missing', 'history'), warn);
  history.add('SELECT 1;');
  history.add('SELECT 2;');
  expect(history.entries).toHaveLength(2);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('History will not be saved')]]);
});
