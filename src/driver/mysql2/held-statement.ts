import { FusionError, hasCode } from '../../errors/fusion-error.js';
import { SESSION_STATUS } from '../../wire/constants.js';
import { framePackets } from '../../wire/framing.js';
import { encodeOk } from '../../wire/status-packets.js';
import {
  type Command,
  type Connection,
  core,
  ownOptions,
  type PreparedStatement,
  parserOf,
  type State,
  type Statement,
} from './internals.js';
import { timeCast } from './time-cast.js';

/**
 * A statement at the head of its connection's queue whose reply is made on the client, in one or more steps. Whatever
 * is queued behind it waits, as it would for the server. Replies go in as packets, so that mysql2 delivers them.
 */
export class HeldStatement {
  readonly connection: Connection;
  readonly statement: Statement;
  /** Set while a command runs that has kept a result, such as a generated password. */
  expectsResult = false;
  readonly #inherited: Statement;
  readonly #controller = new AbortController();
  #isOver = false;
  #expectsMore = false;
  #pendingSteps = 0;
  /** Delivers an error that was held back, or else `instead`. */
  #release: ((instead?: Error) => void) | undefined;
  #salvaged: object | undefined;
  /** Ends the step in progress. */
  #onIdle: (() => void) | undefined;
  /** Steps run one at a time, also when a handler starts several queries at once. */
  #lastStep: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, statement: Statement) {
    this.connection = connection;
    this.statement = statement;
    this.#inherited = Object.getPrototypeOf(statement);

    statement._connection = connection;
    statement.options = core.ConnectionConfig.queryOptions(connection.config, ownOptions(statement));
    statement.done = () => this.#resultDone();
    statement._handleTimeoutError = () => {
      this.#holdBackError();
      this.#controller.abort();
      this.#inherited._handleTimeoutError.call(statement);
    };
    // One time-out covers all the steps.
    statement._setTimeout();
    statement._setTimeout = () => {};
    statement.once('end', () => this.#end());
    // mysql2 goes on with its queue after destroy(), and relies on the socket to refuse what follows.
    if (connection._closing) this.connectionClosed(false);
  }

  /** Aborts on a time-out, a closed connection or the end of the statement. */
  get signal(): AbortSignal {
    return this.#controller.signal;
  }

  readonly waiting: State = (packet) => {
    if (packet) throw new FusionError('FUSION_PROTOCOL_ERROR', 'The server sent a packet that nothing asked for.');
    this.#onIdle?.();
    return this.waiting;
  };

  connectionClosed(lost: boolean): void {
    if (lost) this.#holdBackError();
    this.#controller.abort(new FusionError('FUSION_CANCELLED', 'The statement was cancelled: its connection closed.'));
    if (lost) this.#end();
  }

