// Pausing and resuming a connection, such that the commands behind a slow reader always get their turn.
import { type Connection, override, type Packet, type Statement } from './internals.js';
import { resumeFile } from './local-files.js';

const pausedByStream = new WeakSet<Connection>();

/** If so, the connection resumes as soon as that stream's reader wants more. */
export const isPausedByStream = (connection: Connection): boolean => pausedByStream.has(connection);

/** Runs `action` once the packets that wait in a paused connection have been handled. */
export function afterBacklog(connection: Connection, action: () => void): void {
  if (connection._paused) connection._paused_packets.push(action);
  else action();
}

/**
 * Ends a stream's pause with its statement. The stream has all its rows by then, and a pool may already have given the
 * connection to another caller. A pause that the program asked for stays.
 */
export function limitStreamPause(connection: Connection, statement: Statement): void {
  const flow = {
    pause(): void {
      pausedByStream.add(connection);
      connection.pause();
    },
    resume: (): void => connection.resume(),
  };
  // mysql2 sets this field as the statement starts, and only its stream reads it.
  statement.on('fields', () => {
    statement._connection = flow;
  });
  statement.once('end', () => {
    if (pausedByStream.delete(connection)) connection.resume();
  });
}

/** Makes mysql2's `resume()` return with the socket still paused. What it puts back in the backlog does nothing. */
const STILL_PAUSED = { clone: () => () => {} } as unknown as Packet;

/**
 * Does the work of mysql2's `resume()`, which stops at its own marker for "start the next command" and drops it. It also
 * runs inside itself, and may then give a pipelined reply to the statement before. The hook is on its first `shift()`,
 * because the promise API calls the prototype's `resume()` and would miss one of ours.
 */
export function hookResume(connection: Connection): void {
  const backlog = connection._paused_packets;
  let isResuming = false;
  override(backlog, 'shift', (inherited) => () => {
    pausedByStream.delete(connection);
    if (isResuming) return undefined;
    isResuming = true;
    try {
      while (backlog.length > 0 && !connection._paused) {
        const next = inherited.shift.call(backlog);
        if (typeof next === 'function') next();
        else if (next || connection._command) connection.handlePacket(next);
      }
    } finally {
      isResuming = false;
    }
    if (connection._paused) return STILL_PAUSED;
    resumeFile(connection);
    return undefined;
  });
}
