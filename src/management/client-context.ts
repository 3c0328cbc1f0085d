import type { Api } from './api.js';
import type { Connector } from './connector.js';

/** What a client lends to its clusters, workspaces, groups and starters. */
export interface ClientContext {
  api: Api;
  connector: Connector;
  /** Names the service and the organization. */
  service(): string;
  waitTimeoutMs(): number;
}
