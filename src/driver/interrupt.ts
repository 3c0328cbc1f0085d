// Stops SQL that the server is running, with a KILL QUERY from a second connection.
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { isRefusal } from '../session/sql-session.js';
import { identifyThread, killQuery, type Thread } from '../session/thread.js';
import type { Attached } from './attached.js';
import { openDonor } from './donor.js';
import type { HeldStatement } from './mysql2/held-statement.js';
import { guardLocalFiles, holdQueueUntil, reportAsCancelled } from './mysql2/interrupted.js';
import { abandonRequest } from './mysql2/raw-query.js';
import { onAbort } from './mysql2/signals.js';
import { sessionKind } from './mysql2/sockets.js';
import { heldSession } from './mysql2/text-queries.js';

const LONGEST_LOGIN_MS = 10_000;
/** SQL that asks about the statement before it, so that no query of ours may come in between. */
const LOOKS_BACK = /\b(ROW_COUNT|FOUND_ROWS|WARNINGS|ERRORS|WARNING_COUNT|ERROR_COUNT|DIAGNOSTICS)\b/i;

const SUCCEEDED =
  'The statement was cancelled, but the server reports success. It had ended, or only a wait in it was cut short.';

/** By socket, because USE WORKSPACE gives a connection another. */
const threads = new WeakMap<object, Promise<Thread>>();

/** Asks once how a KILL must name this connection. It cannot be asked while `nextSql` runs. */
export async function learnThread(held: HeldStatement, nextSql = ''): Promise<void> {
  const { connection } = held;
  const { stream, threadId } = connection;
  if (!threads.has(stream) && sessionKind(connection) !== 'stateless' && !LOOKS_BACK.test(nextSql)) {
    const asking = identifyThread(heldSession(held), threadId);
    threads.set(stream, asking);
    asking.catch(() => threads.delete(stream));
  }
  await threads.get(stream);
}

class UnansweredKill extends FusionError {
  constructor(cause: unknown) {
    const message = 'The connection was closed, because a KILL for it got no reply and could hit a later statement.';
    super('FUSION_CONNECTION_ERROR', message, { cause });
  }
}

/** Gives whether it was sent. Logging in takes time, so `isRunning` is asked again just before. */
async function kill(attachment: Attached, isRunning: () => boolean): Promise<boolean> {
  const { connection } = attachment;
  const { stream, connectTimeout } = connection.config;
  if (stream && typeof stream !== 'function')
    throw new FusionError('FUSION_NOT_SUPPORTED', 'A second connection needs the stream option to be a function.');
  const target = (await threads.get(connection.stream)) ?? { id: connection.threadId, aggregator: undefined };
  const signal = AbortSignal.timeout(connectTimeout || LONGEST_LOGIN_MS);
  const sender = await openDonor(attachment, {}, signal);
  // Statements wait for the KILL's reply, so that wait needs a limit too.
  signal.addEventListener('abort', sender.discard);
  try {
    const sql = killQuery(target, target.aggregator === undefined ? await identifyThread(sender, 0) : undefined);
    if (!isRunning()) return false;
    await sender.rows(sql).catch((error) => Promise.reject(isRefusal(error) ? error : new UnansweredKill(error)));
    return true;
  } finally {
    signal.removeEventListener('abort', sender.discard);
    sender.discard();
  }
}

/** Stops the running statement, and keeps later ones waiting meanwhile. Gives whether the server was told. */
export async function interrupt(attachment: Attached, isRunning: () => boolean): Promise<boolean> {
  const { connection } = attachment;
  if (sessionKind(connection) === 'stateless') {
    abandonRequest(connection);
    return false;
  }
  const killing = kill(attachment, isRunning);
  const onlyUnanswered = (error: unknown): void => {
    if (error instanceof UnansweredKill) throw error;
  };
  holdQueueUntil(
    connection,
    killing.then(() => {}, onlyUnanswered),
  );
  return killing;
}

/** The caller's signal stops any SQL of the statement. A `timeout` stops only a handler's, since mysql2's stops none. */
export function interruptOnAbort(
  attachment: Attached,
  held: HeldStatement,
  onWarning: (message: string) => void,
): void {
  const { statement, callerSignal } = held;
  const endLocalFile = callerSignal && guardLocalFiles(held, callerSignal);
  // A listener that throws must not do so inside mysql2, which would close the connection.
  const warn = (message: string): void => process.nextTick(onWarning, message);
  let isStopping = false;

  function stop(): void {
    if (isStopping || !held.runningSql) return;
    isStopping = true;
    if (callerSignal && held.runningSql === 'caller') reportAsCancelled(held, callerSignal, () => warn(SUCCEEDED));
    interrupt(attachment, () => held.runningSql !== undefined)
      .catch((error) => {
        if (held.runningSql) warn(`The statement could not be stopped, and runs on. ${messageOf(error)}`);
        return false;
      })
      .then(endLocalFile);
  }

  if (callerSignal) statement.once('end', onAbort(callerSignal, stop));
  held.onTimeout = () => held.runningSql === 'handler' && stop();
}
