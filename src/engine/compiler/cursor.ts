import type { IToken } from 'chevrotain';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import type { SqlMode } from '../../sql/sql-mode.js';
import { skipTrivia } from '../../sql/text.js';
import type { Rule, Token } from './expression.js';

export interface Lexeme extends IToken {
  readonly token: Token;
  readonly mode: SqlMode;
}

/** What one production matched, or has matched so far. */
export interface Match {
  readonly rule: Rule | undefined;
  readonly children: (Match | Lexeme)[];
  /** The production that was being matched when this one began. */
  readonly outer: Match | undefined;
  readonly start: number;
  end: number;
  /** The members of an unordered group that have already matched. */
  used: Set<number> | undefined;
}

export interface Production {
  readonly index: number;
  readonly rule: Rule | undefined;
  readonly matchBody: () => boolean;
}

export interface Observer {
  /** From this offset on, the parser skips its optimizations, so that `see` is called for every valid token. */
  readonly from: number;
  /** Called for each token that the parser tries at the cursor's offset. */
  see(token: Token, cursor: Cursor): void;
}

/** Redoing this many attempts costs about as much as remembering their result. */
const WORTH_REMEMBERING = 16;
/** Backtracking returns to recent results, so older ones are dropped to bound the memory that a long list takes. */
const MEMO_SIZE = 1 << 16;

export function tokenValue({ token: { terminal }, image, mode }: Lexeme): unknown {
  return terminal.read ? terminal.read(image, mode) : image;
}

function isOneItem(child: Match | Lexeme): boolean {
  return !('children' in child) || child.rule !== undefined;
}

/** The state of one parse. */
export class Cursor {
  readonly sql: string;
  readonly mode: SqlMode;
  readonly observer: Observer | undefined;
  /** Always at a token: whitespace and comments are skipped on the way here. */
  offset: number;
  current: Match = { rule: undefined, children: [], outer: undefined, start: 0, end: 0, used: undefined };
  #memo: Map<number, Match | null> | undefined;
  #attempts = 0;
  #depth = 0;

  constructor(sql: string, mode: SqlMode, observer?: Observer) {
    this.sql = sql;
    this.mode = mode;
    this.observer = observer;
    this.offset = skipTrivia(sql, 0);
  }

  /** Matches a production here without moving. Costly results are remembered, which keeps backtracking from going exponential. */
  attempt({ index, rule, matchBody }: Production): Match | null {
    const start = this.offset;
    const key = index * (this.sql.length + 1) + start;
    const known = this.#memo?.get(key);
    if (known !== undefined) return known;
    if (++this.#depth > LIMITS.matchDepth) {
      throw limitExceeded(
        'The statement is nested too deeply',
        LIMITS.matchDepth,
        'rules and groups inside one another',
      );
    }
    const attemptsBefore = this.#attempts++;
    const outer = this.current;
    const match: Match = { rule, children: [], outer, start, end: start, used: undefined };
    this.current = match;
    const result = matchBody() ? match : null;
    match.end = this.offset;
    this.current = outer;
    this.offset = start;
    this.#depth--;
    if (this.#attempts - attemptsBefore > WORTH_REMEMBERING) {
      if (this.#memo === undefined || this.#memo.size >= MEMO_SIZE) this.#memo = new Map();
      this.#memo.set(key, result);
    }
    return result;
  }

  /** Moves past a match and adds it to the current one. */
  acceptMatch(match: Match | null): boolean {
    if (match === null) return false;
    const { rule, children } = match;
    const only = children.length === 1 ? children[0] : undefined;
    if (only && (rule === undefined || (rule.passesLoneItem && isOneItem(only)))) this.current.children.push(only);
    else if (rule !== undefined || children.length > 0) this.current.children.push(match);
    this.offset = match.end;
    return true;
  }

  markUsed(member: number): void {
    this.current.used = (this.current.used ?? new Set<number>()).add(member);
  }

  acceptLexeme(lexeme: Lexeme): void {
    if (lexeme.token.role === 'value') this.current.children.push(lexeme);
    this.offset = skipTrivia(this.sql, lexeme.startOffset + lexeme.image.length);
  }
}
