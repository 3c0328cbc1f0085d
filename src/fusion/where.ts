import type { ComparisonOperator, Condition } from '../grammar/condition.js';
import type { Column } from './cells.js';
import { locateColumn } from './columns.js';
import { compareKeys } from './compare.js';
import { compileLike } from './like.js';
import {
  columnOperand,
  invalidCondition,
  literalOperand,
  type Operand,
  type Row,
  truthOperand,
  unify,
} from './operands.js';

/** Gives SQL's three truth values: null is UNKNOWN. */
type Test = (row: Row) => boolean | null;

// Everywhere else in a command, a bare word is a value.
const QUOTE_HINT = ' In WHERE, text needs quotes.';

const HOLDS: Record<ComparisonOperator, (order: number) => boolean> = {
  '=': (order) => order === 0,
  '<=>': (order) => order === 0,
  '<>': (order) => order !== 0,
  '<': (order) => order < 0,
  '<=': (order) => order <= 0,
  '>': (order) => order > 0,
  '>=': (order) => order >= 0,
};

/** Names and types are checked here, once, so a mistake is an error even when there are no rows. */
export function compileCondition(condition: Condition, columns: readonly Column[]): Test {
  function operandOf(node: Condition, hint?: string): Operand {
    if (node.type === 'column') return columnOperand(locateColumn(columns, node.name, hint));
    return node.type === 'literal' ? literalOperand(node.value, node.text) : truthOperand(testOf(node));
  }

  function testOf(node: Condition): Test {
    switch (node.type) {
      case 'column':
      case 'literal':
        return isTrue(operandOf(node));
      case 'compare':
        return compare(operandOf(node.left), node.operator, operandOf(node.right, QUOTE_HINT));
      case 'like':
        return negate(like(operandOf(node.operand), operandOf(node.pattern, QUOTE_HINT)), node.negated);
      case 'in': {
        const operand = operandOf(node.operand);
        return negate(any(node.list.map((item) => compare(operand, '=', operandOf(item, QUOTE_HINT)))), node.negated);
      }
      case 'between': {
        const operand = operandOf(node.operand);
        const bounds = [compare(operand, '>=', operandOf(node.low)), compare(operand, '<=', operandOf(node.high))];
        return negate(all(bounds), node.negated);
      }
      case 'is-null': {
        const { key } = operandOf(node.operand);
        return negate((row) => key(row) === null, node.negated);
      }
      case 'not':
        return negate(testOf(node.operand));
      case 'and':
        return all(node.operands.map(testOf));
      case 'or':
        return any(node.operands.map(testOf));
    }
  }

  return testOf(condition);
}

function isTrue(operand: Operand): Test {
  if (operand.kind !== 'number' && operand.kind !== 'null') {
    throw invalidCondition(`needs a condition, but ${operand.label} stands alone. Compare it with something.`);
  }
  return compare(operand, '<>', literalOperand(0));
}

function compare(leftSide: Operand, operator: ComparisonOperator, rightSide: Operand): Test {
  const [left, right] = unify(leftSide, rightSide);
  const holds = HOLDS[operator];
  return (row) => {
    const [a, b] = [left.key(row), right.key(row)];
    if (a === null || b === null) return operator === '<=>' ? a === b : null;
    return holds(compareKeys(a, b));
  };
}

function like(operand: Operand, pattern: Operand): Test {
  const fixed = pattern.quoted === undefined ? undefined : compileLike(pattern.quoted);
  return (row) => {
    const [text, patternText] = [operand.text(row), pattern.text(row)];
    return text === null || patternText === null ? null : (fixed ?? compileLike(patternText))(text);
  };
}

function negate(test: Test, negated = true): Test {
  if (!negated) return test;
  return (row) => {
    const truth = test(row);
    return truth === null ? null : !truth;
  };
}

function any(tests: Test[]): Test {
  return (row) => {
    let truth: false | null = false;
    for (const test of tests) {
      const each = test(row);
      if (each) return true;
      if (each === null) truth = null;
    }
    return truth;
  };
}

function all(tests: Test[]): Test {
  return negate(any(tests.map((test) => negate(test))));
}
