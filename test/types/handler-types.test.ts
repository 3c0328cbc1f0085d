import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { compileGrammar } from '../../src/engine/compiler/index.js';
import { sample, shapes } from '../fuzz/grammar-samples.js';
import { fuzzOptions } from '../support/fuzz.js';
import { assigningParams, PROGRAMS } from './programs.mjs';

/** What tsc says of a program that uses the built package. */
function compile(program) {
  const folder = mkdtempSync(join(tmpdir(), 'fusion-sql-types-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'node_modules'));
  symlinkSync(resolve('.'), join(folder, 'node_modules/fusion-sql'));
  symlinkSync(resolve('node_modules/@types'), join(folder, 'node_modules/@types'));
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  writeFileSync(join(folder, 'program.ts'), program);
  const flags = '--strict --declaration --skipLibCheck --module nodenext --types node'.split(' ');
  const tsc = resolve('node_modules/typescript/bin/tsc');
  const { status, stdout, stderr } = spawnSync(process.execPath, [tsc, ...flags, 'program.ts'], { cwd: folder });
  return { status, output: `${stdout}${stderr}` };
}

const COMPILES = { status: 0, output: '' };

test.each(Object.keys(PROGRAMS))('%s compiles', (name) => {
  expect(compile(PROGRAMS[name])).toEqual(COMPILES);
});

test('a value that is not of the inferred type would be noticed', () => {
  const program = assigningParams([{ grammar: 'GO a;\na = <integer>', statements: ['GO 1'] }]);
  expect(compile(program.replace('{"a":1}', '{"a":"1"}')).output).toMatch(
    /'string' is not assignable to type 'number'/,
  );
});

test('the params of generated grammars have the inferred types', () => {
  const drawn = fc.tuple(shapes, fc.gen()).map(([shape, gen]) => sample(shape, (arbitrary) => gen(() => arbitrary)));
  const samples = fc.sample(drawn, fuzzOptions(50)).map(({ grammar, sql }) => ({ grammar, statements: [sql] }));
  expect(compile(assigningParams(samples))).toEqual(COMPILES);
});

test('so have those of grammars whose rules are shared, repeated, empty or ambiguous', () => {
  const names = ['a', 'b', '_c', 'd_'];
  const leaf = fc.constantFrom(...names, ...names, 'A', 'B', '=', "'<s>'", '<integer>', '<limit>', '<extended>');
  const forms = (x, y) => [x, x, `[ ${x} ]`, `[${x}|${y}]`, `[ ${x} ${y} ]`, `{${x}|${y}}`, `{ ${x} | [${y}] },...`];
  const part = fc.tuple(leaf, leaf).chain(([x, y]) => fc.constantFrom(...forms(x, y)));
  const body = fc.array(part, { minLength: 1, maxLength: 2 }).map((parts) => parts.join(' '));
  const rule = (name) => fc.tuple(fc.constantFrom('', 'A', 'B'), body).map((parts) => `${name} = ${parts.join(' ')}`);
  const grammars = fc.tuple(body, ...names.map(rule)).map(([first, ...rules]) => `GO ${first};\n${rules.join('\n')}`);
  const words = fc.array(fc.constantFrom('A', 'A', 'B', 'B', '=', 'x', '1', ',', 'LIMIT 1', 'EXTENDED'), {
    maxLength: 5,
  });
  const tries = new Set(fc.sample(words, { ...fuzzOptions(1), numRuns: 300 }).map((each) => `GO ${each.join(' ')}`));
  const orNothing = (work) => {
    try {
      return work();
    } catch (error) {
      if (!/^FUSION_(GRAMMAR|SYNTAX)_ERROR$/.test(error.code)) throw error;
    }
  };

  const samples = fc.sample(grammars, fuzzOptions(150)).flatMap((grammar) => {
    const compiled = orNothing(() => compileGrammar(grammar));
    return compiled ? { grammar, statements: [...tries].filter((sql) => orNothing(() => compiled.parse(sql))) } : [];
  });
  expect(samples.flatMap(({ statements }) => statements).length).toBeGreaterThan(200);
  expect(compile(assigningParams(samples))).toEqual(COMPILES);
});
