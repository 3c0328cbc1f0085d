import { z } from 'zod';
import { Refusal } from './reply.js';
import type { Call } from './router.js';

export const uuid = z.guid('must be a UUID').toLowerCase();
export const text = z.string().min(1, 'must not be empty');
export const time = z.iso.datetime({ offset: true }).transform((value) => Date.parse(value));
export const queryFlag = z.stringbool({ truthy: ['true', '1'], falsy: ['false', '0'] }).default(false);
export const queryInteger = z.string().regex(/^\d+$/, 'must be a whole number').transform(Number);

const isObject = (value: unknown): value is object =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** An object whose keys match without case, and in which null counts as absent. */
export function fields<Shape extends z.ZodRawShape>(shape: Shape): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const spellings = new Map(Object.keys(shape).map((key) => [key.toLowerCase(), key]));
  return z.preprocess((value) => {
    if (!isObject(value)) return value;
    const given = Object.entries(value).filter(([, field]) => field !== null);
    return Object.fromEntries(given.map(([key, field]) => [spellings.get(key.toLowerCase()) ?? key, field]));
  }, z.object(shape));
}

/** Validates a body or a query. The refusal names the field and never repeats its value, which may be a secret. */
export function read<Value>(schema: z.ZodType<Value>, input: unknown): Value {
  const result = schema.safeParse(input ?? {});
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const field = issue?.path.join('.') || 'body';
  throw new Refusal(400, issue?.message.startsWith(`${field} `) ? issue.message : `${field}: ${issue?.message}`);
}

/** v2 refuses the keys that v1 passes over. */
export function bodyOf<Value>({ version, json }: Call, schema: z.ZodType<Value>): Value {
  if (version === 'v2') refuseUnknownFields(schema, json);
  return read(schema, json);
}

export function refuseUnknownFields(schema: z.core.$ZodType, value: unknown): void {
  if (schema instanceof z.ZodPipe) refuseUnknownFields(schema.out, value);
  else if (schema instanceof z.ZodOptional || schema instanceof z.ZodDefault)
    refuseUnknownFields(schema.unwrap(), value);
  else if (schema instanceof z.ZodArray && Array.isArray(value)) {
    for (const item of value) refuseUnknownFields(schema.element, item);
  } else if (schema instanceof z.ZodObject && !schema.def.catchall && isObject(value)) {
    for (const [key, item] of Object.entries(value)) {
      const known = Object.keys(schema.shape).find((name) => name.toLowerCase() === key.toLowerCase());
      if (!known) throw new Refusal(400, `request body contains an unknown field ${JSON.stringify(key)}`);
      refuseUnknownFields(schema.shape[known], item);
    }
  }
}

export function find<Item>(items: ReadonlyMap<string, Item>, id: string, noun: string): Item {
  if (!uuid.safeParse(id).success) {
    throw new Refusal(400, `the ${noun} ID is not a valid UUID`, 'uuid: incorrect UUID length');
  }
  const item = items.get(id.toLowerCase());
  if (!item) throw new Refusal(404, `${noun} ${id} not found`, `${noun} not found`);
  return item;
}

/** Gives a route the `fields` query parameter, which narrows each object of the reply. */
export function withFields(answer: (call: Call) => object): (call: Call) => object {
  return (call) => {
    const reply = answer(call);
    if (!call.query.fields) return reply;
    const wanted = call.query.fields.split(',').map((name) => name.trim());
    const narrow = (item: object): object =>
      Object.fromEntries(Object.entries(item).filter(([key]) => wanted.includes(key)));
    return Array.isArray(reply) ? reply.map(narrow) : narrow(reply);
  };
}

/** A filter that is either the value itself or a regular expression. */
export function matchesFilter(value: string, filter: string | undefined): boolean {
  if (filter === undefined || filter === value) return true;
  try {
    return new RegExp(filter).test(value);
  } catch {
    return false;
  }
}
