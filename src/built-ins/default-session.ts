import type { FormHost, FormOptions } from '../engine/compose/form-host.js';
import type { Expansion } from '../engine/compose/with-listings.js';
import type { FusionSQLResult } from '../engine/result/result.js';
import { type ForEachForm, parseForm } from '../engine/routing/forms.js';
import type { Resemblance } from '../engine/routing/secret-guard.js';
import type { RunOptions, SessionOptions } from '../engine/run/host.js';
import { CommandSession } from '../engine/run/session.js';
import { FusionError } from '../errors/fusion-error.js';
import { checkStatementLength } from '../sql/limits.js';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { defaultRegistry } from './default-registry.js';
import { resemblance, strayCommand } from './guard.js';

/** Runs Fusion statements, with or without a database connection, and remembers the current workspace. */
export class FusionSession extends CommandSession {
  constructor(options: SessionOptions = {}) {
    super(defaultRegistry, options);
  }

  /** Rejects with a FusionError, or with the database's error for the SELECT of a FOR EACH. */
  override async run(
    sql: string,
    options: FormOptions = {},
    sqlMode = DEFAULT_MODE,
  ): Promise<FusionSQLResult | undefined> {
    const isText = typeof sql === 'string';
    if (isText && !this.registry.route(sql)) this.#refuseSecrets(sql, sqlMode);
    // A registry from an older copy of this package has no `formOf`.
    if (!isText || !this.registry.formOf?.(sql)) return super.run(sql, options, sqlMode);
    const host = this.#formHost(sql, options, sqlMode);
    return (await import('../engine/compose/index.js')).runForm(sql, host);
  }

  /** @internal Runs the listings of a WITH, and gives the SQL for the caller to send to the database. */
  async expand(sql: string, options: FormOptions, sqlMode: SqlMode): Promise<Expansion> {
    this.#refuseSecrets(sql, sqlMode);
    const host = this.#formHost(sql, options, sqlMode);
    return (await import('../engine/compose/index.js')).expandListings(sql, host);
  }

  #formHost(sql: string, options: FormOptions, mode: SqlMode): FormHost {
    const { timezone, confirm, withDates } = options;
    const surroundings = this.surroundings(options, mode);
    checkStatementLength(sql.length);
    return { ...surroundings, timezone, confirm, withDates };
  }

  /** Throws if text that is bound for the database holds a command with a secret. A loop's body is never sent there. */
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
