import { z } from 'zod';
import { type Context, FusionError, type ListingColumns } from '../src/engine/index.js';
import type { CodedRegion } from '../src/management/index.js';

/** For an ALTER command, whose clauses are all optional. Gives back the changes. */
export function requireChange<Changes extends object>(changes: Changes): Changes {
  if (Object.values(changes).some((value) => value !== undefined)) return changes;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    'This ALTER names nothing to change. SHOW FUSION HELP lists its clauses.',
  );
}

/** What `params` that are given by key turn those keys into. */
export type Output<Schemas> = { [Key in keyof Schemas]: z.output<Schemas[Key]> };

export const nameParam = z.string().min(1, 'a name cannot be empty');

/** For IF NOT EXISTS, which any number of live objects with the name satisfies. A list can lag behind a drop. */
export function named<Item extends { name: string; state?: string; terminatedAt?: Date }>(
  items: Item[],
  name: string,
): Item[] {
  return items.filter((item) => item.name === name && item.state !== 'TERMINATED' && !item.terminatedAt);
}

/** For a rule that opens with a choice of keywords, and so gives them before its value. */
export function afterKeywords<Value>(schema: z.ZodType<Value>): z.ZodType<Value> {
  return z.preprocess((value) => (Array.isArray(value) ? value.at(-1) : value), schema);
}

export const regionColumns: ListingColumns<CodedRegion> = {
  Name: (region) => region.name,
  Provider: (region) => region.provider,
  RegionName: (region) => region.code,
};

/** Reads the projects only if their names are `wanted`. */
export async function withProjectNames<Item extends { projectId?: string }>(
  { management }: Context,
  listing: Promise<Item[]>,
  wanted: boolean,
): Promise<(Item & { projectName: string })[]> {
  const [items, projects] = await Promise.all([listing, wanted ? management.projects.list() : []]);
  const names = new Map<string | undefined, string>(projects.map(({ id, name }) => [id, name]));
  return items.map((item) => ({ ...item, projectName: names.get(item.projectId) ?? '<unknown>' }));
}

/** For a command of several steps that fails part way: adds what it had done by then, if anything. */
export function withProgress(error: unknown, done: string | false): unknown {
  if (!done || !(error instanceof FusionError)) return error;
  return new FusionError(error.code, `${error.message} ${done}`, { cause: error });
}
