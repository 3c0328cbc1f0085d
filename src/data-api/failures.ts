import { FusionError } from '../errors/fusion-error.js';

/** An error that the database reported over HTTP. It reaches the caller as mysql2's own error object. */
export class DatabaseError extends Error {
  readonly errno: number;
  readonly sqlState: string;

  constructor(errno: number, message: string, sqlState = 'HY000') {
    super(message);
    this.errno = errno;
    this.sqlState = sqlState;
  }
}

const UNKNOWN_ERROR = 1105;
const MAX_ERRNO = 0xfffe;

/** Reads `Error 1146 (42S02): message`, in which the state is optional. */
export function parseErrorText(text: string): DatabaseError | undefined {
  const [, digits, detail = '', message = ''] = /^Error (\d+)([^:]*): ?(.*)$/s.exec(text) ?? [];
  const errno = Number(digits);
  return isErrno(errno) ? new DatabaseError(errno, message, /\(([0-9A-Z]{5})\)/.exec(detail)?.[1]) : undefined;
}

/** Reads the `error` member of a 200 reply. */
export function parseErrorMember(member: unknown): DatabaseError {
  const { code, message } = (typeof member === 'object' ? member : { message: member }) as Record<string, unknown>;
  const text = typeof message === 'string' && message !== '' ? message : 'The Data API reported an error.';
  return parseErrorText(text) ?? new DatabaseError(isErrno(code) ? code : UNKNOWN_ERROR, text);
}

function isErrno(value: unknown): value is number {
  return typeof value === 'number' && Number.isInteger(value) && value > 0 && value <= MAX_ERRNO;
}

export function badReply(fault: string): FusionError {
  return new FusionError('FUSION_PROTOCOL_ERROR', `The Data API's reply is not valid: ${fault}.`);
}

export function tooLarge(part: string): FusionError {
  return new FusionError('FUSION_LIMIT_EXCEEDED', `The Data API's reply has ${part}, which is more than can be read.`);
}

export function notSupported(message: string): FusionError {
  return new FusionError('FUSION_NOT_SUPPORTED', message);
}
