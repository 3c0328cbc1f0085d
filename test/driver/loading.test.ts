import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import mysql2 from 'mysql2';
import { expect, test } from 'vitest';
import { checkInstalled, MYSQL2_RANGE } from '../../src/driver/mysql2/installed.js';

test('importing the driver loads nothing that only commands need', () => {
  const program = "require('fusion-sql'); require('fusion-sql/promise'); Object.keys(require.cache).join('\\n')";
  const loaded = execFileSync(process.execPath, ['-p', program], { encoding: 'utf8' });
  expect(loaded).toContain('node_modules/mysql2');
  expect(loaded).not.toMatch(/chevrotain|zod|undici|default-session/);
});

test('the range of mysql2 that is checked is the one that is installed and documented', () => {
  expect(JSON.parse(readFileSync('package.json', 'utf8')).dependencies.mysql2).toBe(MYSQL2_RANGE);
  expect(readFileSync('docs/driver.md', 'utf8')).toContain(`"mysql2": "${MYSQL2_RANGE}"`);
});

test.each(['2.3.3', '3.2.7', '3.26.6', '3.28.0', '3.270.0'])('mysql2 %s is refused by name', (version) => {
  expect(() => checkInstalled(mysql2, { name: 'mysql2', version })).toThrow(`${MYSQL2_RANGE}, but found ${version}`);
});
