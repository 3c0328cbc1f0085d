// The default registry is filled one module of `handlers/` at a time, so that a process loads only the ones that it runs.
// A program can reach the registry only through all-commands.ts, which completes it.
import { Registry, type SQLHandler } from '../engine/define/registry.js';
import { FAMILY_LOADERS } from './family-loaders.js';
import { loaded } from './loaded.js';

export const defaultRegistry = new Registry();

const early = new Set<SQLHandler>();

/** False if the command has no family that can be loaded alone. */
export async function loadFamilyOf(command: string): Promise<boolean> {
  const family = await FAMILY_LOADERS[command]?.();
  for (const handler of family ?? []) {
    if (loaded.defaultRegistry || early.has(handler)) continue;
    early.add(handler);
    defaultRegistry.register(handler);
  }
  return family !== undefined;
}

export function completeWith(handlers: readonly SQLHandler[]): Registry {
  for (const { command } of early) defaultRegistry.unregister(command);
  for (const handler of handlers) defaultRegistry.register(handler);
  loaded.defaultRegistry = defaultRegistry;
  return defaultRegistry;
}
