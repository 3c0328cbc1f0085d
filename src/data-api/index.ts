import { type Duplex, duplexPair } from 'node:stream';
import type { ConnectionOptions } from 'mysql2';
import { type Address, isLoopback, MYSQL_PORT } from '../config/endpoint.js';
import type { ResolvedSettings } from '../config/settings.js';
import { FusionError } from '../errors/fusion-error.js';
import { notSupported } from './failures.js';
import { HttpClient } from './http-client.js';
import { ProtocolServer } from './protocol-server.js';
import { StatelessSession } from './stateless-session.js';
import { NO_TRANSACTIONS } from './statement-plan.js';

const HTTPS_PORT = 443;

/**
 * A stream for mysql2's `stream` option that leads to the Data API. Sitting beneath a real connection gives this
 * transport the same decoding, Fusion commands, scripts and streams as the MySQL protocol, from the same code.
 */
export function openDataApi(settings: ResolvedSettings, config: ConnectionOptions & Address): Duplex {
  if (!settings.autocommit) throw notSupported(`autocommit cannot be turned off. ${NO_TRANSACTIONS}`);
  const client = new HttpClient(retarget(settings, config));
  const session = new StatelessSession(client);
  const [driverEnd, serverEnd] = duplexPair();
  const server = new ProtocolServer(serverEnd, session, {
    database: config.database || undefined,
    multipleStatements: Boolean(config.multipleStatements),
  });
  server.serve().then(
    () => serverEnd.end(),
    (error: Error) => driverEnd.destroy(error),
  );
  // mysql2's destroy() only ends its side of the stream.
  serverEnd.once('end', () => driverEnd.destroy(server.isBusy ? abandoned() : undefined));
  driverEnd.once('end', () => driverEnd.destroy());
  // The driver sends this where it would send a KILL.
  driverEnd.on('abandon', () => client.abandon());
  driverEnd.once('close', () => {
    serverEnd.destroy();
    void session.close();
  });
  return driverEnd;
}

/** USE WORKSPACE names a MySQL endpoint. Its Data API is on the same host, and a remote one speaks HTTPS. */
function retarget(settings: ResolvedSettings, { host, port }: Address): ResolvedSettings {
  const hasMoved = host !== settings.host || port !== settings.port;
  if (!hasMoved || isLoopback(host)) return { ...settings, host, port };
  const tlsSniServername = host === settings.host ? settings.tlsSniServername : undefined;
  return { ...settings, host, port: port === MYSQL_PORT ? HTTPS_PORT : port, driver: 'https', tlsSniServername };
}

function abandoned(): FusionError {
  return new FusionError('FUSION_CANCELLED', 'The connection was closed during a statement, which may still run.');
}
