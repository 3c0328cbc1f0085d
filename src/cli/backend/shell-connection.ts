import { endpointAddress, formatAddress } from '../../config/endpoint.js';
import type { ResolvedSettings } from '../../config/settings.js';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import type { HostConnection } from '../../fusion/host.js';
import { quoteName } from '../../sql/text.js';
import { Link } from './link.js';
import type { ReplySink } from './reply.js';

const UNKNOWN_DATABASE = 1049;
const MAY_CHANGE_DATABASE = /^(?:\/\*!\d*\s*)?(?:use|drop\s+(?:database|schema))\b/i;

async function openLink(settings: ResolvedSettings, signal?: AbortSignal): Promise<Link> {
  try {
    return await Link.open(settings, signal);
  } catch (error) {
    if (error instanceof FusionError) throw error;
    // Node gives an error with no message when every address of a name refuses.
    const reason = messageOf(error) || (error as NodeJS.ErrnoException).code;
    const message = `Cannot connect to ${formatAddress(settings.host, settings.port)}: ${reason}`;
    throw new FusionError('FUSION_CONNECTION_ERROR', message, { cause: error });
  }
}

/** The shell's database: it follows USE and USE WORKSPACE, cancels on the server, and outlives a lost connection. */
export class ShellConnection implements HostConnection {
  /** Hears what a reconnection lost. Without it a lost connection stays lost, which is right for a script. */
  onReconnect: ((notice: string) => void) | undefined;
  #settings: ResolvedSettings;
  #link: Link;

  private constructor(settings: ResolvedSettings, link: Link) {
    this.#settings = settings;
    this.#link = link;
  }

  static async open(settings: ResolvedSettings): Promise<ShellConnection> {
    return new ShellConnection(settings, await openLink(settings));
  }

  /** Where the shell is now, the current database included. */
  get settings(): Readonly<ResolvedSettings> {
    return this.#settings;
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
    const reply = await this.#link.query<Rows>(sql, values);
    await this.#followDatabase(sql);
    return reply;
  }

  async stream(sql: string, sink: ReplySink, signal: AbortSignal): Promise<void> {
    await this.#ensureConnected(signal);
    await this.#link.stream(sql, sink);
    await this.#followDatabase(sql);
  }

  /** Asks on a connection of its own, which leaves the user's transaction and warnings alone. */
  async queryAside<Rows>(sql: string): Promise<Rows> {
    const link = await openLink(this.#settings);
    try {
      return (await link.query<Rows>(sql))[0];
    } finally {
      await link.close();
    }
  }

  /** Stops the running statement on the server, or else hangs up. */
  async cancel(): Promise<void> {
    const link = this.#link;
    if (!link.busy) return;
    if (link.id === undefined) return link.abandon();
    await link.watch(this.queryAside(`KILL QUERY ${link.id}`)).catch(() => link.abandon());
  }

  async switchTo({ endpoint, database }: { endpoint?: string; database?: string }, signal: AbortSignal): Promise<void> {
    if (this.#link.inTransaction && !this.#link.lost) {
      throw new FusionError('FUSION_INVALID_STATE', 'A transaction is open. COMMIT or ROLLBACK before USE WORKSPACE.');
    }
    if (endpoint === undefined) {
      if (database !== undefined) await this.query(`USE ${quoteName(database)}`, undefined, signal);
      return;
    }
    const previous = this.#link;
    await this.#moveTo({ ...this.#settings, ...endpointAddress(endpoint, this.#settings.port) }, database, signal);
    await previous.close();
  }

  async reconnect(signal?: AbortSignal): Promise<void> {
    const { id, inTransaction } = this.#link;
    const { host, port, database } = this.#settings;
    await this.#moveTo(this.#settings, undefined, signal);
    // The Data API keeps nothing between requests, so nothing was lost.
    if (id === undefined) return;
    const notice = [
      `Reconnected to ${formatAddress(host, port)}.`,
      inTransaction && 'The open transaction was rolled back.',
      'Session variables, temporary tables, prepared statements and locks were lost.',
      database !== this.#settings.database && `The database ${database} no longer exists.`,
    ];
    this.onReconnect?.(notice.filter(Boolean).join(' '));
  }

  /** With no database asked for, the current one is kept if the server has it. */
  async #moveTo(settings: ResolvedSettings, database: string | undefined, signal?: AbortSignal): Promise<void> {
    const target = { ...settings, database: database ?? settings.database };
    try {
      this.#link = await openLink(target, signal);
      this.#settings = target;
    } catch (error) {
      const errno = ((error as Error).cause as { errno?: number } | undefined)?.errno;
      if (errno !== UNKNOWN_DATABASE || database !== undefined || !settings.database) throw error;
      await this.#moveTo({ ...settings, database: undefined }, undefined, signal);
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

  async #followDatabase(sql: string): Promise<void> {
    if (!MAY_CHANGE_DATABASE.test(sql)) return;
    const [[row]] = await this.#link.query<{ name: string | null }[]>('SELECT DATABASE() AS name');
    this.#settings = { ...this.#settings, database: row?.name ?? undefined };
  }
}
