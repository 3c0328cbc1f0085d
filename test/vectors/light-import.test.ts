import { build } from 'esbuild';
import { expect, test } from 'vitest';

/** Every module and package that an entry can load, at once or later. */
async function reachedFrom(...entryPoints) {
  const settings = { bundle: true, platform: 'node', format: 'esm', packages: 'external', outdir: 'unused' };
  const { metafile } = await build({ ...settings, entryPoints, metafile: true, write: false });
  return [...new Set(Object.values(metafile.inputs).flatMap(({ imports }) => imports.map(({ path }) => path)))];
}

test('the driver never loads the vector store, the model clients or openai', async () => {
  const isOptional = (path) => /^(src\/(vectors|ai)[./]|openai)/.test(path);
  expect((await reachedFrom('src/index.ts', 'src/promise.ts')).filter(isOptional)).toEqual([]);
  expect((await reachedFrom('src/ai.ts')).filter(isOptional)).toContain('openai');
});

test('the vector store loads no package', async () => {
  expect((await reachedFrom('src/vectors.ts')).filter((path) => !path.startsWith('src/'))).toEqual(['node:util']);
});
