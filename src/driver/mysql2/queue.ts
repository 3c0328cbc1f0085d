// The hooks into one connection's queue of commands.
import type { SqlMode } from '../../sql/sql-mode.js';
import { type ClosingHooks, hookClosing } from './closing.js';
import {
  type Command,
  type Connection,
  core,
  isExecute,
  isPrepare,
  isStatement,
  override,
  ownOptions,
  type Packet,
  type PrepareCommand,
  type PreparedStatement,
  ROW_STATE,
  type State,
  type Statement,
} from './internals.js';
import { afterFile, FILE_STATE } from './local-files.js';
import { hookResume, limitStreamPause } from './pausing.js';
import { signalOf, skipWhenAborted } from './signals.js';
import { NO_SERVER_ID, tieToServer } from './statement-ids.js';

export interface QueueHooks extends ClosingHooks {
  /** Sees each query and execution before it is queued. */
  onStatement(statement: Statement): void;
  /** The parameter count if the client prepares this SQL itself. Undefined if the server should. */
  localParameterCount(sql: string): number | undefined;
  rowState(statement: Statement, firstPacket: Packet): State;
  /** After a reset or a change of user, before the next command. */
  onSessionReset(): void;
}

const keptFromPipeline = new WeakSet<Command>();

/** Lets `start` decide what a command does when it reaches the head of the queue. */
export function takeOver(command: Command, start: State): void {
  keptFromPipeline.add(command);
  command.start = start;
}

/** A statement's text and values before mysql2 merged them, with named placeholders made positional. */
export function templateOf(connection: Connection, statement: Statement): { sql: string; values: unknown } {
  const { sql, values, namedPlaceholders } = ownOptions(statement);
  if (isExecute(statement)) return { sql: sql ?? statement.statement?.query, values };
  if (values === undefined || values === null) return { sql: statement.sql as string, values };
  const template = { sql, values: values as unknown, namedPlaceholders };
  connection._resolveNamedPlaceholders(template);
  return template;
}

/** The SQL to route by. It has no bound values in it, so a value can never turn it into a command. */
export function textOf(statement: Statement): unknown {
  const { sql, values } = ownOptions(statement);
  return (values === undefined ? statement.sql : sql) ?? statement.statement?.query;
}

/** The mode that mysql2 escapes values for. */
export const knownMode = (connection: Connection): SqlMode => ({
  noBackslashEscapes: connection._sqlMode().noBackslashEscapes,
});

/** Queues statements ahead of all that wait. Call it while a command is finishing. */
export function runNext(connection: Connection, statements: readonly Statement[]): void {
  for (const statement of statements.toReversed()) connection._commands.unshift(statement);
}

/**
 * An internal query. It has no callback, because one would stop mysql2 from reporting a lost connection to the program.
 */
export function ownStatement(sql: string, onError: (error: Error) => void): Statement {
  // If `onError` fails the connection, the statement emits a second error, which needs a listener too.
  return core
    .createQuery({ sql })
    .once('error', onError)
    .on('error', () => {});
}

/**
 * Delays a reply's next packets until `ready`.
 * `pause()` would not do, because the program may call `resume()` at any time.
 */
export function holdReplyUntil(connection: Connection, ready: Promise<void>): void {
  const { handlePacket } = connection;
  const held: Packet[] = [];
  connection.handlePacket = (packet) => {
    if (!packet || connection._paused) return handlePacket.call(connection, packet);
    held.push(packet.clone());
    connection.stream.pause();
  };
  const release = (): void => {
    connection.handlePacket = handlePacket;
    for (const packet of held.reverse()) connection._paused_packets.unshift(packet);
    if (!connection._paused) connection.resume();
  };
  // Outside the promise, so that nothing that is thrown becomes a rejection.
  ready.then(() => process.nextTick(release));
}

export const failConnection = (connection: Connection, error: Error): void => connection._handleFatalError(error);

function onPrepare(connection: Connection, command: PrepareCommand, parameterCount: number | undefined): void {
  const { onResult } = command;
  // Only `execute` uses the cache.
  const signal = command.useCache ? signalOf(command.options) : undefined;
  if (parameterCount !== undefined) {
    Object.assign(command, { id: NO_SERVER_ID, parameterCount, useCache: false });
    takeOver(command, () => command.prepareDone(connection));
  } else if (onResult && !command.useCache) {
    command.onResult = (error, ...results) => {
      const statement = results[0] as PreparedStatement | undefined;
      if (statement) tieToServer(connection, statement);
      onResult.call(command, error, ...results);
    };
  }
  if (!signal) return;
  keptFromPipeline.add(command);
  skipWhenAborted(connection, command, signal);
}

export function hookQueue(connection: Connection, hooks: QueueHooks): void {
  override(connection, 'addCommand', (inherited) => (command) => {
    if (isStatement(command)) {
      if (!command.onResult) limitStreamPause(connection, command);
      hooks.onStatement(command);
    } else if (isPrepare(command)) onPrepare(connection, command, hooks.localParameterCount(command.query));
    else if ('id' in command && command.id === NO_SERVER_ID) takeOver(command, () => null);
    else if ('resetConnectionResponse' in command || 'currentConfig' in command) {
      command.once('end', hooks.onSessionReset);
    }
    return inherited.addCommand.call(connection, command);
  });

  override(connection, 'handlePacket', (inherited) => (packet) => {
    const command = connection._command;
    if (command?.next === ROW_STATE && packet && !connection._paused && !packet.isError()) {
      command.next = hooks.rowState(command as Statement, packet);
    } else if (command?.next === FILE_STATE && !connection._paused) command.next = afterFile;
    inherited.handlePacket.call(connection, packet);
  });

  for (const name of ['_canPipeline', '_isSessionNeutral'] as const) {
    override(connection, name, (inherited) => (command) => {
      return !keptFromPipeline.has(command) && inherited[name].call(connection, command);
    });
  }

  hookResume(connection);
  hookClosing(connection, hooks);
}
