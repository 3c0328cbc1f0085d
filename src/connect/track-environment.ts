import { AsyncResource } from 'node:async_hooks';
import { readVariable } from '../config/environment.js';
import { type ResolvedSettings, resolveSettings } from '../config/settings.js';
import type { Connection as CoreConnection } from '../driver/mysql2/internals.js';
import { STATUS } from '../wire/constants.js';
import { type OpenConnection, openTransport } from './open-transport.js';
import type { ConnectOptions } from './types.js';

const TARGET_SETTINGS = ['driver', 'host', 'port', 'user', 'database'] as const;

/**
 * Gives a function that moves `connection` to where SINGLESTOREDB_URL now points, if that has changed.
 * An open transaction is finished where it began. When the new server cannot be reached the function rejects, and
 * the next call tries again. With `stay` it only waits for the calls before it.
 */
export function trackEnvironment(
  connection: OpenConnection,
  settings: ResolvedSettings,
  options: ConnectOptions,
): (how?: { stay: boolean }) => Promise<void> {
  // Bound, so that the scoped defaults of connect() hold wherever the statement comes from.
  const settingsFor = AsyncResource.bind((url: string) => resolveSettings(url, options));
  let current = settings;
  let currentUrl = readVariable('URL');
  let latest = Promise.resolve();

  async function follow(url: string | undefined): Promise<void> {
    if (url === undefined || url === currentUrl || connection.connection.state === 'disconnected') return;
    if (await isInTransaction(connection)) return;
    const wanted = settingsFor(url);
    if (TARGET_SETTINGS.some((name) => wanted[name] !== current[name])) adopt(connection, await openTransport(wanted));
    [current, currentUrl] = [wanted, url];
  }

  return (how) => {
    const url = how?.stay ? undefined : readVariable('URL');
    latest = latest.catch(() => {}).then(() => follow(url));
    return latest;
  };
}

/** The ping waits for the statements that are under way, one of which may begin a transaction. */
async function isInTransaction({ connection, transport }: OpenConnection): Promise<boolean> {
  if (transport === 'data-api') return false;
  const failure = await new Promise((resolve) => connection.ping(resolve));
  return !failure && ((connection as unknown as CoreConnection).serverStatus & STATUS.IN_TRANSACTION) !== 0;
}

function adopt(connection: OpenConnection, next: OpenConnection): void {
  // It ends after the statements that are already queued on it.
  connection.connection.removeAllListeners('end').end(() => {});
  connection.connection = next.connection;
  connection.transport = next.transport;
  next.on('end', () => connection.emit('end'));
  next.on('error', (error) => connection.listenerCount('error') > 0 && connection.emit('error', error));
}
