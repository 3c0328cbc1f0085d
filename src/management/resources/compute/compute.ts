import { readVariable } from '../../../config/environment.js';
import type { CallOptions } from '../../api.js';
import { type DatabaseConnection, type DatabaseOptions, noEndpoint } from '../../connector.js';
import type { ActiveOptions, Lifecycle, Stateful } from '../../consistency/lifecycle.js';
import type { WaitOptions } from '../../consistency/wait.js';
import { waitForEndpoint } from './endpoint-probe.js';

/** What a cluster and a workspace can both do. */
export interface Compute<Self> {
  refresh(options?: CallOptions): Promise<Self>;
  suspend(options?: CallOptions): Promise<void>;
  resume(options?: CallOptions & { disableAutoSuspend?: boolean }): Promise<void>;
  delete(options?: CallOptions): Promise<void>;
  /** Also waits for the values given to this object's `create` or `update`, which can show later than ACTIVE does. */
  waitUntilActive(options?: ActiveOptions): Promise<Self>;
  waitUntilSuspended(options?: WaitOptions): Promise<Self>;
  waitUntilTerminated(options?: WaitOptions): Promise<void>;
  /** Opens a database connection, with the options of `connect()`. */
  connect(options?: DatabaseOptions): Promise<DatabaseConnection>;
}

export function computeMembers<T extends Stateful>(lifecycle: Lifecycle<T>): Compute<T> {
  const { api, connector } = lifecycle.context;
  return {
    refresh: (options) => lifecycle.refresh(options),
    suspend: (options) => lifecycle.suspend(options),
    resume: (options) => lifecycle.resume(options),
    delete: (options) => lifecycle.delete(options),
    waitUntilActive: async (options) => {
      const active = await lifecycle.untilActive(options);
      // Probe the endpoint only from a hosted notebook. From elsewhere the firewall may block it.
      const canProbe = readVariable('WORKLOAD_TYPE') !== undefined && !api.dryRun;
      if (canProbe && active.endpoint) await waitForEndpoint(api, active.endpoint, lifecycle.limited(options));
      return active;
    },
    waitUntilSuspended: (options) => lifecycle.untilSuspended(options),
    waitUntilTerminated: (options) => lifecycle.untilTerminated(options),
    connect: async (options) => {
      const { endpoint, state } = lifecycle.known.endpoint ? lifecycle.known : await lifecycle.refresh();
      if (!endpoint) throw noEndpoint(`${lifecycle.title} is ${state} and`);
      return connector({ endpoint }, options);
    },
  };
}
