import { expect, test } from 'vitest';
import { defineListing, Registry, runFusion } from '../../../src/engine.js';

test('the event loop turns between listings that are slow to work through', async () => {
  const events = [];
  function slowCell(item) {
    for (const end = performance.now() + 30; performance.now() < end; );
    events.push('listing');
    setImmediate(() => events.push('others'));
    return item;
  }
  const listing = defineListing({ grammar: 'SHOW THINGS;', list: () => ['a'], columns: { Name: slowCell } });
  const registry = new Registry([listing]);
  const results = await Promise.all([1, 2, 3].map(() => runFusion('SHOW THINGS', { registry })));
  expect(results.map(({ rows }) => rows)).toEqual(Array(3).fill([['a']]));
  expect(events.slice(0, 5)).toEqual(['listing', 'others', 'listing', 'others', 'listing']);
});
