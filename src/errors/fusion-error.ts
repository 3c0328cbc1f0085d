import { ERROR_CODES, type ErrorCode } from './codes.js';

/** Every error that fusion-sql raises itself. It has the fields that mysql2 gives a server's error. */
export class FusionError extends Error {
  override name = 'FusionError';
  readonly code: ErrorCode;
  readonly errno: number;
  readonly sqlState: string;
  readonly sqlMessage: string;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.code = code;
    [this.errno, this.sqlState] = ERROR_CODES[code];
    this.sqlMessage = message;
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is FusionError {
  return error instanceof FusionError && error.code === code;
}

export function limitExceeded(subject: string, limit: number, unit: string): FusionError {
  return new FusionError('FUSION_LIMIT_EXCEEDED', `${subject}: the limit is ${limit.toLocaleString('en-US')} ${unit}.`);
}

/** The message of anything that was thrown. */
export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
