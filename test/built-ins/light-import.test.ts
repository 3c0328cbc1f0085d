import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import * as keys from '../../src/built-ins/built-in-keys.js';

const INLINED = 'src/built-ins/built-in-keys.ts';

test('claiming statements loads no grammar, parser, client or handler', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: ['src/built-ins/index.ts'],
    bundle: true,
    platform: 'node',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const loaded = new Set(['src/built-ins/index.ts']);
  for (const path of loaded) {
    if (path === INLINED) continue;
    for (const next of metafile.inputs[path]?.imports ?? [])
      if (next.kind === 'import-statement') loaded.add(next.path);
  }

  expect([...loaded].filter((path) => !/^src\/(sql|errors)\//.test(path)).sort()).toEqual([
    INLINED,
    'src/built-ins/guard.ts',
    'src/built-ins/index.ts',
    'src/built-ins/loaded.ts',
    'src/engine/routing/router.ts',
  ]);
});

test('the module that the build inlines holds only what JSON can carry', () => {
  expect(JSON.parse(JSON.stringify(keys))).toEqual({ BUILT_IN_KEYS: keys.BUILT_IN_KEYS });
});
