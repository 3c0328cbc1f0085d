import { foldCase } from './compare.js';

/** The characters between two `%`. Null stands for `_`. */
type Segment = (string | null)[];

/** Gives the end of the segment's first occurrence from `start` on, or -1. */
type Finder = (text: string[], start: number, end: number) => number;

/** Trying a short segment at each place is cheaper than building its tables. */
const LONGEST_PLAIN_SEARCH = 3;

/**
 * Compiles a LIKE pattern, which ignores case. The earliest place for each run between `%`s is always the best, so
 * the text is read once from left to right and nothing is ever retried.
 */
export function compileLike(pattern: string): (value: string) => boolean {
  const [head = [], ...middle] = splitPattern(foldCase(pattern));
  const tail = middle.pop();
  const shortestMatch = middle.reduce((sum, { length }) => sum + length, head.length + (tail?.length ?? 0));
  // Made on demand, so that a pattern longer than every value costs only its reading.
  let finders: Finder[] | undefined;

  return (value) => {
    const text = [...foldCase(value)];
    if (!tail) return text.length === head.length && occursAt(head, text, 0);
    const end = text.length - tail.length;
    if (text.length < shortestMatch || !occursAt(head, text, 0) || !occursAt(tail, text, end)) return false;
    finders ??= middle.filter((segment) => segment.length > 0).map(finderOf);
    let position = head.length;
    for (const find of finders) {
      position = find(text, position, end);
      if (position < 0) return false;
    }
    return true;
  };
}

function splitPattern(pattern: string): Segment[] {
  const characters: Segment = [];
  const ends: number[] = [];
  let escaped = false;
  for (const character of pattern) {
    if (escaped) characters.push(character);
    else if (character === '%') ends.push(characters.length);
    else if (character !== '\\') characters.push(character === '_' ? null : character);
    escaped = !escaped && character === '\\';
  }
  if (escaped) characters.push('\\');
  return [...ends, characters.length].map((end, index) => characters.slice(ends[index - 1] ?? 0, end));
}

function occursAt(segment: Segment, text: string[], start: number): boolean {
  return segment.every((character, index) => character === null || character === text[start + index]);
}

function finderOf(segment: Segment): Finder {
  if (segment.length > LONGEST_PLAIN_SEARCH) return shiftAndFinder(segment);
  return (text, start, end) => {
    for (let after = start + segment.length; after <= end; after++) {
      if (occursAt(segment, text, after - segment.length)) return after;
    }
    return -1;
  };
}

/** Bit n of the state says that the segment's first n + 1 characters end here. */
function shiftAndFinder(segment: Segment): Finder {
  let wildcards = 0n;
  const places = new Map<string | undefined, bigint>();
  segment.forEach((character, index) => {
    const bit = 1n << BigInt(index);
    if (character === null) wildcards |= bit;
    else places.set(character, (places.get(character) ?? 0n) | bit);
  });
  const complete = 1n << BigInt(segment.length - 1);

  return (text, start, end) => {
    let state = 0n;
    for (let position = start; position < end; position++) {
      state = ((state << 1n) | 1n) & ((places.get(text[position]) ?? 0n) | wildcards);
      if (state >= complete) return position + 1;
    }
    return -1;
  };
}
