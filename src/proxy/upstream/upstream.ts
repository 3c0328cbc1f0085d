import type { Socket } from 'node:net';
import { type Address, formatAddress } from '../../config/endpoint.js';
import { FusionError } from '../../errors/fusion-error.js';
import type { SqlSession } from '../../session/sql-session.js';
import { identifyThread, type Thread } from '../../session/thread.js';
import { COLLATION, COMMAND, SESSION_STATUS } from '../../wire/constants.js';
import { framePackets } from '../../wire/framing.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { type ReplyOptions, type ReplyShape, ReplyTracker } from '../../wire/reply-tracker.js';
import { firstRowSet, type RawResult, ResultCollector, type RowLimit } from '../../wire/result-collector.js';
import type { TimeShift } from '../../wire/row-times.js';
import { decodeError } from '../../wire/status-packets.js';
import type { ReplyFormat } from '../protocol/capabilities.js';
import { type Charset, charsetOfCollation } from '../protocol/charset.js';
import { MysqlError } from '../protocol/mysql-error.js';
import { relayReply, relayShifted } from './relay.js';

export interface UpstreamThread extends Thread {
  address: Address;
}

const UTF8 = charsetOfCollation(COLLATION.UTF8MB4);

export function commandPayload(command: number, argument: Buffer | string = ''): Buffer {
  return Buffer.concat([Buffer.of(command), typeof argument === 'string' ? Buffer.from(argument) : argument]);
}

/** One client's connection to the database, after login. It carries one exchange at a time. */
export class Upstream {
  readonly thread: UpstreamThread;
  readonly loginDatabase: Buffer;
  readonly #channel: PacketChannel<Socket>;
  readonly #format: ReplyFormat;
  #status: number;
  #isStatusStale = false;
  #tracker: ReplyTracker | undefined;

  constructor(
    channel: PacketChannel<Socket>,
    session: { address: Address; threadId: number; loginDatabase: Buffer; status: number } & ReplyFormat,
  ) {
    this.#channel = channel;
    this.#format = session;
    this.#status = session.status & SESSION_STATUS;
    this.thread = { address: session.address, id: session.threadId, aggregator: undefined };
    this.loginDatabase = session.loginDatabase;
  }

  /** Identifies the exchange that is under way, if there is one. */
  get exchange(): object | undefined {
    return this.#tracker;
  }

  get isClosed(): boolean {
    return this.#channel.stream.destroyed;
  }

  get status(): number {
    return this.#status;
  }

  /** Learns which aggregator this is. */
  async identify(): Promise<void> {
    Object.assign(this.thread, await identifyThread(this.asSqlSession(), this.thread.id));
  }

  /** Without the client's character sets it serves for ASCII alone. */
  asSqlSession(
    { charset, resultCharset }: Record<'charset' | 'resultCharset', Charset> = { charset: UTF8, resultCharset: UTF8 },
  ): SqlSession {
    return {
      rows: async (sql) => {
        const { rows } = firstRowSet(await this.request(commandPayload(COMMAND.QUERY, charset.encode(sql))));
        return rows.map((cells) => cells.map((cell) => cell && resultCharset.decode(cell)));
      },
      status: () => this.#status,
      link: () => this,
    };
  }

  onClose(listener: () => void): void {
    this.#channel.stream.once('close', listener);
  }

