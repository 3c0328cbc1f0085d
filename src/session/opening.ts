import { type Address, formatAddress } from '../config/endpoint.js';
import { tlsFailureError } from '../config/tls.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';

const DATABASE_DENIED = 1044;
const UNKNOWN_DATABASE = 1049;

/** Opens a session in `database` if the server has it for this user, and otherwise in none. */
export async function openWherePossible<Name, Session>(
  database: Name | undefined,
  open: (database: Name | undefined) => Promise<Session>,
): Promise<Session> {
  try {
    return await open(database);
  } catch (error) {
    const { errno } = error as { errno?: number };
    if (database === undefined || (errno !== DATABASE_DENIED && errno !== UNKNOWN_DATABASE)) throw error;
    return open(undefined);
  }
}

/** Wraps a connection failure in an error that names the address. A FusionError is returned unchanged. */
export function openingError(cause: unknown, { host, port }: Address): FusionError {
  if (cause instanceof FusionError) return cause;
  const { code } = cause as NodeJS.ErrnoException;
  if (code === 'HANDSHAKE_SSL_ERROR')
    return tlsFailureError(cause, host, ' createConnection takes its text as ssl.ca.');
  // Node gives an error with no message when every address of a name refuses.
  const message = `Cannot connect to ${formatAddress(host, port)}: ${messageOf(cause) || code}`;
  return new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
}
