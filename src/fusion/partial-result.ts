import { FusionError } from '../errors/fusion-error.js';
import type { FusionSQLResult } from './result.js';

/** The failure of a statement that has rows to give all the same, such as a FOR EACH that stopped part way. */
export class PartialResultError extends FusionError {
  // Private, so that logging the error shows no password that a statement returned.
  readonly #result: FusionSQLResult;

  constructor(cause: FusionError, message: string, result: FusionSQLResult) {
    super(cause.code, message, { cause });
    this.#result = result;
  }

  get result(): FusionSQLResult {
    return this.#result;
  }
}
