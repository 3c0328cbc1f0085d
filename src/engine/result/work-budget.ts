import { LIMITS, limitExceeded } from '../../sql/limits.js';

/** What a row and a character of its cells add, so that no result is too large for an ordinary condition. */
const STEPS_FOR_A_ROW = 200;
const STEPS_FOR_A_CHARACTER = 8;

/** Bounds the work of one filter, which is its size times its rows. A step is about one comparison of two characters. */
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
