import { endpointAddress, formatAddress } from '../../../config/endpoint.js';
import { type ResolvedSettings, settingsAt } from '../../../config/settings.js';
import type { HostConnection } from '../../../engine/run/host.js';
import { FusionError } from '../../../errors/fusion-error.js';
import type { ConnectOptions } from '../../../promise.js';
import { type Arrival, type Destination, type Mover, moveSession } from '../../../session/move.js';
import { openingError, openWherePossible } from '../../../session/opening.js';
import type { GuardedSettings } from '../../../session/safe-updates.js';
import type { RawSession } from '../../../session/server.js';
import { selectValue } from '../../../session/sql-session.js';
import { killQuery } from '../../../session/thread.js';
import { changesEveryRow } from '../../../sql/destructive.js';
import { warn } from '../../output/messages.js';
import { Link, type ServerStatement } from './link.js';
import { loginCharset } from './named-charsets.js';
import type { ReplySink } from './reply.js';
import { mayChangeCharset, mayChangeDatabase, namedCharset } from './session-changes.js';

function serverName({ socketPath, host, port }: ResolvedSettings): string {
  return socketPath ?? formatAddress(host, port);
}

function loginError(cause: unknown, settings: ResolvedSettings): FusionError {
  const error = openingError(cause, settings);
  error.message = error.message.replace(formatAddress(settings.host, settings.port), () => serverName(settings));
  return error;
}

function openLink(settings: ResolvedSettings, signal?: AbortSignal): Promise<Link> {
  return Link.open(settings, signal).catch((error) => Promise.reject(loginError(error, settings)));
}

/** The shell's database: it follows USE and USE WORKSPACE, cancels on the server, and outlives a lost connection. */
export class ShellConnection implements HostConnection {
  /** Hears what a reconnection lost. Without it a lost connection stays lost, which is right for a script. */
  onReconnect: ((notice: string) => void) | undefined;
  #settings: ResolvedSettings;
  #link: Link;
  #cancelling: Promise<void> | undefined;

  private constructor(settings: ResolvedSettings, link: Link) {
    this.#settings = settings;
    this.#link = link;
  }

  static async open(settings: ResolvedSettings): Promise<ShellConnection> {
    const link = await openLink(settings);
    if (link.lacksSafeUpdates) {
      warn(
        'Warning: SingleStore has no safe updates. The shell limits each SELECT and refuses an UPDATE or DELETE ' +
          'without WHERE or LIMIT, but it cannot tell whether a WHERE uses a key, or how large a join is.',
      );
    }
    return new ShellConnection(settings, link);
  }

  /** Where the shell is now, the current database included. */
  get settings(): Readonly<ResolvedSettings> {
    return this.#settings;
  }

