import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('claiming statements loads no parser, client or handler', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: ['src/commands/index.ts'],
    bundle: true,
    platform: 'node',
    packages: 'external',
    metafile: true,
    write: false,
  });
  const loaded = new Set(['src/commands/index.ts']);
  for (const path of loaded) {
    for (const next of metafile.inputs[path]?.imports ?? [])
      if (next.kind === 'import-statement') loaded.add(next.path);
  }

  expect([...loaded].filter((path) => !path.startsWith('grammars/')).sort()).toEqual([
    'src/commands/index.ts',
    'src/commands/loaded.ts',
    'src/fusion/router.ts',
    'src/sql/command-key.ts',
    'src/sql/key-matcher.ts',
    'src/sql/text.ts',
  ]);
});