  /** Gives the statement one result. `encode` runs when its turn comes, so that it sees the current server status. */
  answer(encode: () => Buffer[], { last }: { last: boolean }): Promise<void> {
    return this.#step(() => {
      this.#expectsMore = !last;
      this.#feed(this.statement.resultsetHeader, encode());
    });
  }

  /** If mysql2 has failed the statement meanwhile, its error will carry this result. */
  salvage(result: object | undefined): void {
    if (this.#release) this.#salvaged = result;
  }

  fail(error: unknown): Promise<void> {
    // That error says where a file is, which matters more than why the command was stopped.
    if (hasCode(error, 'FUSION_OUTCOME_UNKNOWN')) this.#release?.(error);
    return this.#step(() => {
      this.statement._rowError = error;
      this.#feed(this.statement.resultsetHeader);
    });
  }

  /** Sends the statement to the server, or `sql` in its place, and lets its results be the statement's. */
  send({ sql, last }: { sql?: string; last: boolean }): Promise<void> {
    const { statement, connection } = this;
    return this.#step(() => {
      this.#expectsMore = !last;
      if (sql !== undefined) Object.assign(statement, { sql, _sqlForOtherMode: null, _sqlForOtherModeError: null });
      this.#feed((packet) => {
        connection._resetSequenceId();
        return this.#inherited.start.call(statement, packet, connection);
      });
    });
  }

  /** Runs a query of its own, ahead of the queue. */
  async query<Rows>(sql: string, values?: unknown): Promise<[Rows, unknown]> {
    const shape = { rowsAsArray: false, nestTables: false, typeCast: timeCast(this.connection.config) };
    return this.run({ sql: this.connection.format(sql, values ?? []), ...shape });
  }

  /** As `query`, for a text that is ready, with the row options of the caller's choice. */
  run<Rows>(options: { sql: string; [option: string]: unknown }): Promise<[Rows, unknown]> {
    return this.ahead((settle) => core.createQuery(options, settle));
  }

  /** For an execution: prepares `sql`, which has no placeholders, and executes that in its place. */
  async execute(sql: string): Promise<void> {
    const { statement, connection } = this;
    // mysql2 exports no class for the command, so it is caught on its way to the queue.
    const catcher = { addCommand: (command: Command): Command => command };
    const [prepared] = await this.ahead<PreparedStatement>((settle) => connection.prepare.call(catcher, sql, settle));
    Object.assign(statement, { statement: prepared, parameters: [] });
    // A command that is added now runs after this one.
    if (!connection._closing) prepared.close();
    await this.send({ last: true });
  }

  /** Runs the command that `create` makes, ahead of the queue. */
  async ahead<Rows>(
    create: (settle: (error: Error | null, rows: Rows, fields: unknown) => void) => Command,
  ): Promise<[Rows, unknown]> {
    const { statement, connection } = this;
    let outcome: Promise<[Rows, unknown]> | undefined;
    await this.#step(() => {
      outcome = new Promise((resolve, reject) => {
        const settle = (error: Error | null, rows: Rows, fields: unknown): void =>
          error ? reject(error) : resolve([rows, fields]);
        const query = create(settle);
        this.#feed(() => {
          connection._commands.unshift(statement);
          connection._command = query;
          if (query.execute(undefined, connection)) {
            connection._command = connection._commands.shift();
            this.#onIdle?.();
          }
          return this.waiting;
        });
      });
      // It may reject before the step ends.
      outcome.catch(() => {});
    });
    return outcome ?? Promise.reject(this.signal.reason);
  }

  /**
   * mysql2 reports a time-out or a lost connection at once, and the program may then exit while the command is still
   * putting a file back, or has a password to give. Between steps the client is at work, so the error waits for the
   * step that follows. A handler's own query is no reason to give up its result.
   */
  #holdBackError(): void {
    if ((this.#pendingSteps > 0 && !this.expectsResult) || this.#isOver || this.#release) return;
    const { statement } = this;
    const { onResult, emit } = statement;
    let held: unknown;
    const hold = (error: unknown): boolean => {
      held ??= error;
      return true;
    };
    if (onResult) statement.onResult = hold;
    else
      statement.emit = (event, ...values) =>
        event === 'error' ? hold(values[0]) : emit.call(statement, event, ...values);
    this.#release = (instead) => {
      this.#release = undefined;
      Object.assign(statement, { onResult, emit });
      if (!held) return;
      const error = instead ?? withResult(held as Error, this.#salvaged);
      queueMicrotask(() => (onResult ? onResult.call(statement, error) : statement.emit('error', error)));
    };
  }

  /** Does nothing once the statement is over. */
  #step(begin: () => void): Promise<void> {
    this.#release?.();
    this.#pendingSteps++;
    const step = this.#lastStep.then(
      () =>
        new Promise<void>((resolve) => {
          this.#onIdle = resolve;
          if (this.#isOver) resolve();
          else begin();
        }),
    );
    const ended = (): void => void this.#pendingSteps--;
    this.#lastStep = step.then(ended, ended);
    return step;
  }

  /** With no payloads of its own, `state` is woken by an OK packet. A paused connection holds that back as any other. */
  #feed(state: State, payloads = [encodeOk({ status: sessionStatus(this.connection) })]): void {
    this.statement.next = state;
    this.connection.sequenceId = 0;
    parserOf(this.connection).execute(framePackets(payloads, 0));
  }

  #resultDone(): State | null {
    if (!this.#expectsMore || this.statement._failed()) return this.#inherited.done.call(this.statement);
    this.statement._resultIndex++;
    this.#onIdle?.();
    return this.waiting;
  }

  #end(): void {
    this.#isOver = true;
    clearTimeout(this.statement.queryTimeout ?? undefined);
    this.#controller.abort();
    this.#onIdle?.();
  }
}

/** Makes a copy, because a lost connection gives one error to all of its statements. A log does not show `result`. */
function withResult(error: Error, result: object | undefined): Error {
  if (!result) return error;
  const copy = Object.assign(new Error(error.message), error, { stack: error.stack });
  return Object.defineProperty(copy, 'result', { get: () => result });
}

export const sessionStatus = (connection: Connection): number => connection.serverStatus & SESSION_STATUS;

export const mariadbMetadata = (connection: Connection): boolean => connection._mariadbExtendedMetadata;
