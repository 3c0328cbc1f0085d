import { createToken, EmbeddedActionsParser, EOF, type IToken, Lexer, type TokenType } from 'chevrotain';
import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { DEFAULT_MODE, type SqlMode } from '../../sql/sql-mode.js';
import { Cursor, type Lexeme, type Match, type Observer } from './cursor.js';
import type { Expression, Token } from './expression.js';
import { KeywordLookahead } from './keyword-lookahead.js';
import { Openers } from './openers.js';
import { NO_MATCH, type Terminal } from './terminals.js';

/** Matches at the cursor and moves it. On false the enclosing production gives up and restores the cursor. */
type Step = () => boolean;
type ParserRule = () => Match | null;

interface Alternative {
  GATE: () => boolean;
  ALT: Step;
}

const IDLE = new Cursor('', DEFAULT_MODE);
/** Reading this many characters takes about as long as trying a rule. */
const CHARACTERS_IN_A_STEP = 128;

function allOf(steps: readonly Step[]): Step {
  return () => {
    for (const step of steps) if (!step()) return false;
    return true;
  };
}

/**
 * The Chevrotain parser of one grammar, with a rule for each of the grammar's rules and groups. It departs from the
 * usual set-up in two ways. Tokens are read on demand, because the grammar decides what the next text means. And a
 * rule that fails returns null instead of throwing, because failing is how optionals and choices are decided.
 */
export class StatementParser extends EmbeddedActionsParser {
  readonly #rules = new Map<Expression, ParserRule>();
  readonly #undefinedBodies: (() => void)[] = [];
  readonly #tokenTypes = new Map<Terminal, TokenType>();
  readonly #openers = new Openers();
  readonly #keywords: Map<TokenType, string>;
  readonly #statement: ParserRule;
  #cursor = IDLE;
  #lookahead: Lexeme | undefined;
  #gated: Match | null = null;
  #steps = 0;
  #furthest = 0;

