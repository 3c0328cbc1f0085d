import { endpointAddress, formatAddress, MYSQL_PORT } from './config/endpoint.js';
import { keepingGuards, readFusionOption, readFusionOptions } from './config/fusion-options.js';
import { optionsOf } from './config/given-options.js';
import type { ConnectOptions, SingleStoreConnection } from './connect/index.js';
import type { FusionOptions } from './engine/run/host.js';
import type { DatabaseTarget } from './management/connector.js';
import { createManagementClient, type ManagementClient, type ManagementOptions } from './management/index.js';

export type { ErrorCode } from './errors/codes.js';
export { FusionError, hasCode } from './errors/fusion-error.js';
export type * from './management/index.js';
export {
  DryRun,
  folderPath,
  hasHostBits,
  isMissingRoute,
  ManagementError,
  prefetch,
  readEach,
  roleAsIn,
  toCidr,
  toJobParameter,
} from './management/index.js';

const DATA_API_PORT = 443;

declare module './management/connector.js' {
  interface DriverTypes {
    options: Omit<ConnectOptions, 'url' | 'host'>;
    connection: SingleStoreConnection;
  }
}

/** A client of the Management API. Nothing is read or sent until a method is called, and nothing needs closing. */
export function manageWorkspaces(given: ManagementOptions = {}): ManagementClient {
  const options = readFusionOptions<ManagementOptions & FusionOptions>(given, [
    'version',
    'maxRetries',
    'maxReplyBytes',
  ]);
  const { version, maxRetries, maxReplyBytes, ...fusion } = options;
  return createManagementClient(options, async (target, connectOptions = {}) => {
    const own = readFusionOption(connectOptions.fusion);
    return connectTo(target, { ...optionsOf(connectOptions), fusion: keepingGuards(fusion, { ...fusion, ...own }) });
  });
}

async function connectTo(target: DatabaseTarget, options: ConnectOptions): Promise<SingleStoreConnection> {
  const { connect } = await import('./promise.js');
  const { host, port } = endpointAddress(target.endpoint, MYSQL_PORT);
  const isDataApi = options.driver === 'http' || options.driver === 'https';
  const defaultPort = isDataApi ? DATA_API_PORT : (target.port ?? port);
  return connect(formatAddress(host, options.port ?? defaultPort), {
    ...options,
    database: options.database ?? target.database,
  });
}
