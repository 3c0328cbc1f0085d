import { z } from 'zod';
import { invalidValue } from './errors.js';

const NO_TIME = /^$|^0001-01-01T00:00:00/;
const RFC_3339 = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(\.\d+)?(Z|[+-]\d\d:\d\d)?$/i;

/** Absent and null both become `undefined`. */
export function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  return schema.nullish().transform((value) => value ?? undefined);
}

/** Absent and null both become an empty array. */
export function many<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return z
    .array(item)
    .nullish()
    .transform((items) => items ?? []);
}

/** A whole reply that is an array, null, or an array wrapped in an object. */
export function listOf<T>(item: z.ZodType<T>, wrapper?: string): z.ZodType<T[]> {
  const list = z
    .array(item)
    .nullable()
    .transform((items) => items ?? []);
  return wrapper === undefined ? list : unwrapped(wrapper, list);
}

/** Takes a value bare or as `{ [wrapper]: value }`. */
export function unwrapped<T>(wrapper: string, schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((json) => (isObject(json) && wrapper in json ? json[wrapper] : json), schema);
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

export const id = z.string().min(1);
export const text = optional(z.string());
export const number = optional(z.number());
export const flag = optional(z.boolean());
export const state = z.string().transform((value) => value.toUpperCase());

export const time: z.ZodType<Date | undefined> = z
  .string()
  .nullish()
  .transform((value, context) => {
    if (value === null || value === undefined || NO_TIME.test(value)) return undefined;
    const parts = RFC_3339.exec(value);
    const date = new Date(parts?.[2] ? value : `${value}Z`);
    if (parts && !Number.isNaN(date.getTime())) return date;
    context.addIssue('expected an RFC 3339 time');
    return z.NEVER;
  });

/** A time as requests carry it: UTC, with a fraction only if there is one. */
export function formatTime(date: Date, name: string): string {
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) throw invalidValue(`${name} must be a valid Date.`);
  return date.toISOString().replace('.000Z', 'Z');
}
