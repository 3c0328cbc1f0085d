import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { listen } from '../../config/listening.js';
import { framePackets } from '../../wire/framing.js';
import { encodeError } from '../../wire/status-packets.js';
import type { Peer, ProxyContext } from '../context.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { CONNECTION_IDS } from '../requests/kill.js';
import { ClientConnection } from './client-connection.js';

/** To cancel, mycli closes its connection first, and then sends KILL from a new one. */
const KILLABLE_MS = 30_000;

/** Accepts clients up to a limit, and lets them go in good order. */
export class ProxyListener {
  readonly #connections = new Map<number, ClientConnection>();
  /** The connections, and for a while those that have ended but may yet be named in a KILL. */
  readonly #peers = new Map<number, Peer>();
  readonly #socket: Server;
  readonly #context: ProxyContext;
  readonly #maxConnections: number;
  #nextId: number = CONNECTION_IDS.first;
  #closed: Promise<unknown> | undefined;

  constructor(context: Omit<ProxyContext, 'peers'>, maxConnections: number) {
    this.#context = { ...context, peers: this.#peers };
    this.#maxConnections = maxConnections;
    const socketOptions = { noDelay: true, keepAlive: true, keepAliveInitialDelay: 60_000 };
    this.#socket = createServer(socketOptions, (socket) => this.#accept(socket));
  }

  get connectionCount(): number {
    return this.#connections.size;
  }

  listen(host: string, port: number): Promise<AddressInfo> {
    return listen(this.#socket, host, port, this.#context.log);
  }

  /** A second call with a shorter time hurries the first. */
  async close(drainTimeoutMs: number): Promise<void> {
    this.#closed ??= new Promise((resolve) => this.#socket.close(resolve));
    for (const connection of this.#connections.values()) connection.drain();
    const timer = setTimeout(() => {
      for (const connection of this.#connections.values()) void connection.stop('the proxy stopped waiting for it');
    }, drainTimeoutMs);
    await this.#closed;
    clearTimeout(timer);
  }

  #accept(socket: Socket): void {
    if (this.#connections.size >= this.#maxConnections) {
      const error = mysqlError(
        'TOO_MANY_CONNECTIONS',
        `Too many connections: the proxy's limit is ${this.#maxConnections}.`,
      );
      this.#context.log(error.message);
      socket.on('error', () => {}).write(framePackets([encodeError(error)], 0));
      socket.destroySoon();
      return;
    }
    const id = this.#claimId();
    const connection = new ClientConnection(id, socket, this.#context);
    this.#connections.set(id, connection);
    this.#peers.set(id, connection);
    socket.once('close', () => {
      this.#connections.delete(id);
      if (connection.mayYetBeKilled) setTimeout(() => this.#peers.delete(id), KILLABLE_MS).unref();
      else this.#peers.delete(id);
    });
    void connection.serve();
  }

  #claimId(): number {
    for (;;) {
      const id = this.#nextId;
      this.#nextId = id === CONNECTION_IDS.last ? CONNECTION_IDS.first : id + 1;
      if (!this.#peers.has(id)) return id;
    }
  }
}
