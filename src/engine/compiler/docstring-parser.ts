import { EmbeddedActionsParser, type IParserErrorMessageProvider, type IToken, type TokenType } from 'chevrotain';
import * as tokens from './docstring-lexer.js';
import type { Element, Leaf } from './syntax-tree.js';

function misplaced(token: IToken | undefined, otherwise: string): string {
  if (token?.tokenType === tokens.Bar) return '"|" needs an element on each side, and { } or [ ] around them';
  if (token?.tokenType === tokens.Ellipsis) return '",..." must follow a string, a builtin, a rule or a { }';
  if (token?.tokenType === tokens.SecretMark) return `"!" marks a secret, and must follow a '<value>' or a builtin`;
  return otherwise;
}

const RULE_FORM =
  'a rule is written "name = body", with a name of a-z, 0-9 and _, and goes on after "&" on later lines';

const errorMessageProvider: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: ({ expected, actual }) =>
    expected === tokens.Equals ? `"=" is missing: ${RULE_FORM}` : misplaced(actual, `${expected.LABEL} is missing`),
  buildEarlyExitMessage: ({ actual, customUserDescription }) =>
    misplaced(actual[0], customUserDescription ?? 'an element is missing'),
  buildNoViableAltMessage: ({ actual }) => misplaced(actual[0], 'an element is missing'),
  buildNotAllInputParsedMessage: ({ firstRedundant }) => misplaced(firstRedundant, RULE_FORM),
};

export class DocstringParser extends EmbeddedActionsParser {
  /** The bodies of the statement and of each rule, in the order written. */
  readonly docstring = this.RULE('docstring', (): Element[][] => {
    const bodies = [this.SUBRULE(this.sequence)];
    this.CONSUME(tokens.Semicolon);
    this.OPTION(() => bodies.push(this.SUBRULE(this.definition)));
    this.MANY(() => {
      this.CONSUME(tokens.LineBreak);
      this.OPTION1(() => bodies.push(this.SUBRULE1(this.definition)));
    });
    return bodies;
  });

  readonly definition = this.RULE('definition', (): Element[] => {
    this.CONSUME(tokens.Name);
    this.CONSUME(tokens.Equals);
    return this.SUBRULE(this.sequence);
  });

  readonly sequence = this.RULE('sequence', (): Element[] => {
    const elements: Element[] = [];
    this.AT_LEAST_ONE(() => elements.push(this.SUBRULE(this.element)));
    return elements;
  });

  readonly element = this.RULE('element', (): Element => {
    return this.OR<Element>([
      { ALT: () => this.#leaf('keyword', tokens.Keyword) },
      { ALT: () => this.#leaf('symbol', tokens.Equals) },
      { ALT: () => this.#leaf('symbol', tokens.Parenthesis) },
      { ALT: () => this.SUBRULE(this.optional) },
      { ALT: () => this.SUBRULE(this.repeatable) },
    ]);
  });

  readonly repeatable = this.RULE('repeatable', (): Element => {
    const item = this.OR<Element>([
      { ALT: () => this.#slot(this.#leaf('string', tokens.Label), 1) },
      { ALT: () => this.#slot(this.#leaf('builtin', tokens.Builtin), 2) },
      { ALT: () => this.#leaf('reference', tokens.Name) },
      { ALT: () => this.SUBRULE(this.choice) },
    ]);
    return this.OPTION(() => this.CONSUME(tokens.Ellipsis)) ? { kind: 'repeat', item } : item;
  });

  readonly optional = this.RULE('optional', (): Element => {
    const alternatives: Element[][] = [];
    this.CONSUME(tokens.OpenOptional);
    this.AT_LEAST_ONE_SEP({ SEP: tokens.Bar, DEF: () => alternatives.push(this.SUBRULE(this.sequence)) });
    this.CONSUME(tokens.CloseOptional);
    return { kind: 'optional', alternatives };
  });

  readonly choice = this.RULE('choice', (): Element => {
    this.CONSUME(tokens.OpenChoice);
    const alternatives = [this.SUBRULE(this.sequence)];
    this.AT_LEAST_ONE({
      ERR_MSG: '{ } needs at least two alternatives, separated by "|"',
      DEF: () => {
        this.CONSUME(tokens.Bar);
        alternatives.push(this.SUBRULE1(this.sequence));
      },
    });
    this.CONSUME(tokens.CloseChoice);
    return { kind: 'choice', alternatives };
  });

  constructor() {
    // Chevrotain's checks of this fixed grammar would run in every process.
    super(tokens.docstringTokens, { errorMessageProvider, maxLookahead: 1, skipValidations: true });
    this.performSelfAnalysis();
  }

  #slot(leaf: Leaf, index: number): Leaf {
    return this.option(index, () => this.consume(index, tokens.SecretMark)) ? { ...leaf, isSecret: true } : leaf;
  }

  #leaf(kind: Leaf['kind'], type: TokenType): Leaf {
    const { image, startOffset } = this.CONSUME(type);
    return { kind, text: image, offset: startOffset };
  }
}
