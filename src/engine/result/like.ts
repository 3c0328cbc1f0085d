import { foldCase } from './compare.js';
import { WorkBudget } from './work-budget.js';

/** The characters between two `%`. Null stands for `_`. */
type Segment = (string | null)[];

/** Case-folded text, indexed by code point. It stays a string unless it has surrogate pairs. */
export type Characters = ArrayLike<string>;

type Matcher = (text: Characters) => boolean;

/** Gives the end of the segment's first occurrence from `start` on, or -1. */
type Finder = (text: Characters, start: number, end: number) => number;

/** Trying a short segment at each place is cheaper than building its tables. */
const LONGEST_PLAIN_SEARCH = 32;
const STEPS_TO_COMPILE = 60;
const STEPS_TO_SHIFT = 20;

export function charactersOf(folded: string): Characters {
  return /[\ud800-\udfff]/.test(folded) ? [...folded] : folded;
}

/** Compiles a LIKE pattern, which ignores case. */
export function compileLike(pattern: string): (value: string) => boolean {
  const budget = new WorkBudget();
  const matches = compileMatcher(pattern, budget);
  return (value) => {
    budget.allowText(value);
    return matches(charactersOf(foldCase(value)));
  };
}

/** Compiles lazily, so a pattern that is longer than every value is scanned but never compiled. */
export function compileMatcher(pattern: string, budget: WorkBudget): Matcher {
  budget.spend(pattern.length);
  const shortest = shortestMatch(pattern);
  let matches: Matcher | undefined;
  return (text) => {
    if (text.length < shortest) return false;
    matches ??= matcherOf(pattern, budget);
    return matches(text);
  };
}

function shortestMatch(pattern: string): number {
  let count = 0;
  for (let at = 0; at < pattern.length; at++) {
    if (pattern[at] === '%') continue;
    if (pattern[at] === '\\') at++;
    if ((pattern.codePointAt(at) ?? 0) > 0xffff) at++;
    count++;
  }
  return count;
}

/** Matches each segment between `%`s at its earliest position. That is always safe, so there is no backtracking. */
function matcherOf(pattern: string, budget: WorkBudget): Matcher {
  budget.spend(pattern.length * STEPS_TO_COMPILE);
  const [head = [], ...middle] = splitPattern(foldCase(pattern));
  const tail = middle.pop();
  const finders = middle.filter((segment) => segment.length > 0).map((segment) => finderOf(segment, budget));

  return (text) => {
    if (!tail) return text.length === head.length && occursAt(head, text, 0, budget);
    const end = text.length - tail.length;
    if (!occursAt(head, text, 0, budget) || !occursAt(tail, text, end, budget)) return false;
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

function occursAt(segment: Segment, text: Characters, start: number, budget: WorkBudget): boolean {
  let index = 0;
  while (index < segment.length && (segment[index] === null || segment[index] === text[start + index])) index++;
  budget.spend(index + 1);
  return index === segment.length;
}

function finderOf(segment: Segment, budget: WorkBudget): Finder {
  if (segment.length > LONGEST_PLAIN_SEARCH) return shiftAndFinder(segment, budget);
  return (text, start, end) => {
    for (let after = start + segment.length; after <= end; after++) {
      if (occursAt(segment, text, after - segment.length, budget)) return after;
    }
    return -1;
  };
}

/** The shift-and (bitap) search. Bit n of the state is set when the segment's first n + 1 characters end here. */
function shiftAndFinder(segment: Segment, budget: WorkBudget): Finder {
  const stepsToShift = STEPS_TO_SHIFT + (segment.length >> 6);
  budget.spend(segment.length * stepsToShift);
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
      budget.spend(stepsToShift);
      state = ((state << 1n) | 1n) & ((places.get(text[position]) ?? 0n) | wildcards);
      if (state >= complete) return position + 1;
    }
    return -1;
  };
}
