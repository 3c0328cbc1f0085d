import { CreationLockError, ManagementError } from '../errors.js';
import type { Limits } from '../settings.js';
import { LONGEST_TIMER_MS } from '../timing.js';

const LONGEST_PAUSE_MS = 60_000;

/** Counts one request's failures, and says whether and when to send it again. */
export class Retries {
  readonly #limits: Limits;
  #failures = 0;
  #lockouts = 0;

  constructor(limits: Limits) {
    this.#limits = limits;
  }

  /** In milliseconds, or `undefined` to give up. The random part keeps many clients from returning together. */
  pauseAfter(error: unknown): number | undefined {
    const { maxRetries, backoffMs, lockRetries, lockPauseMs } = this.#limits;
    if (error instanceof CreationLockError) {
      if (this.#lockouts >= lockRetries) return undefined;
      return Math.min(doubled(lockPauseMs, this.#lockouts++) * (1 + Math.random() / 10), LONGEST_TIMER_MS);
    }
    if (!(error instanceof ManagementError && error.transient)) return undefined;
    const { retryAfterMs = 0 } = error;
    if (this.#failures >= maxRetries || retryAfterMs > LONGEST_PAUSE_MS) return undefined;
    return retryAfterMs + doubled(backoffMs, this.#failures++) * (0.5 + Math.random() / 2);
  }
}

function doubled(firstMs: number, times: number): number {
  return firstMs && Math.max(firstMs, Math.min(firstMs * 2 ** times, LONGEST_PAUSE_MS));
}
