import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import * as keys from '../../src/built-ins/command-table.js';

const INLINED = 'src/built-ins/command-table.ts';

test('claiming statements loads no grammar, parser, client or handler', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: ['src/built-ins/lazy-engine.ts'],
    bundle: true,
    platform: 'node',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const loaded = new Set(['src/built-ins/lazy-engine.ts']);
  for (const path of loaded) {
    if (path === INLINED) continue;
    for (const next of metafile.inputs[path]?.imports ?? [])
      if (next.kind === 'import-statement') loaded.add(next.path);
  }

  expect([...loaded].filter((path) => !/^src\/(sql|errors|engine\/routing)\//.test(path)).sort()).toEqual([
    'src/built-ins/claims.ts',
    INLINED,
    'src/built-ins/guard.ts',
    'src/built-ins/lazy-engine.ts',
    'src/built-ins/loaded.ts',
  ]);
});

test('the module that the build inlines holds only what JSON can carry', () => {
  expect(JSON.parse(JSON.stringify(keys))).toEqual({ COMMAND_TABLE: keys.COMMAND_TABLE });
});
