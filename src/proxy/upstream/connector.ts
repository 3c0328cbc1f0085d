import { type Address, formatAddress } from '../../config/endpoint.js';
import { configError } from '../../config/environment.js';
import { type ResolvedSettings, settingsAt } from '../../config/settings.js';
import { withSignIn } from '../../connect/browser-sso.js';
import { FusionError, hasCode, messageOf } from '../../errors/fusion-error.js';
import { openWherePossible } from '../../session/opening.js';
import { type GuardedSettings, setSafeUpdates } from '../../session/safe-updates.js';
import { killQuery } from '../../session/thread.js';
import { maySetCharset } from '../../sql/sql-mode.js';
import { COLLATION } from '../../wire/constants.js';
import { PacketChannel } from '../../wire/packet-channel.js';
import { canServe, DEFAULT_PROFILE, profileOf, replyFormat, type UpstreamProfile } from '../protocol/capabilities.js';
import { charsetOfCollation } from '../protocol/charset.js';
import { isMysqlError, MysqlError } from '../protocol/mysql-error.js';
import { connectRecycling } from './recycling-socket.js';
import { Upstream } from './upstream.js';
import { logIn, readGreeting, type SessionRequest } from './upstream-login.js';

const PLAIN_SESSION: SessionRequest = {
  capabilities: 0,
  mariadbCapabilities: 0,
  collation: COLLATION.UTF8MB4,
  database: Buffer.alloc(0),
  attributes: Buffer.alloc(0),
};

const KEEP_ALIVE_MS = 60_000;
const LONGEST_VISIT_MS = 30_000;

/** The configured database, and the credentials that also open any workspace that a client moves to. */
export class UpstreamConnector {
  readonly address: Address;
  readonly #settings: ResolvedSettings;
  readonly #killings = new WeakMap<object, Promise<void>>();
  #profile = DEFAULT_PROFILE;

  constructor(settings: ResolvedSettings) {
    this.#settings = settings;
    this.address = { host: settings.host, port: settings.port };
  }

  /** As of the last greeting. A client is greeted before it has an upstream, since it has yet to log in. */
  get profile(): UpstreamProfile {
    return this.#profile;
  }

  /** The database in the URL, for a client that names none. */
  get defaultName(): string {
    return this.#settings.database ?? '';
  }

  /** Logs in and leaves, to check the credentials and learn what to offer clients. */
  probe(): Promise<void> {
    return this.#visit(this.address, Buffer.from(this.defaultName), (upstream) => this.#setSafeUpdates(upstream));
  }

  /** Stops the statement that `target` is running, from a connection of its own: the target may be on any server. */
  async interrupt(target: Upstream): Promise<void> {
    const { exchange } = target;
    if (!exchange) return;
    // A second KILL could hit the statement that follows.
    const killing = this.#killings.get(exchange) ?? this.#kill(target, exchange);
    this.#killings.set(exchange, killing);
    await killing.finally(() => this.#killings.delete(exchange));
  }

  #kill(target: Upstream, exchange: object): Promise<void> {
    return this.#visit(target.thread.address, target.loginDatabase, async (upstream) => {
      // Logging in takes time, and the statement after this one must be spared.
      if (target.exchange !== exchange) return;
      await upstream.value(killQuery(target.thread, upstream.thread)).catch((error) => {
        // A thread that ended with its connection needs no killing. If the connection is still there, the KILL missed.
        if (!isMysqlError(error, 'UNKNOWN_THREAD') || !target.isClosed) throw error;
      });
    });
  }

  /** A client's session, after the setup statements. */
  async open(address: Address, session: SessionRequest, signal: AbortSignal): Promise<Upstream> {
    const upstream = await this.#logIn(address, session, signal);
    const { setupStatements = [] } = this.#settings as { setupStatements?: string[] };
    const charset = charsetOfCollation(session.collation);
    const { rows } = upstream.asSqlSession({ charset, resultCharset: charset });
    await upstream.within(signal, async () => {
      for (const sql of setupStatements) await rows(sql);
      await this.#setSafeUpdates(upstream);
      if (!setupStatements.some(maySetCharset)) return;
      // The client, and the proxy with it, go on in the character set of the login.
      await rows(`SET character_set_client = ${session.collation}, character_set_results = ${session.collation}`);
    });
    return upstream;
  }

  async #setSafeUpdates(upstream: Upstream): Promise<void> {
    const { safeUpdates } = this.#settings as GuardedSettings;
    if (!safeUpdates || (await setSafeUpdates(upstream.asSqlSession(), safeUpdates))) return;
    throw configError(
      'SingleStore has no safe updates, so the proxy cannot give them. Take safe-updates out of its options.',
    );
  }

  async #logIn(address: Address, session: SessionRequest, signal: AbortSignal): Promise<Upstream> {
    const settings = await withSignIn(this.#settings);
    signal.throwIfAborted();
    const { socketPath: path } = settingsAt(settings, address);
    const overTcp = { ...address, noDelay: true, keepAlive: true, keepAliveInitialDelay: KEEP_ALIVE_MS };
    const channel = new PacketChannel(connectRecycling(path ? { path } : overTcp));
    const giveUp = (reason: string): void => void channel.stream.destroy(new Error(reason));
    const onAbort = (): void => giveUp('cancelled');
    const timer = setTimeout(giveUp, settings.connectTimeout, `no answer in ${settings.connectTimeout / 1000} s`);
    signal.addEventListener('abort', onAbort);
    try {
      const greeting = await readGreeting(channel);
      if (address === this.address) this.#profile = profileOf(greeting);
      if (!canServe(greeting, session)) {
        throw new Error('it lacks protocol features that this client is using. Connect again, or start a proxy for it');
      }
      const status = await logIn(channel, greeting, session, settings, address.host);
      const upstream = new Upstream(channel, {
        address,
        threadId: greeting.connectionId,
        loginDatabase: session.database,
        status,
        ...replyFormat(session),
      });
      await upstream.identify();
      return upstream;
    } catch (error) {
      channel.stream.destroy();
      if (error instanceof MysqlError || hasCode(error, 'FUSION_NOT_SUPPORTED')) throw error;
      const message = `Cannot connect to the database at ${path ?? formatAddress(address.host, address.port)}: ${messageOf(error)}`;
      throw new FusionError('FUSION_CONNECTION_ERROR', message, { cause: error });
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', onAbort);
    }
  }

  /** Runs `work` on a connection that no client has. A starter workspace lets no one in without a database. */
  async #visit(address: Address, database: Buffer, work: (upstream: Upstream) => Promise<void>): Promise<void> {
    const signal = AbortSignal.timeout(LONGEST_VISIT_MS);
    const upstream = await openWherePossible(database, (name = PLAIN_SESSION.database) =>
      this.#logIn(address, { ...PLAIN_SESSION, database: name }, signal),
    );
    await upstream.within(signal, () => work(upstream));
    upstream.close();
  }
}
