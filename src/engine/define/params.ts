import type { z } from 'zod';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import type { Grammar, Params } from '../compiler/index.js';

/** Declared as a method so that a validator may state the type that its rule gives. */
export type Validators = Record<string, { validate(value: unknown): unknown }['validate']>;

interface Checks<Checked> {
  params?: z.ZodType<Checked>;
  validators?: Validators;
}

/** Catches a misspelt key at definition, where it would otherwise fail every statement, or check none. */
export function checkKeys(grammar: Grammar, { params, validators = {} }: Checks<unknown>): void {
  if (params !== undefined && typeof params?.safeParseAsync !== 'function') {
    throw new FusionError('FUSION_REGISTRATION_ERROR', `The params of ${grammar.command} must be a zod schema.`);
  }
  const known = grammar.keys;
  const named = { params: params ? schemaKeys(params) : [], validators: Object.keys(validators) };
  for (const [option, keys] of Object.entries(named)) {
    const stray = keys.find((key) => !known.includes(key));
    if (stray === undefined) continue;
    throw new FusionError(
      'FUSION_REGISTRATION_ERROR',
      `The ${option} of ${grammar.command} name '${stray}', which its grammar cannot give. ` +
        `It gives: ${known.join(', ') || 'no keys'}.`,
    );
  }
}

// Reads the schema's fields and not its class, because it may come from the author's own copy of zod.
function schemaKeys(schema: object): string[] {
  if ('shape' in schema) return Object.keys(schema.shape as object);
  return 'in' in schema ? schemaKeys(schema.in as object) : [];
}

export async function checkParams<Checked>(
  command: string,
  parsed: Params,
  { params: schema, validators = {} }: Checks<Checked>,
): Promise<Checked> {
  const params = { ...parsed };
  for (const [key, validate] of Object.entries(validators)) {
    if (!Object.hasOwn(params, key)) continue;
    try {
      params[key] = await validate(params[key]);
    } catch (error) {
      throw error instanceof FusionError ? error : invalidValue(command, key, messageOf(error), { cause: error });
    }
  }
  if (!schema) return params as Checked;

  let checked = await schema.safeParseAsync(params);
  // An absent clause is null. Where the schema refuses that, `.optional()` and `.default()` get their turn.
  const refusedNulls = checked.error?.issues.map(({ path }) => String(path[0])).filter((key) => params[key] === null);
  if (refusedNulls?.length) {
    for (const key of refusedNulls) delete params[key];
    checked = await schema.safeParseAsync(params);
  }
  if (checked.success) return checked.data;
  const { path, message } = checked.error.issues[0] as z.core.$ZodIssue;
  throw invalidValue(command, path.map(String).join('.'), message);
}

// The value stays out of the message: it may be a password.
function invalidValue(command: string, key: string, reason: string, options?: ErrorOptions): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', `Invalid ${key || 'values'} in ${command}: ${reason}`, options);
}
