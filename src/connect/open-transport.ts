import type { Duplex } from 'node:stream';
import type { Connection } from 'mysql2/promise';
import { formatAddress } from '../config/endpoint.js';
import type { ResolvedSettings } from '../config/settings.js';
import { tlsFailureError, tlsUnavailableError } from '../config/tls.js';
import { createConnection } from '../driver/promise.js';
import { FusionError } from '../errors/fusion-error.js';
import { driverOptions } from './driver-options.js';
import { restoreErrorCodes } from './error-codes.js';
import { openSocket, type StreamConfig } from './socket.js';
import type { SingleStoreConnection, Transport } from './types.js';

export type OpenConnection = Connection & Pick<SingleStoreConnection, 'connection' | 'transport'>;

/** A logged-in connection of the driver, over a socket or over the Data API. */
export async function openTransport(given: ResolvedSettings): Promise<OpenConnection> {
  const settings =
    given.credentialType === 'browser_sso' ? await (await import('./browser-sso.js')).withSignIn(given) : given;
  const transport: Transport = settings.driver === 'mysql' ? 'mysql' : 'data-api';
  const openStream = transport === 'mysql' ? openSocket : (await import('../data-api/index.js')).openDataApi;
  let socket: Duplex | undefined;
  const stream = ({ config }: { config: StreamConfig }): Duplex => {
    if (settings.debugConnection) {
      console.error(
        `fusion-sql: connecting to ${formatAddress(config.host, config.port)} (${transport}) as ${config.user}`,
      );
    }
    socket = openStream(settings, config);
    return socket;
  };
  try {
    const connection = await createConnection({ ...driverOptions(settings), stream });
    const opened = Object.assign(connection, { transport }) as OpenConnection;
    if (transport === 'data-api') restoreErrorCodes(opened.connection);
    // So that a setup statement that fails makes connect() fail, and not the first query.
    if ('setupStatements' in settings) await opened.ping();
    return opened;
  } catch (error) {
    // After a failed login mysql2 leaves the socket open, which would keep the process alive.
    socket?.destroy();
    throw explained(error, settings);
  }
}

function explained(error: unknown, settings: ResolvedSettings): unknown {
  const { host, port, connectTimeout } = settings;
  switch ((error as NodeJS.ErrnoException).code) {
    case 'HANDSHAKE_NO_SSL_SUPPORT':
      return tlsUnavailableError(settings);
    case 'HANDSHAKE_SSL_ERROR':
      return tlsFailureError(error, host);
    case 'ETIMEDOUT': {
      const message = `${formatAddress(host, port)} did not answer within ${connectTimeout / 1000} s (connect_timeout).`;
      return new FusionError('FUSION_CONNECTION_ERROR', message, { cause: error });
    }
    case 'ECONNREFUSED':
      // Node's error has no message when every address of a name refuses.
      (error as Error).message ||= `connect ECONNREFUSED ${formatAddress(host, port)}`;
      return error;
    default:
      return error;
  }
}
