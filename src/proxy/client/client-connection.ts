import type { Socket } from 'node:net';
import { messageOf } from '../../errors/fusion-error.js';
import { COMMAND, STATUS } from '../../wire/constants.js';
import { decodeChangeUser, type LoginRequest } from '../../wire/handshake.js';
import { PacketChannel } from '../../wire/packet-channel.js';
import { encodeError, encodeOk } from '../../wire/status-packets.js';
import type { Peer, ProxyContext } from '../context.js';
import { PROXY_LIMITS } from '../limits.js';
import { DEFAULT_PROFILE } from '../protocol/capabilities.js';
import { errorFields } from '../protocol/mysql-error.js';
import { Dispatcher } from '../requests/dispatcher.js';
import { enterNamed, namesCommand } from '../requests/use-database.js';
import type { Upstream, UpstreamThread } from '../upstream/upstream.js';
import { type Admission, admitClient, verifyPassword } from './client-login.js';
import { ClientSession } from './client-session.js';
import { nextCommand } from './command.js';

/** How long a client that is being dropped has to take its last bytes. */
const FAREWELL_MS = 2000;
/** How long a proxy that is stopping waits for the SHOW WARNINGS that fetches a cancelled command's result. */
const LAST_READ_MS = 5000;

/** One client, from its greeting to its end. Commands are taken one at a time, so pipelined ones wait their turn. */
export class ClientConnection implements Peer {
  readonly id: number;
  /** Outlasts a change of user, after which a driver goes on using the id that it read at first. */
  readonly toldThreads = new Set<UpstreamThread>();
  readonly #client: PacketChannel<Socket>;
  readonly #context: ProxyContext;
  readonly #ended = new AbortController();
  #dispatcher: Dispatcher | undefined;
  #isIdle = true;
  #isDraining = false;
  #wasAbandoned = false;

  constructor(id: number, socket: Socket, context: ProxyContext) {
    this.id = id;
    this.#client = new PacketChannel(socket);
    this.#context = context;
    socket.once('close', () => this.end('the client left'));
  }

  get upstream(): Upstream | undefined {
    return this.#dispatcher?.session.upstream;
  }

  get state(): Peer['state'] {
    if (!this.#ended.signal.aborted) return 'open';
    return this.#wasAbandoned ? 'abandoned' : 'gone';
  }

  /** Whether a KILL may follow its end, and be of use or hit another aggregator's connection if it were passed on. */
  get mayYetBeKilled(): boolean {
    return this.#wasAbandoned || this.toldThreads.size > 0;
  }

  /** Never rejects: whatever goes wrong ends this connection and no other. */
  async serve(): Promise<void> {
    const { connector, login, log } = this.#context;
    const client = this.#client;
    try {
      const { remoteAddress } = client.stream;
      const admission = await this.#logIn(() =>
        admitClient(client, this.id, connector?.profile ?? DEFAULT_PROFILE, login),
      );
      log(`connection ${this.id}: logged in from ${remoteAddress}`);
      await this.#serveCommands(admission);
    } catch (error) {
      this.end(this.upstream?.isClosed ? 'the database connection was lost' : messageOf(error));
    }
  }

  async kill(queryOnly: boolean): Promise<void> {
    const { upstream } = this;
    this.#dispatcher?.fusion.cancel();
    try {
      if (upstream) await this.#context.connector?.interrupt(upstream);
    } finally {
      if (!queryOnly) this.end('killed');
    }
    this.#wasAbandoned = false;
  }

  /** Ends the connection as soon as it is between statements and outside a transaction. */
  drain(): void {
    this.#isDraining = true;
    this.#endIfDue();
  }

  /** As `end`, but a result that cannot be read again gets to the client first. */
  async stop(reason: string): Promise<void> {
    const dispatcher = this.#dispatcher;
    if (!dispatcher?.session.owesResult) return this.end(reason);
    const stopping = dispatcher.fusion.stop();
    this.upstream?.close();
    await stopping;
    setTimeout(() => this.end(reason), LAST_READ_MS).unref();
  }

