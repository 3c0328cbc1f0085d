// TypeScript programs that must compile, under the project's compiler and in the installation check's.
import { readFileSync } from 'node:fs';
import { compileGrammar } from 'fusion-sql/engine';

const read = (path) => readFileSync(new URL(path, import.meta.url), 'utf8');

/** A program that assigns what the parser really gives for each statement to the params that `run` is said to get. */
export function assigningParams(samples) {
  const definitions = samples.map(({ grammar, statements }) => {
    const parse = (sql) => compileGrammar(grammar).parse(sql);
    const assignments = statements.map((sql) => `  params = ${JSON.stringify(parse(sql))};\n`);
    return `defineHandler({ grammar: ${JSON.stringify(grammar)}, run(params) {\n${assignments.join('')}  params.x;\n} });\n`;
  });
  return `import { defineHandler } from 'fusion-sql/engine';\n${definitions.join('')}`;
}

const cases = JSON.parse(read('../cases/grammar.json')).map(({ grammar, cases }) => ({
  grammar,
  statements: cases.filter(({ error }) => !error).map(({ sql }) => sql),
}));

const times = (count, make, separator = ' ') => Array.from({ length: count }, (_, at) => make(at)).join(separator);
const VALUE = "a = '<a>'";

/** Grammars that are long in each way that a loop in the types can be, on both sides of where the loops stop. */
const long = [40, 85, 140, 370, 750, 1100].flatMap((count) =>
  [
    `GO a ${times(count, (at) => `[r${at}]`)};\n${VALUE}\n${times(count, (at) => `r${at} = R${at}`, '\n')}`,
    `GO a [r0];\n${VALUE}\n${times(count, (at) => `r${at} = R r${(at + 1) % count}`, '\n')}`,
    `GO a [ ${times(count, (at) => `K${at}`, '|')} ];\n${VALUE}`,
    `GO a [b];\n${VALUE}\nb = B ${times(count, () => "'<b>'", '')}`,
    `GO a [b];\n${VALUE}\nb = ${times(count, () => 'B')}`,
    `GO a [b];\n${VALUE}\nb = B {${times(count, () => '<integer>', '|')}}`,
    `GO a;${'\n# note'.repeat(count)}\n${VALUE}`,
    `GO a;\n${'\t'.repeat(count)}${VALUE}${' '.repeat(count)}`,
    `GO ${'_'.repeat(count)}a;\n${'_'.repeat(count)}${VALUE}`,
    `GO a;\n${VALUE}\nRemarks\n----\n${"It's [ long.\n".repeat(count)}`,
  ].map((grammar) => ({ grammar, statements: ['GO x'] })),
);

const odd = [
  `GO a ${'[ B '.repeat(49)}${']'.repeat(49)};\n${VALUE}`,
  `GO ${'{ B | '.repeat(49)}a${'}'.repeat(49)};\n${VALUE}`,
  `GO a;${VALUE}`,
  `\ufeff# note\r\nGO a;\r\n# note\r${VALUE}`,
  `GO a;\n${VALUE}\n\u00a0Remarks\n\u00a0----\na = <integer>`,
  "GO constructor [ 1 ];\nconstructor = '<a>'\n1 = 1A@@B",
  "GO a;\na = '<a>' [ b ]\nb = { B a | C b | D c,... }\nc = E a b",
].map((grammar) => ({ grammar, statements: ['GO x'] }));

const invalid = ['', ';', 'GO', 'GO ];', 'GO [;', 'GO a;', 'GO a;\na = a', "GO 'a;", 'GO a;\na =\na = |', '----'].map(
  (grammar) => ({ grammar, statements: [] }),
);

export const PROGRAMS = {
  'inferred.ts': read('inferred.ts'),
  'released.ts': read('released.ts'),
  'cases.ts': assigningParams(cases),
  'long-and-odd.ts': assigningParams([...long, ...odd, ...invalid]),
};
