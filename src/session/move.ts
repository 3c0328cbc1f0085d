// Moves a session to another endpoint or database. The driver, the shell and the proxy all use these rules.
import { type Address, endpointAddress } from '../config/endpoint.js';
import { FusionError } from '../errors/fusion-error.js';
import { quoteName } from '../sql/text.js';
import { carrySettings, type NewSession } from './carried-settings.js';
import { openingError, openWherePossible } from './opening.js';
import { isInTransaction, type SqlSession, selectValue } from './sql-session.js';

export interface Destination {
  endpoint?: string;
  database?: string;
}

/** A session that is logged in at the destination, and is not the user's yet. */
export interface Arrival extends NewSession {
  /** Makes it the user's session, and closes the old one. */
  adopt(): void | Promise<void>;
  /** Closes it, and fails whatever waits on it. */
  discard(): void;
}

/** What the driver, the shell or the proxy provides for a move. */
export interface Mover {
  current: SqlSession;
  /** A `stateless` session is the Data API's, which has no transaction and no settings. */
  kind: 'own' | 'pooled' | 'stateless';
  port: number;
  /** Logs in with the same credentials. Rejects with the server's own error, if it gave one. */
  open(address: Address, database: string | undefined): Promise<Arrival>;
}

/** Either the whole move succeeds, or the session stays as it was. */
export async function moveSession(
  mover: Mover,
  { endpoint, database }: Destination,
  signal: AbortSignal,
): Promise<void> {
  await checkCanMove(mover);
  signal.throwIfAborted();
  if (endpoint === undefined) {
    if (database !== undefined) await mover.current.rows(`USE ${quoteName(database)}`);
    return;
  }
  const address = endpointAddress(endpoint, mover.port);
  const kept = (database === undefined && (await selectValue(mover.current, 'DATABASE()'))) || undefined;
  const open = (name: string | undefined): Promise<Arrival> => mover.open(address, name);
  try {
    await settleIn(mover, await (database === undefined ? openWherePossible(kept, open) : open(database)), signal);
  } catch (cause) {
    signal.throwIfAborted();
    const message = `This connection stays where it was. ${openingError(cause, address).message}`;
    throw new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
  }
}

async function checkCanMove({ current, kind }: Mover): Promise<void> {
  if (kind === 'pooled') {
    throw new FusionError(
      'FUSION_NOT_SUPPORTED',
      "Cannot change workspace on a pool, whose connections must stay alike. Make a pool for that workspace's endpoint.",
    );
  }
  if (kind === 'own' && (await isInTransaction(current))) {
    throw new FusionError(
      'FUSION_INVALID_STATE',
      'Cannot change workspace inside a transaction. Commit or roll back first.',
    );
  }
}

async function settleIn({ current, kind }: Mover, arrival: Arrival, signal: AbortSignal): Promise<void> {
  const discard = (): void => arrival.discard();
  signal.addEventListener('abort', discard);
  try {
    signal.throwIfAborted();
    if (kind === 'own') await carrySettings(current, arrival);
    signal.throwIfAborted();
    await arrival.adopt();
  } catch (error) {
    discard();
    throw error;
  } finally {
    signal.removeEventListener('abort', discard);
  }
}