  get serverName(): string {
    return serverName(this.#settings);
  }

  get link(): Link {
    return this.#link;
  }

  async query<Rows = Record<string, unknown>[]>(
    sql: string,
    values?: unknown[],
    signal?: AbortSignal,
  ): Promise<[Rows, unknown]> {
    await this.#ensureConnected(signal);
    const link = this.#link;
    const ask = (): Promise<[Rows, unknown]> => link.query<Rows>(sql, values);
    for (const text of [sql, ...(values ?? [])]) if (typeof text === 'string') link.charset.encode(text);
    const reply = await (mayChangeCharset(sql, link) ? ask() : link.inUtf8(ask));
    await this.#follow(sql);
    return reply;
  }

  async stream(statement: ServerStatement, sink: ReplySink, signal: AbortSignal): Promise<void> {
    await this.#ensureConnected(signal);
    if (this.#link.lacksSafeUpdates && changesEveryRow(statement.sql, this.#link)) {
      throw new FusionError(
        'FUSION_NOT_SUPPORTED',
        '--safe-updates refuses an UPDATE or DELETE without WHERE or LIMIT.',
      );
    }
    try {
      await this.#link.stream(statement, sink);
    } catch (error) {
      // Of several statements, those before the one that failed have run.
      if (!this.#link.lost && statement.sql.includes(';')) await this.#follow(statement.sql);
      throw error;
    }
    await this.#follow(statement.sql);
  }

  async rawSession(): Promise<RawSession> {
    await this.#ensureConnected();
    const link = this.#link;
    return {
      ...link.session,
      isStateless: !link.thread,
      rows: (sql) => link.inUtf8(() => link.session.rows(sql)),
      raw: (sql, limit) => link.raw(sql, limit),
      interrupter: async () => async () => (link.thread ? this.cancel() : link.abandonRequest()),
    };
  }

  /** Unlike SET NAMES, this lasts through a reconnection. */
  async setCharset(name: string, signal: AbortSignal): Promise<void> {
    const charset = loginCharset(name);
    await this.query(`SET NAMES ${charset}`, undefined, signal);
    this.#settings = { ...this.#settings, charset };
  }

  /** Ends the session on purpose, and starts a new one. If that fails, the old one stays. */
  async restart(database: string | undefined, signal: AbortSignal): Promise<void> {
    const settings = { ...this.#settings, database: database ?? this.#settings.database };
    const previous = this.#link;
    [this.#link, this.#settings] = [await openLink(settings, signal), settings];
    await previous.close();
  }

  /** Asks on a connection of its own, which leaves the user's transaction and warnings alone. */
  queryAside<Rows>(sql: string): Promise<Rows> {
    return this.#aside(async (link) => (await link.inUtf8(() => link.query<Rows>(sql)))[0]);
  }

  /** Stops the running statement on the server, or else hangs up. */
  cancel(): Promise<void> {
    // A second KILL could hit the statement that follows.
    this.#cancelling ??= this.#kill().finally(() => {
      this.#cancelling = undefined;
    });
    return this.#cancelling;
  }

  async #kill(): Promise<void> {
    const link = this.#link;
    const { busy, thread } = link;
    if (!busy) return;
    if (!thread) return link.abandon();
    const killing = this.#aside((sender) => sender.query(killQuery(thread, sender.thread)));
    await link.watch(killing).catch(() => link.abandon());
  }

  async switchTo(destination: Destination, signal: AbortSignal): Promise<void> {
    const { endpoint, database } = destination;
    if (endpoint === undefined) await this.#ensureConnected(signal);
    try {
      if (!this.#link.lost) return await moveSession(this.#mover(signal), destination, signal);
    } catch (error) {
      if (!this.#link.lost || signal.aborted) throw error;
    }
    // The way out of a workspace that has gone down. Its settings went with it, which the user is told.
    const address = endpoint === undefined ? {} : endpointAddress(endpoint, this.#settings.port);
    await this.#startAfresh(settingsAt(this.#settings, address), database, signal);
  }

  reconnect(signal?: AbortSignal): Promise<void> {
    return this.#startAfresh(this.#settings, undefined, signal);
  }

  #mover(signal: AbortSignal): Mover {
    const previous = this.#link;
    const { session } = previous;
    return {
      current: {
        ...session,
        rows: async (sql) => {
          const rows = await session.rows(sql);
          await this.#follow(sql);
          return rows;
        },
      },
      kind: previous.thread ? 'own' : 'stateless',
      port: this.#settings.port,
      open: async (address, database): Promise<Arrival> => {
        const settings = { ...settingsAt(this.#settings, address), database };
        const link = await Link.open(settings, signal);
        return {
          ...link.session,
          negotiatesTypes: settings.extendedTypes,
          discard: () => link.abandon(),
          adopt: async () => {
            await link.learnCharsets();
            [this.#link, this.#settings] = [link, settings];
            void previous.close();
          },
        };
      },
    };
  }

  /** With no database asked for, the current one is kept if the server has it. */
  async #startAfresh(settings: ResolvedSettings, wanted: string | undefined, signal?: AbortSignal): Promise<void> {
    const { thread, inTransaction } = this.#link;
    const open = async (database: string | undefined): Promise<void> => {
      this.#link = await Link.open({ ...settings, database }, signal);
      this.#settings = { ...settings, database };
    };
    await (wanted === undefined ? openWherePossible(settings.database, open) : open(wanted)).catch((error) => {
      throw loginError(error, settings);
    });
    // The Data API keeps nothing between requests, so nothing was lost.
    if (!thread) return;
    const notice = [
      `Reconnected to ${serverName(settings)}.`,
      inTransaction && 'The open transaction was rolled back.',
      'Session variables, temporary tables, prepared statements and locks were lost.',
      settings.database && !this.#settings.database && `The database ${settings.database} no longer exists.`,
    ];
    (this.onReconnect ?? warn)(notice.filter(Boolean).join(' '));
  }

  async #aside<Result>(work: (link: Link) => Promise<Result>): Promise<Result> {
    // --init-command is for the user's own session, and may write.
    const { setupStatements, safeUpdates, ...settings } = this.#settings as GuardedSettings & ConnectOptions;
    const link = await openLink(settings);
    try {
      return await work(link);
    } finally {
      await link.close();
    }
  }

  async #ensureConnected(signal?: AbortSignal): Promise<void> {
    const { lost, inTransaction } = this.#link;
    if (!lost) return;
    if (!this.onReconnect) throw new FusionError('FUSION_CONNECTION_ERROR', 'The connection was lost.');
    await this.reconnect(signal);
    if (inTransaction) {
      throw new FusionError('FUSION_CONNECTION_ERROR', 'The statement was not run, because its transaction is gone.');
    }
  }

  async #follow(sql: string): Promise<void> {
    const link = this.#link;
    if (link.heardOfNewCharset || mayChangeCharset(sql, link)) await link.learnCharsets(namedCharset(sql, link));
    if (!mayChangeDatabase(sql, link)) return;
    const database = await link.inUtf8(() => selectValue(link.session, 'DATABASE()'));
    this.#settings = { ...this.#settings, database: database ?? undefined };
  }
}
