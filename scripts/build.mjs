// Compiles the kernel to WebAssembly, embeds it in a module, compiles the TypeScript and makes CommonJS of it.
import { execFileSync } from 'node:child_process';
import { chmodSync, copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { inlineCommands } from './build-commands.mjs';
import { buildCommonJs } from './build-commonjs.mjs';
import { buildKernel } from './build-kernel.mjs';
import { BUILD_STAMP, inProject, sourceFingerprint } from './project.mjs';

const fingerprint = sourceFingerprint();
await buildKernel(inProject('native/kernel-binary.js'));

rmSync(inProject('dist'), { recursive: true, force: true });
const typescript = dirname(createRequire(import.meta.url).resolve('typescript/package.json'));
execFileSync(process.execPath, [join(typescript, 'bin/tsc'), '-p', inProject('.')], { stdio: ['ignore', 2, 2] });

mkdirSync(inProject('dist/native'), { recursive: true });
copyFileSync(inProject('native/kernel-binary.js'), inProject('dist/native/kernel-binary.js'));

await inlineCommands();

for (const name of readdirSync(inProject('dist'), { recursive: true }).filter((each) => each.endsWith('.d.ts'))) {
  const path = inProject(`dist/${name}`);
  const declarations = readFileSync(path, 'utf8')
    // Without a declared default, the default import is the whole module and names types too, as in `mysql.Pool`.
    .replace(/^declare const everything:.*/ms, '')
    // `"module": "commonjs"` does not read the imports of package.json.
    .replaceAll("'#mysql2", "'mysql2")
    // `"module": "node16"` lets CommonJS take nothing but types from an ES module, and only in this form.
    .replace(/^import (?:type )?(.*) from 'chevrotain';/gm, (_, names) => {
      return `import type ${names.replaceAll('type ', '')} from 'chevrotain' with { 'resolution-mode': 'import' };`;
    });
  writeFileSync(path, declarations);
}

await buildCommonJs();
chmodSync(inProject('dist/src/bin.js'), 0o755);
writeFileSync(BUILD_STAMP, fingerprint);
