import { builtInHandlers } from '../../handlers/index.js';
import type { RunOptions, SessionOptions } from '../fusion/host.js';
import { Registry } from '../fusion/registry.js';
import type { FusionSQLResult } from '../fusion/result.js';
import { CommandSession } from '../fusion/session.js';
import { loaded } from './loaded.js';

/** The commands of every connection that is given no registry of its own. It starts with the built-in ones. */
export const registry = new Registry(builtInHandlers);
loaded.defaultRegistry = registry;

/** Runs Fusion statements, with or without a database connection, and remembers the current workspace. */
export class FusionSession extends CommandSession {
  constructor(options: SessionOptions = {}) {
    super(registry, options);
  }
}

/** Runs one Fusion statement, for a program that has no database connection. */
export async function runFusion(
  sql: string,
  options: SessionOptions & RunOptions = {},
): Promise<FusionSQLResult | undefined> {
  return new FusionSession(options).run(sql);
}
