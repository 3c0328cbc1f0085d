import type { PoolCluster as CallbackCluster } from 'mysql2';
import type { Connection, ConnectionOptions, Pool, PoolCluster, PoolClusterOptions, PoolOptions } from 'mysql2/promise';
import mysql2 from '#mysql2/promise';
import { attachToCluster, attachToPool, createConnection as createCallbackConnection } from './callback.js';
import { override } from './mysql2/internals.js';
import { useLateStacks } from './mysql2/late-stacks.js';
import { splitOptions } from './options.js';

export function createConnection(urlOrOptions: string | ConnectionOptions): Promise<Connection> {
  const connection = createCallbackConnection(urlOrOptions);
  const caller: { stack?: string } = {};
  Error.captureStackTrace(caller, createConnection);
  const PromiseType = (urlOrOptions as { Promise?: PromiseConstructor }).Promise ?? Promise;
  return new PromiseType((resolve, reject) => {
    connection.once('connect', () => resolve(connection.promise(PromiseType)));
    connection.once('error', (error: Error) => {
      // As in mysql2, the stack is the caller's and not the socket's.
      error.stack = caller.stack?.replace(/.*/, () => `${error.name}: ${error.message}`);
      reject(error);
    });
  });
}

export function createPool(urlOrOptions: string | PoolOptions): Pool {
  const [options, settings] = splitOptions(urlOrOptions);
  const pool = mysql2.createPool(options);
  attachToPool(pool.pool, settings);
  return settings.lateStacks ? useLateStacks(pool) : pool;
}

export function createPoolCluster(options?: PoolClusterOptions): PoolCluster {
  const cluster = mysql2.createPoolCluster(options);
  const inner = attachToCluster((cluster as unknown as { poolCluster: CallbackCluster }).poolCluster);
  // mysql2's promise wrapper would call the prototype's `add`, and bypass our override.
  override(cluster, 'add', () => inner.add);
  return cluster;
}
