// The driver and the proxy import this at start-up, so it loads only the commands' keys and the router.

import type { Registry } from '../engine/define/registry.js';
import type { FormKind } from '../engine/routing/forms.js';
import { Router } from '../engine/routing/router.js';
import type { SessionOptions } from '../engine/run/host.js';
import type { CommandSession } from '../engine/run/session.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { BUILT_IN_KEYS } from './built-in-keys.js';
import { resemblance, strayCommand } from './guard.js';
import { loaded } from './loaded.js';

let builtIns: Router | undefined;

/** Whether the statement that starts at `from` is Fusion's to run or, as a slip with a secret in it, to refuse. */
export function claims(sql: string, from = 0, registry: Registry | undefined = loaded.defaultRegistry): boolean {
  const isCommand = (registry ?? builtInRouter()).claims(sql, from);
  return isCommand || resemblance(sql, from, registry) !== undefined;
}

/** Whether a text that `claims` leaves to the database has a command with a secret further in. Running it refuses it. */
export function hidesSecret(sql: string, mode: SqlMode, registry = loaded.defaultRegistry): boolean {
  return strayCommand(sql, mode, registry) !== undefined;
}

export function formOf(sql: string, registry: Registry | undefined = loaded.defaultRegistry): FormKind | undefined {
  // A registry from an older copy of this package has no forms.
  return (registry ?? builtInRouter()).formOf?.(sql, 0);
}

function builtInRouter(): Router {
  builtIns ??= new Router(BUILT_IN_KEYS);
  return builtIns;
}

/** Loads the engine on first use. */
export async function openSession(options: SessionOptions): Promise<CommandSession> {
  const { FusionSession } = await import('./default-session.js');
  return new FusionSession(options);
}
