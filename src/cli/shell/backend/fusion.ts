import { claims, openSession } from '../../../built-ins/index.js';
import { findSecret, type SecretPlace } from '../../../built-ins/secrets.js';
import type { SessionOptions } from '../../../engine/run/host.js';
import type { CommandSession } from '../../../engine/run/session.js';
import type { SQLHandler } from '../../../engine.js';
import type { SqlMode } from '../../../sql/sql-mode.js';

/** The shell's Fusion session. The engine loads on first use, so a script of plain SQL never waits for it. */
export class Fusion {
  /** False sends every statement to the database. */
  readonly enabled: boolean;
  readonly #options: SessionOptions;
  #session: CommandSession | undefined;

  constructor(enabled: boolean, options: SessionOptions) {
    this.enabled = enabled;
    this.#options = options;
  }

  get workspace(): CommandSession['workspace'] {
    return this.#session?.workspace;
  }

  claims(sql: string, from = 0): boolean {
    return this.enabled && claims(sql, from);
  }

  async session(): Promise<CommandSession> {
    this.#session ??= await openSession(this.#options);
    return this.#session;
  }

  async handlers(): Promise<SQLHandler[]> {
    return this.enabled ? (await this.session()).registry.handlers : [];
  }

  async findSecret(sql: string, mode: SqlMode): Promise<SecretPlace | undefined> {
    return findSecret(sql, mode, (await this.session()).registry);
  }

  close(): void {
    this.#session?.close();
  }
}
