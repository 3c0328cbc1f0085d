export { z } from 'zod';
export { builtInHandlers } from '../handlers/index.js';
export { registry } from './built-ins/all-commands.js';
export { FusionSession, runFusion } from './built-ins/default-session.js';
export {
  type Completion,
  type Condition,
  compileGrammar,
  FusionSyntaxError,
  type Grammar,
  type Params,
  type ParamsOf,
} from './engine/compiler/index.js';
export * from './engine/index.js';
export type { ErrorCode } from './errors/codes.js';
