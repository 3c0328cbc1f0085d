import { expect, onTestFinished, test, vi } from 'vitest';
import { builtInHandlers, compileGrammar, defineHandler } from '../../../src/engine.js';

function warningsOf(grammar) {
  const emit = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
  onTestFinished(() => emit.mockRestore());
  emit.mockClear();
  defineHandler({ grammar, run() {} });
  return emit.mock.calls.map(([message]) => message);
}

test.each([
  ["SHOW THING '<name>';", 'SHOW THING a', { name: 'a' }],
  ["SHOW THING [ PIN '<PIN code>'! ];", 'SHOW THING PIN a', { pin_code: 'a' }],
  ['SHOW THING { ALL | TOP <integer>,... };', 'SHOW THING TOP 1', { integer: [1] }],
  ['SHOW THING table <table>;\ntable = TABLE', 'SHOW THING TABLE t', { table: true, other_table: 't' }],
])('%s warns, and the advice works', (grammar, sql, params) => {
  const [warning, ...others] = warningsOf(grammar);
  expect(others).toEqual([]);
  const [, name, value, line] =
    /^In the grammar of SHOW THING.* Write (\w+) in place of (.+), and add .*";": (.+)$/.exec(warning);
  const mended = `${grammar.replace(value, name)}\n${line}`;
  expect(warningsOf(mended)).toEqual([]);
  expect(compileGrammar(mended).parse(sql)).toEqual(params);
});

test('the warning names every dropped value', () => {
  expect(warningsOf("MOVE THING '<from>' TO '<to>' <json>;")[0]).toContain("never gets '<from>', '<to>', <json>:");
});

test('keywords, symbols, clauses and the built-in grammars do not warn', () => {
  const grammars = builtInHandlers.map(({ source }) => source);
  grammars.push('SHOW THING [ ALL ] ( <file-type> <comma> ) = [ <like> ] [ <limit> ] <statement>;');
  expect(grammars.flatMap(warningsOf)).toEqual([]);
});
