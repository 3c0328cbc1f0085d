import type { RawSession } from '../../session/server.js';
import type { StatementConnection } from '../define/context.js';

/** The database connection that a statement came in on. The driver, the proxy and the Data API each supply one. */
export interface HostConnection extends Pick<StatementConnection, 'query'> {
  /**
   * Moves to another server with the same credentials, or only to another database when there is no endpoint.
   * The old connection stays if the new one fails. Refuses inside a transaction and on a pool.
   */
  switchTo(target: { endpoint?: string; database?: string }, signal: AbortSignal): Promise<void>;
  /** @internal Gives undecoded rows, for the engine's own queries. Without it they go through `query`. */
  rawSession?(): Promise<RawSession>;
}
