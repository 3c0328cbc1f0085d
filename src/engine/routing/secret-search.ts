// Finds a command with a secret anywhere in a text, even if one of its words is missing, moved or misspelt.
import { Lexer } from '../../sql/lexer.js';
import { LIMITS } from '../../sql/limits.js';
import { typoDistance } from '../../sql/near-miss.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { isNameCode, opensWithWord, skipInert } from '../../sql/text.js';
import { mayOpenServerSql } from './server-words.js';

export interface Guarded {
  readonly command: string;
  /** The keywords before each of its secret slots, such as `WITH PASSWORD`. Empty if it has none. */
  readonly secretClauses: readonly string[];
}

/** Text that looks like a command with a secret, but would not be routed as one. */
export interface Resemblance {
  /** The command that was probably meant. */
  readonly command: string;
  /** The offsets of the words that were typed for its key. */
  readonly start: number;
  readonly end: number;
  /** Whether it is inside what looks like a FOR EACH. */
  readonly isInLoop?: boolean;
  /** Whether the key is spelt correctly, but is not at the start of the text. */
  readonly isMisplaced?: boolean;
}

interface Signature {
  readonly command: string;
  readonly key: readonly string[];
  readonly clauses: readonly (readonly string[])[];
}

/** A position where all of a key's words appear, or all but one. */
interface Candidate {
  readonly signature: Signature;
  readonly at: number;
  readonly matches: number;
  /** An inexact match inside server SQL. The words may just be names there, so it needs stronger evidence. */
  readonly isWeak: boolean;
}

/** Each token as a word in upper case, or else its first character, and where it starts. */
interface Words {
  readonly words: readonly string[];
  readonly starts: readonly number[];
}

const CODE_COMMENT = '/*!';
const LONGEST_WORD = 64;
/** The server's verbs that a command may follow. */
const LEAD_INS = new Set(['WITH', 'FOR', 'DO', 'EXPLAIN']);
/** A key before one of these words and a secret clause after it cannot be parts of one command. */
const BREAKS = new Set([';', 'AS', 'SELECT', 'INTO']);

export class SecretSearch {
  readonly #signatures: readonly Signature[];
  readonly #byWord = new Map<string, Signature[]>();
  /** A quick filter, with no false negatives and few false positives. */
  readonly #hint: RegExp;

  constructor(commands: readonly Guarded[]) {
    this.#signatures = commands.map(({ command, secretClauses }) => ({
      command,
      key: command.split(' '),
      clauses: secretClauses.filter(Boolean).map((clause) => clause.split(' ')),
    }));
    const hints = new Set([`WITH\\s+\\w+\\s*['"?]`]);
    for (const signature of this.#signatures) {
      const { key, clauses } = signature;
      for (const word of new Set(key)) this.#byWord.set(word, [...(this.#byWord.get(word) ?? []), signature]);
      for (const phrase of [key, ...clauses]) hints.add(patternOf(phrase));
    }
    this.#hint = new RegExp([...hints].join('|'), 'i');
  }

  /** False if `find` would certainly find nothing. */
  mayFind(sql: string): boolean {
    return this.#hint.test(sql);
  }

  /** `opensLike` checks the start of each later statement. Without it, only the first statement is searched. */
  find(sql: string, mode: SqlMode, opensLike?: (from: number) => Resemblance | undefined): Resemblance | undefined {
    const { words, starts } = wordsOf(sql, mode, opensLike === undefined);
    const candidates = new Map<Signature, Candidate>();
    let depth = 0;
    /** The depth of parentheses at which the server's SQL began. */
    let sqlDepth: number | undefined;
    let isInLoop = false;
    let isInRoutine = false;
    const found = ({ signature: { command, key }, at }: Candidate, before: number): Resemblance => {
      const last = Math.max(at, Math.min(at + key.length, before) - 1);
      const end = (starts[last] ?? 0) + (words[last]?.length ?? 0);
      return { command, start: starts[at] ?? 0, end, isInLoop, isMisplaced: at > 0 && hasPhraseAt(words, at, key) };
    };

    for (const [at, word] of words.entries()) {
      if (word === '(') depth++;
      if (word === ')' && --depth < (sqlDepth ?? 0)) sqlDepth = undefined;
      if (word === ';' || word === 'DO') sqlDepth = undefined;
      else if (opensSql(words, at)) sqlDepth ??= depth;
      if (BREAKS.has(word) && candidates.size > 0) candidates.clear();
      isInLoop = word !== ';' && (isInLoop || (sqlDepth === undefined && (word === 'FOR' || word === 'EACH')));
      // A routine's statement may open with the name of a variable, such as create_secret.
      isInRoutine ||= word === 'BEGIN' || word === 'DECLARE';

      const opening =
        (word === ';' || (word === 'DO' && isInLoop)) && !isInRoutine && opensLike?.(starts[at + 1] ?? sql.length);
      if (opening) {
        const isMisplaced = hasPhraseAt(words, at + 1, opening.command.split(' '));
        return { ...opening, isInLoop: isInLoop || opening.isInLoop, isMisplaced };
      }

      for (const signature of this.#byWord.get(word) ?? []) {
        const { key } = signature;
        const isExact = hasPhraseAt(words, at, key);
        const matches = countNear(words, at, key);
        const candidate = { signature, at, matches, isWeak: sqlDepth !== undefined && !isExact };
        const hasArguments = (words[at + key.length] ?? ';') !== ';';
        if (isExact && sqlDepth === undefined && key.length > 1 && hasArguments) return found(candidate, words.length);
        const earlier = candidates.get(signature);
        const isBetter = !earlier || matches > earlier.matches || (earlier.isWeak && !candidate.isWeak);
        if (matches >= key.length - 1 && isBetter) candidates.set(signature, candidate);
      }

      if (candidates.size === 0 && word !== 'WITH') continue;
      let best: Candidate | undefined;
      for (const candidate of candidates.values()) {
        if (candidate.matches > (best?.matches ?? 0) && hasSecretAt(words, at, candidate)) best = candidate;
      }
      if (best) return found(best, at);
      const signature = word === 'WITH' && this.#signatures.find((each) => hasWithClause(words, at, each));
      if (signature) return found({ signature, at, matches: 0, isWeak: true }, at);
    }
    return undefined;
  }
}

