export { compileGrammar, type Grammar } from './compile-grammar.js';
export type { Completion, MatchedValue, Slot } from './completion.js';
export type { ComparisonOperator, Condition } from './condition.js';
export type { ParamsOf } from './inference/params-of.js';
export { jsonMemberSources } from './json-text.js';
export type { Params } from './params.js';
export { FusionSyntaxError } from './syntax-error.js';
