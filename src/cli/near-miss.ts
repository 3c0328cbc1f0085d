import { distance } from 'fastest-levenshtein';

const OPENING_LENGTH = 200;
const MAX_EDITS = 3;
const LETTERS_PER_EDIT = 6;

/** The command key that a statement's opening words come close to, if any does. */
export function nearMiss(sql: string, keys: string[]): string | undefined {
  const words = sql
    .slice(0, OPENING_LENGTH)
    .toUpperCase()
    .split(/[\s;]+/)
    .filter(Boolean);
  let best: { key: string; score: number } | undefined;
  for (const key of keys) {
    const length = key.split(' ').length;
    // One word fewer or more catches a space that is missing or astray.
    const openings = [length - 1, length, length + 1].map((count) => words.slice(0, count).join(' '));
    const edits = Math.min(...openings.map((opening) => distance(opening, key)));
    // Of two keys that are about as near, the one that explains more of the statement wins.
    const score = key.length - 2 * edits;
    if (edits <= Math.min(MAX_EDITS, Math.round(key.length / LETTERS_PER_EDIT)) && score > (best?.score ?? 0)) {
      best = { key, score };
    }
  }
  return best?.key ?? (words.length > 1 ? keys.find((key) => key.startsWith(`${words.join(' ')} `)) : undefined);
}
