import { writeFileSync } from 'node:fs';
import asc from 'assemblyscript/asc';
import { inProject } from './project.mjs';

const FLAGS = '-O3 --noAssert --runtime stub --enable simd --use abort=';

/** Compiles native/ and writes the WebAssembly into a JavaScript module, where bundlers find it. */
export async function buildKernel(modulePath) {
  let binary;
  const { error } = await asc.main(
    ['native/kernel.ts', '--baseDir', inProject('.'), '--outFile', 'kernel.wasm', ...FLAGS.split(' ')],
    {
      stderr: process.stderr,
      writeFile: (_name, contents) => {
        binary = Buffer.from(contents);
      },
    },
  );
  if (error) throw error;
  writeFileSync(modulePath, `export const KERNEL_BASE64 = '${binary.toString('base64')}';\n`);
}
