import { FusionError } from '../errors/fusion-error.js';

/** fusion-sql/management fills this in with the driver's types, which this layer may not import. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface DriverTypes {}

export type DatabaseOptions = DriverTypes extends { options: infer Options } ? Options : Record<string, unknown>;
export type DatabaseConnection = DriverTypes extends { connection: infer Connection } ? Connection : unknown;

export interface DatabaseTarget {
  endpoint: string;
  port?: number;
  database?: string;
}

export type Connector = (target: DatabaseTarget, options?: DatabaseOptions) => Promise<DatabaseConnection>;

export async function refuseToConnect(): Promise<never> {
  const message = "A handler's client opens no connections. Use context.connection, or fusion-sql/management.";
  throw new FusionError('FUSION_NOT_SUPPORTED', message);
}

export function noEndpoint(title: string): FusionError {
  return new FusionError('FUSION_INVALID_STATE', `The ${title} has no endpoint to connect to.`);
}
