import { afterWords } from '../../sql/text.js';

export type Claims = (sql: string, from: number) => boolean;

const SEARCH_BUDGET = 4 * 1024 * 1024;
const COST_PER_SEMICOLON = 128;
const LONGEST_KEY = 12;

/**
 * The offset of the first `;` that is followed by a command, or -1. Quotes are ignored, so -1 holds in every SQL mode.
 * If the search runs out of budget, it returns the `;` that it has reached.
 */
export function semicolonBeforeCommand(sql: string, from: number, claims: Claims): number {
  let budget = SEARCH_BUDGET;
  for (let at = sql.indexOf(';', from); at >= 0; at = sql.indexOf(';', at + 1)) {
    const reach = afterWords(sql, at + 1, LONGEST_KEY);
    budget -= COST_PER_SEMICOLON + (sql.startsWith('/*', reach) ? sql.length : reach) - at;
    if (budget < 0 || claims(sql, at + 1)) return at;
  }
  return -1;
}
