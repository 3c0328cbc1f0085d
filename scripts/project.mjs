// Uses only Node's own modules, because it runs before anything is installed.
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

export const inProject = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));

export const BUILD_STAMP = inProject('node_modules/.fusion-sql-built');

/** The TypeScript files below the given top-level folders, as paths from the project's root. */
export function sourceFiles(...folders) {
  return folders
    .flatMap((folder) =>
      readdirSync(inProject(folder), { recursive: true }).map((path) => `${folder}/${path.replaceAll('\\', '/')}`),
    )
    .filter((path) => path.endsWith('.ts'))
    .sort();
}

export function fingerprint(paths) {
  const hash = createHash('sha256');
  for (const path of paths) hash.update(path).update(readFileSync(inProject(path)));
  return hash.digest('hex');
}

const BUILD_SCRIPTS = ['build', 'build-commands', 'build-commonjs', 'build-kernel'].map(
  (name) => `scripts/${name}.mjs`,
);

export const sourceFingerprint = () =>
  fingerprint([
    'package.json',
    'tsconfig.json',
    ...BUILD_SCRIPTS,
    ...sourceFiles('src', 'grammars', 'handlers', 'native'),
  ]);
