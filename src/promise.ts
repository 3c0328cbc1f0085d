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

// The build makes this `module.exports`: a plain object that tests and tracers can patch, as mysql2's is.
export default everything;
