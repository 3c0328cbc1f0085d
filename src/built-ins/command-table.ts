// The build replaces this module with its value, so that importing the driver loads no handler. Export only plain data.
import { builtInHandlers } from '../../handlers/index.js';
import { type Routable, routableOf } from '../engine/routing/router.js';
import type { Guarded } from '../engine/routing/secret-guard.js';

/** What must be known about the built-in commands before any of them is loaded. */
export const COMMAND_TABLE: readonly (Routable & Guarded)[] = builtInHandlers.map((handler) => ({
  ...routableOf(handler),
  secretClauses: handler.secretClauses,
}));
