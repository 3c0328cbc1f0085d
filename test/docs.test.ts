import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ERROR_CODES } from '../src/errors/codes.js';
import { runCli } from './cli/support.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const read = (page) => readFileSync(page, 'utf8');

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  test('links only to what exists', () => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test("the README's count of commands agrees with help", async () => {
  const { stdout } = await runCli(['--sandbox'], { input: 'help' });
  const count = Number(/Fusion commands \((\d+)\)/.exec(stdout)[1]);
  expect(count).toBeGreaterThan(Number(/Over (\d+) commands/.exec(read('README.md'))[1]));
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('docs/errors.md lists every code with its number, state and category', () => {
  const rows = read('docs/errors.md').matchAll(/^\| `(FUSION_\w+)` \| (\d+) \| (\w+) \| ([\w-]+) \|/gm);
  const listed = [...rows].map(([, code, errno, state, category]) => [code, [Number(errno), state, category]]);
  expect(Object.fromEntries(listed)).toEqual(ERROR_CODES);
});
