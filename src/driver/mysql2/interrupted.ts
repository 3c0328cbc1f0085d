// What changes in a connection once its running statement has been cancelled.
import { ERROR_CODES } from '../../errors/codes.js';
import { encodeOk } from '../../wire/status-packets.js';
import { HeldStatement, sessionStatus } from './held-statement.js';
import { type Connection, override } from './internals.js';
import { ownStatement, runNext, takeOver } from './queue.js';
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
    statement._rowError ??= cancellation(signal, 'The statement was cancelled while its rows were being read.');
    process.nextTick(() => connection.resume());
  };
  if (statement._fields.some(Boolean)) dropRows();
  else statement.on('fields', (fields) => fields && dropRows());
}

/** Lets no further command start before `ready`, so that a KILL that is still on its way cannot hit it. */
export function holdQueueUntil(connection: Connection, ready: Promise<void>): void {
  const gate = ownStatement('', () => {});
  takeOver(gate, () => {
    const held = new HeldStatement(connection, gate);
    const ok = (): Buffer[] => [encodeOk({ status: sessionStatus(connection) })];
    ready.then(async () => {
      if (connection._command === gate && !connection._fatalError) await held.answer(ok, { last: true });
    });
    return held.waiting;
  });
  runNext(connection, [gate]);
}
