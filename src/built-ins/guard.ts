import type { Registry } from '../engine/define/registry.js';
import { type Resemblance, SecretGuard } from '../engine/routing/secret-guard.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { COMMAND_TABLE } from './command-table.js';
import { loaded } from './loaded.js';

const builtIns = new SecretGuard(COMMAND_TABLE);
/** By a registry's list of commands with secrets, which is replaced whenever it changes. */
const guards = new WeakMap<object, { defaults: object | undefined; guard: SecretGuard }>();

/** The command with a secret that a statement was meant as, also one that this registry leaves out or hides. */
export function resemblance(sql: string, from: number, registry: Registry | undefined): Resemblance | undefined {
  return guardFor(registry).resemblance(sql, from);
}

/** The same at any place in a text that is about to go to the database, such as after a WITH or a `;`. */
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
