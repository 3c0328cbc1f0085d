import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { compileGrammar } from '../../../src/engine/compiler/index.js';

const grammar = compileGrammar(`
  MAKE USER name [ password ] [ roles ] [ data ] [ <limit> ];
  name = '<name>'
  password = WITH PASSWORD '<password>'
  roles = WITH ROLES '<role>',...
  data = DATA <json>
`);

function errorOf(sql) {
  try {
    grammar.parse(sql);
  } catch (error) {
    return error;
  }
  throw new Error('The statement was accepted');
}

test('says where the furthest reading stopped, what could come there, and the syntax', () => {
  const error = errorOf("MAKE USER\r\n  '😀' WITH PASS x");
  expect(error).toMatchObject({ code: 'FUSION_SYNTAX_ERROR', errno: 1064, offset: 23, line: 2, column: 12 });
  expect(error.expected).toEqual(['PASSWORD', 'ROLES']);
  expect(error.message).toBe(
    `Syntax error at line 2, column 12: expected PASSWORD or ROLES.\n\nSyntax:\n${grammar.syntax}`,
  );
});

test('does not offer a clause that was already given', () => {
  expect(errorOf('MAKE USER a LIMIT 1 LIMIT 2').expected).toEqual(['WITH', 'DATA', 'the end of the statement']);
});

test.each([
  ['MAKE USER', /column 10, where the text ends: expected '<name>'/],
  ["MAKE USER 'C:\\'", /column 11.*quote is never closed/],
  ['MAKE USER a /* b', /column 13.*comment is never closed/],
  ['MAKE USER ``', /cannot be empty/],
  ['MAKE USER a/b', /column 12.*needs quotes/],
  ['MAKE USER ?', /No value was bound/],
  ['MAKE USER a; MAKE USER b', /column 14.*Only comments may follow/],
  ['MAKE USER a LIMIT -1', /must be from 0 to/],
  ['MAKE USER a WITH ROLES (a, b]', /expected "," or "\)"/],
  ['MAKE USER a DATA {"a": 1,}', /column 26.*JSON is not valid/],
  ['MAKE USER a DATA {"a": 1', /never closed/],
  ["MAKE USER a DATA '{}'", /without quotes/],
])('%j is explained', (sql, summary) => expect(errorOf(sql).summary).toMatch(summary));

test.each([
  'MAKE USER a WITH PASSWORD x hunter2',
  "MAKE USER a WITH PASSWORD 'hunter2",
  "MAKE USER a WITH PASWORD 'hunter2'",
  'MAKE USER a DATA {"key": hunter2}',
])('the error for %j holds nothing of the secret', (sql) => {
  expect(inspect(errorOf(sql), { showHidden: true, depth: null })).not.toContain('hunter2');
});
