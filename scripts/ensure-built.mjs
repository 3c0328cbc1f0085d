// Installs and builds when that is needed, so that `npm start` and `npm test` work in a fresh clone.
// All output goes to standard error: standard output belongs to the command that follows.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { BUILD_STAMP, inProject, sourceFingerprint } from './project.mjs';

const read = (path) => (existsSync(path) ? readFileSync(path, 'utf8') : undefined);

function isInstalled() {
  // npm writes this file last, so it is missing after an installation that was cut short.
  if (!existsSync(inProject('node_modules/.package-lock.json'))) return false;
  const versionAt = (path) => JSON.parse(read(inProject(`${path}/package.json`)) ?? '{}').version;
  const { packages } = JSON.parse(read(inProject('package-lock.json')));
  return Object.keys({ ...packages[''].dependencies, ...packages[''].devDependencies })
    .map((name) => `node_modules/${name}`)
    .every((path) => versionAt(path) === packages[path].version);
}

function run(notice, command) {
  console.error(notice);
  const { status } = spawnSync(command, { cwd: inProject('.'), shell: true, stdio: ['ignore', 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

if (!isInstalled())
  run('Installing dependencies...', 'npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error');
if (!existsSync(inProject('dist/src/bin.js')) || read(BUILD_STAMP) !== sourceFingerprint()) {
  run('Building...', 'node scripts/build.mjs');
}
