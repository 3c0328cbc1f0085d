import { ByteReader } from '../../wire/byte-reader.js';
import { COMMAND } from '../../wire/constants.js';
import type { ReplyShape } from '../../wire/reply-tracker.js';
import { encodeEof, encodeOk } from '../../wire/status-packets.js';
import type { ClientSession } from '../client/client-session.js';
import { type Command, peekPayload } from '../client/command.js';
import type { ProxyContext } from '../context.js';
import { FusionRunner } from '../fusion/fusion-runner.js';
import { mysqlError } from '../protocol/mysql-error.js';
import { planKill } from './kill.js';
import { noDatabaseError } from './no-database.js';
import { PreparedStatements } from './prepared-statements.js';
import { Queries } from './queries.js';
import { useDatabase } from './use-database.js';

const MULTI_STATEMENTS_ON = 0;

/** Handles the commands of one session, other than those that end it. A rejection is fatal to the connection. */
export class Dispatcher {
  readonly session: ClientSession;
  readonly fusion: FusionRunner;
  readonly #queries: Queries;
  readonly #statements: PreparedStatements;
  readonly #context: ProxyContext;

  constructor(session: ClientSession, context: ProxyContext) {
    this.session = session;
    this.fusion = new FusionRunner(session, context);
    this.#queries = new Queries(session, this.fusion, context);
    this.#statements = new PreparedStatements(session, this.fusion);
    this.#context = context;
  }

  handle(command: Command): Promise<unknown> {
    switch (command.code) {
      case COMMAND.QUERY:
        return this.#queries.handle(command);
      case COMMAND.STMT_PREPARE:
        return this.#statements.prepare(command);
      case COMMAND.STMT_EXECUTE:
      case COMMAND.STMT_SEND_LONG_DATA:
      case COMMAND.STMT_FETCH:
      case COMMAND.STMT_RESET:
      case COMMAND.STMT_CLOSE:
        return this.#statements.handle(command);
      case COMMAND.INIT_DB:
        return useDatabase(command, this.session, this.fusion);
      case COMMAND.PING:
        return this.#relayOrAccept();
      case COMMAND.RESET_CONNECTION:
        return this.#reset();
      case COMMAND.SET_OPTION:
        return this.#setOption(command);
      case COMMAND.PROCESS_KILL:
        return this.#kill(command);
      case COMMAND.FIELD_LIST:
        return this.#relay('rows');
      case COMMAND.PROCESS_INFO:
      case COMMAND.REFRESH:
        return this.#relay('results');
      case COMMAND.STATISTICS:
      case COMMAND.DEBUG:
      case COMMAND.SHUTDOWN:
        return this.#relay('single');
      default:
        return this.session.reject(mysqlError('UNKNOWN_COMMAND', `The proxy does not relay command ${command.code}.`));
    }
  }

  #relay(shape: ReplyShape): Promise<unknown> {
    const { client, upstream } = this.session;
    return upstream ? upstream.relay(client, shape) : this.session.reject(noDatabaseError());
  }

  /** For a command that needs no database to succeed. True if it did. */
  async #relayOrAccept(shape: ReplyShape = 'results', acceptance = encodeOk): Promise<boolean> {
    const { client, upstream, status } = this.session;
    if (upstream) return !(await upstream.relay(client, shape)).failed;
    await client.forward(undefined);
    await client.write(acceptance({ status }));
    return true;
  }

  async #reset(): Promise<void> {
    this.session.autocommit = true;
    if (!(await this.#relayOrAccept())) return;
    this.#statements.clear();
    this.session.conditions = undefined;
    this.session.forgetCharsets();
  }

  async #setOption(command: Command): Promise<void> {
    const option = new ByteReader(await peekPayload(this.session.client, command, 3), 1).uint(2);
    if (await this.#relayOrAccept('single', encodeEof)) this.session.allowsScripts = option === MULTI_STATEMENTS_ON;
  }

  async #kill(command: Command): Promise<unknown> {
    const { session } = this;
    const id = new ByteReader(await peekPayload(session.client, command, 5), 1).uint(4);
    const kill = planKill({ id, queryOnly: false }, session, this.#context.peers);
    if (!kill) return this.#relay('results');
    await session.client.forward(undefined);
    return session.answer(kill);
  }
}
