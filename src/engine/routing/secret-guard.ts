import { IN_COMMAND, type Token, tokensOf } from '../../sql/lexer.js';
import { nearestKey } from '../../sql/near-miss.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { skipInert, skipSpace } from '../../sql/text.js';
import { type Guarded, type Resemblance, SecretSearch } from './secret-search.js';
import { mayOpenServerSql } from './server-words.js';

export type { Guarded, Resemblance };

const OPENING_LENGTH = 8192;
const KEY_TOKENS = 12;
/** So many openings in a text are compared letter by letter, which is slow. The rest are compared word by word. */
const LATER_STATEMENTS = 100;
const LONGEST_VERB = 10;

/** Tells a statement that was meant as a command with a secret, and that no server would take, from the server's SQL. */
export class SecretGuard {
  readonly #commands: readonly Guarded[];
  /** The keys with no secret. One may be a few letters from a key that has one, and is no slip. */
  readonly #plainKeys: ReadonlySet<string>;
  /** The first letters of the keys' first words, and of their other words. */
  readonly #verbs: number[];
  readonly #subjects: number[];
  readonly #search: SecretSearch;

  constructor(commands: Iterable<Guarded>) {
    const all = [...commands];
    const withSecrets = all.filter(({ secretClauses }) => secretClauses.length > 0);
    this.#plainKeys = new Set(
      all.map(({ command }) => command).filter((key) => !withSecrets.some(({ command }) => command === key)),
    );
    this.#commands = [...new Map(withSecrets.map((each) => [each.command, each])).values()];
    this.#search = new SecretSearch(this.#commands);
    const words = this.#commands.map(({ command }) => command.split(' ').map((word) => trigramAt(word, 0)));
    this.#verbs = [...new Set([...words.flatMap((key) => key.slice(0, 1)), trigramAt('EXPLAIN', 0)])];
    this.#subjects = [...new Set(words.flatMap((key) => key.slice(1)))];
  }

  /** For the statement that starts at `from`. Costs ordinary SQL one look at its first letters. */
  resemblance(sql: string, from = 0): Resemblance | undefined {
    const start = skipInert(sql, from);
    if (trigramAt(sql, start) === LOOP) return this.#searchOpening(sql, start);
    return this.#isSuspect(sql, start) ? this.#examine(sql, start) : undefined;
  }

  /** For a command at any place in a text, outside its strings and comments. */
  search(sql: string, mode: SqlMode): Resemblance | undefined {
    if (!this.#search.mayFind(sql)) return undefined;
    let looks = LATER_STATEMENTS;
    return this.#search.find(sql, mode, (from) => (looks-- > 0 ? this.resemblance(sql, from) : undefined));
  }

  #searchOpening(sql: string, from: number): Resemblance | undefined {
    const found = this.#search.find(sql.slice(from, from + OPENING_LENGTH), DEFAULT_MODE);
    return found && { ...found, start: from + found.start, end: from + found.end };
  }

  /** By hand, because a regular expression made deciding that SQL is not Fusion eight times as slow. */
  #isSuspect(sql: string, start: number): boolean {
    if (sql.charCodeAt(start) > 0x7f) return true;
    const opening = trigramAt(sql, start);
    const fourth = letterAt(sql, start + 3);
    for (const verb of this.#verbs) if (mayOpenWith(verb, opening, fourth)) return true;
    const limit = Math.min(start + LONGEST_VERB, sql.length);
    let gap = start;
    while (gap < limit && sql.charCodeAt(gap) > 0x20) gap++;
    return gap < limit && this.#subjects.includes(trigramAt(sql, skipSpace(sql, gap)));
  }

  #examine(sql: string, from: number): Resemblance | undefined {
    const tokens: Token[] = [];
    const words: string[] = [];
    for (const token of tokensOf(sql.slice(from, from + OPENING_LENGTH), DEFAULT_MODE, IN_COMMAND)) {
      const word = token.text.toUpperCase();
      if (word === ';' || tokens.length === KEY_TOKENS) break;
      const isAside =
        (words.length === 0 && word === 'EXPLAIN') || (words.length === 1 && (word === 'OR' || word === 'REPLACE'));
      // `/*! */` may hide keywords, so leave this statement to the server.
      if (words.length < 2 && /^\/\*M?!/.test(word)) return undefined;
      if (token.kind === 'comment' || isAside) continue;
      tokens.push(token);
      if (words.push(word) === 2 && mayOpenServerSql(...words) && !this.#namesSubject(word)) return undefined;
    }

    const keys = this.#commands.map(({ command }) => command);
    const near = nearestKey(words, keys);
    const isOtherCommand = near && this.#plainKeys.has(words.slice(0, near.count).join(' '));
    const [first, last] = near ? [tokens[0], tokens[near.count - 1]] : [];
    if (!near || !first || !last || isOtherCommand || words.length <= near.count || mayOpenServerSql(...words)) {
      return this.#searchOpening(sql, from);
    }
    return { command: near.key, start: from + first.start, end: from + last.start + last.text.length };
  }

  #namesSubject(word: string): boolean {
    return this.#commands.some(({ command }) => command.split(' ').includes(word, 1));
  }
}

/** Upper-cases a letter. Other characters become noise, which costs at worst a closer look. */
const letterAt = (text: string, at: number): number => text.charCodeAt(at) & 0xdf;

/** Three letters as one number. */
const trigramAt = (text: string, at: number): number =>
  (letterAt(text, at) << 16) | (letterAt(text, at + 1) << 8) | letterAt(text, at + 2);

const LOOP = trigramAt('FOR', 0);

/** Whether a text opens with what one slip may leave of a verb's first three letters. */
function mayOpenWith(verb: number, opening: number, fourth: number): boolean {
  const differing = verb ^ opening;
  if (!(differing & 0xffff00) || !(differing & 0xff00ff) || !(differing & 0x00ffff)) return true;
  const firstTwo = opening >> 8;
  const lastTwo = verb & 0xffff;
  const isSwapped = firstTwo === ((verb & 0xff00) | (verb >> 16));
  const lacksOne = firstTwo === lastTwo || firstTwo === (((verb >> 8) & 0xff00) | (verb & 0xff));
  return isSwapped || lacksOne || (((opening & 0xff) << 8) | fourth) === lastTwo;
}
