// A temporary folder for the installation check: the package as it ships, the tools, and new projects that use it.
import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { startTestEnvironment } from 'fusion-sql/testing';
import { inProject } from './project.mjs';

export const scratch = mkdtempSync(join(tmpdir(), 'fusion-sql-install-'));
const environment = await startTestEnvironment();

const { username, password, pathname } = new URL(environment.url);
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith('SINGLESTOREDB_'))),
  ...environment.env,
  DATA_API_URL: `http://${username}:${password}@${new URL(environment.sandbox.url).host}${pathname}`,
  DENO_DIR: join(scratch, 'deno-cache'),
  DENO_NO_UPDATE_CHECK: '1',
  DO_NOT_TRACK: '1',
  npm_config_update_notifier: 'false',
};

export async function run(cwd, program, ...args) {
  const timeout = args.some((each) => /\b(install|vitest)\b(?!-)/.test(each)) ? 600_000 : 90_000;
  return (await promisify(execFile)(program, args, { cwd, env, timeout })).stdout.trim();
}

export async function cleanUp() {
  await environment.close();
  rmSync(scratch, { recursive: true, force: true });
}

export function once(make) {
  const made = new Map();
  return (key) => made.get(key) ?? made.set(key, make(key)).get(key);
}

export const npmInstall = (folder, ...args) =>
  run(folder, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);

/** A folder with the programs of test/install, in which nothing is installed yet. */
export function newProject(manifest = {}) {
  const folder = mkdtempSync(join(scratch, 'project-'));
  cpSync(inProject('test/install'), folder, { recursive: true });
  writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest));
  return folder;
}

/** The node_modules of a folder that has only this tool, so that no project can lean on the tool's packages. */
export const tool = once(async (nameAndVersion) => {
  const folder = join(scratch, nameAndVersion);
  mkdirSync(folder);
  writeFileSync(join(folder, 'package.json'), '{}');
  await npmInstall(folder, nameAndVersion);
  return join(folder, 'node_modules');
});

/** Of dist as it is. The installation from git shows that packing builds it. */
export const tarball = once(async () => {
  const name = await run(inProject('.'), 'npm', 'pack', '--silent', '--ignore-scripts', '--pack-destination', scratch);
  return `file:${join(scratch, name)}`;
});

/** A repository of the working tree, so that changes are checked before they are committed. */
export async function gitUrl() {
  const repository = join(scratch, 'repository');
  const files = await run(inProject('.'), 'git', 'ls-files', '--cached', '--others', '--exclude-standard');
  for (const file of files.split('\n'))
    if (existsSync(inProject(file))) cpSync(inProject(file), join(repository, file));
  const identity = ['-c', 'user.name=check', '-c', 'user.email=check@example.com'];
  for (const args of [['init'], ['add', '.'], [...identity, 'commit', '-m', 'Check']])
    await run(repository, 'git', ...args);
  return `git+${pathToFileURL(repository)}`;
}
