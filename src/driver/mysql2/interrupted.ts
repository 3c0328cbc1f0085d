// What changes in a connection once its running statement has been cancelled.
import { PassThrough, type Readable } from 'node:stream';
import { ERROR_CODES } from '../../errors/codes.js';
import { encodeOk } from '../../wire/status-packets.js';
import { HeldStatement, sessionStatus } from './held-statement.js';
import { type Connection, override } from './internals.js';
import { failConnection, ownStatement, runNext, takeOver } from './queue.js';
import { cancellation } from './signals.js';

/** By error number. The server's for an interrupted query is also that of FUSION_CANCELLED. */
const INTERRUPTED: Record<number, string> = {
  [ERROR_CODES.FUSION_CANCELLED[0]]: 'The statement was cancelled, and the server stopped it.',
  [ERROR_CODES.FUSION_CONNECTION_ERROR[0]]:
    'The statement was cancelled. The Data API cannot stop it, so it may still take effect.',
};

/** Turns the server's interruption into FUSION_CANCELLED, and ends a stream of rows. */
export function reportAsCancelled(
  { statement, connection }: HeldStatement,
  signal: AbortSignal,
  onSuccess: () => void,
): void {
  let hasFailed = false;
  override(statement, 'execute', (inherited) => (packet) => {
    if (!packet?.isError()) return inherited.execute.call(statement, packet, connection);
    hasFailed = true;
    const asError = (encoding: string): Error => {
      const error = packet.asError(encoding);
      return error.errno in INTERRUPTED ? cancellation(signal, INTERRUPTED[error.errno]) : error;
    };
    return inherited.execute.call(statement, Object.assign(packet.clone(), { asError }), connection);
  });
  statement.once('end', () => hasFailed || statement._failed() || onSuccess());
  if (statement.onResult) return;

  // The reader may have stopped, so the remaining rows are dropped. Otherwise the connection would stay paused.
  const dropRows = (): void => {
    const message = 'The statement was cancelled while its rows were being read. Any change that it made may stand.';
    statement._rowError ??= cancellation(signal, message);
    process.nextTick(() => connection.resume());
  };
  if (statement._fields.some(Boolean)) dropRows();
  else statement.on('fields', (fields) => fields && dropRows());
}

/**
 * Lets no further command start before `killing` ends, so that the KILL cannot hit it. If that rejects, the KILL may
 * still arrive, and the connection is closed instead.
 */
export function holdQueueUntil(connection: Connection, killing: Promise<void>): void {
  const outcome = killing.catch((error: Error) => error);
  const gate = ownStatement('', () => {});
  takeOver(gate, () => {
    const held = new HeldStatement(connection, gate);
    outcome.then((error) => {
      if (connection._command !== gate || connection._fatalError) return;
      if (!error) return held.answer(() => [encodeOk({ status: sessionStatus(connection) })], { last: true });
      // Outside the promise, so that an error with no listener is thrown as usual.
      process.nextTick(() => {
        failConnection(connection, error);
        connection.stream.destroy();
      });
    });
    return held.waiting;
  });
  runNext(connection, [gate]);
}

/**
 * The server takes the end of a local file for its real end, and would commit the part that it has. So after a
 * cancellation a file is ended only by the function that this gives, which is for when the KILL has had its reply.
 */
export function guardLocalFiles({ statement }: HeldStatement, signal: AbortSignal): (isKilled: boolean) => void {
  const open = statement._streamFactory;
  let source: Readable | undefined;
  let sent: PassThrough | undefined;
  let hasReply = false;
  statement._streamFactory &&= (path) => {
    sent = new PassThrough();
    source = open?.call(statement, path).on('error', (error) => {
      if (!signal.aborted || hasReply) sent?.destroy(error);
    });
    return source?.pipe(sent) as Readable;
  };
  return (isKilled) => {
    hasReply = true;
    if (!isKilled && !source?.errored) return;
    sent?.destroy(source?.errored ?? cancellation(signal));
    source?.destroy();
  };
}
