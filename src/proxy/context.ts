import type { FusionOptions } from '../fusion/host.js';
import type { LoginPolicy } from './client-login.js';
import type { Database } from './database.js';
import type { Upstream } from './upstream.js';

/** A connection as KILL sees it. */
export interface Peer {
  readonly id: number;
  readonly upstream: Upstream | undefined;
  readonly formerThreadId: number | undefined;
  cancelStatement(): Promise<void>;
  end(reason: string): void;
}

/** What all of a proxy's connections share. */
export interface ProxyContext {
  database: Database | undefined;
  fusion: FusionOptions & { enabled: boolean };
  login: LoginPolicy;
  loginTimeoutMs: number;
  peers: ReadonlyMap<number, Peer>;
  log(message: string): void;
}
