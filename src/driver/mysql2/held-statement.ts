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
import { takeOver } from './queue.js';
import { cancellation, signalOf } from './signals.js';
import { timeCast } from './time-cast.js';

/**
 * A statement that the client answers itself, in one or more steps, while it stays at the head of the connection's
 * queue. Later statements wait, as they would for the server.
 * Replies are fed to mysql2 as packets, so that it delivers them in its usual way.
 */
export class HeldStatement {
  readonly connection: Connection;
  readonly statement: Statement;
  /** Set while the running command has a result that must not be lost, such as a generated password. */
  expectsResult = false;
  readonly callerSignal: AbortSignal | undefined;
  /** Whose SQL the server is running, unless it is idle or runs a query of our own. */
  runningSql: 'caller' | 'handler' | undefined;
  onTimeout: (() => void) | undefined;
  readonly #inherited: Statement;
  readonly #controller = new AbortController();
  #isOver = false;
  #expectsMore = false;
  #pendingSteps = 0;
  /** Delivers the error that `#holdBackError` delayed, or `instead` in its place. */
  #release: ((instead?: Error) => void) | undefined;
  #resultForError: object | undefined;
  /** Ends the step in progress. */
  #onIdle: (() => void) | undefined;
  /** Steps run one at a time, also when a handler starts several queries at once. */
  #lastStep: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, statement: Statement) {
    this.connection = connection;
    this.statement = statement;
    this.#inherited = Object.getPrototypeOf(statement);

    this.callerSignal = signalOf(ownOptions(statement));

    statement._connection = connection;
    statement.options = core.ConnectionConfig.queryOptions(connection.config, ownOptions(statement));
    statement.done = () => this.#resultDone();
    statement._handleTimeoutError = () => {
      this.#holdBackError();
      this.#controller.abort();
      this.onTimeout?.();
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
  attachToError(result: object | undefined): void {
    if (this.#release) this.#resultForError = result;
  }

  fail(error: unknown): Promise<void> {
    // This error says what may have changed, such as where a file now is.
    // That matters more than why the command stopped.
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
        if (this.callerSignal?.aborted) {
          const message = 'The statement was cancelled before all of it was sent. Its earlier parts have run.';
          statement._rowError = cancellation(this.callerSignal, statement._resultIndex > 0 ? message : undefined);
          return statement.done();
        }
        this.runningSql = 'caller';
        connection._resetSequenceId();
        return this.#inherited.start.call(statement, packet, connection);
      });
    });
  }

  /** Runs a handler's query, whose values are bound already, ahead of the queue. */
  query<Rows>(sql: string): Promise<[Rows, unknown]> {
    const shape = { rowsAsArray: false, nestTables: false, typeCast: timeCast(this.connection.config) };
    return this.ahead((settle) => {
      const query = core.createQuery({ sql, ...shape }, settle);
      const { start } = query;
      takeOver(query, (packet, connection) => {
        // It may have waited for the handler's earlier queries.
        const stopper = [this.callerSignal, this.signal].find((signal) => signal?.aborted);
        if (stopper) settle(cancellation(stopper), undefined as Rows, undefined);
        else this.runningSql = 'handler';
        return stopper ? null : start.call(query, packet, connection);
      });
      return query.once('end', () => {
        this.runningSql = undefined;
      });
    });
  }

  /** Runs a query of our own, with the row options of the caller's choice. */
  run<Rows>(options: { sql: string; [option: string]: unknown }): Promise<[Rows, unknown]> {
    return this.ahead((settle) => core.createQuery(options, settle));
  }

  /** For an execution: prepares `sql`, which has no placeholders, and executes that in its place. */
  async execute(sql: string): Promise<void> {
    const { statement, connection } = this;
    // mysql2 does not export its Prepare class, so call `prepare` on a fake connection to get an instance.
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
   * mysql2 reports a time-out or a lost connection at once. The program might then exit while the command is still
   * restoring a file, or before it returns a generated password. So delay the error until the next step begins. If a
   * step is in progress, such as a handler's query, delay it only when `expectsResult` is set.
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
      const error = instead ?? withResult(held as Error, this.#resultForError);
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

  /**
   * Runs `state` on these packets, or on a dummy OK packet.
   * They go through mysql2's parser, so a paused connection delays them too.
   */
  #feed(state: State, payloads = [encodeOk({ status: sessionStatus(this.connection) })]): void {
    this.statement.next = state;
    this.connection.sequenceId = 0;
    parserOf(this.connection).execute(framePackets(payloads, 0));
  }

  #resultDone(): State | null {
    this.runningSql = undefined;
    if (!this.#expectsMore || this.statement._failed()) return this.#inherited.done.call(this.statement);
    this.statement._resultIndex++;
    this.#onIdle?.();
    return this.waiting;
  }

  #end(): void {
    this.#isOver = true;
    this.runningSql = undefined;
    clearTimeout(this.statement.queryTimeout ?? undefined);
    this.#controller.abort();
    this.#onIdle?.();
  }
}

/**
 * Copies the error, because a lost connection gives the same one to all its statements. `result` is hidden from logs.
 */
function withResult(error: Error, result: object | undefined): Error {
  if (!result) return error;
  const copy = Object.assign(new Error(error.message), error, { stack: error.stack });
  return Object.defineProperty(copy, 'result', { get: () => result });
}

export const sessionStatus = (connection: Connection): number => connection.serverStatus & SESSION_STATUS;

export const mariadbMetadata = (connection: Connection): boolean => connection._mariadbExtendedMetadata;
