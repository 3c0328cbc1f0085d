import { symbol, type Terminal } from './terminals.js';

/** What the parser is generated from: an author's grammar and the builtins are both reduced to these. */
export type Expression =
  | Token
  | Rule
  | { readonly kind: 'sequence'; readonly parts: readonly Expression[] }
  /** The first alternative that matches. With `needsText`, matching no text does not count. */
  | { readonly kind: 'choice'; readonly alternatives: readonly Expression[]; readonly needsText: boolean }
  /** Any of the members, each at most once, in any order. */
  | { readonly kind: 'unordered'; readonly members: readonly Expression[] }
  | { readonly kind: 'optional' | 'many'; readonly body: Expression };

export interface Token {
  readonly kind: 'token';
  readonly terminal: Terminal;
  /** A `value` is passed to its rule's `build`. A `hidden` token is left out of a syntax error's expected tokens. */
  readonly role: 'value' | 'syntax' | 'hidden';
  /** The rule that completion reports for it. */
  readonly owner: string | undefined;
}

export interface Rule {
  readonly kind: 'rule';
  /** The params key. A rule without one is a part of a builtin, and its value is a plain item. */
  readonly key?: string;
  /** Assigned after the rule is made, when rules use one another. */
  body: Expression;
  /** Makes the rule's value from its items. */
  build(items: unknown[]): unknown;
  /**
   * Whether a single item is the rule's value, unchanged.
   * The match node is then dropped, which saves memory in long lists.
   */
  readonly passesLoneItem?: boolean;
  /** Makes the value for a rule that matched nowhere. */
  readonly fallback?: (() => unknown) | undefined;
}

export function value(terminal: Terminal, owner?: string): Token {
  return { kind: 'token', terminal, role: 'value', owner };
}

export function syntax(terminal: Terminal, role: 'syntax' | 'hidden' = 'syntax'): Token {
  return { kind: 'token', terminal, role, owner: undefined };
}

export function sequence(...parts: Expression[]): Expression {
  return sequenceOf(parts);
}

export function sequenceOf(parts: readonly Expression[]): Expression {
  return parts.length === 1 && parts[0] ? parts[0] : { kind: 'sequence', parts };
}

export function choice(alternatives: readonly Expression[]): Expression {
  return { kind: 'choice', alternatives, needsText: false };
}

export function optional(body: Expression): Expression {
  return { kind: 'optional', body };
}

export function many(body: Expression): Expression {
  return { kind: 'many', body };
}

/** A part of a builtin. `Items` states what its body yields, which the types cannot work out. */
export function mapped<Items extends unknown[]>(body: Expression, build: (items: Items) => unknown): Rule {
  return { kind: 'rule', body, build };
}

export function commaSeparated(item: Expression): Expression {
  const filled: Expression = item.kind === 'token' ? item : { kind: 'choice', alternatives: [item], needsText: true };
  return sequence(filled, many(sequence(syntax(symbol(',')), filled)));
}

/**
 * A list with optional brackets around it. The bare list is tried first, so that an item's own brackets stay with it.
 */
export function wrappableList(item: Expression): Expression {
  const items = commaSeparated(item);
  const wrapped = (open: string, close: string): Expression =>
    sequence(syntax(symbol(open), 'hidden'), items, syntax(symbol(close)));
  return choice([items, wrapped('(', ')'), wrapped('[', ']'), wrapped('{', '}')]);
}
