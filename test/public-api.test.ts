import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { posix } from 'node:path';
import { expect, test } from 'vitest';
import { recordApi } from './support/api-record.js';

const require = createRequire(import.meta.url);
const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const ENTRIES = Object.fromEntries(
  Object.entries(exports)
    .filter(([name]) => !/\.js(on)?$/.test(name))
    .map(([name, path]) => [posix.join('fusion-sql', name), posix.normalize(path).replace(/\.js$/, '.d.ts')]),
);

function flagsOf(...command) {
  const help = execFileSync(process.execPath, [bin['fusion-sql'], ...command, '--help'], { encoding: 'utf8' });
  const flags = [...help.matchAll(/^ {2}(-\S+(?: \S+)*)/gm)].map(([, flag]) => flag);
  return `// ${['fusion-sql', ...command].join(' ')}\n${flags.join('\n')}\n`;
}

test('the public API is as test/public-api.txt records it. After a deliberate change: npm run docs:api', async () => {
  const report = [
    `// exports\n${Object.keys(exports).join('\n')}\n`,
    ...[[], ['proxy'], ['functions'], ['sandbox']].map((command) => flagsOf(...command)),
    recordApi(ENTRIES, new Set(Object.keys(ENTRIES).flatMap((name) => Object.keys(require(name))))),
  ];
  await expect(report.join('\n')).toMatchFileSnapshot('public-api.txt');
});
