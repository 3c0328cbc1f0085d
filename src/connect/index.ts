import * as defaults from '../config/defaults.js';
import type { ConnectOptions, SingleStoreConnection } from './types.js';

export { resetDefaults } from '../config/defaults.js';
export type { ErrorCategory } from '../errors/codes.js';
export { errorCategory } from './error-category.js';
export type { ListingOptions, ObjectName, ShowAccessor } from './show.js';
export type { ConnectOptions, SingleStoreConnection, Transport } from './types.js';
export type { VariableAccessor, VariableValue } from './variables.js';

// The defaults carry the driver's options too, which src/config passes on without knowing their types.
export const getDefaults: () => defaults.Defaults & ConnectOptions = defaults.getDefaults;
export const setDefaults: (options: ConnectOptions) => void = defaults.setDefaults;
export const withDefaults: <Result>(options: ConnectOptions, work: () => Result) => Result = defaults.withDefaults;

/** Connects over the MySQL protocol, or over the Data API for an `http` or `https` URL. */
export async function connect(
  urlOrOptions?: string | URL | ConnectOptions,
  options?: ConnectOptions,
): Promise<SingleStoreConnection> {
  // Loaded here, so that a program that only wants the mysql2 drop-in does not pay for it.
  const { openConnection } = await import('./connection.js');
  return openConnection(urlOrOptions, options);
}
