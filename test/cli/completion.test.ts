import fc from 'fast-check';
import { expect, test } from 'vitest';
import { suggest } from '../../src/cli/shell/completion/candidates.js';
import { findContext } from '../../src/cli/shell/completion/context.js';
import { registry } from '../../src/engine.js';

/** `|` marks the cursor. */
function contextAt(marked) {
  return findContext(marked.replace('|', ''), 0, marked.indexOf('|'), registry.handlers);
}

function offered(marked, names = []) {
  return suggest(contextAt(marked), { lookUp: () => ({ names }) }).candidates.map(({ text }) => text);
}

test.each([
  ['SHOW WORKSPACE |', ['GROUPS']],
  ['SHOW WORKSPACE G|', ['GROUPS']],
  ['show work|', ['workspace', 'workspaces']],
  ['SHOW WORKSPACE GROUPS EXTENDED LIMIT 1 |', ['LIKE', 'ORDER', 'WHERE']],
  ['EXPLAIN SUSPEND WORKSPACE a WAIT ON |', ['SUSPENDED']],
  ['SHOW TABL|', ['TABLE', 'TABLES']],
  ['SELECT 1 FRO|', ['FROM']],
  ['sou|', ['source']],
  ['format j|', ['json', 'jsonl']],
  ['help suspend w|', ['suspend workspace']],
  ["SELECT 'FRO|", []],
  ['SELECT 1 -- FRO|', []],
  ['SHOW REGIONS nonsense FRO|', []],
  ['/* why */ SUSPEND W|', ['WORKSPACE']],
  ['watch 2 -c SHOW WORKSPACE G|', ['GROUPS']],
  ['help for|', ['for each', 'format']],
  ['SHOW REGIONS WHERE P|', ['Provider']],
  ["SHOW REGIONS WHERE Name = 'x' AND (prov|", ['Provider']],
  ["SHOW REGIONS WHERE Name = 'P|", []],
  ['SHOW REGIONS ORDER BY Name DESC, |', ['Name', 'ID', 'Provider']],
  ["SHOW REGIONS ORDER BY 'P|", ["'Provider'"]],
  ['SHOW MODELS WHERE Mod|', ['`Model Name`']],
  ['SHOW WORKSPACES WHERE End|', []],
  ['SHOW WORKSPACES WHERE End| EXTENDED', ['Endpoint']],
  ['SHOW WORKSPACES IN ALL GROUPS ORDER BY GroupN|', ['GroupName']],
  ['CREATE WORKSPACE w WITH SIZE S-0|', ['S-00', 'S-0']],
  ['FOR |', ['EACH']],
  ['FOR EACH |', []],
  ['FOR EACH w |', ['IN']],
  ['FOR EACH w IN (|', ['SELECT', 'SHOW', 'WITH']],
  ['FOR EACH w IN (SHOW WORKSPACE G|) DO x', ['GROUPS']],
  ["FOR EACH w IN (SHOW REGIONS WHERE Name = ')' OR P|", ['Provider']],
  ['FOR EACH w IN (SHOW REGIONS) |', ['CONTINUE', 'DO']],
  ['EXPLAIN FOR EACH w IN (SHOW WORKSPACES) DO SUSP|', ['SUSPEND']],
  ['FOR EACH w IN (SHOW WORKSPACES) DO SUSPEND WORKSPACE ID w.S|', ['Size', 'State']],
  ['FOR EACH w IN (SHOW WORKSPACES) DO SUSPEND WORKSPACE ID w.ID WAIT ON |', ['SUSPENDED']],
  ['FOR EACH w IN (SHOW WORKSPACES) DO SUSPEND WORKSPACE ID w.ID CO|', ['CONTINUE']],
  ['FOR EACH w IN (SHOW WORKSPACES) DO SUSPEND WORKSPACE ID w.ID CONTINUE ON |', ['ERROR']],
  ['FOR EACH r IN (WITH g AS (SHOW REGIONS) SELECT Prov| FROM g) DO x', ['Provider']],
  ['WITH w AS (SHOW REGIONS), g AS (SHOW WORKSPACE G|', ['GROUPS']],
  ['WITH w AS (SHOW REGIONS) SELECT * FROM |', ['w']],
  ['WITH w AS (SHOW REGIONS) SELECT r.| FROM w r', ['Name', 'ID', 'Provider']],
  ['WITH w (a, b) AS (SELECT 1, 2) SELECT | FROM w', ['a', 'b']],
])('the keywords at %s are %j', (marked, keywords) => {
  expect(offered(marked)).toEqual(keywords);
});

