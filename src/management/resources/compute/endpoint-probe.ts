import { connect } from 'node:net';
import { endpointAddress, MYSQL_PORT } from '../../../config/endpoint.js';
import type { Api } from '../../api.js';
import { poll, type WaitOptions } from '../../consistency/wait.js';

const PROBE_TIMEOUT_MS = 5000;

/** A workspace can read ACTIVE before its endpoint takes connections. This waits for the server's greeting. */
export async function waitForEndpoint(scope: Api, endpoint: string, options?: WaitOptions): Promise<void> {
  await poll(
    scope,
    {
      label: `${endpoint} to accept connections`,
      read: (api) => greets(endpoint, api.signal),
      stateOf: (isUp) => (isUp ? 'READY' : 'STARTING'),
      isDone: (isUp) => isUp,
    },
    options,
  );
}

function greets(endpoint: string, signal: AbortSignal | undefined): Promise<boolean> {
  return new Promise((resolve) => {
    const socket = connect({ ...endpointAddress(endpoint, MYSQL_PORT), timeout: PROBE_TIMEOUT_MS, signal });
    socket.once('data', () => {
      resolve(true);
      socket.destroy();
    });
    socket.on('timeout', () => socket.destroy());
    socket.on('error', () => {});
    socket.on('close', () => resolve(false));
  });
}
