import { afterWords } from '../../sql/text.js';

export type Claims = (sql: string, from: number) => boolean;

const SEARCH_BUDGET = 4 * 1024 * 1024;
const COST_OF_A_LOOK = 128;
const LONGEST_KEY = 12;

/**
 * The first `;` from an offset on that a command follows, in a string or not, or -1. With none, no mode can give a
 * command. A text that takes too long to search counts as having one.
 */
export function semicolonBeforeCommand(sql: string, from: number, claims: Claims): number {
  let budget = SEARCH_BUDGET;
  for (let at = sql.indexOf(';', from); at >= 0; at = sql.indexOf(';', at + 1)) {
    const reach = afterWords(sql, at + 1, LONGEST_KEY);
    budget -= COST_OF_A_LOOK + (sql.startsWith('/*', reach) ? sql.length : reach) - at;
    if (budget < 0 || claims(sql, at + 1)) return at;
  }
  return -1;
}
