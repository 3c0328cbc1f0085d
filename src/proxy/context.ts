import type { FusionOptions } from '../fusion/host.js';
import type { LoginPolicy } from './client/client-login.js';
import type { UpstreamConnector } from './upstream/connector.js';
import type { Upstream } from './upstream/upstream.js';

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
  connector: UpstreamConnector | undefined;
  fusion: FusionOptions & { enabled: boolean };
  login: LoginPolicy;
  loginTimeoutMs: number;
  peers: ReadonlyMap<number, Peer>;
  log(message: string): void;
}
