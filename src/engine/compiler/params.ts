import { LIMITS, limitExceeded } from '../../sql/limits.js';
import { type Match, tokenValue } from './cursor.js';
import type { Rule } from './expression.js';

export type Params = Record<string, unknown>;

export interface ParamsShape {
  /** The rules that the statement itself repeats with `,...`. */
  readonly repeated: ReadonlySet<Rule>;
  readonly defaulted: readonly Rule[];
}

/** The value that a named rule produced. A class, so that it cannot be confused with a JSON value. */
class RuleItem {
  readonly rule: Rule;
  readonly key: string;
  readonly value: unknown;

  constructor(rule: Rule, key: string, value: unknown) {
    this.rule = rule;
    this.key = key;
    this.value = value;
  }
}

// Plain assignment is safe for every key here: leading underscores are dropped, so none is `__proto__`.

function plain(item: unknown): unknown {
  return item instanceof RuleItem ? { [item.key]: item.value } : item;
}

/** The value of a rule whose body has a list. */
export function listItems(items: unknown[]): unknown[] {
  return items.map(plain);
}

/** The value of any other rule. */
export function combineItems(items: unknown[]): unknown {
  if (items.length <= 1) return items.length === 0 ? true : plain(items[0]);
  const merged: Params = {};
  for (const item of items) {
    if (!(item instanceof RuleItem) || Object.hasOwn(merged, item.key)) return listItems(items);
    merged[item.key] = item.value;
  }
  return merged;
}

/** Builds values from the final parse tree, so that no work is spent on alternatives that backtracking dropped. */
class Evaluation {
  readonly matched = new Set<Rule>();
  readonly #maxEmptyMatches: number;
  #emptyMatches = 0;

  constructor(statementLength: number) {
    this.#maxEmptyMatches = LIMITS.emptyMatches + statementLength;
  }

  collect(match: Match, items: unknown[]): unknown[] {
    // Empty matches can double with each level of rules, even in a short statement, so they have their own limit.
    if (match.start === match.end && ++this.#emptyMatches > this.#maxEmptyMatches) {
      throw limitExceeded('Too many rules match no text', this.#maxEmptyMatches, 'matches');
    }
    for (const child of match.children) {
      if (!('children' in child)) items.push(tokenValue(child));
      else if (child.rule === undefined) this.collect(child, items);
      else items.push(this.#itemOf(child.rule, child));
    }
    return items;
  }

  #itemOf(rule: Rule, match: Match): unknown {
    const value = rule.build(this.collect(match, []));
    if (rule.key === undefined) return value;
    this.matched.add(rule);
    return new RuleItem(rule, rule.key, value);
  }
}

export function buildParams(statement: Match, { repeated, defaulted }: ParamsShape): Params {
  const evaluation = new Evaluation(statement.end);
  const params: Params = {};
  let lists: Map<string, unknown[]> | undefined;
  for (const item of evaluation.collect(statement, [])) {
    if (!(item instanceof RuleItem)) continue;
    const { rule, key, value } = item;
    const seen = Object.hasOwn(params, key);
    if (seen || repeated.has(rule)) {
      lists ??= new Map();
      const list = lists.get(key) ?? (seen ? [params[key]] : []);
      list.push(value);
      lists.set(key, list);
      params[key] = list;
    } else params[key] = value;
  }
  for (const rule of defaulted) {
    if (rule.key === undefined || evaluation.matched.has(rule) || Object.hasOwn(params, rule.key)) continue;
    params[rule.key] = repeated.has(rule) ? [] : rule.fallback?.();
  }
  return params;
}
