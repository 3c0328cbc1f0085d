import { z } from 'zod';
import { FusionError } from '../src/fusion/index.js';

/** For an ALTER command, whose clauses are all optional. Gives back the changes. */
export function requireChange<Changes extends object>(changes: Changes): Changes {
  if (Object.values(changes).some((value) => value !== undefined)) return changes;
  throw new FusionError(
    'FUSION_INVALID_VALUE',
    'This ALTER names nothing to change. SHOW FUSION HELP lists its clauses.',
  );
}

export const nameParam = z.string().min(1, 'a name cannot be empty');

/** For IF NOT EXISTS, which any number of live objects with the name satisfies. A list can lag behind a drop. */
export function named<Item extends { name: string; state?: string; terminatedAt?: Date }>(
  items: Item[],
  name: string,
): Item[] {
  return items.filter((item) => item.name === name && item.state !== 'TERMINATED' && !item.terminatedAt);
}

/** For a command of several steps that fails part way: adds what it had done by then, if anything. */
export function withProgress(error: unknown, done: string | false): unknown {
  if (!done || !(error instanceof FusionError)) return error;
  return new FusionError(error.code, `${error.message} ${done}`, { cause: error });
}
