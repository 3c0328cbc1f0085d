import { isUtf8 } from 'node:buffer';
import { existsSync, readFileSync } from 'node:fs';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { registry, type SQLHandler } from '../engine.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';

/** Node reads every module as UTF-8, and would garble a code page without a word. */
function checkReadable(path: string): void {
  if (!existsSync(path)) throw new Error('there is no such file.');
  const bytes = readFileSync(path);
  const isUtf16 = bytes.subarray(0, 2).includes(0);
  if (isUtf16 || !isUtf8(bytes)) throw new Error('it is not UTF-8, as a module must be. Save it as UTF-8.');
}

async function loadHandlerFile(path: string): Promise<void> {
  checkReadable(path);
  const before = new Set(registry.handlers);
  const { default: exported }: { default?: SQLHandler | SQLHandler[] } = await import(pathToFileURL(path).href);
  for (const handler of [exported ?? []].flat()) {
    if (!registry.handlers.includes(handler)) registry.register(handler);
  }
  const after = registry.handlers;
  if (exported === undefined && after.length === before.size && after.every((handler) => before.has(handler))) {
    throw new Error('it adds no command. Export a handler or an array of them as the default, or register them.');
  }
}

/** Adds the commands of --handlers files to the default registry. */
export async function loadHandlerFiles(paths: string[]): Promise<void> {
  register('./resolve-hook.js', import.meta.url);
  for (const path of new Set(paths)) {
    try {
      await loadHandlerFile(path);
    } catch (error) {
      // Node keeps the place of a module's syntax error to itself.
      const advice = error instanceof SyntaxError ? '. Run the file with node to see where.' : '';
      const message = `Cannot load handlers from ${path}: ${messageOf(error)}${advice}`;
      throw new FusionError('FUSION_REGISTRATION_ERROR', message, { cause: error });
    }
  }
}
