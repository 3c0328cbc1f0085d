export { startTestDatabase, type TestDatabaseOptions } from './testing/database.js';
export { startTestEnvironment, type TestEnvironment, type TestEnvironmentOptions } from './testing/environment.js';
export { type CallOptions, callFunction } from './testing/function-caller.js';
export type { TestDatabase } from './testing/test-database.js';
