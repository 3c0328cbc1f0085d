import type { EventEmitter } from 'node:events';
import type { Connection, ConnectionOptions, Pool, PoolCluster, PoolClusterOptions, PoolOptions } from 'mysql2';
import mysql2 from '#mysql2';
import { Attachment, attachmentOf } from './attachment.js';
import {
  type Connection as CoreConnection,
  type Pool as CorePool,
  isConnectionOf,
  override,
  poolsOf,
} from './mysql2/internals.js';
import { useLateStacksIn } from './mysql2/late-stacks.js';
import { cancelInPoolQueue } from './mysql2/signals.js';
import { type DriverSettings, splitOptions } from './options.js';

export function createConnection(urlOrOptions: string | ConnectionOptions): Connection {
  const [options, settings] = splitOptions(urlOrOptions);
  const created = mysql2.createConnection(options);
  const attachment = new Attachment(created as unknown as CoreConnection, settings);
  created.once('connect', () => attachment.loggedIn());
  return created;
}

/** Overrides `emit`, because the program could remove a listener or add its own ahead of ours. */
export function attachToPool(pool: EventEmitter, settings: DriverSettings): void {
  cancelInPoolQueue(pool as unknown as CorePool);
  override(pool, 'emit', (inherited) => (event: string | symbol, ...values: unknown[]) => {
    const [connection] = values;
    // A program may emit the event too, with any value.
    if (event === 'connection' && isConnectionOf(pool, connection) && !attachmentOf(connection))
      new Attachment(connection, settings).loggedIn();
    return inherited.emit.call(pool, event, ...values);
  });
}

export function createPool(urlOrOptions: string | PoolOptions): Pool {
  const [options, settings] = splitOptions(urlOrOptions);
  const pool = mysql2.createPool(options);
  attachToPool(pool, settings);
  if (settings.lateStacks) useLateStacksIn(pool);
  return pool;
}

export function createPoolCluster(options?: PoolClusterOptions): PoolCluster {
  return attachToCluster(mysql2.createPoolCluster(options));
}

export function attachToCluster(cluster: PoolCluster): PoolCluster {
  override(cluster, 'add', (inherited) => (...given: [PoolOptions] | [string, string | PoolOptions]) => {
    const [options, settings] = splitOptions<PoolOptions>(given[1] ?? given[0]);
    const before = new Set(poolsOf(cluster));
    Reflect.apply(inherited.add, cluster, typeof given[0] === 'object' ? [options] : [given[0], options]);
    for (const pool of poolsOf(cluster)) if (!before.has(pool)) attachToPool(pool, settings);
  });
  return cluster;
}
