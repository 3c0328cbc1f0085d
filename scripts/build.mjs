// Compiles the kernel to WebAssembly, embeds it in a module, then compiles the TypeScript.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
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

await mergeStartup();
chmodSync(inProject('dist/src/bin.js'), 0o755);
writeFileSync(BUILD_STAMP, fingerprint);
