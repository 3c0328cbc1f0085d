import type { Params } from '../compiler/index.js';

/** What a statement would destroy. The shell asks about it first, and EXPLAIN warns of it. */
export interface Destruction {
  /** Whole sentences, as in "This deletes the group's data." */
  message: string;
  /** True if the statement names all that is lost, so that EXPLAIN has nothing to add to its requests. */
  evident?: boolean;
}

export function asDestruction(declared: Destruction | string | undefined): Destruction | undefined {
  return typeof declared === 'string' ? { message: declared } : (declared ?? undefined);
}

/** For a handler that declares nothing: what its key and its clauses give away. */
export function impliedDestruction(command: string, { recursive, overwrite }: Params): Destruction | undefined {
  const evident = (message: string): Destruction => ({ message, evident: true });
  if ((recursive && /^DROP\b/.test(command)) || (overwrite && /^CREATE .*FOLDER$/.test(command))) {
    return evident('This deletes everything in the folder.');
  }
  if (overwrite && /^RENAME .*FOLDER$/.test(command)) return evident('This deletes any folder that has the new path.');
  if (command === 'DROP CUSTOM MODEL') return evident("This deletes all of the model's files.");
  return /^DROP (STARTER )?(WORKSPACE|CLUSTER)\b/.test(command) ? evident('This cannot be undone.') : undefined;
}
