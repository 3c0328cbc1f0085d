import { builtInHandlers } from '../../handlers/index.js';
import { FusionError } from '../errors/fusion-error.js';
import type { RunOptions, SessionOptions } from '../fusion/host.js';
import { Registry } from '../fusion/registry.js';
import type { FusionSQLResult } from '../fusion/result.js';
import { CommandSession } from '../fusion/session.js';
import { resemblance } from './guard.js';
import { loaded } from './loaded.js';

/** The commands of every connection that is given no registry of its own. It starts with the built-in ones. */
export const registry = new Registry(builtInHandlers);
loaded.defaultRegistry = registry;

/** Runs Fusion statements, with or without a database connection, and remembers the current workspace. */
export class FusionSession extends CommandSession {
  constructor(options: SessionOptions = {}) {
    super(registry, options);
  }

  protected override refusalOf(sql: string): FusionError {
    const meant = typeof sql === 'string' ? resemblance(sql, 0, this.registry) : undefined;
    if (!meant) return super.refusalOf(sql);
    const { command, isInLoop } = meant;
    const handler = this.registry.handlers.find((each) => each.command === command);
    const advice = handler
      ? `Did you mean ${isInLoop ? 'FOR EACH row IN (…) DO ' : ''}${command}?`
      : `It looks like ${command}, which this connection does not allow.`;
    const message = `This is no command, and it was not sent to the database because it may hold a secret. ${advice}`;
    return new FusionError('FUSION_SYNTAX_ERROR', message);
  }
}

/** Runs one Fusion statement, for a program that has no database connection. */
export async function runFusion(
  sql: string,
  options: SessionOptions & RunOptions = {},
): Promise<FusionSQLResult | undefined> {
  return new FusionSession(options).run(sql);
}
