import { createToken, EmbeddedActionsParser, EOF, type IOrAlt, type IToken, Lexer, type TokenType } from 'chevrotain';
import { Cursor, type Lexeme, type Match, type Observer } from './cursor.js';
import type { Expression, Token } from './expression.js';
import { KeywordLookahead } from './keyword-lookahead.js';
import { NO_MATCH, type Terminal } from './terminals.js';

/** Matches at the cursor and moves it. On false the enclosing production gives up and restores the cursor. */
type Step = () => boolean;
type ParserRule = () => Match | null;

const IDLE = new Cursor('');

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
  match(sql: string, observer?: Observer): Match | null {
    this.#cursor = new Cursor(sql, observer);
    try {
      return this.subrule(0, this.#statement);
    } finally {
      // A statement may hold a password, so nothing of it is kept.
      this.#cursor = IDLE;
      this.#lookahead = undefined;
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

  #body(expression: Expression): Step {
    switch (expression.kind) {
      case 'choice':
        return this.#firstOf(expression.alternatives.map((part) => this.#alternative(part, expression.needsText)));
      case 'run':
        return this.#repeated(this.#firstOf(expression.members.map((part, index) => this.#member(part, index))));
      case 'many':
        return this.#repeated(this.#call(expression.body));
      default:
        return this.#step(expression);
    }
  }

  #step(expression: Expression): Step {
    if (expression.kind === 'token') return this.#consume(expression);
    if (expression.kind !== 'sequence') return this.#call(expression);
    const steps = expression.parts.map((part) => this.#step(part));
    return () => {
      for (const step of steps) if (!step()) return false;
      return true;
    };
  }

  #call(expression: Expression): Step {
    const rule = this.#ruleFor(expression);
    return () => {
      const match = this.subrule(0, rule);
      return this.RECORDING_PHASE || this.#cursor.acceptMatch(match);
    };
  }

  /** The gate does the matching. When the alternative is then taken, the cursor remembers the result. */
  #alternative(expression: Expression, needsText: boolean): Required<Pick<IOrAlt<boolean>, 'GATE' | 'ALT'>> {
    const rule = this.#ruleFor(expression);
    return {
      GATE: () => {
        const match = this.subrule(0, rule);
        return match !== null && (!needsText || match.end > this.#cursor.offset);
      },
      ALT: this.#call(expression),
    };
  }

  #member(expression: Expression, index: number): IOrAlt<boolean> {
    const { GATE, ALT } = this.#alternative(expression, true);
    return {
      GATE: () => !this.#cursor.current.used?.has(index) && GATE(),
      ALT: () => {
        if (!this.RECORDING_PHASE) {
          const run = this.#cursor.current;
          run.used = (run.used ?? new Set<number>()).add(index);
        }
        return ALT();
      },
    };
  }

  #firstOf(alternatives: IOrAlt<boolean>[]): Step {
    const orNothing = [...alternatives, { ALT: () => false }];
    return () => this.or(0, orNothing);
  }

  #repeated(step: Step): Step {
    return () => {
      this.many(0, step);
      return true;
    };
  }

  #consume(token: Token): Step {
    const { terminal } = token;
    const tokenType = this.#tokenTypeOf(terminal);
    const tokenTypeIdx = tokenType.tokenTypeIdx ?? 0;
    return () => {
      if (!this.RECORDING_PHASE) {
        const cursor = this.#cursor;
        const { sql, offset } = cursor;
        cursor.observer?.(token, cursor);
        const end = terminal.scan(sql, offset);
        if (end === NO_MATCH) return false;
        this.#lookahead = { image: sql.slice(offset, end), startOffset: offset, tokenType, tokenTypeIdx, token };
      }
      this.consume(0, tokenType);
      return true;
    };
  }

  #tokenTypeOf(terminal: Terminal): TokenType {
    const tokenType = this.#tokenTypes.get(terminal) ?? createToken({ name: terminal.label, pattern: Lexer.NA });
    this.#tokenTypes.set(terminal, tokenType);
    if (terminal.isBareWord) this.#keywords.set(tokenType, terminal.label);
    return tokenType;
  }
}
