import mysql2 from '#mysql2';
import { createConnection, createPool, createPoolCluster } from './driver/callback.js';
import * as additions from './driver/index.js';
import {
  createConnection as createConnectionPromise,
  createPoolCluster as createPoolClusterPromise,
  createPool as createPoolPromise,
} from './driver/promise.js';

// The names that this module exports itself win over mysql2's.
export * from '#mysql2';
export * from './driver/index.js';
export {
  createConnection,
  createConnection as connect,
  createConnectionPromise,
  createPool,
  createPoolCluster,
  createPoolClusterPromise,
  createPoolPromise,
};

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

// The build makes this `module.exports`: a plain object that tests and tracers can patch, as mysql2's is.
export default everything;
