import type { Api } from './api.js';
import type { Connector } from './connector.js';

/** What a client passes to each of its members. */
export interface ClientContext {
  api: Api;
  connector: Connector;
  /** A key for the service and the organization, under which process-wide state is kept. */
  service(): string;
  waitTimeoutMs(): number;
}
