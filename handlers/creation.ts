import { type Context, FusionError, type FusionSQLResult } from '../src/engine/index.js';
import type { ActiveOptions, ClusterChanges, FindAllOptions } from '../src/management/index.js';

const NAME_IN_USE = /already (exists|has|in use|taken|used)|name is (in use|taken)|duplicate (name|key|entry)/i;

interface Creation<Found, Created> {
  ifNotExists: boolean;
  findAll(options: FindAllOptions): Promise<Found[]>;
  create(): Promise<Created>;
}

interface Startable {
  state: string;
  firewallRanges?: string[];
  waitUntilActive(options?: ActiveOptions): Promise<unknown>;
}

export function isNameInUse(error: unknown): boolean {
  return error instanceof FusionError && NAME_IN_USE.test(error.message);
}

/** IF NOT EXISTS is satisfied by any number of live objects with the name, also ones that are not listed yet. */
export async function createOnce<Found, Created>({
  ifNotExists,
  findAll,
  create,
}: Creation<Found, Created>): Promise<{ created?: Created; existing: Found[] }> {
  const existing = ifNotExists ? await findAll({ untilDropped: true }) : [];
  if (existing.length > 0) return { existing };
  try {
    return { created: await create(), existing };
  } catch (error) {
    if (!ifNotExists || !isNameInUse(error)) throw error;
    const late = await findAll({ untilListed: true });
    if (late.length === 0) throw error;
    return { existing: late };
  }
}

/** Makes sure that the caller gets a generated password or ID, whatever becomes of the statement. */
export function keeping<Created>(
  context: Context,
  creating: Promise<Created>,
  result: (created: Created) => FusionSQLResult,
): Promise<Created> {
  context.keep(creating.then(result));
  return creating;
}

/** WAIT ON ACTIVE for what an earlier run made. One that is active or suspended by now is left as it is. */
export async function waitForExisting(existing: Startable[], asked: ClusterChanges = {}): Promise<void> {
  const { firewallRanges, allowAllTraffic } = asked;
  for (const item of existing.filter(({ state }) => state === 'PENDING' || state === 'FAILED')) {
    // A new firewall reads as closed until it is in force.
    await item.waitUntilActive({
      changes: item.firewallRanges?.length === 0 ? { firewallRanges, allowAllTraffic } : {},
    });
  }
}
