import { existsSync } from 'node:fs';
import { register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { registry, type SQLHandler } from '../engine.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';

async function loadHandlerFile(path: string): Promise<void> {
  if (!existsSync(path)) throw new Error('there is no such file.');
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
      throw new FusionError('FUSION_REGISTRATION_ERROR', `Cannot load handlers from ${path}: ${messageOf(error)}`, {
        cause: error,
      });
    }
  }
}
