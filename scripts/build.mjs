// Compiles the kernel to WebAssembly, embeds it in a module, then compiles the TypeScript.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { buildKernel } from './build-kernel.mjs';
import { BUILD_STAMP, inProject, sourceFingerprint } from './project.mjs';

const fingerprint = sourceFingerprint();
await buildKernel(inProject('native/kernel-binary.js'));

const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', inProject('.')], { stdio: ['ignore', 2, 2] });

mkdirSync(inProject('dist/native'), { recursive: true });
copyFileSync(inProject('native/kernel-binary.js'), inProject('dist/native/kernel-binary.js'));
chmodSync(inProject('dist/src/bin.js'), 0o755);
writeFileSync(BUILD_STAMP, fingerprint);
