import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, inject, onTestFinished, test, vi } from 'vitest';
import { ERROR_CODES } from '../src/errors/codes.js';
import { startTestEnvironment } from '../src/testing.js';
import { runCli } from './cli/support.js';
import { withVectorsAndModels } from './vectors/example-environment.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];
const read = (page) => readFileSync(page, 'utf8');

/** An empty project that has this package, and all that it is developed with, installed. */
function newProject() {
  const folder = mkdtempSync(join(tmpdir(), 'fusion-sql-docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const project = join(folder, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(project, 'node_modules/fusion-sql'));
  return project;
}

const anchorsOf = (page) =>
  [...read(page).matchAll(/^#+ (.+)$/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w\- ]/g, '')
      .replaceAll(' ', '-'),
  );

describe.each(PAGES)('%s', (page) => {
  const programs = [...read(page).matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

  for (const [index, code] of programs.entries()) {
    test(`program ${index + 1} runs to its end`, async () => {
      vi.stubEnv('FUSION_SQL_TEST_URL', inject('databaseUrl'));
      const environment = await startTestEnvironment({ sandbox: { transitionMs: 10 } });
      onTestFinished(environment.close);
      const cwd = newProject();
      writeFileSync(join(cwd, 'example.mjs'), code);
      const env = {
        ...process.env,
        ...environment.env,
        ...(page === 'docs/vectors.md' && (await withVectorsAndModels(environment))),
      };
      const running = promisify(execFile)(process.execPath, ['example.mjs'], { cwd, env, timeout: 50_000 });
      await expect(running).resolves.toMatchObject({ stderr: expect.not.stringContaining('Error') });
    });
  }

  test('links only to what exists', () => {
    const links = [...read(page).matchAll(/\]\((?!https?:)([^)#\s]*)(?:#([^)]+))?\)/g)];
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return !existsSync(target) || (anchor && !anchorsOf(target).includes(anchor));
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

test("the README's count of commands is that of help", async () => {
  const { stdout } = await runCli(['--sandbox'], { input: 'help' });
  expect(read('README.md')).toContain(`Its ${/Fusion commands \((\d+)\)/.exec(stdout)[1]} commands`);
});

test('the README lists every page', () => {
  expect(PAGES.slice(1).filter((page) => !read('README.md').includes(`(${page})`))).toEqual([]);
});

test('docs/errors.md lists every code with its number, state and category', () => {
  const rows = read('docs/errors.md').matchAll(/^\| `(FUSION_\w+)` \| (\d+) \| (\w+) \| ([\w-]+) \|/gm);
  const listed = [...rows].map(([, code, errno, state, category]) => [code, [Number(errno), state, category]]);
  expect(Object.fromEntries(listed)).toEqual(ERROR_CODES);
});
