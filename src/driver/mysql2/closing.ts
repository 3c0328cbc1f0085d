// Settles every command of a connection that is lost or destroyed. mysql2 reports a loss only to callbacks, and after
// `destroy()` it reports nothing.
import { errorMonitor } from 'node:events';
import { type Command, type Connection, isExecute, isStatement, override, type State } from './internals.js';
import { afterBacklog, isPausedByStream } from './pausing.js';

export interface ClosingHooks {
  /** `lost` is true if no reply can come any more. Every statement is then given an error. */
  onClose(lost: boolean): void;
  /** The state in which a held statement waits for the client. From there it ends without the server. */
  heldState(): State | undefined;
}

const failed = new WeakSet<Command>();

/** An `execute` that is still being prepared fails with its preparation. */
const isUnprepared = (command: Command): boolean => isStatement(command) && isExecute(command) && !command.statement;

/** Emits the error on a statement without a callback. */
function failListener(command: Command, error: Error): void {
  if (!isStatement(command) || command.onResult || isUnprepared(command) || failed.has(command)) return;
  failed.add(command);
  // Its time-out would be a second error, to which a stream no longer listens.
  clearTimeout(command.queryTimeout ?? undefined);
  if (command.listenerCount('error') > 0) command.emit('error', error);
}

function fail(command: Command, error: Error): void {
  if (isStatement(command)) clearTimeout(command.queryTimeout ?? undefined);
  if (!command.onResult) failListener(command, error);
  else if (!isUnprepared(command)) command.onResult(error);
}

/** Long packets are inflated on another thread, so they may come after the socket has closed. */
function afterInflating({ inflateQueue }: Connection, action: () => void): void {
  if (inflateQueue?._running) {
    inflateQueue.push((task) => {
      task.done();
      action();
    });
  } else action();
}

/** The statement gets the packets that have arrived, and fails only if they are not its whole reply. */
function failIfUnfinished(connection: Connection, running: Command, error: Error): void {
  afterBacklog(connection, () => {
    if (connection._command === running) failListener(running, error);
  });
}

function reportLoss(connection: Connection, error: Error): void {
  const running = connection._command;
  if (running && !running.onResult) {
    // After any other error mysql2 handles no more packets.
    if (error !== connection._protocolError) failListener(running, error);
    else afterInflating(connection, () => failIfUnfinished(connection, running, error));
  }
  for (const command of connection._commands.toArray()) failListener(command, error);
}

function reportDestruction(connection: Connection, running: Command): void {
  const error = Object.assign(new Error('Connection lost: It was destroyed before the statement ended.'), {
    code: 'PROTOCOL_CONNECTION_LOST',
    fatal: true,
  });
  const waiting = connection._commands.toArray();
  connection._commands.clear();
  connection._pipelinedCount = 0;
  // A stream hears when it is next read. One that the program has abandoned may have no listener for errors.
  if (isPausedByStream(connection)) failIfUnfinished(connection, running, error);
  else {
    connection._command = null;
    waiting.unshift(running);
  }
  for (const command of waiting) fail(command, error);
}

export function hookClosing(connection: Connection, hooks: ClosingHooks): void {
  let isClosed = false;
  let isReported = false;

  function settle(): void {
    const running = connection._command;
    if (isReported || !running || (running.next === hooks.heldState() && !connection._paused)) return;
    isReported = true;
    hooks.onClose(true);
    reportDestruction(connection, running);
  }

  const onSocketClosed = (): void => afterInflating(connection, settle);

  /** mysql2 closes only its half of the socket, and a paused one would never hear the server close the other. */
  function dropIfPaused(): void {
    if (connection._paused) connection.stream.destroy();
    if (connection.stream.destroyed) setImmediate(onSocketClosed);
  }

  override(connection, 'close', (inherited) => () => {
    inherited.close.call(connection);
    hooks.onClose(false);
    if (!isClosed) connection.stream.once('close', onSocketClosed).on('pause', dropIfPaused);
    isClosed = true;
    dropIfPaused();
  });

  override(connection, '_notifyError', (inherited) => (error) => {
    isReported = true;
    hooks.onClose(true);
    if (!connection._fatalError) reportLoss(connection, error);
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
}
