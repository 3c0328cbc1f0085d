import { FusionError } from '../../errors/fusion-error.js';
import type { FusionSQLResult } from '../result.js';

/** A FOR EACH that stopped part way. Its code is that of the statement which failed. */
export class ForEachError extends FusionError {
  // Private, so that logging the error shows no password that a statement returned.
  readonly #result: FusionSQLResult;

  constructor(cause: FusionError, message: string, result: FusionSQLResult) {
    super(cause.code, message, { cause });
    this.#result = result;
  }

  /** A row for each item, as a FOR EACH that ends gives them. */
  get result(): FusionSQLResult {
    return this.#result;
  }
}
