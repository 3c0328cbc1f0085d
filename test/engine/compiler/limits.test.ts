import { describe, expect, test } from 'vitest';
import { compileGrammar, FusionSyntaxError } from '../../../src/engine/compiler/index.js';
import { LIMITS } from '../../../src/sql/limits.js';

const refusal = expect.objectContaining({
  code: 'FUSION_LIMIT_EXCEEDED',
  message: expect.stringContaining('the limit is'),
});
const range = (length, make) => Array.from({ length }, (_, index) => make(index));
const nested = (open, middle, close, depth) => open.repeat(depth) + middle + close.repeat(depth);
const ladder = (length, body, last) =>
  `GO r0;\n${range(length, (n) => `r${n} = ${body(`r${n + 1}`)}\n`).join('')}r${length} = ${last}`;

describe.each([
  [
    'statement length',
    "GO '<s>';",
    (n) => `GO '${'x'.repeat(n - 5)}'`,
    LIMITS.statementLength,
    LIMITS.statementLength + 1,
  ],
  ['JSON depth', 'GO <json>;', (n) => `GO ${nested('{"a":', '1', '}', n)}`, LIMITS.jsonDepth, LIMITS.jsonDepth + 1],
  ['JSON size', 'GO <json>;', (n) => `GO {"a": [${Array(n - 3).fill('[]')}]}`, LIMITS.jsonParts, LIMITS.jsonParts + 1],
  ['a list', "GO '<s>',...;", (n) => `GO ${Array(n).fill('a')}`, 200_000, 300_000],
  ['sort keys', 'GO <order-by>;', (n) => `GO ORDER BY ${Array(n).fill('a DESC')}`, 50_000, 300_000],
  ['IN', 'GO <where>;', (n) => `GO WHERE a IN (${range(n, String)})`, 30_000, 100_000],
  ['OR', 'GO <where>;', (n) => `GO WHERE ${range(n, (k) => `a = ${k}`).join(' OR ')}`, 15_000, 100_000],
  ['parentheses', 'GO <where>;', (n) => `GO WHERE ${nested('(', 'a', ')', n)}`, 50, 100_000],
  ['nested IN', 'GO <where>;', (n) => `GO WHERE ${nested('a OR b AND c = d IN (1, ', 'a', ')', n)}`, 20, 10_000],
  ['NOT', 'GO <where>;', (n) => `GO WHERE ${'NOT '.repeat(n)}a`, 100, 100_000],
  ['chained comparisons', 'GO <where>;', (n) => `GO WHERE ${'a = '.repeat(n - 1)}a`, LIMITS.conditionDepth, 20_000],
  ['a recursive rule', 'GO a;\na = { N a | END }', (n) => `GO ${'N '.repeat(n)}END`, 100, 100_000],
  // Runs inside runs take the most stack for each level.
  ['recursive runs', `GO a;\na = ${nested('[ ', 'N a', ' ] [ X ]', 40)}`, (n) => `GO ${'N '.repeat(n)}`, 5, 100_000],
])('%s', (_, grammar, statement, within, beyond) => {
  test('is refused past the limit, and the grammar still works up to it', () => {
    const { parse } = compileGrammar(grammar);
    expect(() => parse(statement(beyond))).toThrow(refusal);
    expect(parse(statement(within))).toBeTypeOf('object');
  });
});

test.each([
  ['length', `GO;${' '.repeat(LIMITS.grammarLength)}`],
  ['brackets', `GO ${nested('[', 'A', ']', LIMITS.groupDepth + 1)};`],
  ['rules that open with one another', ladder(10_000, (next) => next, 'A')],
])('a grammar is refused for its %s', (_, grammar) => expect(() => compileGrammar(grammar)).toThrow(refusal));

test('rules that match nothing cannot multiply without bound', () => {
  const { parse } = compileGrammar(ladder(60, (next) => `${next} ${next}`, '[ A ]'));
  expect(() => parse('GO')).toThrow(refusal);
});

// These would not finish if time grew exponentially.
describe('within the limits', () => {
  test('choices that share their opening', () => {
    const { parse, syntax } = compileGrammar(ladder(60, (next) => `{ ${next} A | ${next} B }`, 'X'));
    expect(parse(`GO X ${'B '.repeat(60)}`).r0[1]).toBe('B');
    expect(() => parse('GO Y')).toThrow(FusionSyntaxError);
    expect(syntax.length).toBeLessThan(200_000);
  });

  test('lists of lists', () => {
    const { parse } = compileGrammar(ladder(40, (next) => `${next},...`, 'X'));
    expect(() => parse(`GO ${'('.repeat(20)}Y`)).toThrow(FusionSyntaxError);
  });

  test('two thousand optionals in reverse order', () => {
    const rules = range(2000, (n) => `o${n} = WITH K${n} <integer>`);
    const { parse } = compileGrammar(`GO ${range(2000, (n) => `[ o${n} ]`).join(' ')};\n${rules.join('\n')}`);
    const sql = `GO ${range(2000, (n) => `WITH K${n} ${n}`)
      .reverse()
      .join(' ')}`;
    expect(parse(sql)).toEqual(Object.fromEntries(range(2000, (n) => [`o${n}`, n])));
    expect(() => parse(`${sql} WITH K7 7`)).toThrow(/expected the end of the statement/);
  });

  test('a long chain of rules and a long list', () => {
    expect(compileGrammar(ladder(5000, (next) => `A [ ${next} ]`, 'A')).parse('GO A').r0).toBe(true);
    const items = range(200_000, (n) => `j${n}`);
    expect(compileGrammar("GO ids;\nids = '<id>',...").parse(`GO (${items})`).ids).toEqual(items);
  });
});
