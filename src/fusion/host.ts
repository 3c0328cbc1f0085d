import type { Progress } from '../management/index.js';
import type { HostConnection } from './host-connection.js';
import type { LocalAccess } from './local-files/index.js';
import type { Registry } from './registry.js';

export type { HostConnection, Progress };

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
  localFiles?: LocalAccess;
  /** How long one Management API request may take. */
  requestTimeoutMs?: number;
}

export interface SessionOptions extends Omit<FusionOptions, 'enabled'> {
  connection?: HostConnection;
}

export interface RunOptions extends Listeners {
  signal?: AbortSignal;
}
