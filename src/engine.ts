export { z } from 'zod';
export { builtInHandlers } from '../handlers/index.js';
export { FusionSession, registry, runFusion } from './commands/default-session.js';
export type { ErrorCode } from './errors/codes.js';
export * from './fusion/index.js';
export {
  type Completion,
  type Condition,
  compileGrammar,
  FusionSyntaxError,
  type Grammar,
  type Params,
  type ParamsOf,
} from './grammar/index.js';
