const OPENING_LENGTH = 200;
const MAX_EDITS = 3;
const LETTERS_PER_EDIT = 6;

/** Counts insertions, deletions, substitutions and swaps. Infinity if the lengths differ by more than `most`. */
export function editDistance(left: string, right: string, most: number): number {
  if (Math.abs(left.length - right.length) > most) return Number.POSITIVE_INFINITY;
  let twoBack: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, column) => column);
  const cell = (row: number[], column: number): number => row[column] ?? Number.POSITIVE_INFINITY;
  for (let i = 1; i <= left.length; i++) {
    const row = [i];
    for (let j = 1; j <= right.length; j++) {
      const swapped = left[i - 1] === right[j - 2] && left[i - 2] === right[j - 1];
      const changed = cell(previous, j - 1) + Number(left[i - 1] !== right[j - 1]);
      row.push(
        Math.min(changed, cell(previous, j) + 1, cell(row, j - 1) + 1, swapped ? cell(twoBack, j - 2) + 1 : changed),
      );
    }
    [twoBack, previous] = [previous, row];
  }
  return cell(previous, right.length);
}

/** The edit distance, or undefined if it is too large to be a typo in a text of this length. */
export function typoDistance(meant: string, typed: string): number | undefined {
  const allowed = Math.min(MAX_EDITS, Math.round(meant.length / LETTERS_PER_EDIT));
  const edits = editDistance(meant, typed, allowed);
  return edits <= allowed ? edits : undefined;
}

/** The command key closest to these upper-case words, and how many of the words it covers. */
export function nearestKey(
  words: readonly string[],
  keys: Iterable<string>,
): { key: string; count: number } | undefined {
  let best: { key: string; count: number; score: number } | undefined;
  for (const key of keys) {
    const length = key.split(' ').length;
    // Also try one word fewer and one more, to catch a missing or an extra space.
    for (const count of [length, length - 1, length + 1]) {
      const edits = typoDistance(key, words.slice(0, count).join(' '));
      // Among keys that are about equally close, prefer the longest.
      const score = edits === undefined ? 0 : key.length - 2 * edits;
      if (score > (best?.score ?? 0)) best = { key, count, score };
    }
  }
  return best;
}

/** The command key that a statement's opening words come close to, if any does. */
export function nearMiss(sql: string, keys: string[]): string | undefined {
  const words = sql
    .slice(0, OPENING_LENGTH)
    .toUpperCase()
    .split(/[\s;]+/)
    .filter(Boolean);
  const begun = `${words.join(' ')} `;
  return nearestKey(words, keys)?.key ?? (words.length > 1 ? keys.find((key) => key.startsWith(begun)) : undefined);
}
