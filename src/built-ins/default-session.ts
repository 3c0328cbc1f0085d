import { builtInHandlers } from '../../handlers/index.js';
import type { FormOptions } from '../engine/compose/form-host.js';
import type { Expansion } from '../engine/compose/with-listings.js';
import { Registry } from '../engine/define/registry.js';
import type { FusionSQLResult } from '../engine/result/result.js';
import { type ForEachForm, parseForm } from '../engine/routing/forms.js';
import type { Resemblance } from '../engine/routing/secret-guard.js';
import type { RunOptions, SessionOptions } from '../engine/run/host.js';
import { CommandSession } from '../engine/run/session.js';
import { FusionError } from '../errors/fusion-error.js';
import { checkStatementLength } from '../sql/limits.js';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { resemblance, strayCommand } from './guard.js';
import { loaded } from './loaded.js';

/** The commands of every connection that is given no registry of its own. It starts with the built-in ones. */
export const registry = new Registry(builtInHandlers);
loaded.defaultRegistry = registry;

/** Runs Fusion statements, with or without a database connection, and remembers the current workspace. */
export class FusionSession extends CommandSession {
  constructor(options: SessionOptions = {}) {
    super(registry, options);
  }

  override async run(
    sql: string,
    options: FormOptions = {},
    sqlMode = DEFAULT_MODE,
  ): Promise<FusionSQLResult | undefined> {
    if (typeof sql === 'string' && !this.registry.route(sql)) this.#refuseSecrets(sql, sqlMode);
    return super.run(sql, options, sqlMode);
  }

  /** @internal */
  override async expand(sql: string, options: FormOptions, sqlMode: SqlMode): Promise<Expansion> {
    this.#refuseSecrets(sql, sqlMode);
    return super.expand(sql, options, sqlMode);
  }

  /** For a text that is no command. All of it could reach the database, except the command after a loop's DO. */
  #refuseSecrets(sql: string, mode: SqlMode): void {
    const { registry } = this;
    const kind = registry.formOf?.(sql);
    let meant = (kind ? undefined : resemblance(sql, 0, registry)) ?? strayCommand(sql, mode, registry);
    if (meant && kind === 'for-each') {
      checkStatementLength(sql.length);
      meant = strayCommand(sql.slice(0, (parseForm(sql, mode) as ForEachForm).source.end), mode, registry);
    }
    if (!meant) return;
    const message = 'This is no command, and it was not sent to the database because it may hold a secret.';
    throw new FusionError('FUSION_SYNTAX_ERROR', `${message} ${this.#adviceFor(meant)}`);
  }

  #adviceFor({ command, isInLoop, isMisplaced }: Resemblance): string {
    if (!this.registry.handlers.some((each) => each.command === command)) {
      return `It looks like ${command}, which this connection does not allow.`;
    }
    if (isInLoop) return `Did you mean FOR EACH row IN (…) DO ${command}?`;
    return isMisplaced ? `Send ${command} as a statement of its own.` : `Did you mean ${command}?`;
  }
}

/** Runs one Fusion statement, for a program that has no database connection. */
export async function runFusion(
  sql: string,
  options: SessionOptions & RunOptions = {},
): Promise<FusionSQLResult | undefined> {
  return new FusionSession(options).run(sql);
}
