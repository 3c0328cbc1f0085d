import type { Duplex } from 'node:stream';
import { FusionError } from '../errors/fusion-error.js';
import { CAPABILITY, COLLATION, COMMAND, STATUS } from '../wire/constants.js';
import { encodeGreeting, NATIVE_PASSWORD } from '../wire/handshake.js';
import { PacketChannel } from '../wire/packet-channel.js';
import { encodeError, encodeOk } from '../wire/status-packets.js';
import { DatabaseError, notSupported } from './failures.js';
import { PreparedStatements } from './prepared-statements.js';
import type { StatelessSession } from './stateless-session.js';

const GREETING = encodeGreeting({
  version: '5.7.32-data-api',
  connectionId: 0,
  capabilities:
    CAPABILITY.LONG_PASSWORD |
    CAPABILITY.CONNECT_WITH_DB |
    CAPABILITY.PROTOCOL_41 |
    CAPABILITY.TRANSACTIONS |
    CAPABILITY.SECURE_CONNECTION |
    CAPABILITY.PLUGIN_AUTH,
  mariadbCapabilities: 0,
  collation: COLLATION.UTF8MB4,
  status: STATUS.AUTOCOMMIT,
  // The password is checked over HTTP; what mysql2 makes of this never leaves the process.
  nonce: Buffer.alloc(20, '-'),
  plugin: NATIVE_PASSWORD,
});

export interface ServerOptions {
  database: string | undefined;
  multipleStatements: boolean;
}

/** Plays a MySQL server to the mysql2 connection above it, and answers each command from the Data API. */
export class ProtocolServer {
  readonly #channel: PacketChannel;
  readonly #session: StatelessSession;
  readonly #options: ServerOptions;
  readonly #prepared: PreparedStatements;
  #isBusy = false;

  constructor(stream: Duplex, session: StatelessSession, options: ServerOptions) {
    this.#channel = new PacketChannel(stream);
    this.#session = session;
    this.#options = options;
    this.#prepared = new PreparedStatements(session);
  }

  get isBusy(): boolean {
    return this.#isBusy;
  }

  /** Resolves when the client quits or its login is refused. Rejects when the connection cannot go on. */
  async serve(): Promise<void> {
    if (!(await this.#logIn())) return;
    for (;;) {
      const command = await this.#channel.read();
      if (command[0] === COMMAND.QUIT) return;
      this.#isBusy = true;
      try {
        for await (const payloads of this.#answer(command)) await this.#channel.writeAll(payloads);
      } catch (error) {
        // HTTP has no connection to lose, so even a failure of the transport ends only this statement.
        if (!(error instanceof DatabaseError || error instanceof FusionError)) throw error;
        await this.#channel.write(encodeError(error));
      }
      this.#isBusy = false;
    }
  }

  async #logIn(): Promise<boolean> {
    await this.#channel.write(GREETING);
    await this.#channel.read();
    try {
      await this.#session.use(this.#options.database);
    } catch (error) {
      if (!(error instanceof DatabaseError)) throw error;
      await this.#channel.write(encodeError(error));
      return false;
    }
    await this.#channel.write(this.#ok());
    return true;
  }

  async *#answer(command: Buffer): AsyncGenerator<Buffer[]> {
    switch (command[0]) {
      case COMMAND.QUERY: {
        const sql = command.toString('utf8', 1);
        return yield* this.#options.multipleStatements ? this.#session.runScript(sql) : this.#session.run(sql);
      }
      case COMMAND.STMT_PREPARE:
        return yield this.#prepared.prepare(command.toString('utf8', 1));
      case COMMAND.STMT_EXECUTE:
        return yield* this.#session.run(this.#prepared.bind(command), { binary: true });
      case COMMAND.STMT_CLOSE:
        return this.#prepared.close(command);
      case COMMAND.PING:
        await this.#session.ping();
        return yield [this.#ok()];
      case COMMAND.RESET_CONNECTION:
        this.#prepared.clear();
        return yield [this.#ok()];
      default:
        throw notSupported('The Data API runs statements only. To change the user, connect again.');
    }
  }

  #ok(): Buffer {
    return encodeOk({ status: this.#session.status });
  }
}
