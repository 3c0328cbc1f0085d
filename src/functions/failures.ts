import { FusionError } from '../errors/fusion-error.js';

/** The end of a call. The message is the reply's body, and so the end of the user's SQL error. */
export class Refusal extends Error {
  constructor(
    readonly status: number,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

/** A value that does not fit its type. The message names the column and never the value, which is the user's data. */
export class Misfit extends Error {
  constructor(
    readonly direction: 'read' | 'written',
    message: string,
  ) {
    super(message);
  }
}

export function malformed(reason: string): Refusal {
  return new Refusal(400, `The batch is malformed: ${reason}`);
}

export function tooLarge(subject: string, limit: number): Refusal {
  return new Refusal(413, `${subject} is too large: the limit is ${limit.toLocaleString('en-US')} bytes.`);
}

export function registrationError(message: string): FusionError {
  return new FusionError('FUSION_REGISTRATION_ERROR', message);
}
