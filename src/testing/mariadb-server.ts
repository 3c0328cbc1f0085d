import type { ChildProcess } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { readFile, symlink, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { setTimeout as delay } from 'node:timers/promises';
import { findProgram } from '../config/find-program.js';
import { isAlive, ScratchFolder } from './scratch-folder.js';
import type { TestDatabase } from './test-database.js';

export interface MariadbInstallation {
  /** The path of mariadbd. */
  server: string;
  /** Where it came from, for the description. */
  origin: string;
  /** Folders with shared libraries that the system lacks. */
  libraries?: string[];
}

const USER = 'fusion';
const START_TIMEOUT_MS = 120_000;
const PORT_ATTEMPTS = 5;

/** The data is thrown away, so none of it needs to survive a crash. */
const STORAGE_OPTIONS = [
  '--innodb-log-file-size=32M',
  '--innodb-flush-log-at-trx-commit=0',
  '--innodb-doublewrite=0',
  '--loose-innodb-use-native-aio=0',
  '--loose-debug-no-sync',
];

const SERVER_OPTIONS = [
  '--bind-address=127.0.0.1',
  // Relative to the data folder, because a socket's path may have only about 100 bytes.
  '--socket=server.sock',
  '--skip-name-resolve',
  '--character-set-server=utf8mb4',
  '--max-allowed-packet=256M',
  '--local-infile=1',
  '--max-connections=1200',
  '--back-log=1200',
];

/** Starts a server on 127.0.0.1 and a free port, with a temporary data folder and an empty database `test`. */
export async function startMariadb(installation: MariadbInstallation): Promise<TestDatabase> {
  const scratch = new ScratchFolder(join(tmpdir(), 'fusion-sql-db-'));
  try {
    const password = randomBytes(18).toString('hex');
    const { port, version } = await launch(installation, scratch, password);
    return {
      url: `mysql://${USER}:${password}@127.0.0.1:${port}/test`,
      description: `a throwaway MariaDB ${version} (${installation.origin}) on 127.0.0.1:${port}`,
      close: () => scratch.remove(),
    };
  } catch (error) {
    await scratch.remove();
    throw error;
  }
}

async function launch(
  { server, libraries = [] }: MariadbInstallation,
  scratch: ScratchFolder,
  password: string,
): Promise<{ port: number; version: string }> {
  // The installer is a shell script that splits paths at spaces, which a home folder may have.
  const base = join(scratch.path, 'base');
  await symlink(dirname(dirname(realpathSync(server))), base);
  const installer =
    findProgram('mariadb-install-db', [join(base, 'bin'), join(base, 'scripts')]) ?? findProgram('mariadb-install-db');
  if (!installer) throw new Error(`${server} has no mariadb-install-db beside it or on the PATH`);

  const libraryPath = [...libraries, process.env.LD_LIBRARY_PATH].filter(Boolean).join(':');
  const env = { ...process.env, LD_LIBRARY_PATH: libraryPath, TMPDIR: scratch.path };
  const options = ['--no-defaults', `--basedir=${base}`, `--datadir=${join(scratch.path, 'data')}`, ...STORAGE_OPTIONS];
  if (process.getuid?.() === 0) options.push('--user=root');
  // The other method would leave root without a password.
  await scratch.run(
    installer,
    [...options, '--skip-test-db', '--auth-root-authentication-method=socket', '--force'],
    env,
  );

  const setUp = join(scratch.path, 'set-up.sql');
  await writeFile(
    setUp,
    `CREATE USER IF NOT EXISTS ${USER}@'%' IDENTIFIED BY '${password}';
     GRANT ALL ON *.* TO ${USER}@'%' WITH GRANT OPTION;
     CREATE DATABASE IF NOT EXISTS test;\n`,
  );

  // Another program may take the port between our finding it and the server's binding it.
  for (let attempt = 1; ; attempt++) {
    const port = await freePort();
    const logFile = join(scratch.path, `server-${attempt}.log`);
    const args = [...options, ...SERVER_OPTIONS, `--port=${port}`, `--init-file=${setUp}`, `--log-error=${logFile}`];
    const child = scratch.start(server, args, { env, stdio: 'ignore' });
    await once(child, 'spawn');
    child.unref();
    const log = await logOnceStarted(child, logFile);
    const version = READY.exec(log)?.[1];
    if (version) return { port, version };
    if (attempt === PORT_ATTEMPTS || !log.includes('Bind on TCP/IP port')) {
      throw new Error(`mariadbd did not start. The end of its log:\n${log.slice(-1500)}`);
    }
  }
}

const READY = /ready for connections\.\s+Version: '([\d.]+)/;

/** The server's log at the moment when it is ready, has ended or has run out of time. */
async function logOnceStarted(server: ChildProcess, logFile: string): Promise<string> {
  const deadline = Date.now() + START_TIMEOUT_MS;
  for (;;) {
    const isOver = !isAlive(server) || Date.now() > deadline;
    const log = existsSync(logFile) ? await readFile(logFile, 'utf8') : '';
    if (isOver || READY.test(log)) return log;
    await delay(25);
  }
}

async function freePort(): Promise<number> {
  const listener = createServer().listen(0, '127.0.0.1');
  await once(listener, 'listening');
  const { port } = listener.address() as AddressInfo;
  await once(listener.close(), 'close');
  return port;
}
