import { z } from 'zod';
import { invalidValue } from './errors.js';

const NO_TIME = /^$|^0001-01-01[T ]00:00:00/;
/** RFC 3339, or the way that Go prints a time: `2026-09-17 14:42:41.445984 +0000 UTC`. */
const TIME =
  /^(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d(?:\.\d+)?)(?:Z| UTC| ?([+-]\d\d):?(\d\d)(?: [\w+-]+)?(?: m=\S+)?)?$/i;

/** These fail a reply if unreadable. Leaving them out would make an object look alive, or a list look complete. */
const STRICT_FIELDS = new Set<unknown>(['terminatedAt', 'deletedAt', 'nextToken', 'metadata', 'hasNextPage']);

/** True during the second pass of `parseReply`. Global, because zod cannot pass context to a schema. */
let isLenient = false;

export type Parsed<T> = { data: T; skipped: z.core.$ZodIssue[] } | { issue: z.core.$ZodIssue | undefined };

/** Reads a reply. Optional values that cannot be read count as absent, and are listed in `skipped`. */
export function parseReply<T>(schema: z.ZodType<T>, json: unknown): Parsed<T> {
  const strict = schema.safeParse(json);
  if (strict.success) return { data: strict.data, skipped: [] };
  const { issues } = strict.error;
  const decisive = issues.find(({ path }) => STRICT_FIELDS.has(path.at(-1)) && !saysTerminated(json, path));
  if (decisive) return { issue: decisive };
  isLenient = true;
  try {
    const { success, data, error } = schema.safeParse(json);
    return success ? { data, skipped: issues } : { issue: error.issues[0] };
  } finally {
    isLenient = false;
  }
}

/** If the object's state is TERMINATED, an unreadable time of termination does no harm. */
function saysTerminated(json: unknown, path: PropertyKey[]): boolean {
  const holder = path.slice(0, -1).reduce((value, key) => Object(value)[key], json);
  return isObject(holder) && holder.state === 'TERMINATED';
}

type Fields<Shape extends z.ZodRawShape> = z.output<z.ZodObject<Shape>>;
export type Identified<Shape extends z.ZodRawShape> = Fields<Omit<{ id: z.ZodString }, keyof Shape> & Shape>;

/** An object in a reply. The schema is built on first use, because one command needs few of them. */
export function object<Shape extends z.ZodRawShape, Item = Fields<Shape>>(
  fields: () => Shape,
  convert = (json: Fields<Shape>): Item => json as Item,
): z.ZodType<Item> {
  return z.lazy(() => z.object(fields()).transform(convert));
}

/** An object whose `idField` becomes `id`. It is required, unless `fields` has a schema for `id`. */
export function entity<Shape extends z.ZodRawShape, Item = Identified<Shape>>(
  idField: string,
  fields: () => Shape,
  convert = (json: Identified<Shape>): Item => json as Item,
): z.ZodType<Item> {
  const withIdField = ({ id: ownId = id, ...others }: z.ZodRawShape): z.ZodRawShape => ({
    [idField]: ownId,
    ...others,
  });
  return object(
    () => withIdField(fields()),
    ({ [idField]: id, ...rest }) => convert({ id, ...rest } as unknown as Identified<Shape>),
  );
}

/** Absent, null and unreadable all become `undefined`. */
export function optional<T>(schema: z.ZodType<T>): z.ZodType<T | undefined> {
  const dropUnreadable = (value: unknown): unknown => (isLenient && !schema.safeParse(value).success ? null : value);
  return z
    .preprocess(dropUnreadable, schema.nullish())
    .optional()
    .transform((value) => value ?? undefined);
}

/** An optional list among an object's details. An object in it that cannot be read still fails the reply. */
export function many<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  const isKept = (value: unknown): boolean => isObject(value) || item.safeParse(value).success;
  const dropUnreadable = (value: unknown): unknown => {
    if (!isLenient) return value;
    return Array.isArray(value) ? value.map((entry) => (isKept(entry) ? entry : null)) : null;
  };
  return z
    .preprocess(dropUnreadable, contents(item))
    .optional()
    .transform((items) => items ?? []);
}

/** The main list of a reply. If it is unreadable the reply fails, so that it never looks empty. Nulls are left out. */
export function contents<T>(item: z.ZodType<T>): z.ZodType<T[]> {
  return listOf(item)
    .optional()
    .transform((items) => items ?? []);
}

/** A whole reply that is an array, null, `""`, or one of those wrapped in an object. */
export function listOf<T>(item: z.ZodType<T>, wrapper?: string): z.ZodType<T[]> {
  const list = z
    .preprocess((json) => (json === '' ? null : json), z.array(item.nullable()).nullable())
    .transform((items) => (items ?? []).filter((entry) => entry !== null));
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

export const time: z.ZodType<Date | undefined> = optional(
  z.string().transform((value, context) => {
    if (NO_TIME.test(value)) return undefined;
    const [, day, clock, hours = '+00', minutes = '00'] = TIME.exec(value) ?? [];
    const date = new Date(`${day}T${clock}${hours}:${minutes}`);
    if (day && !Number.isNaN(date.getTime())) return date;
    context.addIssue('expected an RFC 3339 time');
    return z.NEVER;
  }),
);

/** An expiry as a Date, or undefined if it is a duration. */
export function momentOf(value: string | Date | undefined): Date | undefined {
  return typeof value === 'string' ? time.safeParse(value.replace(/^\d{4}-\d\d-\d\d$/, '$&T00:00:00')).data : value;
}

/** A time as requests carry it: UTC, with a fraction only if there is one. */
export function formatTime(date: Date, name: string): string {
  if (!(date instanceof Date) || Number.isNaN(date.getTime())) throw invalidValue(`${name} must be a valid Date.`);
  return date.toISOString().replace('.000Z', 'Z');
}
