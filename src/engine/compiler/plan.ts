import { BUILTINS } from './builtins.js';
import {
  choice,
  commaSeparated,
  type Expression,
  optional,
  type Rule,
  sequence,
  sequenceOf,
  syntax,
  type Token,
  value,
  wrappableList,
} from './expression.js';
import { combineItems, listItems, type ParamsShape } from './params.js';
import { secretClauseAt } from './secret-slots.js';
import { type Definition, type Element, elementsOf, type Leaf, type SyntaxTree } from './syntax-tree.js';
import { END, keyword, stringValue, symbol } from './terminals.js';

export interface Plan extends ParamsShape {
  readonly statement: Expression;
  /** Every key that the params can have. */
  readonly keys: readonly string[];
  readonly directKeys: readonly string[];
  /** The secret slots, each with the keywords before it. */
  readonly secrets: ReadonlyMap<Token, string>;
}

function isSymbol(element: Element | undefined, text: string): boolean {
  return element?.kind === 'symbol' && element.text === text;
}

function isLoneKeyword(alternative: readonly Element[]): boolean {
  return alternative.length === 1 && alternative[0]?.kind === 'keyword';
}

function simplifyUnordered(part: Expression): Expression {
  return part.kind === 'unordered' && part.members.length === 1 ? optional(sequenceOf(part.members)) : part;
}

/** An author's rule, as yet without its body. */
function declare(name: string, body: readonly Element[]): Rule {
  const isList = [...elementsOf(body)].some((element) => element.kind === 'repeat');
  const isFlag = body.every((element) => element.kind === 'keyword');
  const fallback = isList ? (): unknown[] => [] : (): false | null => (isFlag ? false : null);
  return {
    kind: 'rule',
    key: name.replace(/^_+/, ''),
    body: sequence(),
    build: isList ? listItems : combineItems,
    fallback: name.startsWith('_') || name.endsWith('_') ? undefined : fallback,
  };
}

/** Reduces the elements of one definition to an expression. */
class Reducer {
  readonly #rules: Map<string, Rule>;
  readonly #secrets: Map<Token, string>;
  readonly #owner: string | undefined;

  /** Adds the builtin rules that it meets to `rules`, and the secret slots to `secrets`. */
  constructor(rules: Map<string, Rule>, secrets: Map<Token, string>, owner: string | undefined) {
    this.#rules = rules;
    this.#secrets = secrets;
    this.#owner = owner;
  }

  /** `opens` is true for a definition's whole body. Its leading keywords are only syntax, and produce no values. */
  sequence(elements: readonly Element[], opens = false): Expression {
    const parts: Expression[] = [];
    let opening = opens;
    let unordered: Expression[] | undefined;
    for (const [index, element] of elements.entries()) {
      opening &&= element.kind === 'keyword';
      if (element.kind === 'optional') {
        if (!unordered) {
          unordered = [];
          parts.push({ kind: 'unordered', members: unordered });
        }
        for (const member of this.#members(element.alternatives)) unordered.push(member);
        continue;
      }
      unordered = undefined;
      if (opening && element.kind === 'keyword') parts.push(syntax(keyword(element.text)));
      else {
        const parenthesised = isSymbol(elements[index - 1], '(') && isSymbol(elements[index + 1], ')');
        parts.push(this.#element(element, parenthesised, secretClauseAt(elements, index)));
      }
    }
    return sequenceOf(parts.map(simplifyUnordered));
  }

  #members(alternatives: readonly (readonly Element[])[]): Expression[] {
    const members = alternatives.map((alternative) => this.sequence(alternative));
    return members.length > 1 && alternatives.every(isLoneKeyword) ? [choice(members)] : members;
  }

  #element(element: Element, parenthesised: boolean, secretClause: string | undefined): Expression {
    if (element.kind === 'repeat') {
      const item = this.#element(element.item, false, secretClause);
      return parenthesised ? commaSeparated(item) : wrappableList(item);
    }
    if ('alternatives' in element) return choice(element.alternatives.map((alternative) => this.sequence(alternative)));
    const leaf = this.#leaf(element);
    if (leaf.kind === 'token' && secretClause !== undefined) this.#secrets.set(leaf, secretClause);
    return leaf;
  }

  #leaf({ kind, text }: Leaf): Expression {
    if (kind === 'keyword') return value(keyword(text));
    if (kind === 'string') return value(stringValue(text.slice(1, -1)), this.#owner);
    const meaning = this.#rules.get(text) ?? BUILTINS.get(text)?.meaning ?? symbol(text);
    if (meaning.kind === 'symbol') return syntax(meaning);
    if (meaning.kind !== 'rule') return value(meaning, this.#owner);
    this.#rules.set(text, meaning);
    return meaning;
  }
}

function rulesIn(body: readonly Element[], rules: ReadonlyMap<string, Rule>): Rule[] {
  return [...elementsOf(body)].flatMap((element) => ('text' in element && rules.get(element.text)) || []);
}

/** Works out what to match, and the shape of the params, from a checked syntax tree. */
export function planGrammar(tree: SyntaxTree): Plan {
  const rules = new Map([...tree.rules].map(([name, { body }]) => [name, declare(name, body)]));
  const secrets = new Map<Token, string>();
  const reduce = ({ name, body }: Definition): Expression => new Reducer(rules, secrets, name).sequence(body, true);
  for (const [name, definition] of tree.rules) {
    const rule = rules.get(name);
    if (rule) rule.body = reduce(definition);
  }
  const statement = sequence(reduce(tree.statement), syntax(END));

  const { body } = tree.statement;
  const repeats = [...elementsOf(body)].filter((element) => element.kind === 'repeat');
  const repeated = new Set(rulesIn(repeats, rules));
  const defaulted = [...rules.values()].filter((rule) => rule.fallback);
  const keysOf = (some: Rule[]): string[] => [...new Set(some.flatMap((rule) => rule.key ?? []))];
  const direct = rulesIn(body, rules);
  const keys = keysOf([...direct, ...defaulted]);
  return { statement, repeated, defaulted, keys, directKeys: keysOf(direct), secrets };
}
