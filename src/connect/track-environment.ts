import { AsyncResource } from 'node:async_hooks';
import { readVariable } from '../config/environment.js';
import { type ResolvedSettings, resolveSettings } from '../config/settings.js';
import type { Connection as CoreConnection } from '../driver/mysql2/internals.js';
import { queuedSession } from '../driver/mysql2/text-queries.js';
import { carrySettings } from '../session/carried-settings.js';
import { isInTransaction, type SqlSession } from '../session/sql-session.js';
import { type OpenConnection, openTransport } from './open-transport.js';
import type { ConnectOptions } from './types.js';

const TARGET_SETTINGS = ['driver', 'host', 'port', 'socketPath', 'user', 'database'] as const;
/** A URL that changes one of these asks for a session unlike the old one. */
const SESSION_SETTINGS = ['driver', 'autocommit', 'charset', 'extendedTypes', 'vectorDataFormat'] as const;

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
    const state = await stateOf(connection);
    if (state === 'in-transaction') return;
    const wanted = settingsFor(url);
    const differs = (name: keyof ResolvedSettings): boolean => wanted[name] !== current[name];
    if (TARGET_SETTINGS.some(differs)) {
      const next = await openTransport(wanted);
      if (state === 'idle' && !SESSION_SETTINGS.some(differs)) await carryOver(connection, next, wanted);
      adopt(connection, next);
    }
    [current, currentUrl] = [wanted, url];
  }

  return (how) => {
    const url = how?.stay ? undefined : readVariable('URL');
    latest = latest.catch(() => {}).then(() => follow(url));
    return latest;
  };
}

const sessionOf = ({ connection }: OpenConnection): SqlSession =>
  queuedSession(connection as unknown as CoreConnection);

/** The question waits for the statements that are under way, one of which may begin a transaction. */
async function stateOf(connection: OpenConnection): Promise<'in-transaction' | 'idle' | 'no-session'> {
  if (connection.transport === 'data-api') return 'no-session';
  return isInTransaction(sessionOf(connection)).then(
    (isOpen) => (isOpen ? 'in-transaction' : 'idle'),
    () => 'no-session',
  );
}

async function carryOver(from: OpenConnection, to: OpenConnection, { extendedTypes }: ResolvedSettings): Promise<void> {
  try {
    await carrySettings(sessionOf(from), { ...sessionOf(to), negotiatesTypes: extendedTypes });
  } catch (error) {
    to.destroy();
    throw error;
  }
}

function adopt(connection: OpenConnection, next: OpenConnection): void {
  // It ends after the statements that are already queued on it.
  connection.connection.removeAllListeners('end').end(() => {});
  connection.connection = next.connection;
  connection.transport = next.transport;
  next.on('end', () => connection.emit('end'));
  next.on('error', (error) => connection.listenerCount('error') > 0 && connection.emit('error', error));
}
