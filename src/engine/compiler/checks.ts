import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { BUILTINS } from './builtins.js';
import { type Definition, type Element, elementsOf, grammarError, type SyntaxTree } from './syntax-tree.js';

function checkNames({ text, rules }: SyntaxTree, { name, offset, body }: Definition): void {
  if (name !== undefined && /^_+$/.test(name)) throw grammarError(text, offset, name, 'a name needs a letter or digit');
  for (const element of elementsOf(body)) {
    if (element.kind === 'reference' && !rules.has(element.text)) {
      throw grammarError(text, element.offset, name, `there is no rule "${element.text}"`);
    }
    if (
      element.kind === 'builtin' &&
      element.isSecret &&
      /rule|symbol/.test(BUILTINS.get(element.text)?.meaning.kind ?? '')
    ) {
      throw grammarError(
        text,
        element.offset,
        name,
        `${element.text} is a clause and not a value, so it cannot be secret`,
      );
    }
    if (element.kind === 'builtin' && !BUILTINS.has(element.text)) {
      const advice = `write '${element.text}' in quotes for a value, or use one of ${[...BUILTINS.keys()].join(' ')}`;
      throw grammarError(text, element.offset, name, `there is no builtin ${element.text}; ${advice}`);
    }
  }
}

/** Rejects a rule that can start with itself, which would recurse for ever without consuming text. */
function checkLeftRecursion({ text, rules }: SyntaxTree): void {
  const canBeEmpty = new Map<string, boolean>();
  const path: string[] = [];

  function visitRule(name: string, depth: number): boolean {
    const known = canBeEmpty.get(name);
    const rule = rules.get(name);
    if (known !== undefined || !rule) return known ?? false;
    if (path.includes(name)) {
      const cycle = [...path.slice(path.indexOf(name)), name].join(' -> ');
      throw grammarError(text, rule.offset, name, `left recursion (${cycle}); put a keyword first, or use ",..."`);
    }
    path.push(name);
    const empty = rule.body.every((element) => visit(element, depth));
    path.pop();
    canBeEmpty.set(name, empty);
    return empty;
  }

  function visit(element: Element, depth: number): boolean {
    if (depth > LIMITS.openingDepth) {
      throw limitExceeded("The grammar's rules are nested too deeply", LIMITS.openingDepth, 'levels');
    }
    if (element.kind === 'reference') return visitRule(element.text, depth + 1);
    if (element.kind === 'repeat') {
      visit(element.item, depth + 1);
      return false;
    }
    if (!('alternatives' in element)) return element.text === '<statement>';
    const empties = element.alternatives.map((parts) => parts.every((part) => visit(part, depth + 1)));
    return element.kind === 'optional' || empties.includes(true);
  }

  for (const name of rules.keys()) visitRule(name, 0);
}

/** Only rules reach the params, so a value in the statement itself is read and then dropped. */
export function droppedValueWarning({ statement, rules }: SyntaxTree, command: string): string | undefined {
  const values = [...elementsOf(statement.body)].flatMap((element) => {
    if (!('text' in element)) return [];
    const meaning = element.kind === 'builtin' ? BUILTINS.get(element.text)?.meaning.kind : undefined;
    const isValue = element.kind === 'string' || (meaning && meaning !== 'rule' && meaning !== 'symbol');
    return isValue ? element.text + (element.isSecret ? '!' : '') : [];
  });
  const [first] = values;
  if (first === undefined) return undefined;
  let name =
    first
      .toLowerCase()
      .match(/[a-z0-9]+/g)
      ?.join('_') ?? 'value';
  while (rules.has(name)) name = `other_${name}`;
  return (
    `In the grammar of ${command}, the handler never gets ${values.join(', ')}: only a rule gives a value a params key. ` +
    `Write ${name} in place of ${first}, and add this line after the ";": ${name} = ${first}`
  );
}

export function checkGrammar(tree: SyntaxTree): void {
  for (const definition of [tree.statement, ...tree.rules.values()]) checkNames(tree, definition);
  checkLeftRecursion(tree);
}
