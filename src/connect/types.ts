import type { Readable } from 'node:stream';
import type { Connection as CallbackConnection, ConnectionOptions, QueryOptions } from 'mysql2';
import type { Connection } from 'mysql2/promise';
import type { SettingsInput } from '../config/types.js';
import type { DriverOptions } from '../driver/options.js';
import type { ShowAccessor } from './show.js';
import type { VariableAccessor } from './variables.js';

/** Our settings, and beside them every option of `createConnection` that does not choose the socket. */
export type ConnectOptions = SettingsInput & Omit<ConnectionOptions & DriverOptions, keyof SettingsInput | 'stream'>;

export type Transport = 'mysql' | 'data-api';

export interface SingleStoreConnection extends Connection {
  /** mysql2's callback connection beneath this one. */
  connection: CallbackConnection;
  transport: Transport;
  /** The rows of one statement, with back-pressure; record batches under `resultsType: 'arrow'`. */
  stream(statement: string | QueryOptions, values?: QueryOptions['values']): Readable;
  show: ShowAccessor;
  /** The session's system variables. */
  locals: VariableAccessor;
  globals: VariableAccessor;
}
