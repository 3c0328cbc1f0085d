import { compareKeys, type SortKey } from './compare.js';

const SIZE = /^S-(?:(0{1,9})|([1-9]\d{0,8}))$/i;

export function isSize(text: string): boolean {
  return SIZE.test(text);
}

/** S-00 < S-0 < S-1 < S-2 < S-16 < any other text. Only the same text is equal, so `=` and IN need no rule of their own. */
export function compareSizes(left: SortKey, right: SortKey): number {
  return compareKeys(rankOf(left), rankOf(right)) || compareKeys(left, right);
}

function rankOf(key: SortKey): number {
  const [, zeros, units] = SIZE.exec(String(key)) ?? [];
  return zeros ? -zeros.length : Number(units ?? Number.POSITIVE_INFINITY);
}
