import { z } from 'zod';
import { keywordParam } from '../src/engine/index.js';
import type { ColumnTransform, ServiceAccess, SortKey } from '../src/management/index.js';

// JSON.parse quotes the text in its error, and the text may hold credentials.
function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

const jsonObject = z
  .string()
  .transform(parseJson)
  .pipe(z.record(z.string(), z.unknown(), 'expected a JSON object'));

/** A rule whose optional parts are all absent has the value `true`. */
const access: z.ZodType<ServiceAccess> = z
  .preprocess(
    (value) => (value === true ? {} : value),
    z.object({ config: jsonObject.optional(), s3_config: jsonObject.optional(), credentials: jsonObject.optional() }),
  )
  .transform(({ config, s3_config, credentials }) => ({ config: config ?? s3_config, credentials }));

const call = z.tuple([
  keywordParam(['void', 'identity', 'year', 'month', 'day', 'hour', 'bucket', 'truncate']),
  z.union([z.string(), z.array(z.string()).transform((parts) => parts.join('.'))]),
  z.number().positive('the number in BUCKET or TRUNCATE must be 1 or more').optional(),
]);

/** The grammar gives `{ plain: call }` or `{ sized: call }`. */
const transform: z.ZodType<ColumnTransform> = z
  .preprocess((choice: object) => Object.values(choice)[0], call)
  .transform(([transform, column, argument]) => ({ transform, column, argument }));

const sortKey: z.ZodType<SortKey> = z
  .object({ transform, direction: z.string().default(''), nulls: z.string().default('') })
  .transform((key) => ({
    ...key.transform,
    descending: /^desc/i.test(key.direction),
    nullsLast: /last$/i.test(key.nulls),
  }));

export const destinationParams = { catalog: access, link: access };

export const exportParams = {
  ...destinationParams,
  from_table: z.tuple([z.string(), z.string()], 'expected database.table, because the database is required'),
  partition_by: z.array(z.object({ transform }).transform((item) => item.transform)),
  sort_by: z.array(z.object({ sort_key: sortKey }).transform((item) => item.sort_key)),
  properties: jsonObject.optional(),
};

export const exportIdParams = { export_id: z.string().min(1, 'an ID cannot be empty') };
