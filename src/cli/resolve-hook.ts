import type { ResolveHook } from 'node:module';

/**
 * Lets a handlers file live in any folder. `fusion-sql` is always the running copy, because commands registered on
 * another copy's registry would never be seen. `zod` is the file's own where it has one.
 */
export const resolve: ResolveHook = async (specifier, context, nextResolve) => {
  const fromHere = { ...context, parentURL: import.meta.url };
  if (/^fusion-sql($|\/)/.test(specifier)) return nextResolve(specifier, fromHere);
  try {
    return await nextResolve(specifier, context);
  } catch (error) {
    if (/^zod($|\/)/.test(specifier)) return nextResolve(specifier, fromHere);
    throw error;
  }
};
