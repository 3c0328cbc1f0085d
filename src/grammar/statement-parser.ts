import { createToken, EmbeddedActionsParser, EOF, type IToken, Lexer, type TokenType } from 'chevrotain';
import { DEFAULT_MODE, type SqlMode } from '../sql/sql-mode.js';
import { Cursor, type Lexeme, type Match, type Observer } from './cursor.js';
import type { Expression, Token } from './expression.js';
import { KeywordLookahead } from './keyword-lookahead.js';
import { NO_MATCH, type Terminal } from './terminals.js';

/** Matches at the cursor and moves it. On false the enclosing production gives up and restores the cursor. */
type Step = () => boolean;
type ParserRule = () => Match | null;

interface Alternative {
  GATE: () => boolean;
  ALT: Step;
}

const IDLE = new Cursor('', DEFAULT_MODE);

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
  readonly #keywords: Map<TokenType, string>;
  readonly #statement: ParserRule;
  #cursor = IDLE;
  #lookahead: Lexeme | undefined;
  #gated: Match | null = null;

  constructor(statement: Expression) {
    const keywords = new Map<TokenType, string>();
    // The grammar was checked when it was read, and ordered choice makes Chevrotain's ambiguities harmless.
    super([EOF], { skipValidations: true, lookaheadStrategy: new KeywordLookahead(keywords, () => this.#cursor) });
    this.#keywords = keywords;
    this.#statement = this.#ruleFor(statement);
    for (const define of this.#undefinedBodies) define();
    this.performSelfAnalysis();
  }

  /** What the statement matched, or null. */
  match(sql: string, mode: SqlMode, observer?: Observer): Match | null {
    this.#cursor = new Cursor(sql, mode, observer);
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
      if (!this.RECORDING_PHASE) return this.#cursor.attempt(production);
      production.matchBody();
      return null;
    });
    this.#rules.set(expression, parserRule);
    // Bodies are built from a queue, so that neither recursive rules nor long chains of them recurse here.
    this.#undefinedBodies.push(() => {
      production.matchBody = this.#body(rule?.body ?? expression);
    });
    return parserRule;
  }

  /** A choice or a run fills a rule of its own, as the lookahead expects at most one alternation in each. */
  #body(expression: Expression): Step {
    if (expression.kind === 'choice') {
      return this.#firstOf(expression.alternatives.map((part) => this.#alternative(part, expression.needsText)));
    }
    if (expression.kind !== 'run') return this.#step(expression);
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
    return () => {
      const match = this.subrule(0, rule);
      return this.RECORDING_PHASE || this.#cursor.acceptMatch(match);
    };
  }

  /** Backtracking in Chevrotain's manner, by a gate that tries the alternative. What it matched is kept, not redone. */
  #alternative(expression: Expression, needsText: boolean): Alternative {
    if (expression.kind === 'token') {
      const tokenType = this.#tokenTypeOf(expression.terminal);
      return { GATE: () => this.#scan(expression, tokenType), ALT: () => Boolean(this.consume(0, tokenType)) };
    }
    const rule = this.#ruleFor(expression);
    return {
      GATE: () => {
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
    const end = token.terminal.scan(sql, offset, mode);
    if (end === NO_MATCH) return false;
    const tokenTypeIdx = tokenType.tokenTypeIdx ?? 0;
    this.#lookahead = { image: sql.slice(offset, end), startOffset: offset, tokenType, tokenTypeIdx, token, mode };
    return true;
  }

  #tokenTypeOf(terminal: Terminal): TokenType {
    const tokenType = this.#tokenTypes.get(terminal) ?? createToken({ name: terminal.label, pattern: Lexer.NA });
    this.#tokenTypes.set(terminal, tokenType);
    if (terminal.isBareWord) this.#keywords.set(tokenType, terminal.label);
    return tokenType;
  }
}
