import type { FusionOptions } from '../engine/run/host.js';
import type { LoginPolicy } from './client/client-login.js';
import type { UpstreamConnector } from './upstream/connector.js';
import type { Upstream, UpstreamThread } from './upstream/upstream.js';

/** A connection as KILL sees it. */
export interface Peer {
  readonly id: number;
  readonly upstream: Upstream | undefined;
  /** Those whose CONNECTION_ID() the client has asked for. It may name one in a KILL after it has moved on. */
  readonly toldThreads: ReadonlySet<UpstreamThread>;
  /** An `abandoned` connection ended during a statement, which may still be running. */
  readonly state: 'open' | 'abandoned' | 'gone';
  /** Rejects if its statement could not be stopped. */
  kill(queryOnly: boolean): Promise<void>;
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
