import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, writeFile } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join, resolve } from 'node:path';
import { findProgram } from '../config/find-program.js';
import type { MariadbInstallation } from './mariadb-server.js';
import { ScratchFolder } from './scratch-folder.js';
import type { ReportProgress } from './test-database.js';

const SERVER = 'usr/sbin/mariadbd';

export function hasApt(): boolean {
  return ['apt-get', 'apt-cache', 'dpkg'].every((name) => findProgram(name));
}

/** MariaDB from this system's package sources, unpacked in the user's cache. Needs no root and installs nothing. */
export async function cachedMariadb(report: ReportProgress): Promise<MariadbInstallation> {
  const cache = resolve(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'fusion-sql');
  const root = join(cache, `mariadb-${await systemName()}`);
  if (!existsSync(root)) {
    report(`Downloading MariaDB into ${root} (needed only once)`);
    await mkdir(cache, { recursive: true });
    await download(cache, root);
  }
  return { server: join(root, SERVER), origin: 'from the download cache', libraries: await libraryFolders(root) };
}

async function systemName(): Promise<string> {
  const release = await readFile('/etc/os-release', 'utf8');
  const field = (name: string): string | undefined => new RegExp(`^${name}="?([\\w.]+)`, 'm').exec(release)?.[1];
  return [field('ID'), field('VERSION_ID'), process.arch].filter(Boolean).join('-');
}

/** Everything happens in a scratch folder, and one rename publishes it: the cache is either whole or absent. */
async function download(cache: string, root: string): Promise<void> {
  const scratch = new ScratchFolder(join(cache, 'download-'));
  const env = { ...process.env, LC_ALL: 'C' };
  try {
    const aptOptions = await privateAptOptions(scratch.path);
    const apt = (tool: string, ...args: string[]): Promise<string> => scratch.run(tool, [...aptOptions, ...args], env);
    await apt('apt-get', 'update');

    // Older releases put the version in the name: mariadb-server-core-10.6.
    const core = (await apt('apt-cache', 'pkgnames', 'mariadb-server-core')).match(
      /^mariadb-server-core[-\d.]*$/m,
    )?.[0];
    if (!core) throw new Error('the package sources could not be reached, or have no mariadb-server-core');
    const plan = await apt('apt-get', 'install', '--simulate', '--no-install-recommends', core);
    const missingLibraries = plan.match(/(?<=^Inst )lib\S+/gm) ?? [];
    // mariadb-install-db calls my_print_defaults, which comes with the client.
    await apt('apt-get', 'download', core, core.replace('server', 'client'), ...missingLibraries);

    const unpacked = join(scratch.path, 'unpacked');
    for (const file of await readdir(scratch.path)) {
      if (file.endsWith('.deb')) await scratch.run('dpkg', ['-x', file, unpacked], env);
    }
    await rename(unpacked, root).catch((error) => {
      const anotherRunWon = existsSync(root);
      if (!anotherRunWon) throw error;
    });
  } finally {
    await scratch.remove();
  }
}

/** Keeps apt's lists and caches in `folder`, and drops the system's update hooks, which write elsewhere. */
async function privateAptOptions(folder: string): Promise<string[]> {
  await mkdir(join(folder, 'lists/partial'), { recursive: true });
  await mkdir(join(folder, 'cache/archives/partial'), { recursive: true });
  const hooks = ['Pre-Invoke', 'Post-Invoke', 'Post-Invoke-Success'];
  await writeFile(join(folder, 'apt.conf'), hooks.map((hook) => `#clear APT::Update::${hook};\n`).join(''));
  const settings = [
    `Dir::State::Lists=${join(folder, 'lists')}`,
    `Dir::Cache=${join(folder, 'cache')}`,
    'Dir::Cache::pkgcache=pkgcache.bin',
    'Acquire::Languages=none',
    'Acquire::Retries=2',
  ];
  return ['-c', join(folder, 'apt.conf'), ...settings.flatMap((setting) => ['-o', setting])];
}

async function libraryFolders(root: string): Promise<string[]> {
  const folders: string[] = [];
  for (const parent of [join(root, 'usr/lib'), join(root, 'lib')].filter((path) => existsSync(path))) {
    const names = await readdir(parent);
    folders.push(...names.filter((name) => name.includes('-linux-')).map((name) => join(parent, name)));
  }
  return folders;
}
