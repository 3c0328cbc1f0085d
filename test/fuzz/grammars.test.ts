import fc from 'fast-check';
import { expect, test } from 'vitest';
import { compileGrammar } from '../../src/engine/compiler/index.js';
import { fuzzOptions } from '../support/fuzz.js';
import { sample, shapes } from './grammar-samples.js';

const soup = (pieces, maxLength) =>
  fc.array(fc.constantFrom(...pieces), { maxLength, size: 'max' }).map((parts) => parts.join(' '));

const ELEMENTS = [
  'A',
  'B',
  '@@C',
  'a',
  'b',
  "'<s>'",
  '<integer>',
  '<json>',
  '<where>',
  '<order-by>',
  '<statement>',
  '<table>',
];
const PUNCTUATION = [..."[]{}|()=;&#\n'<", ',...', '\na =', '\nb =', '\nTitle\n----\n', '::'];
const SQL = [
  ...'AB(),[]{}=<;\'"`\\?.é',
  '@@C',
  '1',
  "'s'",
  '{"a":1}',
  'WHERE',
  'NOT',
  'IN',
  'ORDER BY',
  '/*',
  '*/',
  '--',
];

/** A statement is accepted, or refused with a place inside it and something that could have stood there. */
function checkParse({ parse, complete, keys }, sql) {
  expect(complete(sql).start).toBeLessThanOrEqual(sql.length);
  let params: object;
  try {
    params = parse(sql);
  } catch (error) {
    if (error.code !== 'FUSION_SYNTAX_ERROR') throw error;
    expect(error.offset).toBeLessThanOrEqual(sql.length);
    expect(error.expected).not.toEqual([]);
    return;
  }
  expect(keys).toEqual(expect.arrayContaining(Object.keys(params)));
}

test('a statement generated from a grammar parses back to its values', () => {
  const property = fc.property(shapes, fc.gen(), (shape, gen) => {
    const { grammar, sql, params } = sample(shape, (arbitrary) => gen(() => arbitrary));
    expect(compileGrammar(grammar).parse(sql), `${grammar}\n\n${sql}`).toEqual(params);
  });
  fc.assert(property, fuzzOptions(200));
});

test('a damaged statement is parsed or clearly refused', () => {
  const property = fc.property(shapes, fc.gen(), soup(SQL, 2), (shape, gen, damage) => {
    const { grammar, sql } = sample(shape, (arbitrary) => gen(() => arbitrary));
    const at = gen(fc.nat, sql.length);
    checkParse(compileGrammar(grammar), sql.slice(0, at) + damage + sql.slice(at + gen(fc.nat, 5)));
  });
  fc.assert(property, fuzzOptions(150));
});

test('any docstring compiles to a working parser, or is refused with its line', () => {
  const element = fc.constantFrom(...ELEMENTS);
  const part = fc.oneof(
    { weight: 4, arbitrary: element },
    {
      weight: 4,
      arbitrary: fc
        .tuple(element, element)
        .chain(([x, y]) => fc.constantFrom(`[ ${x} ]`, `[ ${x} | ${y} ]`, `{ ${x} | ${y} },...`)),
    },
    { weight: 1, arbitrary: fc.constantFrom(...PUNCTUATION) },
  );
  const body = fc.array(part, { minLength: 1, maxLength: 3 }).map((parts) => parts.join(' '));
  const outcomes = new Set();
  const property = fc.property(body, body, body, fc.array(soup(SQL, 6)), (statement, a, b, texts) => {
    let grammar: unknown;
    try {
      grammar = compileGrammar(`GO ${statement};\na = ${a}\nb = ${b}`);
    } catch (error) {
      expect(error).toMatchObject({ code: 'FUSION_GRAMMAR_ERROR', message: expect.stringMatching(/line [1-9]/) });
      outcomes.add('refused');
      return;
    }
    outcomes.add('compiled');
    for (const text of texts) checkParse(grammar, `GO ${text}`);
  });
  fc.assert(property, fuzzOptions(500));
  expect(outcomes.size).toBe(2);
});
