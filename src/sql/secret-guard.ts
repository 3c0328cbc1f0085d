import { IN_COMMAND, type Token, tokensOf } from './lexer.js';
import { nearestKey, slipsFrom } from './near-miss.js';
import { mayOpenServerSql } from './server-words.js';
import { DEFAULT_MODE } from './sql-mode.js';
import { skipInert, skipSpace } from './text.js';

export interface Guarded {
  readonly command: string;
  /** The keywords before each of its secret slots, such as `WITH PASSWORD`. Empty if it has none. */
  readonly secretClauses: readonly string[];
}

export interface Resemblance {
  /** The command that was probably meant. */
  readonly command: string;
  /** Where the words that stand for its key begin and end. */
  readonly start: number;
  readonly end: number;
  /** Whether it stands after the DO of what was meant as FOR EACH. */
  readonly isInLoop?: boolean;
}

const OPENING_LENGTH = 8192;
const OPENING_TOKENS = 200;
const KEY_TOKENS = 12;
const LONGEST_VERB = 10;

/** Tells a statement that was meant as a command with a secret, and that no server would take, from the server's SQL. */
export class SecretGuard {
  readonly #commands: readonly Guarded[];
  /** The keys with no secret. One may be a few letters from a key that has one, and is no slip. */
  readonly #plainKeys: ReadonlySet<string>;
  /** The first letters of the keys' first words, and of their other words. */
  readonly #verbs: number[];
  readonly #subjects: number[];

  constructor(commands: Iterable<Guarded>) {
    const all = [...commands];
    const withSecrets = all.filter(({ secretClauses }) => secretClauses.length > 0);
    this.#plainKeys = new Set(
      all.map(({ command }) => command).filter((key) => !withSecrets.some(({ command }) => command === key)),
    );
    this.#commands = [...new Map(withSecrets.map((each) => [each.command, each])).values()];
    const words = this.#commands.map(({ command }) => command.split(' ').map((word) => trigramAt(word, 0)));
    this.#verbs = [...new Set([...words.flatMap((key) => key.slice(0, 1)), trigramAt('EXPLAIN', 0)])];
    this.#subjects = [...new Set(words.flatMap((key) => key.slice(1)))];
  }

  /** Costs ordinary SQL one look at its first letters. */
  resemblance(sql: string, from = 0): Resemblance | undefined {
    const start = skipInert(sql, from);
    if (trigramAt(sql, start) === LOOP) return this.#examineLoop(sql, start);
    return this.#isSuspect(sql, start) ? this.#examine(sql, start) : undefined;
  }

  /** A mistyped FOR EACH would take the command after its DO to the database. */
  #examineLoop(sql: string, from: number): Resemblance | undefined {
    for (const { text, start } of tokensOf(sql.slice(from, from + OPENING_LENGTH), DEFAULT_MODE, IN_COMMAND)) {
      if (text === ';') break;
      if (text.toUpperCase() !== 'DO') continue;
      const found = this.#examine(sql, from + start + text.length);
      return found && { ...found, isInLoop: true };
    }
    return this.#examine(sql, from);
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
      if (word === ';' || tokens.length === OPENING_TOKENS) break;
      const isAside =
        (words.length === 0 && word === 'EXPLAIN') || (words.length === 1 && (word === 'OR' || word === 'REPLACE'));
      // What is in a comment that is code would be missing from our reading.
      if (words.length < 2 && /^\/\*M?!/.test(word)) return undefined;
      if (token.kind === 'comment' || isAside) continue;
      tokens.push(token);
      if (words.push(word) === 2 && mayOpenServerSql(...words) && !this.#namesSubject(word)) return undefined;
    }

    const keys = this.#commands.map(({ command }) => command);
    const near = nearestKey(words.slice(0, KEY_TOKENS), keys);
    const isOtherCommand = near && this.#plainKeys.has(words.slice(0, near.count).join(' '));
    const found =
      near && !isOtherCommand && words.length > near.count && !mayOpenServerSql(words[0], words[1])
        ? near
        : this.#byClause(tokens, words, near?.key);
    const [first, last] = found ? [tokens[0], tokens[found.count - 1]] : [];
    if (!found || !first || !last) return undefined;
    return { command: found.key, start: from + first.start, end: from + last.start + last.text.length };
  }

  #namesSubject(word: string): boolean {
    return this.#commands.some(({ command }) => command.split(' ').includes(word, 1));
  }

  /** No server has `WITH VALUE 'text'` or its like, whatever comes before. */
  #byClause(
    tokens: Token[],
    words: string[],
    preferred: string | undefined,
  ): { key: string; count: number } | undefined {
    const count = words.findIndex((word, at) => word === 'WITH' && at > 0);
    for (let at = count; at > 0; at = words.indexOf('WITH', at + 1)) {
      if (tokens[at + 2]?.kind !== 'string') continue;
      const keys = this.#commands
        .filter(({ secretClauses }) =>
          secretClauses.some((clause) => slipsFrom(clause, `WITH ${words[at + 1]}`) !== undefined),
        )
        .map(({ command }) => command);
      const key =
        keys.find((each) => each === preferred) ??
        keys.find((each) => each.startsWith(words[0] ?? '') && each.endsWith(` ${words[1]}`)) ??
        keys.find((each) => each.startsWith(words[0] ?? '')) ??
        keys[0];
      if (key) return { key, count };
    }
    return undefined;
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
