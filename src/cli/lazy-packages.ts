// Packages that take long to load and that plain ASCII never needs. Their callers cannot wait, so they are required.
import { createRequire } from 'node:module';

function lazily<Package>(name: string): () => Package {
  let loaded: Package | undefined;
  return () => {
    loaded ??= createRequire(import.meta.url)(name) as Package;
    return loaded;
  };
}

export const iconv = lazily<typeof import('iconv-lite')>('iconv-lite');
export const stringWidth = lazily<typeof import('./output/string-width.js')>('#string-width');
