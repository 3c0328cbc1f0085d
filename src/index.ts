import mysql2 from '#mysql2';
import { createConnection, createPool, createPoolCluster } from './driver/callback.js';
import * as additions from './driver/index.js';
import * as promise from './driver/promise.js';

// The names that this module exports itself win over mysql2's.
export * from '#mysql2';
export * from './driver/index.js';
export { createConnection, createConnection as connect, createPool, createPoolCluster };

export const {
  createConnection: createConnectionPromise,
  createPool: createPoolPromise,
  createPoolCluster: createPoolClusterPromise,
} = promise;

const own = {
  ...additions,
  createConnection,
  connect: createConnection,
  createPool,
  createPoolCluster,
  createConnectionPromise,
  createPoolPromise,
  createPoolClusterPromise,
};

const everything: typeof import('mysql2') & typeof own = { ...mysql2, ...own };

// `require()` gets a plain object, as it does from mysql2.
export { everything as default, everything as 'module.exports' };