  constructor(statement: Expression) {
    const keywords = new Map<TokenType, string>();
    // The grammar was checked when it was read, and ordered choice makes Chevrotain's ambiguities harmless.
    super([EOF], { skipValidations: true, lookaheadStrategy: new KeywordLookahead(keywords, () => this.#cursor) });
    this.#keywords = keywords;
    this.#statement = this.#ruleFor(statement);
    for (const define of this.#undefinedBodies) define();
    this.performSelfAnalysis();
  }

  /** The greatest offset at which the last `match` looked for a token. */
  get furthest(): number {
    return this.#furthest;
  }

  /** What the statement matched, or null. */
  match(sql: string, mode: SqlMode, observer?: Observer): Match | null {
    this.#cursor = new Cursor(sql, mode, observer);
    this.#steps = this.#furthest = 0;
    try {
      return this.subrule(0, this.#statement);
    } finally {
      // A statement may hold a password, so nothing of it is kept.
      this.#cursor = IDLE;
      this.#lookahead = undefined;
      this.#gated = null;
    }
  }

  // Chevrotain's lexer adapter: the three methods through which it reads tokens.

  protected override LA_FAST(): IToken {
    return this.#lookahead ?? super.LA(1);
  }

  protected consumeToken(): void {
    if (this.#lookahead) this.#cursor.acceptLexeme(this.#lookahead);
  }

  protected getLexerPosition(): number {
    return this.#cursor.offset;
  }

  #ruleFor(expression: Expression): ParserRule {
    const known = this.#rules.get(expression);
    if (known) return known;
    const index = this.#rules.size;
    const rule = expression.kind === 'rule' ? expression : undefined;
    const production = { index, rule, matchBody: (): boolean => false };
    const name = `production${index}`;
    const parserRule: ParserRule = this.RULE(name, () => {
      if (this.RECORDING_PHASE) {
        production.matchBody();
        return null;
      }
      this.#spend(1);
      return this.#cursor.attempt(production);
    });
    this.#rules.set(expression, parserRule);
    // Bodies are built from a queue, so that neither recursive rules nor long chains of them recurse here.
    this.#undefinedBodies.push(() => {
      production.matchBody = this.#body(rule?.body ?? expression);
    });
    return parserRule;
  }

  /**
   * Each choice or unordered group gets its own rule, because the lookahead expects at most one alternation in a rule.
   */
  #body(expression: Expression): Step {
    if (expression.kind === 'choice') {
      return this.#firstOf(expression.alternatives.map((part) => this.#alternative(part, expression.needsText)));
    }
    if (expression.kind !== 'unordered') return this.#step(expression);
    return this.#repeated(this.#firstOf(expression.members.map((part, index) => this.#member(part, index))));
  }

  #step(expression: Expression): Step {
    switch (expression.kind) {
      case 'token':
        return this.#consume(expression);
      case 'sequence':
        return allOf(expression.parts.map((part) => this.#step(part)));
      case 'optional':
        return this.#optional(this.#alternative(expression.body, true));
      case 'many':
        return this.#repeated(this.#call(expression.body));
      default:
        return this.#call(expression);
    }
  }

  #call(expression: Expression): Step {
    const rule = this.#ruleFor(expression);
    const openers = this.#openers.of(expression);
    return () => {
      if (this.RECORDING_PHASE) {
        this.subrule(0, rule);
        return true;
      }
      return this.#mayOpen(openers) && this.#cursor.acceptMatch(this.subrule(0, rule));
    };
  }

  #mayOpen(openers: readonly Terminal[] | undefined): boolean {
    const { offset, observer } = this.#cursor;
    if (!openers || (observer && offset >= observer.from)) return true;
    for (const terminal of openers) if (this.#endOf(terminal) !== NO_MATCH) return true;
    return false;
  }

  /** Backtracks with a Chevrotain gate that tries the alternative. The gate's match is reused, not parsed twice. */
  #alternative(expression: Expression, needsText: boolean): Alternative {
    if (expression.kind === 'token') {
      const tokenType = this.#tokenTypeOf(expression.terminal);
      return { GATE: () => this.#scan(expression, tokenType), ALT: () => Boolean(this.consume(0, tokenType)) };
    }
    const rule = this.#ruleFor(expression);
    const openers = this.#openers.of(expression);
    return {
      GATE: () => {
        if (!this.#mayOpen(openers)) return false;
        const match = this.subrule(0, rule);
        this.#gated = match;
        return match !== null && (!needsText || match.end > this.#cursor.offset);
      },
      ALT: () => (this.RECORDING_PHASE ? this.subrule(0, rule) !== null : this.#cursor.acceptMatch(this.#gated)),
    };
  }

  #member(expression: Expression, index: number): Alternative {
    const { GATE, ALT } = this.#alternative(expression, true);
    return {
      GATE: () => !this.#cursor.current.used?.has(index) && GATE(),
      ALT: () => {
        if (!this.RECORDING_PHASE) this.#cursor.markUsed(index);
        return ALT();
      },
    };
  }

  #firstOf(alternatives: Alternative[]): Step {
    const orNothing = [...alternatives, { ALT: () => false }];
    return () => this.or(0, orNothing);
  }

  #optional({ GATE, ALT }: Alternative): Step {
    const option = { GATE, DEF: ALT };
    return () => this.option(0, option) ?? true;
  }

  #repeated(step: Step): Step {
    return () => {
      this.many(0, step);
      return true;
    };
  }

  #consume(token: Token): Step {
    const tokenType = this.#tokenTypeOf(token.terminal);
    return () => (this.RECORDING_PHASE || this.#scan(token, tokenType)) && Boolean(this.consume(0, tokenType));
  }

  /** Makes the token the lookahead, if the text at the cursor can be read as one. */
  #scan(token: Token, tokenType: TokenType): boolean {
    const cursor = this.#cursor;
    const { sql, offset, mode } = cursor;
    cursor.observer?.see(token, cursor);
    const end = this.#endOf(token.terminal);
    if (end === NO_MATCH) return false;
    const tokenTypeIdx = tokenType.tokenTypeIdx ?? 0;
    this.#lookahead = { image: sql.slice(offset, end), startOffset: offset, tokenType, tokenTypeIdx, token, mode };
    return true;
  }

  #endOf(terminal: Terminal): number {
    const { sql, offset, mode } = this.#cursor;
    if (offset > this.#furthest) this.#furthest = offset;
    const end = terminal.scan(sql, offset, mode);
    if (end - offset > CHARACTERS_IN_A_STEP) this.#spend(Math.floor((end - offset) / CHARACTERS_IN_A_STEP));
    return end;
  }

  #spend(steps: number): void {
    this.#steps += steps;
    if (this.#steps > LIMITS.parseSteps) {
      throw limitExceeded('The statement has too many list items or conditions', LIMITS.parseSteps, 'parsing steps');
    }
  }

  #tokenTypeOf(terminal: Terminal): TokenType {
    const tokenType = this.#tokenTypes.get(terminal) ?? createToken({ name: terminal.label, pattern: Lexer.NA });
    this.#tokenTypes.set(terminal, tokenType);
    if (terminal.isBareWord) this.#keywords.set(tokenType, terminal.label);
    return tokenType;
  }
}
