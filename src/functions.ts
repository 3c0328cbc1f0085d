export {
  type CallContext,
  defineFunction,
  type ExternalFunction,
  type FunctionDefinition,
} from './functions/define.js';
export type { FunctionServerOptions } from './functions/options.js';
export { type FunctionServer, startFunctionServer } from './functions/server.js';
