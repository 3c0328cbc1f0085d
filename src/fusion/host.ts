import type { Progress } from '../management/index.js';
import type { Registry } from './registry.js';

/** The database connection that a statement came in on. The driver, the proxy and the Data API each supply one. */
export interface HostConnection {
  /** Runs server SQL at once, ahead of what is queued behind the command. Resolves as mysql2/promise does. */
  query<Rows = Record<string, unknown>[]>(sql: string, values?: unknown[]): Promise<[Rows, unknown]>;
  /**
   * Moves to another server with the same credentials, or only to another database when there is no endpoint.
   * The old connection stays if the new one fails. Refuses inside a transaction and on a pool.
   */
  switchTo(target: { endpoint?: string; database?: string }, signal: AbortSignal): Promise<void>;
}

export type { Progress };

export interface Listeners {
  onProgress?: (progress: Progress) => void;
  onWarning?: (message: string) => void;
}

/** The `fusion` connection option. */
export interface FusionOptions extends Listeners {
  /** An API key or JWT, or a function that is asked before each request. Default: SINGLESTOREDB_MANAGEMENT_TOKEN. */
  token?: string | (() => string | Promise<string>);
  baseUrl?: string;
  organizationId?: string;
  /** The commands to catch. Default: the `registry` of fusion-sql/engine. */
  registry?: Registry;
  /** Default: SINGLESTOREDB_FUSION_ENABLED, else true. */
  enabled?: boolean;
  /** What file commands may reach: everything (the default), one folder, or nothing, with the reason to give. */
  localFiles?: { root: string } | { refusal: string };
  /** How long one Management API request may take. */
  requestTimeoutMs?: number;
}

export interface SessionOptions extends Omit<FusionOptions, 'enabled'> {
  connection?: HostConnection;
}

export interface RunOptions extends Listeners {
  signal?: AbortSignal;
}
