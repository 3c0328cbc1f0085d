import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { expect, test } from 'vitest';

test('connect() costs an import of the drop-in a few modules, and the wire needs no HTTP client', async () => {
  const { metafile } = await build({
    absWorkingDir: fileURLToPath(new URL('../..', import.meta.url)),
    entryPoints: ['src/promise.ts'],
    bundle: true,
    platform: 'node',
    format: 'esm',
    packages: 'external',
    metafile: true,
    write: false,
  });
  function loadedWith(...entries) {
    const loaded = new Set(entries);
    for (const path of loaded) {
      // The build replaces this module with its value.
      if (path === 'src/built-ins/command-table.ts') continue;
      for (const next of metafile.inputs[path]?.imports ?? [])
        if (next.kind === 'import-statement') loaded.add(next.path);
    }
    return [...loaded].sort();
  }

  expect(loadedWith('src/promise.ts').filter((path) => /^src\/(config|connect|data-api)\//.test(path))).toEqual([
    'src/config/defaults.ts',
    'src/config/environment.ts',
    'src/config/fusion-options.ts',
    'src/config/given-options.ts',
    'src/config/options.ts',
    'src/config/results-type.ts',
    'src/connect/error-category.ts',
    'src/connect/index.ts',
  ]);
  const forTheWire = loadedWith('src/promise.ts', 'src/connect/connection.ts');
  expect(forTheWire).toContain('src/connect/socket.ts');
  expect(forTheWire.filter((path) => /^(undici|zod|chevrotain)/.test(path))).toEqual([]);
});
