// Compiles the kernel to WebAssembly, embeds it in a module, then compiles the TypeScript.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { buildKernel } from './build-kernel.mjs';
import { mergeStartup } from './merge-startup.mjs';
import { BUILD_STAMP, inProject, sourceFingerprint } from './project.mjs';

const fingerprint = sourceFingerprint();
await buildKernel(inProject('native/kernel-binary.js'));

rmSync(inProject('dist'), { recursive: true, force: true });
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', inProject('.')], { stdio: ['ignore', 2, 2] });

mkdirSync(inProject('dist/native'), { recursive: true });
copyFileSync(inProject('native/kernel-binary.js'), inProject('dist/native/kernel-binary.js'));

// With the commands' keys worked out here, importing the driver loads no grammar.
const keys = inProject('dist/src/commands/built-in-keys.js');
const { BUILT_IN_KEYS } = await import(pathToFileURL(keys));
writeFileSync(keys, `export const BUILT_IN_KEYS = ${JSON.stringify(BUILT_IN_KEYS)};\n`);

// mysql2's default import names types too, as in `mysql.Pool`. Source cannot say that of a plain object.
for (const entry of ['index', 'promise']) {
  const path = inProject(`dist/src/${entry}.d.ts`);
  const declarations = readFileSync(path, 'utf8');
  const valueAt = declarations.indexOf('declare const everything:');
  const defaultExport = declarations.slice(declarations.indexOf('\n', valueAt));
  writeFileSync(inProject(`dist/src/${entry}-names.d.ts`), declarations.slice(0, valueAt));
  const names = `'./${entry}-names.js'`;
  writeFileSync(path, `import * as everything from ${names};\nexport * from ${names};${defaultExport}`);
}

await mergeStartup();
chmodSync(inProject('dist/src/bin.js'), 0o755);
writeFileSync(BUILD_STAMP, fingerprint);
