export { defineFunction } from './functions/define.js';
export { type FunctionServer, startFunctionServer } from './functions/server.js';
export type { CallContext, ExternalFunction, FunctionDefinition, FunctionServerOptions } from './functions/types.js';
