import { messageOf } from '../errors/fusion-error.js';
import { registrationError } from './failures.js';
import { checkedName, recordSignature } from './signature.js';
import type { ExternalFunction, FunctionDefinition } from './types.js';
import type { Columns } from './value-types.js';

/** Describes a function that SQL can call. A type is nullable unless it says NOT NULL. */
export function defineFunction<const Returns extends string | Columns, const Args extends Columns = []>(
  definition: FunctionDefinition<Args, Returns>,
): ExternalFunction<Args, Returns> {
  const name = checkedName(definition?.name, 'a function');
  const defined = Object.freeze({ name, args: (definition.args ?? []) as Args, returns: definition.returns });
  try {
    recordSignature(defined, definition);
  } catch (error) {
    throw registrationError(`Function ${name}: ${messageOf(error)}`);
  }
  return defined;
}
