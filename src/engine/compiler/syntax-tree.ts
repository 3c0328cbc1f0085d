import { FusionError } from '../../errors/fusion-error.js';
import { countLineBreaks } from '../../sql/text.js';

/** An element written as one token. */
export interface Leaf {
  readonly kind: 'keyword' | 'string' | 'builtin' | 'reference' | 'symbol';
  readonly text: string;
  readonly offset: number;
  /** Whether a `!` follows it. */
  readonly isSecret?: boolean;
}

export type Element =
  | Leaf
  | { readonly kind: 'optional' | 'choice'; readonly alternatives: readonly (readonly Element[])[] }
  | { readonly kind: 'repeat'; readonly item: Element };

/** A token of a definition with the text that comes before it, from which the syntax text is laid out. */
export interface Piece {
  readonly gap: string;
  readonly text: string;
}

export interface Definition {
  /** Undefined for the statement. */
  readonly name: string | undefined;
  readonly offset: number;
  readonly body: readonly Element[];
  readonly pieces: readonly Piece[];
}

export interface SyntaxTree {
  /** The docstring up to its help, with a line break put before it. Offsets point into this. */
  readonly text: string;
  readonly statement: Definition;
  readonly rules: ReadonlyMap<string, Definition>;
}

/** Every element of a body, nested ones included. */
export function* elementsOf(body: readonly Element[]): Generator<Element> {
  for (const element of body) {
    yield element;
    if (element.kind === 'repeat') yield* elementsOf([element.item]);
    else if ('alternatives' in element) yield* elementsOf(element.alternatives.flat());
  }
}

export function grammarError(text: string, offset: number, rule: string | undefined, problem: string): FusionError {
  const line = countLineBreaks(text, 0, offset);
  const place = rule === undefined ? 'the statement' : `rule "${rule}"`;
  return new FusionError('FUSION_GRAMMAR_ERROR', `Invalid grammar at line ${line}, in ${place}: ${problem}.`);
}
