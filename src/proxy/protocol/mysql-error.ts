import { FusionError, messageOf } from '../../errors/fusion-error.js';
import type { ErrorFields } from '../../wire/status-packets.js';

/** An error with a number of MySQL's: the database's own, or one that the proxy gives in a server's place. */
export class MysqlError extends Error {
  // Handlers see this name.
  override name = 'ServerError';
  readonly errno: number;
  readonly sqlState: string;
  readonly sqlMessage: string;

  constructor({ errno, sqlState, message }: ErrorFields) {
    super(message);
    this.errno = errno;
    this.sqlState = sqlState;
    this.sqlMessage = message;
  }
}

const ERRORS = {
  TOO_MANY_CONNECTIONS: [1040, '08004'],
  DATABASE_DENIED: [1044, '42000'],
  ACCESS_DENIED: [1045, '28000'],
  UNKNOWN_COMMAND: [1047, '08S01'],
  UNKNOWN_DATABASE: [1049, '42000'],
  UNKNOWN_THREAD: [1094, 'HY000'],
  UNKNOWN_VARIABLE: [1193, 'HY000'],
  UNKNOWN_STATEMENT: [1243, 'HY000'],
  NO_OPEN_CURSOR: [1421, 'HY000'],
  TLS_REQUIRED: [3159, 'HY000'],
} as const;

export function mysqlError(kind: keyof typeof ERRORS, message: string): MysqlError {
  const [errno, sqlState] = ERRORS[kind];
  return new MysqlError({ errno, sqlState, message });
}

export function isMysqlError(error: unknown, kind: keyof typeof ERRORS): error is MysqlError {
  return error instanceof MysqlError && error.errno === ERRORS[kind][0];
}

export function errorFields(error: unknown): ErrorFields {
  if (error instanceof MysqlError || error instanceof FusionError) return error;
  return new FusionError('FUSION_CONNECTION_ERROR', messageOf(error));
}

/** For `.catch`: the server said no, which is an answer. Anything else is still thrown. */
export function ignoreRefusal(error: unknown): undefined {
  if (!(error instanceof MysqlError)) throw error;
}
