import type { Expression } from './expression.js';
import type { Terminal } from './terminals.js';

/** With more first tokens than this, checking them costs about as much as trying the rule. */
const MAX_OPENERS = 6;

interface Opening {
  readonly terminals: readonly Terminal[];
  readonly mayBeEmpty: boolean;
}

/**
 * Computes small FIRST sets: the keywords and symbols that an expression can start with. The parser uses them to skip
 * rules that cannot match, which more than halves the time to parse a long condition.
 */
export class Openers {
  readonly #known = new Map<Expression, Opening | undefined>();

  /** Undefined if the expression can start with a value, has too many first tokens, or can be empty. */
  of(expression: Expression): readonly Terminal[] | undefined {
    const opening = this.#opening(expression);
    return opening?.mayBeEmpty ? undefined : opening?.terminals;
  }

  #opening(expression: Expression): Opening | undefined {
    if (!this.#known.has(expression)) this.#known.set(expression, this.#find(expression));
    return this.#known.get(expression);
  }

  #find(expression: Expression): Opening | undefined {
    switch (expression.kind) {
      case 'token': {
        const { terminal } = expression;
        const isFixed = terminal.kind === 'keyword' || terminal.kind === 'symbol';
        return isFixed ? { terminals: [terminal], mayBeEmpty: false } : undefined;
      }
      case 'rule':
        return this.#opening(expression.body);
      case 'sequence':
        return this.#union(expression.parts, true);
      case 'choice': {
        const opening = this.#union(expression.alternatives, false);
        return opening && expression.needsText ? { ...opening, mayBeEmpty: false } : opening;
      }
      default: {
        const opening = this.#union(expression.kind === 'unordered' ? expression.members : [expression.body], false);
        return opening && { ...opening, mayBeEmpty: true };
      }
    }
  }

  #union(parts: readonly Expression[], inSequence: boolean): Opening | undefined {
    const terminals = new Set<Terminal>();
    let mayBeEmpty = inSequence;
    for (const part of parts) {
      const opening = this.#opening(part);
      for (const terminal of opening?.terminals ?? []) terminals.add(terminal);
      if (!opening || terminals.size > MAX_OPENERS) return undefined;
      mayBeEmpty = inSequence ? opening.mayBeEmpty : mayBeEmpty || opening.mayBeEmpty;
      if (inSequence && !mayBeEmpty) break;
    }
    return { terminals: [...terminals], mayBeEmpty };
  }
}
