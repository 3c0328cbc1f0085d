import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { compileGrammar, FusionSyntaxError } from '../../../src/engine/compiler/index.js';

const suites = JSON.parse(readFileSync(new URL('../../cases/grammar.json', import.meta.url), 'utf8'));

describe.each(suites)('$name', ({ grammar, cases }) => {
  test.each(cases)('$sql', ({ sql, params, error }) => {
    const { parse, keys } = compileGrammar(grammar);
    if (error) {
      expect(() => parse(sql)).toThrow(FusionSyntaxError);
    } else {
      expect(parse(sql)).toStrictEqual(params);
      expect(keys).toEqual(expect.arrayContaining(Object.keys(params)));
    }
  });
});