  end(reason: string): void {
    if (this.#ended.signal.aborted) return;
    this.#ended.abort();
    this.#wasAbandoned = !this.#isIdle && !this.upstream?.isClosed;
    this.#dispatcher?.fusion.cancel();
    this.upstream?.close();
    const socket = this.#client.stream;
    if (!socket.destroyed) {
      const timer = setTimeout(() => socket.destroy(), FAREWELL_MS);
      socket.once('close', () => clearTimeout(timer)).destroySoon();
    }
    const loss = this.#dispatcher?.session.owesResult ? ', with a result unread that cannot be had again' : '';
    this.#context.log(`connection ${this.id}: closed: ${reason}${loss}`);
  }

  async #serveCommands(admission: Admission): Promise<void> {
    const client = this.#client;
    while (!this.#ended.signal.aborted) {
      const command = await nextCommand(client);
      if (command.code === COMMAND.QUIT) return this.end('the client left');
      if (this.#ended.signal.aborted) return;
      this.#isIdle = false;
      await (command.code === COMMAND.CHANGE_USER ? this.#changeUser(admission) : this.#dispatcher?.handle(command));
      this.#isIdle = true;
      this.#endIfDue();
    }
  }

  /** The proxy has one user, so this is a fresh session on the configured database, for the same password. */
  #changeUser({ request: first, nonce }: Admission): Promise<unknown> {
    const client = this.#client;
    return this.#logIn(async () => {
      const request = decodeChangeUser(await client.read(PROXY_LIMITS.loginPacket), first);
      await verifyPassword(client, request, nonce, this.#context.login);
      return { request, nonce };
    });
  }

  /** The database is not contacted until `authenticate` has succeeded. A failure is told to the client, and thrown. */
  async #logIn(authenticate: () => Promise<Admission>): Promise<Admission> {
    const { loginTimeoutMs } = this.#context;
    const timer = setTimeout(() => this.end(`no login within ${loginTimeoutMs / 1000} s`), loginTimeoutMs);
    try {
      const admission = await authenticate().finally(() => clearTimeout(timer));
      const { status } = await this.#startSession(admission.request);
      await this.#client.write(encodeOk({ status, info: admission.info }));
      return admission;
    } catch (error) {
      this.#client.write(encodeError(errorFields(error)))?.catch(() => {});
      throw error;
    }
  }

  async #startSession(login: LoginRequest): Promise<ClientSession> {
    const { connector } = this.#context;
    const { signal } = this.#ended;
    signal.throwIfAborted();
    const session = new ClientSession(this.id, this.#client, login, () => this.#endIfDue());
    session.toldThreads = this.toldThreads;
    const dispatcher = new Dispatcher(session, this.#context);
    const isCommand = namesCommand(login.database, session, dispatcher.fusion);
    const name =
      login.database.length > 0 && !isCommand ? login.database : session.charset.encode(connector?.defaultName ?? '');
    const upstream = await connector?.open(connector.address, { ...login, database: name }, signal);
    this.#dispatcher?.session.useUpstream(undefined);
    session.useUpstream(upstream);
    this.#dispatcher = dispatcher;
    await session.allowForSingleStore();
    if (isCommand) await enterNamed(login.database, session, dispatcher.fusion, signal);
    return session;
  }

  /** A Fusion command may outlive its upstream (it may be suspending that workspace), so a loss waits for the reply. */
  #endIfDue(): void {
    if (!this.#isIdle || this.#dispatcher?.session.owesResult) return;
    const inTransaction = Boolean((this.upstream?.status ?? 0) & STATUS.IN_TRANSACTION);
    if (this.#isDraining && !inTransaction) this.end('the proxy is stopping');
    else if (this.upstream?.isClosed) this.end('the database connection was lost');
  }
}
