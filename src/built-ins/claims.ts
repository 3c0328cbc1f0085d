// The driver and the proxy import this at start-up, so it loads only the commands' keys and the router.

import type { Registry } from '../engine/define/registry.js';
import type { FormKind } from '../engine/routing/forms.js';
import { Router } from '../engine/routing/router.js';
import { COMMAND_TABLE } from './command-table.js';
import { resemblance } from './guard.js';
import { loaded } from './loaded.js';

let builtIns: Router | undefined;

/** Whether the statement that starts at `from` is Fusion's to run, or is a mistyped command that it must refuse. */
export function claims(sql: string, from = 0, registry: Registry | undefined = loaded.defaultRegistry): boolean {
  const isCommand = (registry ?? builtInRouter()).claims(sql, from);
  return isCommand || resemblance(sql, from, registry) !== undefined;
}

export function formOf(sql: string, registry: Registry | undefined = loaded.defaultRegistry): FormKind | undefined {
  // A registry from an older copy of this package has no `formOf`.
  return (registry ?? builtInRouter()).formOf?.(sql, 0);
}

function builtInRouter(): Router {
  builtIns ??= new Router(COMMAND_TABLE);
  return builtIns;
}

/** The key of the built-in command that a statement is, or is the EXPLAIN of. */
export function builtInCommandOf(sql: string): string | undefined {
  return builtInRouter().route(sql, 0)?.entry.command;
}

export function mayMoveSession(sql: string, registry: Registry | undefined = loaded.defaultRegistry): boolean {
  return (registry ?? builtInRouter()).mayMoveSession?.(sql) ?? false;
}
