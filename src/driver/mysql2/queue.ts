// The hooks into one connection's queue of commands.
import { errorMonitor } from 'node:events';
import type { SqlMode } from '../../sql/sql-mode.js';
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
import { signalOf, skipWhenAborted } from './signals.js';

/** No server gives this ID. It marks a statement prepared on the client, or on the server before a USE WORKSPACE. */
const NO_SERVER_ID = 0;

export interface QueueHooks {
  /** Sees each query and execution before it is queued. */
  onStatement(statement: Statement): void;
  /** The parameter count if the client prepares this SQL itself. Undefined if the server should. */
  localParameterCount(sql: string): number | undefined;
  rowState(statement: Statement, firstPacket: Packet): State;
  /** After a reset or a change of user, before the next command. */
  onSessionReset(): void;
  /** `lost` is true if the connection failed. mysql2 then reports the error to every statement itself. */
  onClose(lost: boolean): void;
}

const keptFromPipeline = new WeakSet<Command>();
const openStatements = new WeakMap<Connection, Map<number, PreparedStatement>>();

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

/** On another server their IDs could name other statements. */
export function invalidatePreparedStatements(connection: Connection): void {
  for (const statement of openStatements.get(connection)?.values() ?? []) statement.id = NO_SERVER_ID;
  openStatements.delete(connection);
}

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
      const open = openStatements.get(connection) ?? new Map();
      if (statement) openStatements.set(connection, open.set(statement.id, statement));
      onResult.call(command, error, ...results);
    };
  }
  if (!signal) return;
  keptFromPipeline.add(command);
  skipWhenAborted(connection, command, signal);
}

function onCloseStatement(connection: Connection, command: Command & { id: unknown }): void {
  if (command.id === NO_SERVER_ID) takeOver(command, () => null);
  else openStatements.get(connection)?.delete(command.id as number);
}

/**
 * Emits the error on a statement without a callback.
 * Skips an `execute` that is still being prepared, which mysql2 fails itself.
 */
function failListener(command: Command, error: Error): void {
  if (!isStatement(command) || command.onResult || (isExecute(command) && !command.statement)) return;
  if (command.listenerCount('error') > 0) command.emit('error', error);
}

/** mysql2 reports a lost connection only to callbacks, so a stream would wait for ever. */
function failListeners(connection: Connection, error: Error): void {
  if (connection._fatalError) return;
  const hasWholeReply = connection._paused_packets.peekBack()?.isEOF() && connection._protocolError === error;
  const waiting = connection._commands.toArray();
  if (connection._command && !hasWholeReply) waiting.unshift(connection._command);
  for (const command of waiting) failListener(command, error);
}

export function hookQueue(connection: Connection, hooks: QueueHooks): void {
  override(connection, 'addCommand', (inherited) => (command) => {
    if (isStatement(command)) hooks.onStatement(command);
    else if (isPrepare(command)) onPrepare(connection, command, hooks.localParameterCount(command.query));
    else if ('id' in command) onCloseStatement(connection, command);
    else if ('resetConnectionResponse' in command || 'currentConfig' in command) {
      command.once('end', hooks.onSessionReset);
    }
    return inherited.addCommand.call(connection, command);
  });

  override(connection, 'handlePacket', (inherited) => (packet) => {
    const command = connection._command;
    if (command?.next === ROW_STATE && packet && !connection._paused && !packet.isError()) {
      command.next = hooks.rowState(command as Statement, packet);
    }
    inherited.handlePacket.call(connection, packet);
  });

  for (const name of ['_canPipeline', '_isSessionNeutral'] as const) {
    override(connection, name, (inherited) => (command) => {
      return !keptFromPipeline.has(command) && inherited[name].call(connection, command);
    });
  }

  override(connection, '_notifyError', (inherited) => (error) => {
    hooks.onClose(true);
    failListeners(connection, error);
    inherited._notifyError.call(connection, error);
  });

  override(connection, '_addCommandClosedState', (inherited) => (command) => {
    // mysql2 gives this error to a callback, or else to the connection. Pass it to the statement's listeners too, on
    // the next tick, when the caller has added them.
    const tellListeners = (error: Error): void => process.nextTick(failListener, command, error);
    connection.once(errorMonitor, tellListeners);
    try {
      inherited._addCommandClosedState.call(connection, command);
    } finally {
      connection.off(errorMonitor, tellListeners);
    }
  });

  override(connection, 'close', (inherited) => () => {
    inherited.close.call(connection);
    hooks.onClose(false);
  });
}
