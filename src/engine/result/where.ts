import type { ComparisonOperator, Condition } from '../compiler/condition.js';
import type { Column } from './cells.js';
import { locateColumn } from './columns.js';
import { compareKeys, type SortKey } from './compare.js';
import { compileMatcher } from './like.js';
import {
  columnOperand,
  invalidCondition,
  literalOperand,
  type Operand,
  type Row,
  truthOperand,
  unify,
} from './operands.js';
import { compareSizes, isSize } from './sizes.js';
import { WorkBudget } from './work-budget.js';

/** Gives SQL's three truth values: null is UNKNOWN. */
type Test = (row: Row) => boolean | null;

// Everywhere else in a command, a bare word is a value.
const QUOTE_HINT = ' In WHERE, text needs quotes.';

/** What a term costs on each row, beside the characters that it compares. */
const STEPS_FOR_A_TERM = 5;

const HOLDS: Record<ComparisonOperator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<=>': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

const ORDERING = new Set<ComparisonOperator>(['<', '<=', '>', '>=']);

/** Names and types are checked here, once, so a mistake is an error even when there are no rows. */
export function compileCondition(condition: Condition, columns: readonly Column[]): Test {
  const budget = new WorkBudget();
  const named = new Map<string, Operand>();

  function operandOf(node: Condition, hint?: string): Operand {
    if (node.type === 'literal') return literalOperand(node.value, node.text, budget);
    if (node.type !== 'column') return truthOperand(counted(testOf(node), budget));
    const name = node.name.toLowerCase();
    const operand = named.get(name) ?? columnOperand(locateColumn(columns, node.name, hint), budget);
    named.set(name, operand);
    return operand;
  }

  /** Literals go into a Set, so the cost for each row does not grow with their number. */
  function isAmong(subject: Condition, items: readonly Condition[]): Test {
    const operand = operandOf(subject);
    const keys = new Set<SortKey | null>();
    const tests: Test[] = [];
    for (const item of items) {
      const other = operandOf(item, QUOTE_HINT);
      if (subject.type === 'column' && item.type === 'literal') keys.add(lookupKey(unify(operand, other)[1].key([])));
      else tests.push(compare(operand, '=', other, budget));
    }
    const isListed: Test = (row) => {
      const key = operand.key(row);
      if (key === null) return null;
      return keys.has(lookupKey(key)) || (keys.has(null) ? null : false);
    };
    return any(keys.size > 0 ? [isListed, ...tests] : tests, budget);
  }

  /** Reads `a = 1 OR a = 2` as `a IN (1, 2)`. */
  function anyOf(terms: readonly Condition[]): Test {
    const lists = new Map<string, Condition[]>();
    const tests: Test[] = [];
    for (const term of terms) {
      if (term.type === 'compare' && term.operator === '=' && term.left.type === 'column') {
        const list = lists.get(term.left.name) ?? [];
        list.push(term.right);
        lists.set(term.left.name, list);
      } else tests.push(testOf(term));
    }
    return any([...Array.from(lists, ([name, list]) => isAmong({ type: 'column', name }, list)), ...tests], budget);
  }

  function testOf(node: Condition): Test {
    switch (node.type) {
      case 'column':
      case 'literal':
        return isTrue(operandOf(node), budget);
      case 'compare':
        return compare(operandOf(node.left), node.operator, operandOf(node.right, QUOTE_HINT), budget);
      case 'like':
        return negate(like(operandOf(node.operand), operandOf(node.pattern, QUOTE_HINT), budget), node.negated);
      case 'in':
        return negate(isAmong(node.operand, node.list), node.negated);
      case 'between': {
        const operand = operandOf(node.operand);
        const bounds = [
          compare(operand, '>=', operandOf(node.low), budget),
          compare(operand, '<=', operandOf(node.high), budget),
        ];
        return negate(all(bounds, budget), node.negated);
      }
      case 'is-null': {
        const operand = operandOf(node.operand);
        return negate((row) => operand.key(row) === null, node.negated);
      }
      case 'not':
        return negate(counted(testOf(node.operand), budget));
      case 'and':
        return all(node.operands.map(testOf), budget);
      case 'or':
        return anyOf(node.operands);
    }
  }

  const test = testOf(condition);
  return (row) => {
    budget.allowRow();
    return test(row);
  };
}

/** Converts a bigint to a number where that is exact, so that `1n` and `1` are the same Set key. */
function lookupKey(key: SortKey | null): SortKey | null {
  return typeof key === 'bigint' && BigInt(Number(key)) === key ? Number(key) : key;
}

function isTrue(operand: Operand, budget: WorkBudget): Test {
  if (operand.kind !== 'number' && operand.kind !== 'null') {
    throw invalidCondition(`needs a condition, but ${operand.label} stands alone. Compare it with something.`);
  }
  return compare(operand, '<>', literalOperand(0), budget);
}

function compare(leftSide: Operand, operator: ComparisonOperator, rightSide: Operand, budget: WorkBudget): Test {
  const [left, right] = unify(leftSide, rightSide);
  const holds = HOLDS[operator];
  const order = ORDERING.has(operator) ? orderOf(left, right) : compareKeys;
  return (row) => {
    const a = left.key(row);
    const b = right.key(row);
    if (a === null || b === null) return operator === '<=>' ? a === b : null;
    if (typeof a === 'string' && typeof b === 'string') budget.spend(Math.min(a.length, b.length) >> 1);
    return holds(order(a, b));
  };
}

function orderOf(left: Operand, right: Operand): typeof compareKeys {
  const [sizes, other] = left.holdsSizes ? [left, right] : [right, left];
  if (!sizes.holdsSizes) return compareKeys;
  if (other.quoted === undefined || isSize(other.quoted)) return compareSizes;
  throw invalidCondition(`must compare ${sizes.label} with a size such as 'S-00' or 'S-2'.`);
}

function like(operand: Operand, pattern: Operand, budget: WorkBudget): Test {
  const fixed = pattern.quoted === undefined ? undefined : compileMatcher(pattern.quoted, budget);
  return (row) => {
    const text = operand.characters(row);
    const patternText = pattern.text(row);
    return text === null || patternText === null ? null : (fixed ?? compileMatcher(patternText, budget))(text);
  };
}

function counted(test: Test, budget: WorkBudget): Test {
  return (row) => {
    budget.spend(STEPS_FOR_A_TERM);
    return test(row);
  };
}

function negate(test: Test, negated = true): Test {
  if (!negated) return test;
  return (row) => {
    const truth = test(row);
    return truth === null ? null : !truth;
  };
}

function any(tests: Test[], budget: WorkBudget): Test {
  return (row) => {
    let truth: false | null = false;
    for (const test of tests) {
      budget.spend(STEPS_FOR_A_TERM);
      const each = test(row);
      if (each) return true;
      if (each === null) truth = null;
    }
    return truth;
  };
}

function all(tests: Test[], budget: WorkBudget): Test {
  return negate(
    any(
      tests.map((test) => negate(test)),
      budget,
    ),
  );
}
