import { registry, type SQLHandler } from '../engine.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { placeInUserCode } from '../errors/user-code.js';
import { importUserModule } from './user-module.js';

async function loadHandlerFile(path: string): Promise<void> {
  const before = new Set(registry.handlers);
  const { default: exported }: { default?: SQLHandler | SQLHandler[] } = await importUserModule(path);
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
  for (const path of new Set(paths)) {
    try {
      await loadHandlerFile(path);
    } catch (error) {
      const place = placeInUserCode(error);
      const message = `Cannot load handlers from ${path}: ${messageOf(error)}${place ? ` (${place})` : ''}`;
      throw new FusionError('FUSION_REGISTRATION_ERROR', message, { cause: error });
    }
  }
}
