import { AsyncResource } from 'node:async_hooks';
import { readVariable } from '../config/environment.js';
import { type ResolvedSettings, resolveSettings } from '../config/settings.js';
import { type OpenConnection, openTransport } from './open-transport.js';
import type { ConnectOptions } from './types.js';

const TARGET_SETTINGS = ['driver', 'host', 'port', 'user', 'database'] as const;

/**
 * Gives a function that moves `connection` to where SINGLESTOREDB_URL now points, if that has changed.
 * When the new server cannot be reached it rejects, and the next call tries again.
 */
export function trackEnvironment(
  connection: OpenConnection,
  settings: ResolvedSettings,
  options: ConnectOptions,
): () => Promise<void> {
  // Bound, so that the scoped defaults of connect() hold wherever the statement comes from.
  const settingsFor = AsyncResource.bind((url: string) => resolveSettings(url, options));
  let current = settings;
  let currentUrl = readVariable('URL');
  let latest = Promise.resolve();

  async function follow(url: string | undefined): Promise<void> {
    if (url === undefined || url === currentUrl || connection.state === 'disconnected') return;
    const wanted = settingsFor(url);
    if (TARGET_SETTINGS.some((name) => wanted[name] !== current[name])) adopt(connection, await openTransport(wanted));
    [current, currentUrl] = [wanted, url];
  }

  return () => {
    const url = readVariable('URL');
    latest = latest.catch(() => {}).then(() => follow(url));
    return latest;
  };
}

function adopt(connection: OpenConnection, next: OpenConnection): void {
  // It ends after the statements that are already queued on it.
  connection.connection.removeAllListeners('end').end(() => {});
  connection.connection = next.connection;
  connection.transport = next.transport;
  next.on('end', () => connection.emit('end'));
  next.on('error', (error) => connection.listenerCount('error') > 0 && connection.emit('error', error));
}