  /** An error packet has no status, though the error may have begun or rolled back a transaction. */
  async refreshStatus(): Promise<void> {
    if (this.#isStatusStale && !this.isClosed) await this.request(commandPayload(COMMAND.PING));
  }

  /** Sends the client's next packet, or `payload` in its place, and passes the reply to the client. */
  async relay(
    client: PacketChannel,
    shape: ReplyShape,
    options: ReplyOptions & { payload?: Buffer; shift?: TimeShift | undefined } = {},
  ): Promise<ReplyTracker> {
    const tracker = this.#begin(shape, options);
    await (options.payload ? this.#channel.write(options.payload) : client.forward(this.#channel));
    const { payload, shift } = options;
    const binary = payload?.[0] === COMMAND.STMT_EXECUTE;
    if (shift) await relayShifted(this.#channel, client, tracker, { ...this.#format, binary, shift });
    else await relayReply(this.#channel, client, tracker);
    return this.#finish(tracker);
  }

  /** For the commands that have no reply. */
  async pass(from: PacketChannel | Buffer): Promise<void> {
    this.#channel.sequenceId = 0;
    await (Buffer.isBuffer(from) ? this.#channel.write(from) : from.forward(this.#channel));
  }

  /** Runs a command for the proxy itself. A refusal is a MysqlError; any other failure closes the connection. */
  async request(payload: Buffer, limit?: RowLimit): Promise<RawResult[]> {
    return (await this.#exchange(payload, 'results', limit)).results;
  }

  /** Gives the server's id for the statement. */
  async prepare(payload: Buffer): Promise<number> {
    const { tracker } = await this.#exchange(payload, 'prepared');
    return tracker.prepared?.id ?? 0;
  }

  /** The first value that a query gives, as ASCII or in the session's character set. */
  async value(sql: string): Promise<Buffer | undefined> {
    return firstRowSet(await this.request(commandPayload(COMMAND.QUERY, sql))).rows[0]?.[0] ?? undefined;
  }

  /** Runs `work`, and closes this connection if the work fails or the signal aborts meanwhile. */
  async within(signal: AbortSignal, work: () => Promise<unknown>): Promise<void> {
    const close = (): void => this.close();
    signal.addEventListener('abort', close);
    try {
      await work();
      signal.throwIfAborted();
    } catch (error) {
      close();
      throw error;
    } finally {
      signal.removeEventListener('abort', close);
    }
  }

  close(): void {
    const socket = this.#channel.stream;
    // Without a goodbye the server logs an aborted connection.
    if (socket.writable && !this.#tracker) socket.write(framePackets([commandPayload(COMMAND.QUIT)], 0));
    socket.destroy();
  }

  async #exchange(
    payload: Buffer,
    shape: ReplyShape,
    limit?: RowLimit,
  ): Promise<{ tracker: ReplyTracker; results: RawResult[] }> {
    const tracker = this.#begin(shape);
    const collector = new ResultCollector(this.#format, limit);
    let failure: Error | undefined;
    try {
      await this.#channel.write(payload);
      while (!tracker.done) {
        const packet = await this.#channel.read();
        const kind = tracker.accept(packet, packet.length);
        // The proxy never reads its own disk for a server: it answers with an empty file.
        if (kind === 'file-request') {
          failure = new FusionError('FUSION_NOT_SUPPORTED', 'A handler cannot use LOAD DATA LOCAL in the proxy.');
          await this.#channel.write(Buffer.alloc(0));
        }
        if (kind === 'error') failure = new MysqlError(decodeError(packet));
        collector.add(kind, packet);
      }
    } catch (cause) {
      this.close();
      const address = formatAddress(this.thread.address.host, this.thread.address.port);
      throw new FusionError('FUSION_CONNECTION_ERROR', `The connection to the database at ${address} was lost.`, {
        cause,
      });
    }
    this.#finish(tracker);
    if (failure) throw failure;
    return { tracker, results: collector.results };
  }

  #begin(shape: ReplyShape, options?: ReplyOptions): ReplyTracker {
    this.#channel.sequenceId = 0;
    this.#tracker = new ReplyTracker(shape, this.#format.deprecateEof, options);
    return this.#tracker;
  }

  #finish(tracker: ReplyTracker): ReplyTracker {
    this.#tracker = undefined;
    if (tracker.status !== undefined) this.#status = tracker.status & SESSION_STATUS;
    this.#isStatusStale = tracker.failed || (this.#isStatusStale && tracker.status === undefined);
    return tracker;
  }
}