/** A pattern for a phrase's first two words, or for its first word followed by a comment. */
function patternOf(phrase: readonly string[]): string {
  const [first = '', second] = phrase.map((word) => word.replace(/\W/g, '\\$&'));
  return second === undefined ? first : `${first}\\s*(?:${second}|/\\*|--|#)`;
}

function wordsOf(sql: string, mode: SqlMode, stopsAtSemicolon: boolean): Words {
  const lexer = new Lexer(mode).read(sql);
  const words: string[] = [];
  const starts: number[] = [];
  for (let left = LIMITS.parseSteps; left > 0 && lexer.next(); left--) {
    if (words.at(-1) === 'AS' && sql.startsWith('$$', lexer.start)) lexer.rereadAsBody();
    const { kind, start, end } = lexer;
    if (kind === 'comment') continue;
    const length = kind === 'word' ? Math.min(end - start, LONGEST_WORD) : 1;
    const word = kind === 'mark' ? CODE_COMMENT : sql.slice(start, start + length).toUpperCase();
    if (stopsAtSemicolon && word === ';') break;
    words.push(word);
    starts.push(start);
  }
  return { words, starts };
}

function opensSql(words: readonly string[], at: number): boolean {
  const [word = '', next] = [words[at], words[at + 1]];
  // A table of a WITH, or the row of a loop, may be named like a verb.
  if (LEAD_INS.has(word) || next === 'AS' || next === 'IN') return false;
  return word === CODE_COMMENT || mayOpenServerSql(word, next);
}

const hasPhraseAt = (words: readonly string[], at: number, phrase: readonly string[]): boolean =>
  phrase.every((word, index) => words[at + index] === word);

/** How many of the key's words appear from `at` on, in any order, allowing for one extra word. */
function countNear(words: readonly string[], at: number, key: readonly string[]): number {
  const nearby = words.slice(at, at + key.length + 1);
  return key.filter((word) => nearby.includes(word)).length;
}

/** A string, a JSON object or a placeholder. */
const isValue = (word = ''): boolean => word.length === 1 && `'"{?:`.includes(word);

/** Whether a clause such as `WITH VALUE 'text'` starts here. No server accepts one, whatever comes before it. */
function hasWithClause(words: readonly string[], at: number, { clauses }: Signature): boolean {
  if (words[at] !== 'WITH' || !isValue(words[at + 2])) return false;
  return clauses.some(
    (clause) => clause[0] === 'WITH' && typoDistance(clause.join(' '), `WITH ${words[at + 1]}`) !== undefined,
  );
}

/** Whether one of the candidate's secret clauses starts here, possibly misspelt or incomplete. */
function hasSecretAt(words: readonly string[], at: number, { signature, isWeak, at: keyAt }: Candidate): boolean {
  if (at <= keyAt) return false;
  const word = words[at] ?? '';
  return (
    hasWithClause(words, at, signature) ||
    signature.clauses.some((clause) => {
      if (!isWeak && isValue(words[at + 1]) && clause.some((each) => typoDistance(each, word) !== undefined))
        return true;
      // The value may be unquoted. Rule out the server's own `WITH name AS` and `IDENTIFIED WITH`.
      if (word !== 'WITH' || !hasPhraseAt(words, at, clause) || words[at - 1] === 'IDENTIFIED') return false;
      const value = words[at + clause.length] ?? '';
      return value !== 'AS' && (value === '`' || isNameCode(value.charCodeAt(0)));
    })
  );
}

const QUERY_VERBS = ['SELECT', 'INSERT', 'UPDATE', 'DELETE'];

/** Whether the text is a single SELECT, INSERT, UPDATE or DELETE. These are too common to pay for a search. */
export function isLoneQuery(sql: string): boolean {
  const start = skipInert(sql, 0);
  if (!QUERY_VERBS.some((verb) => opensWithWord(sql, start, verb))) return false;
  const semicolon = sql.indexOf(';');
  return semicolon < 0 || semicolon === sql.length - 1;
}
