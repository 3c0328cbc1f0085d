import type { Registry } from '../engine/define/registry.js';
import { type Resemblance, SecretGuard } from '../engine/routing/secret-guard.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { COMMAND_TABLE } from './command-table.js';
import { loaded } from './loaded.js';

const builtIns = new SecretGuard(COMMAND_TABLE);
/** A cache, keyed by a registry's `secretCommands`. That array is replaced whenever it changes. */
const guards = new WeakMap<object, { defaults: object | undefined; guard: SecretGuard }>();

/** The secret-taking command that a statement looks like a typo of, even one that this registry omits or hides. */
export function resemblance(sql: string, from: number, registry: Registry | undefined): Resemblance | undefined {
  return guardFor(registry).resemblance(sql, from);
}

/** Looks for such a command anywhere in a text that is about to go to the database, such as after a WITH or a `;`. */
export function strayCommand(sql: string, mode: SqlMode, registry: Registry | undefined): Resemblance | undefined {
  return guardFor(registry).search(sql, mode);
}

function guardFor(registry: Registry | undefined): SecretGuard {
  const own = registry?.secretCommands;
  if (!own) return builtIns;
  const defaults = loaded.defaultRegistry?.secretCommands;
  let known = guards.get(own);
  if (!known || known.defaults !== defaults) {
    known = { defaults, guard: new SecretGuard([...own, ...(defaults ?? []), ...COMMAND_TABLE]) };
    guards.set(own, known);
  }
  return known.guard;
}
