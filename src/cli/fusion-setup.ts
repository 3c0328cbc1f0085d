import { type Address, formatAddress } from '../config/endpoint.js';
import type { FusionOptions } from '../engine/run/host.js';
import type { FusionFlags } from './flags.js';

/**
 * Applies --handlers and --sandbox for as long as `use` runs. The sandbox's workspaces give the database as their
 * endpoint, so that USE WORKSPACE has somewhere to go.
 */
export async function withFusion<Result>(
  flags: FusionFlags,
  database: Address | undefined,
  use: (options: FusionOptions) => Promise<Result>,
): Promise<Result> {
  if (flags.handlers) {
    const { loadHandlerFiles } = await import('./handler-files.js');
    await loadHandlerFiles(flags.handlers);
  }
  if (!flags.sandbox) return use({});

  const { demo, startSandbox } = await import('../sandbox.js');
  // The commands for hosted models have no clause for their project, and the sandbox knows no real one.
  process.env.SINGLESTOREDB_PROJECT = demo.inferenceProject;
  const sandbox = await startSandbox({ endpoint: database && formatAddress(database.host, database.port) });
  process.stderr.write('Using the sandbox: Fusion commands go to a local stand-in with demo data.\n');
  try {
    return await use({ token: sandbox.token, baseUrl: sandbox.url });
  } finally {
    await sandbox.close();
  }
}
