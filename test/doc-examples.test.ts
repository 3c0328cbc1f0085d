// Runs every js block of the README and the manual, several at a time. Each has its own database and sandbox.
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { beforeAll, inject, test, vi } from 'vitest';
import { startTestEnvironment } from '../src/testing.js';
import { withVectorsAndModels } from './vectors/example-environment.js';

const PAGES = ['README.md', ...readdirSync('docs').map((name) => `docs/${name}`)];

beforeAll(() => void vi.stubEnv('FUSION_SQL_TEST_URL', inject('databaseUrl')));

/** An empty project that has this package, and all that it is developed with, installed. */
function newProject(onTestFinished) {
  const folder = mkdtempSync(join(tmpdir(), 'fusion-sql-docs-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  const project = join(folder, 'project');
  mkdirSync(join(project, 'node_modules'), { recursive: true });
  symlinkSync(resolve('node_modules'), join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(project, 'node_modules/fusion-sql'));
  return project;
}

for (const page of PAGES) {
  const programs = [...readFileSync(page, 'utf8').matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code);

  for (const [index, code] of programs.entries()) {
    // The imported `expect` and `onTestFinished` cannot tell concurrent tests apart.
    test.concurrent(`${page}: program ${index + 1} runs to its end`, async ({ expect, onTestFinished }) => {
      const environment = await startTestEnvironment({ sandbox: { transitionMs: 10 } });
      onTestFinished(environment.close);
      const cwd = newProject(onTestFinished);
      writeFileSync(join(cwd, 'example.mjs'), code);
      const env = {
        ...process.env,
        ...environment.env,
        ...(page === 'docs/vectors.md' && (await withVectorsAndModels(environment, onTestFinished))),
      };
      const running = promisify(execFile)(process.execPath, ['example.mjs'], { cwd, env, timeout: 50_000 });
      await expect(running).resolves.toMatchObject({ stderr: expect.not.stringContaining('Error') });
    });
  }
}
