// The connection as a Fusion handler sees it.
import { once } from 'node:events';
import { endpointAddress, formatAddress, MYSQL_PORT } from '../config/endpoint.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import type { HostConnection } from '../fusion/host.js';
import { quoteName } from '../sql/text.js';
import { STATUS } from '../wire/constants.js';
import type { Attached } from './attached.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { type Connection, core } from './mysql2/internals.js';
import { adoptSocket, isPooled, wiringOf } from './mysql2/sockets.js';
import { setUpSession } from './session-setup.js';

const NO_SUCH_DATABASE = [1044, 1049];

function heldBy({ held }: Attached): HeldStatement {
  if (held) return held;
  throw new FusionError('FUSION_INVALID_STATE', 'A handler can use the connection only while its command runs.');
}

function checkCanSwitch(connection: Connection): void {
  if (isPooled(connection)) {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      "USE WORKSPACE is not possible on a pool, whose connections must stay alike. Make a pool for that workspace's endpoint.",
    );
  }
  if (connection.serverStatus & STATUS.IN_TRANSACTION) {
    throw new FusionError(
      'FUSION_INVALID_STATE',
      'USE WORKSPACE is not possible in a transaction. Commit or roll back first.',
    );
  }
}

async function moveTo(attachment: Attached, changes: object, signal: AbortSignal): Promise<void> {
  const { connection, settings, wiring } = attachment;
  const config = Object.assign(Object.create(Object.getPrototypeOf(connection.config)), connection.config, changes);
  const donor = new core.Connection({ config });
  const donorWiring = wiringOf(donor);
  donor.on('error', () => {});
  donor.once('connect', () => {
    setUpSession(donor, settings);
    donor.ping((error) => donor.emit(error ? 'error' : 'ready', error));
  });
  try {
    await once(donor, 'ready', { signal });
    signal.throwIfAborted();
    adoptSocket(connection, wiring, donor, donorWiring);
  } catch (error) {
    donor.close();
    donor.stream.destroy();
    throw error;
  }
}

async function reconnect(
  attachment: Attached,
  { endpoint, database }: { endpoint: string; database?: string },
  signal: AbortSignal,
): Promise<void> {
  const { config } = attachment.connection;
  if (config.stream && typeof config.stream !== 'function') {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      'USE WORKSPACE needs the stream option to be a function, not one stream.',
    );
  }
  const address = { ...endpointAddress(endpoint, config.port ?? MYSQL_PORT), socketPath: undefined };
  const wanted = database ?? (await currentDatabase(attachment));
  try {
    await moveTo(attachment, { ...address, database: wanted }, signal).catch((error) => {
      // The database in use is kept only where the new workspace has it.
      if (database !== undefined || !NO_SUCH_DATABASE.includes(error.errno)) throw error;
      return moveTo(attachment, { ...address, database: undefined }, signal);
    });
  } catch (cause) {
    throw new FusionError(
      'FUSION_CONNECTION_ERROR',
      `Could not connect to ${formatAddress(address.host, address.port)}, so this connection stays where it was: ` +
        (messageOf(cause) || (cause as NodeJS.ErrnoException).code),
      { cause },
    );
  }
}

async function currentDatabase(attachment: Attached): Promise<string | undefined> {
  const [[row]] = await heldBy(attachment).query<{ name: unknown }[]>('SELECT DATABASE() AS name');
  return row?.name ? String(row.name) : undefined;
}

export function hostConnection(attachment: Attached): HostConnection {
  return {
    query: async (sql, values) => heldBy(attachment).query(sql, values),
    async switchTo({ endpoint, database }, signal) {
      checkCanSwitch(attachment.connection);
      if (endpoint !== undefined) await reconnect(attachment, { endpoint, database }, signal);
      else if (database !== undefined) await heldBy(attachment).query(`USE ${quoteName(database)}`);
    },
  };
}
