import {
  Alternation,
  Alternative,
  type ILookaheadStrategy,
  type IOrAlt,
  type IProduction,
  NonTerminal,
  Repetition,
  type Rule,
  Terminal,
  type TokenType,
} from 'chevrotain';
import { bareWordEnd, skipTrivia } from '../../sql/text.js';
import type { Cursor } from './cursor.js';

interface WordNode {
  readonly next: Map<string, WordNode>;
  /** The alternatives that text opening with these words may match, in written order. */
  candidates: number[];
}

const MAX_WORDS = 8;

function inheritCandidates(node: WordNode): void {
  for (const child of node.next.values()) {
    child.candidates = [...node.candidates, ...child.candidates].sort((left, right) => left - right);
    inheritCandidates(child);
  }
}

/** The alternatives worth trying at the cursor. Undefined if an observer needs all of them to be tried. */
function candidatesAt(root: WordNode, { sql, offset, observer }: Cursor): number[] | undefined {
  let node = root;
  let at = offset;
  while (node.next.size > 0) {
    const end = bareWordEnd(sql, at);
    const child = end > at ? node.next.get(sql.slice(at, end).toUpperCase()) : undefined;
    if (child === undefined) break;
    node = child;
    at = skipTrivia(sql, end);
  }
  return observer && at >= observer.from ? undefined : node.candidates;
}

/**
 * Chevrotain's own LL(k) lookahead cannot decide these grammars, where any keyword may also be a value. This one
 * narrows the alternatives by their opening keywords, so that a thousand optionals cost no more each than ten, and
 * takes the first whose gate passes.
 */
export class KeywordLookahead implements ILookaheadStrategy {
  readonly #keywords: ReadonlyMap<TokenType, string>;
  readonly #cursor: () => Cursor;

  constructor(keywords: ReadonlyMap<TokenType, string>, cursor: () => Cursor) {
    this.#keywords = keywords;
    this.#cursor = cursor;
  }

  validate(): [] {
    return [];
  }

  /** A repetition ends when its body stops making progress. */
  buildLookaheadForOptional(): () => boolean {
    return () => true;
  }

  /** Each rule has at most one alternation, whose last alternative is the one for no match. */
  buildLookaheadForAlternation({ rule }: { rule: Rule }): (alternatives?: IOrAlt<unknown>[]) => number {
    const [first] = rule.definition;
    const alternation = first instanceof Repetition ? first.definition[0] : first;
    const recorded = alternation instanceof Alternation ? alternation.definition.slice(0, -1) : [];
    const root = this.#index(
      recorded.map((alternative) => (alternative instanceof Alternative ? alternative.definition : [])),
    );
    const all = [...recorded.keys()];
    return (alternatives) => {
      for (const index of candidatesAt(root, this.#cursor()) ?? all) {
        if (alternatives?.[index]?.GATE?.()) return index;
      }
      return recorded.length;
    };
  }

  #index(alternatives: IProduction[][]): WordNode {
    const root: WordNode = { next: new Map(), candidates: [] };
    for (const [index, definition] of alternatives.entries()) {
      let node = root;
      for (const word of this.#openingWords(definition)) {
        const child = node.next.get(word) ?? { next: new Map(), candidates: [] };
        node.next.set(word, child);
        node = child;
      }
      node.candidates.push(index);
    }
    inheritCandidates(root);
    return root;
  }

  #openingWords(definition: IProduction[]): string[] {
    const words: string[] = [];
    const pending = definition.toReversed();
    while (words.length < MAX_WORDS) {
      const next = pending.pop();
      if (next instanceof NonTerminal) {
        pending.push(...next.definition.slice(0, MAX_WORDS + 1).reverse());
        continue;
      }
      const word = next instanceof Terminal ? this.#keywords.get(next.terminalType) : undefined;
      if (word === undefined) break;
      words.push(word);
    }
    return words;
  }
}
