import { expect, test } from 'vitest';
import { compileGrammar } from '../../../src/engine/compiler/index.js';

const { complete } = compileGrammar(`
  MOVE WORKSPACE [ in_group ] NAMED { workspace | @@CURRENT } [ wait ] [ <where> ] [ <order-by> ];
  in_group = IN GROUP { group_id | group_name }
  group_id = ID '<group-id>'
  group_name = '<group-name>'
  workspace = '<workspace-name>'
  wait = WAIT ON ACTIVE
`);

test.each([
  ['', ['MOVE'], []],
  ['move work', ['WORKSPACE'], []],
  ['MOVE WORKSPACE ', ['IN', 'NAMED'], []],
  ['MOVE WORKSPACE IN GROUP /* c */', ['ID'], ['<group-name>']],
  ['MOVE WORKSPACE IN GROUP ID ', ['NAMED'], ['<group-id>']],
  ['MOVE WORKSPACE NAMED @@c', ['@@CURRENT'], ['<workspace-name>']],
  ['MOVE WORKSPACE NAMED w w', ['WAIT', 'WHERE'], []],
  ['MOVE WORKSPACE NAMED w WAIT ON ACTIVE ', ['WHERE', 'ORDER'], []],
  ['MOVE WORKSPACE NAMED w ORDER BY a, ', [], ['<key>']],
  ['MOVE WORKSPACE NAMED w WHERE a=n', ['NULL'], ['<text>', '<number>', '<column>']],
  ['MOVE WORKSPACE -- IN ', [], []],
  ['MOVE WORKSPACE /* ', [], []],
  ['MOVE WORKSPACE NAMED w; ', [], []],
  ['SELECT ', [], []],
])('%j', (text, keywords, labels) => {
  const completion = complete(text);
  expect(completion.keywords).toEqual(keywords);
  expect(completion.slots.map((slot) => slot.label)).toEqual(labels);
});

test('a slot inside an open quote comes with the values before it', () => {
  expect(complete("MOVE WORKSPACE IN GROUP 'Harbor 1' NAMED 'it''s e")).toEqual({
    start: 41,
    prefix: "it's e",
    quote: "'",
    keywords: [],
    slots: [
      {
        label: '<workspace-name>',
        rule: 'workspace',
        kind: 'string',
        matched: [{ label: '<group-name>', rule: 'group_name', value: 'Harbor 1' }],
      },
    ],
  });
});

test('text beyond a limit has no completions', () => {
  expect(complete(`MOVE WORKSPACE NAMED w WHERE ${'('.repeat(10_000)}`)).toMatchObject({ keywords: [], slots: [] });
});
