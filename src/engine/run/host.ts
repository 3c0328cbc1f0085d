import type { LocalAccess } from '../../config/fusion-options.js';
import type { Progress } from '../../management/index.js';
import type { Registry } from '../define/registry.js';
import type { HostConnection } from './door-connection.js';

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
  /** The commands to recognize. Default: the `registry` of fusion-sql/engine. */
  registry?: Registry;
  /** Default: SINGLESTOREDB_FUSION_ENABLED, else true. */
  enabled?: boolean;
  /** What file commands may reach: everything (the default), one folder, or nothing: `false`, or the reason to give. */
  localFiles?: LocalAccess | false;
  /** How long one Management API request may take. */
  requestTimeoutMs?: number;
  /** How long a WAIT ON clause may take. Default: SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT in seconds, else an hour. */
  waitTimeoutMs?: number;
}

export interface SessionOptions extends FusionOptions {
  /** False refuses every statement. SINGLESTOREDB_FUSION_ENABLED is ignored, as a session cannot pass them on. */
  enabled?: boolean;
  connection?: HostConnection;
}

export interface RunOptions extends Listeners {
  signal?: AbortSignal;
}

/** What the driver, the shell or the proxy adds for one statement. */
export interface DoorOptions extends RunOptions {
  /** A command that is cancelled too late, and has kept a result, gives a PartialResultError instead of a warning. */
  failsWithResult?: boolean;
  /** @internal Called on `context.keep`. The caller must then wait for the result, even if it cancels. */
  onKeep?: (() => void) | undefined;
}
