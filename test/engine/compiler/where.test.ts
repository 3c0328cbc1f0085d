import { expect, test } from 'vitest';
import { compileGrammar, FusionSyntaxError } from '../../../src/engine/compiler/index.js';

const { parse, syntax } = compileGrammar(`
  LIST ALL [ <where> ] [ <like> ] [ group ] [ <order-by> ] [ <limit> ];
  group = IN GROUP '<group>'
`);

/** The tree as a prefix expression. */
function show(node) {
  if (node.type === 'column') return node.name;
  if (node.type === 'literal') return JSON.stringify(node.value);
  const { type, operator, negated, ...children } = node;
  return `(${negated ? '!' : ''}${operator ?? type} ${Object.values(children).flat().map(show).join(' ')})`;
}

test('is null when absent, and otherwise plain data', () => {
  expect(syntax).toContain('[ WHERE <condition> ]');
  expect(parse('LIST ALL').where).toBeNull();
  expect(parse('LIST ALL where Size != 9007199254740993').where).toStrictEqual({
    type: 'compare',
    operator: '<>',
    left: { type: 'column', name: 'Size' },
    right: { type: 'literal', value: 9007199254740992, text: '9007199254740993' },
  });
});

test.each([
  ['a', 'a'],
  ['`Model Name`="x"', '(= Model Name "x")'],
  ["größe<=>'it''s'", '(<=> größe "it\'s")'],
  ['a<-1.5e1 or(b>=.5)and-1<>c', '(or (< a -15) (and (>= b 0.5) (<> -1 c)))'],
  ['a OR b AND c OR d', '(or a (and b c) d)'],
  ['(a OR b) AND c', '(and (or a b) c)'],
  ['NOT a = 1 AND NOT NOT b', '(and (not (= a 1)) (not (not b)))'],
  ['a = b < c IS NOT NULL', '(!is-null (< (= a b) c))'],
  ['a = b LIKE c', '(= a (like b c))'],
  ['a = 1 IN (1)', '(= a (in 1 1))'],
  ["a NOT LIKE 'x\\%' = TRUE", '(= (!like a "x\\\\%") true)'],
  ['a not in(1,null,false,b or c)', '(!in a 1 null false (or b c))'],
  ['a BETWEEN 1 AND 2 AND b NOT BETWEEN c AND d', '(and (between a 1 2) (!between b c d))'],
  ['nothing IS NULL OR android OR `or`', '(or (is-null nothing) android or)'],
  ['a /* c */ = -- d\n 1', '(= a 1)'],
])('%s is %s', (condition, tree) => expect(show(parse(`LIST ALL WHERE ${condition}`).where)).toBe(tree));

test("ends where the command's next clause starts", () => {
  const params = parse("LIST ALL WHERE State = 'ACTIVE' LIKE 'etl%' ORDER BY a");
  expect([show(params.where), params.like, params.order_by.by]).toEqual(['(= State "ACTIVE")', 'etl%', ['a']]);
  expect(parse('LIST ALL WHERE a IN GROUP g LIMIT 1')).toMatchObject({ where: { name: 'a' }, group: 'g', limit: 1 });
});

test.each([
  '',
  'LIMIT 1',
  'a =',
  'a == 1',
  'a AND',
  '(a',
  'a IN ()',
  'a IN (1,)',
  'a IS 1',
  'a BETWEEN 1',
  'a = 5x',
  'a = S-00',
])('WHERE %s is refused', (condition) => expect(() => parse(`LIST ALL WHERE ${condition}`)).toThrow(FusionSyntaxError));
