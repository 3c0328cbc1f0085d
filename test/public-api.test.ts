import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const { exports, bin } = JSON.parse(readFileSync('package.json', 'utf8'));
const declarationsOf = (path) => path.replace(/\.js$/, '.d.ts');

/** The declarations that the entry points lead to, without comments, by file. */
function reachableDeclarations() {
  const entries = Object.values(exports).filter((path) => path.endsWith('.js'));
  const paths = new Set(entries.map((path) => declarationsOf(posix.normalize(path))));
  const sections = [];
  for (const path of paths) {
    const text = readFileSync(path, 'utf8').replace(/^ *\/\*\*.*?\*\/\n/gms, '');
    for (const [, target] of text.matchAll(/(?:from |import\(|import )['"](\.[^'"]+)['"]/g)) {
      paths.add(declarationsOf(posix.join(posix.dirname(path), target)));
    }
    sections.push(`// ${path}\n${text.replace(/^import .*\n/gm, '')}`);
  }
  return sections.sort().join('\n');
}

function flagsOf(...command) {
  const help = execFileSync(process.execPath, [bin['fusion-sql'], ...command, '--help'], { encoding: 'utf8' });
  const flags = [...help.matchAll(/^ {2}(-\S+(?: \S+)*)/gm)].map(([, flag]) => flag);
  return `// ${['fusion-sql', ...command].join(' ')}\n${flags.join('\n')}\n`;
}

test('the public API is as test/public-api.txt records it. After a deliberate change: npm run docs:api', async () => {
  const report = [
    `// exports\n${Object.keys(exports).join('\n')}\n`,
    ...[[], ['proxy'], ['functions'], ['sandbox']].map((command) => flagsOf(...command)),
    reachableDeclarations(),
  ];
  await expect(report.join('\n')).toMatchFileSnapshot('public-api.txt');
});
