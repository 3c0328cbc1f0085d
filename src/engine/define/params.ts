import type { z } from 'zod';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import type { Grammar, Params } from '../compiler/index.js';

/** Declared as a method so that a validator may state the type that its rule gives. */
export type Validators = Record<string, { validate(value: unknown): unknown }['validate']>;

/** A schema for each key that needs checking or converting. The other keys pass through. */
export type KeySchemas = Readonly<Record<string, z.ZodType | undefined>>;

/** Fails the statement with FUSION_INVALID_VALUE. The reason is shown, so it must hold no secret. */
export type Refuse = (reason: string, key?: string) => never;

export interface Refinement<Checked> {
  /** Checks the params together, after their schemas. Only for `params` that are given by key. */
  refine?(params: Checked, refuse: Refuse): void | Promise<void>;
}

interface Checks<Checked> extends Refinement<Checked> {
  params?: z.ZodType<Checked> | KeySchemas;
  validators?: Validators;
}

// Schemas are known by their fields and not their class, because they may come from the author's own copy of zod.
function isSchema<Output>(value: z.ZodType<Output> | KeySchemas | undefined): value is z.ZodType<Output> {
  return typeof value?.safeParseAsync === 'function';
}

function areKeySchemas(value: KeySchemas): boolean {
  return typeof value === 'object' && value !== null && Object.values(value).every(isSchema);
}

/** Catches a misspelt key at definition, where it would otherwise fail every statement, or check none. */
export function checkKeys(grammar: Grammar, checks: Checks<unknown>): void {
  const { params = {}, validators = {} } = checks;
  if (!isSchema(params) && !areKeySchemas(params)) {
    throw new FusionError(
      'FUSION_REGISTRATION_ERROR',
      `The params of ${grammar.command} must be a zod schema, or an object with one for each key.`,
    );
  }
  const known = grammar.keys;
  const named = {
    params: Object.keys(isSchema(params) ? shapeOf(params) : params),
    validators: Object.keys(validators),
  };
  for (const [option, keys] of Object.entries(named)) {
    const stray = keys.find((key) => !known.includes(key));
    if (stray === undefined) continue;
    throw new FusionError(
      'FUSION_REGISTRATION_ERROR',
      `The ${option} of ${grammar.command} name '${stray}', which its grammar cannot give. ` +
        `It gives: ${known.join(', ') || 'no keys'}.`,
    );
  }
  const nested = refinedKeys(checks).find((key) => !grammar.directKeys?.includes(key));
  if (nested !== undefined) {
    throw new FusionError(
      'FUSION_REGISTRATION_ERROR',
      `The params of ${grammar.command} name '${nested}', whose rule is inside another. Give the outer rule the schema.`,
    );
  }
  // Not an error, because a program written for an earlier release may have a `refine` of its own.
  if (typeof checks.refine === 'function' && (!checks.params || isSchema(params))) {
    const advice = 'It needs `params` with schemas by key, or `params: {}`.';
    process.emitWarning(`The refine of ${grammar.command} is never called. ${advice}`, 'FusionWarning');
  }
}

/** The keys that have a schema of their own. */
export function refinedKeys({ params = {} }: Pick<Checks<unknown>, 'params'>): string[] {
  return isSchema(params) ? [] : Object.keys(params);
}

function shapeOf(schema: object): z.ZodRawShape {
  if ('shape' in schema) return schema.shape as z.ZodRawShape;
  return 'in' in schema ? shapeOf(schema.in as object) : {};
}

export async function checkParams<Checked>(command: string, parsed: Params, checks: Checks<Checked>): Promise<Checked> {
  const { params: schema, validators = {} } = checks;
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
  if (isSchema(schema)) return checkWhole(command, params, schema);

  for (const [key, each] of Object.entries(schema))
    if (each) params[key] = await checkValue(command, key, params[key], each);
  await checks.refine?.(params as Checked, (reason, key = '') => {
    throw invalidValue(command, key, reason);
  });
  return params as Checked;
}

/** An absent clause is null or an empty list. A schema with `.optional()` or `.default()` is given undefined instead. */
async function checkValue(command: string, key: string, value: unknown, schema: z.ZodType): Promise<unknown> {
  const isAbsent = value === null || (Array.isArray(value) && value.length === 0);
  const [first, second] = isAbsent && isOptional(schema) ? [undefined, value] : [value, undefined];
  let checked = await schema.safeParseAsync(first);
  if (!checked.success && isAbsent) {
    const retried = await schema.safeParseAsync(second);
    if (retried.success || value === null) checked = retried;
  }
  return dataOf(command, checked, [key]);
}

/** The definitions that a value meets first, from the outermost wrapper in. Empty for a schema of zod 3. */
function layersOf(schema: object | undefined): { type: string; coerce?: boolean }[] {
  const { def } = Object(schema);
  return def ? [def, ...layersOf(def.innerType ?? def.in)] : [];
}

function isOptional(schema: object): boolean {
  return layersOf(schema).some(({ type }) => ['optional', 'default', 'prefault'].includes(type));
}

/** As `z.coerce.number()` makes 0 of null. */
function coercesNull(schema: object): boolean {
  const layers = layersOf(schema);
  return layers.some(({ coerce }) => coerce) && !layers.some(({ type }) => type === 'nullable');
}

async function checkWhole<Checked>(command: string, params: Params, schema: z.ZodType<Checked>): Promise<Checked> {
  for (const [key, each] of Object.entries(shapeOf(schema)))
    if (params[key] === null && isOptional(each) && coercesNull(each)) delete params[key];
  let checked = await schema.safeParseAsync(params);
  // A null that is refused is tried again as undefined, for `.optional()` and `.default()`.
  const refusedNulls = checked.error?.issues.map(({ path }) => String(path[0])).filter((key) => params[key] === null);
  if (refusedNulls?.length) {
    for (const key of refusedNulls) delete params[key];
    checked = await schema.safeParseAsync(params);
  }
  return dataOf(command, checked, []);
}

function dataOf<Data>(command: string, checked: z.ZodSafeParseResult<Data>, within: string[]): Data {
  if (checked.success) return checked.data;
  const { path, message } = checked.error.issues[0] as z.core.$ZodIssue;
  throw invalidValue(command, [...within, ...path].map(String).join('.'), message);
}

// The value stays out of the message: it may be a password.
function invalidValue(command: string, key: string, reason: string, options?: ErrorOptions): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', `Invalid ${key || 'values'} in ${command}: ${reason}`, options);
}
