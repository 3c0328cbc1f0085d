import { LIMITS, limitExceeded } from '../../sql/limits.js';

/** Each row and each character adds to the budget, so that an ordinary condition works on a result of any size. */
const STEPS_FOR_A_ROW = 200;
const STEPS_FOR_A_CHARACTER = 8;

/**
 * Limits the work of one filter, which grows with its size times the row count.
 * A step is about one character comparison.
 */
export class WorkBudget {
  #left: number = LIMITS.filterSteps;

  spend(steps: number): void {
    this.#left -= steps;
    if (this.#left < 0) {
      throw limitExceeded('WHERE or LIKE is too much work for these rows', LIMITS.filterSteps, 'steps');
    }
  }

  allowRow(): void {
    this.#left += STEPS_FOR_A_ROW;
  }

  allowText(text: string): void {
    this.#left += text.length * STEPS_FOR_A_CHARACTER;
  }
}