const column = (table, database?) => ({ kind: 'column', table, database });

test.each([
  ["UPLOAD FILE TO STAGE a FROM '~/x|", [{ kind: 'local-file', folder: '~/' }]],
  ['source sql/|', [{ kind: 'local-file', folder: 'sql/' }]],
  ['\\dt |', [{ kind: 'table' }]],
  ['WITH w AS (SHOW REGIONS) SELECT | FROM w JOIN orders', [column('orders')]],
  ['use |', [{ kind: 'database' }]],
  ['SELECT * FROM a, |', [{ kind: 'table' }]],
  ['SELECT * FROM shop.|', [{ kind: 'table', database: 'shop' }]],
  ['SELECT a, | FROM shop.orders JOIN `my items` i', [column('orders', 'shop'), column('my items')]],
  ['SELECT i.| FROM orders o JOIN items AS i', [column('items')]],
  ['UPDATE orders SET |', [column('orders')]],
])('the names at %s come from %j', (marked, sources) => {
  expect(contextAt(marked).sources).toEqual(sources);
});

test('a name is quoted when it must be, and parses back to itself', () => {
  const names = ['a-1', "b's \\ team", 'id', 'é'];
  const texts = offered('CREATE WORKSPACE GROUP g IN REGION |', names).filter((text) => text !== 'ID');
  expect(texts).toEqual(['a-1', "'b''s \\\\ team'", "'id'", "'é'"]);
  const handler = registry.match('SHOW FUSION HELP');
  expect(texts.map((text) => handler.parse(`SHOW FUSION HELP FOR ${text}`).for_command)).toEqual(names);
  expect(offered('SELECT * FROM |', ['a`b', 'order', 'plain'])).toEqual(['`a``b`', '`order`', 'plain']);
});

test("a folder's quote stays open", () => {
  expect(offered('DROP STAGE FILE "d|', ['data/', 'd.csv', 'other'])).toEqual(['"d.csv"', '"data/']);
});

test('the inside of a name counts only when nothing starts with what is typed', () => {
  expect(offered('SELECT * FROM item|', ['order_items', 'orders'])).toEqual(['order_items']);
  expect(offered('SELECT * FROM item|', ['order_items', 'items'])).toEqual(['items']);
});

test('any text has a context that starts at or before the cursor, since each key asks for one', () => {
  const piece = fc.constantFrom(
    ...[
      'FOR EACH w IN (',
      'WITH w AS (',
      'SHOW WORKSPACES',
      ') DO ',
      'SUSPEND WORKSPACE',
      'watch ',
      '\\dt ',
      'EXPLAIN',
    ],
    ...[
      'WHERE',
      'ORDER BY',
      'SELECT',
      'FROM',
      'AS',
      'CONTINUE',
      'w',
      '東',
      '/*',
      '*/',
      '/*!',
      '-- ',
      ...' \n.,()\'"`\\{;',
    ],
  );
  const text = fc.array(piece, { maxLength: 12 }).chain((pieces) => fc.constantFrom(pieces.join(''), pieces.join(' ')));
  fc.assert(
    fc.property(text, text, (before, after) => {
      const { start } = suggest(contextAt(`${before}|${after}`), { lookUp: () => ({ names: ['a'] }) });
      return start >= 0 && start <= before.length;
    }),
    { numRuns: 3000, seed: 1 },
  );
});
