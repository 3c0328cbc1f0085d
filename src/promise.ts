import mysql2 from '#mysql2/promise';
import * as connecting from './connect/index.js';
import * as additions from './driver/index.js';
import * as factories from './driver/promise.js';

// The names that this module exports itself win over mysql2's.
export * from '#mysql2/promise';
export * from './connect/index.js';
export type { ArrowTable } from './driver/arrow-types.js';
export * from './driver/index.js';
export { createConnection, createPool, createPoolCluster } from './driver/promise.js';

const everything: typeof import('mysql2/promise') & typeof additions & typeof connecting = {
  ...mysql2,
  ...additions,
  ...connecting,
  ...factories,
};

// `require()` gets a plain object, as it does from mysql2.
export { everything as default, everything as 'module.exports' };
