import { findProgram } from '../config/find-program.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { cachedMariadb, hasApt } from './debian-packages.js';
import { hasDockerEngine, startSingleStoreContainer } from './docker.js';
import { startMariadb } from './mariadb-server.js';
import type { ReportProgress, TestDatabase } from './test-database.js';

export interface TestDatabaseOptions {
  /** False leaves Docker out, whose image is large and slow to start. */
  docker?: boolean;
  /** Hears of slow steps, such as a download, and of a source that failed. */
  onProgress?: ReportProgress;
}

/**
 * A real database server, from the first source that works: the URL in FUSION_SQL_TEST_URL, a Docker engine,
 * mariadbd on the PATH, or MariaDB's Debian packages unpacked in a cache folder.
 */
export async function startTestDatabase(options: TestDatabaseOptions = {}): Promise<TestDatabase> {
  const { docker = true, onProgress = () => {} } = options;
  if (process.env.FUSION_SQL_TEST_URL) return existingServer(process.env.FUSION_SQL_TEST_URL);

  const sources = new Map<string, () => Promise<TestDatabase>>();
  if (docker && (await hasDockerEngine())) sources.set('Docker', () => startSingleStoreContainer(onProgress));
  const server = findProgram('mariadbd');
  if (server) sources.set(server, () => startMariadb({ server, origin: 'from the PATH' }));
  if (hasApt()) sources.set("MariaDB's packages", async () => startMariadb(await cachedMariadb(onProgress)));

  const failures: string[] = [];
  for (const [name, start] of sources) {
    try {
      return await start();
    } catch (error) {
      const failure = `Could not use ${name}: ${messageOf(error)}`;
      failures.push(failure);
      onProgress(failure);
    }
  }
  const advice =
    'No database server is available. Install MariaDB so that mariadbd is on the PATH ' +
    '(brew install mariadb, dnf install mariadb-server, apt-get install mariadb-server), ' +
    `${docker ? 'start a Docker engine, ' : ''}or set FUSION_SQL_TEST_URL to mysql://user:password@host:port.`;
  throw new FusionError('FUSION_MISSING_DEPENDENCY', [advice, ...failures].join('\n'));
}

function existingServer(url: string): TestDatabase {
  const host = URL.canParse(url) && new URL(url).host;
  if (!host) {
    const form = 'mysql://user:password@host:port, with special characters percent-encoded';
    throw new FusionError('FUSION_CONFIG_ERROR', `FUSION_SQL_TEST_URL must be a URL like ${form}.`);
  }
  return { url, description: `the server at ${host} (from FUSION_SQL_TEST_URL)`, close: async () => {} };
}
