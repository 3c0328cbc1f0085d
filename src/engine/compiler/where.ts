import { LIMITS, limitExceeded } from '../../sql/limits.js';
import type { ComparisonOperator, Condition } from './condition.js';
import { COLUMN, constant, NULL, NUMBER, OPERATOR, TEXT, word } from './condition-terminals.js';
import { choice, type Expression, many, mapped, optional, type Rule, sequence, syntax, value } from './expression.js';
import { symbol } from './terminals.js';

// Operator precedence is MySQL's, highest first: LIKE, IN and BETWEEN; comparisons and IS; NOT; AND; OR.

/** What follows an operand, as a function from that operand to the whole. */
type Suffix = (operand: Condition) => Condition;

function applySuffixes([operand, ...suffixes]: [Condition, ...Suffix[]]): Condition {
  return suffixes.reduce((left, suffix) => suffix(left), operand);
}

function joined(type: 'and' | 'or'): (operands: Condition[]) => Condition {
  return (operands) => ({ type, operands });
}

/** A level of precedence, which leaves a lone operand as it is. */
function level<Items extends unknown[]>(body: Expression, build: (items: Items) => Condition): Rule {
  return { ...mapped(body, build), passesLoneItem: true };
}

function separated(item: Expression, separator: Expression): Expression {
  return sequence(item, many(sequence(separator, item)));
}

// These rules are recursive, so their bodies are assigned at the end.
const disjunction = level(sequence(), joined('or'));
const negation = mapped<[Condition]>(sequence(), ([operand]): Condition => ({ type: 'not', operand }));
const suffixedLiteral = level(sequence(), applySuffixes);
const predicate = level(sequence(), applySuffixes);

const open = syntax(symbol('('));
const close = syntax(symbol(')'));
const literals = [TEXT, NUMBER, constant('TRUE', true), constant('FALSE', false), NULL].map((terminal) =>
  value(terminal, 'where'),
);
const literal = choice(literals);
const operand = choice([value(COLUMN, 'where'), ...literals, sequence(open, disjunction, close)]);
const notFlag = mapped(optional(value(word('NOT'))), (items) => items.length > 0);

/** In `WHERE State = 'ACTIVE' LIKE 'etl%'` the LIKE is the command's own clause. MySQL would test the literal with it. */
const rightSide = choice([suffixedLiteral, predicate]);

const like = mapped<[boolean, Condition]>(
  sequence(notFlag, syntax(word('LIKE')), operand),
  ([negated, pattern]): Suffix =>
    (operand) => ({ type: 'like', negated, operand, pattern }),
);

const inList = mapped<[boolean, ...Condition[]]>(
  sequence(notFlag, syntax(word('IN')), open, separated(disjunction, syntax(symbol(','))), close),
  ([negated, ...list]): Suffix =>
    (operand) => ({ type: 'in', negated, operand, list }),
);

const between = mapped<[boolean, Condition, Condition]>(
  sequence(notFlag, syntax(word('BETWEEN')), operand, syntax(word('AND')), rightSide),
  ([negated, low, high]): Suffix =>
    (operand) => ({ type: 'between', negated, operand, low, high }),
);

const isNull = mapped<[boolean]>(
  sequence(syntax(word('IS')), notFlag, syntax(NULL)),
  ([negated]): Suffix =>
    (operand) => ({ type: 'is-null', negated, operand }),
);

const compare = mapped<[ComparisonOperator, Condition]>(
  sequence(value(OPERATOR), rightSide),
  ([operator, right]): Suffix =>
    (left) => ({ type: 'compare', operator, left, right }),
);

const comparison = level(sequence(predicate, many(choice([compare, isNull]))), applySuffixes);
const factor = choice([negation, comparison]);
const conjunction = level(separated(factor, syntax(word('AND'))), joined('and'));

suffixedLiteral.body = sequence(literal, optional(choice([inList, between])));
predicate.body = sequence(operand, optional(choice([like, inList, between])));
negation.body = sequence(syntax(word('NOT')), factor);
disjunction.body = separated(conjunction, syntax(word('OR')));

/** A chain such as `a = b = c` deepens the tree without deepening the parse, and evaluators will recurse over it. */
function checkDepth(node: object, depth: number): void {
  if (depth > LIMITS.conditionDepth) {
    throw limitExceeded('The condition is nested too deeply', LIMITS.conditionDepth, 'levels');
  }
  for (const child of Object.values(node)) {
    if (typeof child === 'object' && child !== null) checkDepth(child, Array.isArray(child) ? depth : depth + 1);
  }
}

export const CONDITION: Rule = mapped<[Condition]>(disjunction, ([condition]) => {
  checkDepth(condition, 1);
  return condition;
});
