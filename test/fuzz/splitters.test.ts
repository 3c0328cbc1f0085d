import fc from 'fast-check';
import { expect, test } from 'vitest';
import { quoteString } from '../../src/sql/quoting.js';
import { quoteName } from '../../src/sql/text.js';
import {
  isFusion,
  MARIADB_ROUTINES,
  newSplitter,
  partsIn,
  SINGLESTORE_ROUTINES,
  segmentsOf,
  statementsOf,
} from '../sql/scripts.js';
import { fuzzOptions } from '../support/fuzz.js';

const TRAPS = [
  ...';\'"`\\#\n a',
  '-- ',
  '/*',
  '*/',
  '$$',
  '\\G',
  '; SHOW REGIONS ',
  ' BEGIN ',
  '; END',
  'CREATE EVENT ',
];
const noise = (maxLength) => fc.array(fc.constantFrom(...TRAPS), { maxLength }).map((parts) => parts.join(''));

const hidden = fc.oneof(
  noise(8).map((text) => quoteString(text)),
  noise(8).map(quoteName),
  noise(8).map((text) => `/* ${text.replaceAll('*/', '')} */`.replace(/\*\/(?!$)/g, '* /')),
  noise(8).map((text) => `-- ${text.replaceAll('\n', '')}\n1`),
);
const statement = fc.oneof(
  fc
    .tuple(fc.constantFrom('SELECT', 'SHOW REGIONS'), fc.array(hidden, { maxLength: 3 }))
    .map((parts) => parts.flat().join(' ')),
  fc.constantFrom(...MARIADB_ROUTINES, ...SINGLESTORE_ROUTINES),
);
const script = fc.array(statement, { minLength: 1, maxLength: 6 });
const cuts = fc.array(fc.nat(), { maxLength: 8 });

function cut(text, places) {
  const offsets = [0, ...places.map((place) => place % (text.length + 1)).sort((a, b) => a - b), text.length];
  return offsets.slice(1).map((end, index) => text.slice(offsets[index], end));
}

test('partsOf finds exactly the Fusion statements that a script was made of', async () => {
  const property = fc.asyncProperty(script, fc.boolean(), async (statements, noBackslashEscapes) => {
    const expected = [];
    for (const sql of statements) {
      if (isFusion(sql, 0)) expected.push(`F:${sql}`);
      else if (expected.at(-1)?.startsWith('F:') === false) expected.push(`${expected.pop()};\n${sql}`);
      else expected.push(sql);
    }
    expect(await segmentsOf(statements.join(';\n'), noBackslashEscapes)).toEqual(expected);
  });
  await fc.assert(property, fuzzOptions(500));
});

test('partsOf gives ordered segments of any text, and leaves out only semicolons and comments', async () => {
  const property = fc.asyncProperty(noise(30), async (sql) => {
    let end = 0;
    for (const segment of [...(await partsIn(sql)), { start: sql.length }]) {
      expect(segment.start).toBeGreaterThanOrEqual(end);
      expect(sql.slice(end, segment.start)).toMatch(/^(?:[\s;]|#.*|--(?:\s.*|$)|\/\*[\s\S]*?\*\/)*$/);
      end = segment.end;
    }
  });
  await fc.assert(property, fuzzOptions(1000));
});

test('the incremental splitter gives back the statements and their lines, however the script is cut', () => {
  const property = fc.property(script, cuts, (statements, places) => {
    let line = 1;
    const expected = statements.map((sql) => {
      const first = line;
      line += sql.split('\n').length;
      return { sql, line: first, terminator: ';' };
    });
    expect(statementsOf(cut(statements.map((sql) => `${sql};\n`).join(''), places))).toEqual(expected);
  });
  fc.assert(property, fuzzOptions(500));
});

test('cutting any text changes nothing for the incremental splitter', () => {
  const outcome = (chunks, noBackslashEscapes) => {
    try {
      return statementsOf(chunks, newSplitter({ isFusion }, { noBackslashEscapes }));
    } catch (error) {
      if (error.code !== 'FUSION_SYNTAX_ERROR') throw error;
      return error.message;
    }
  };
  const property = fc.property(noise(40), cuts, fc.boolean(), (text, places, mode) => {
    expect(outcome(cut(text, places), mode)).toEqual(outcome([text], mode));
  });
  fc.assert(property, fuzzOptions(1000));
});
