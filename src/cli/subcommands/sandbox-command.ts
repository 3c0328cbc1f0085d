import { formatAddress } from '../../config/endpoint.js';
import { resolveSettings } from '../../config/settings.js';
import { type SandboxOptions, startSandbox } from '../../sandbox.js';
import type { SandboxFlags } from '../flags.js';
import { onSignals } from '../signals.js';

/** Standard output holds only the two settings, so that it can be saved as an env file. */
export async function runSandboxCommand(
  flags: SandboxFlags & Pick<SandboxOptions, 'versions' | 'strict' | 'flap' | 'transitionMs' | 'lagMs' | 'idleMs'>,
): Promise<void> {
  const { database } = flags;
  const address = database === undefined ? undefined : resolveSettings(database);
  const sandbox = await startSandbox({
    ...flags,
    endpoint: address && formatAddress(address.host, address.port),
  });
  const stopped = new Promise((resolve) => onSignals(resolve));

  process.stderr.write('The sandbox is a local stand-in for the Management API, with demo data. Ctrl-C stops it.\n');
  if (address) process.stderr.write(`It also serves the Data API at ${sandbox.url}, to the database's own users.\n`);
  process.stdout.write(
    `SINGLESTOREDB_MANAGEMENT_BASE_URL=${sandbox.url}\nSINGLESTOREDB_MANAGEMENT_TOKEN=${sandbox.token}\n`,
  );
  await stopped;
  await sandbox.close();
}
