import type { FormKind } from '../engine/routing/forms.js';
import { isLoneQuery } from '../engine/routing/secret-search.js';
import type { HostConnection, SessionOptions } from '../engine/run/host.js';
import type { SqlMode } from '../sql/sql-mode.js';
import { builtInCommandOf, claims, formOf, mayMoveSession } from './claims.js';
import type { FusionSession } from './default-session.js';
import { strayCommand } from './guard.js';
import { loaded } from './loaded.js';

/**
 * How the driver, the shell and the proxy reach the engine, one for each connection. It tells commands from SQL by
 * their opening keywords alone, and loads the engine when the first command comes.
 */
export class LazyEngine {
  /** False sends every statement to the database. */
  readonly enabled: boolean;
  readonly #options: SessionOptions;
  readonly #connection: () => HostConnection | undefined | Promise<HostConnection>;
  #opening: Promise<FusionSession> | undefined;
  #session: FusionSession | undefined;

  constructor(
    enabled: boolean,
    options: SessionOptions,
    connection: () => HostConnection | undefined | Promise<HostConnection>,
  ) {
    this.enabled = enabled;
    this.#options = options;
    this.#connection = connection;
  }

  get workspace(): FusionSession['workspace'] {
    return this.#session?.workspace;
  }

  /** Whether the statement that starts at `from` is Fusion's to run, or is a mistyped command that it must refuse. */
  readonly claims = (sql: unknown, from = 0): boolean =>
    this.enabled && typeof sql === 'string' && claims(sql, from, this.#options.registry);

  /** Whether a text that `claims` leaves to the database has a command with a secret further in. If run, it is refused. */
  hidesSecret(sql: string, mode: SqlMode): boolean {
    return this.enabled && strayCommand(sql, mode, this.#options.registry ?? loaded.defaultRegistry) !== undefined;
  }

  /** Whether the text is the server's `USE database`, but would be a command if more followed. */
  mayMoveSession(sql: string): boolean {
    return this.enabled && mayMoveSession(sql, this.#options.registry);
  }

  /** Whether a statement stays on the client, to be run or refused, and is not sent to the database. */
  keeps(sql: unknown, mode: () => SqlMode): boolean {
    return this.claims(sql) || (typeof sql === 'string' && !isLoneQuery(sql) && this.hidesSecret(sql, mode()));
  }

  formOf(sql: string): FormKind | undefined {
    return formOf(sql, this.#options.registry);
  }

  /** Given a statement, the session's registry may hold only what that statement needs. */
  async session(sql?: string): Promise<FusionSession> {
    this.#opening ??= this.#open();
    const session = await this.#opening.catch((error) => {
      // A bad setting may be corrected before the next command.
      this.#opening = undefined;
      throw error;
    });
    if (this.#options.registry || loaded.defaultRegistry) return session;
    const command = sql === undefined ? undefined : builtInCommandOf(sql);
    const { loadFamilyOf } = await import('./default-registry.js');
    if (command === undefined || !(await loadFamilyOf(command))) await import('./all-commands.js');
    return session;
  }

  /** Cancels what is running. */
  close(): void {
    this.#session?.close();
  }

  async #open(): Promise<FusionSession> {
    const { FusionSession } = await import('./default-session.js');
    this.#session = new FusionSession({ ...this.#options, connection: await this.#connection() });
    return this.#session;
  }
}
