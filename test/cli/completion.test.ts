import { expect, test } from 'vitest';
import { suggest } from '../../src/cli/completion/candidates.js';
import { findContext } from '../../src/cli/completion/context.js';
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
])('the keywords at %s are %j', (marked, keywords) => {
  expect(offered(marked)).toEqual(keywords);
});

const column = (table, database?) => ({ kind: 'column', table, database });

test.each([
  ['SHOW WORKSPACES IN GROUP |', [{ kind: 'group', field: 'name' }]],
  ['SHOW WORKSPACES IN GROUP ID |', [{ kind: 'group', field: 'id' }]],
  ['CREATE WORKSPACE GROUP g IN REGION |', [{ kind: 'region', field: 'name' }]],
  ['CREATE WORKSPACE GROUP |', []],
  ['SUSPEND CLUSTER |', [{ kind: 'cluster', field: 'name' }]],
  ['USE CLUSTER ID |', [{ kind: 'cluster', field: 'id' }]],
  ['DROP STARTER CLUSTER |', [{ kind: 'starter-cluster', field: 'name' }]],
  ['CREATE CLUSTER |', []],
  ['CREATE TEAM |', []],
  ['CREATE STARTER USER u IN |', [{ kind: 'starter', field: 'name' }]],
  ["ALTER TEAM t ADD USERS 'a@example.com', |", [{ kind: 'user', field: 'name' }]],
  ['ADD ACCESS |', [{ kind: 'role', field: 'name' }]],
  ['SHOW ACCESS ON TEAM ID |', [{ kind: 'team', field: 'id' }]],
  ['DROP INVITATION FOR |', [{ kind: 'invitation', field: 'name' }]],
  ['CREATE CLUSTER c IN REGION |', [{ kind: 'cluster-region', field: 'id' }]],
  ["SUSPEND WORKSPACE | IN GROUP 'a b'", [{ kind: 'workspace', field: 'name', group: { name: 'a b' } }]],
  ["SHOW STAGE FILES IN prod AT 'a/b|", [{ kind: 'file', space: 'stage', folder: 'a/', group: { name: 'prod' } }]],
  ["DOWNLOAD SHARED FILE '|", [{ kind: 'file', space: 'shared', folder: '' }]],
  ["UPLOAD FILE TO STAGE a FROM '~/x|", [{ kind: 'local-file', folder: '~/' }]],
  ['source sql/|', [{ kind: 'local-file', folder: 'sql/' }]],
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
