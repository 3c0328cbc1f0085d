import { IN_COMMAND, type Token, tokensOf } from '../../sql/lexer.js';
import { nearestKey } from '../../sql/near-miss.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { skipInert, skipSpace } from '../../sql/text.js';
import { type Guarded, type Resemblance, SecretSearch } from './secret-search.js';
import { mayOpenServerSql } from './server-words.js';

export type { Guarded, Resemblance };

const OPENING_LENGTH = 8192;
const KEY_TOKENS = 12;
/** Only this many statements in a text get the slow check for typos. Later ones get only the word-by-word search. */
const LATER_STATEMENTS = 100;
const LONGEST_VERB = 10;

/**
 * Recognizes a mistyped command that contains a secret, so that it is not sent to the database and its logs. It only
 * matches text that no server would accept.
 */
export class SecretGuard {
  readonly #commands: readonly Guarded[];
  /** The keys of commands without secrets. These are never typos, even when they are close to a key that has one. */
  readonly #plainKeys: ReadonlySet<string>;
  /** The first three letters of each key's first word (`#verbs`) and of its other words (`#nouns`). */
  readonly #verbs: number[];
  readonly #nouns: number[];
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
    this.#nouns = [...new Set(words.flatMap((key) => key.slice(1)))];
  }

  /** Checks the statement that starts at `from`. Most ordinary SQL is ruled out by its first few letters. */
  resemblance(sql: string, from = 0): Resemblance | undefined {
    const start = skipInert(sql, from);
    if (trigramAt(sql, start) === LOOP) return this.#searchOpening(sql, start);
    return this.#mayResemble(sql, start) ? this.#examine(sql, start) : undefined;
  }

  /** Looks for such a command anywhere in the text, outside strings and comments. */
  search(sql: string, mode: SqlMode): Resemblance | undefined {
    if (!this.#search.mayFind(sql)) return undefined;
    let checksLeft = LATER_STATEMENTS;
    return this.#search.find(sql, mode, (from) => (checksLeft-- > 0 ? this.resemblance(sql, from) : undefined));
  }

  #searchOpening(sql: string, from: number): Resemblance | undefined {
    const found = this.#search.find(sql.slice(from, from + OPENING_LENGTH), DEFAULT_MODE);
    return found && { ...found, start: from + found.start, end: from + found.end };
  }

  /** A quick filter on the first letters. With a regular expression, routing ordinary SQL was eight times as slow. */
  #mayResemble(sql: string, start: number): boolean {
    if (sql.charCodeAt(start) > 0x7f) return true;
    const opening = trigramAt(sql, start);
    const fourth = letterAt(sql, start + 3);
    for (const verb of this.#verbs) if (mayOpenWith(verb, opening, fourth)) return true;
    const limit = Math.min(start + LONGEST_VERB, sql.length);
    let gap = start;
    while (gap < limit && sql.charCodeAt(gap) > 0x20) gap++;
    return gap < limit && this.#nouns.includes(trigramAt(sql, skipSpace(sql, gap)));
  }

  #examine(sql: string, from: number): Resemblance | undefined {
    const tokens: Token[] = [];
    const words: string[] = [];
    for (const token of tokensOf(sql.slice(from, from + OPENING_LENGTH), DEFAULT_MODE, IN_COMMAND)) {
      const word = token.text.toUpperCase();
      if (word === ';' || tokens.length === KEY_TOKENS) break;
      const isSkipped =
        (words.length === 0 && word === 'EXPLAIN') || (words.length === 1 && (word === 'OR' || word === 'REPLACE'));
      // `/*! */` may hide keywords, so leave this statement to the server.
      if (words.length < 2 && /^\/\*M?!/.test(word)) return undefined;
      if (token.kind === 'comment' || isSkipped) continue;
      tokens.push(token);
      if (words.push(word) === 2 && mayOpenServerSql(...words) && !this.#isNoun(word)) return undefined;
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

  #isNoun(word: string): boolean {
    return this.#commands.some(({ command }) => command.split(' ').includes(word, 1));
  }
}

/** Upper-cases an ASCII letter. Other characters give arbitrary values, which at worst cause a needless full check. */
const letterAt = (text: string, at: number): number => text.charCodeAt(at) & 0xdf;

/** Three letters as one number. */
const trigramAt = (text: string, at: number): number =>
  (letterAt(text, at) << 16) | (letterAt(text, at + 1) << 8) | letterAt(text, at + 2);

const LOOP = trigramAt('FOR', 0);

/** Whether the text's first letters are within one typo of a verb's first three. */
function mayOpenWith(verb: number, opening: number, fourth: number): boolean {
  const differing = verb ^ opening;
  if (!(differing & 0xffff00) || !(differing & 0xff00ff) || !(differing & 0x00ffff)) return true;
  const firstTwo = opening >> 8;
  const lastTwo = verb & 0xffff;
  const isSwapped = firstTwo === ((verb & 0xff00) | (verb >> 16));
  const lacksOne = firstTwo === lastTwo || firstTwo === (((verb >> 8) & 0xff00) | (verb & 0xff));
  return isSwapped || lacksOne || (((opening & 0xff) << 8) | fourth) === lastTwo;
}
