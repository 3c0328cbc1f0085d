import { expect, test } from 'vitest';
import { builtInHandlers } from '../../src/engine.js';

/** By the clause that adds them, or by '' for those that are always there. */
function columnsInHelp(help) {
  const sentences = help.replace(/\s+/g, ' ').matchAll(/(?:Columns:|`([A-Z ]+)` adds) (.*?)\.(?= |$)/g);
  const names = (text) => Array.from(text.matchAll(/`([A-Z][\w ]*)`/g), ([, name]) => name);
  return Object.fromEntries(Array.from(sentences, ([, clause = '', text]) => [clause, names(text)]));
}

function declaredColumns({ columnGroups }) {
  const columns = {};
  for (const { names, clause = '' } of columnGroups) {
    if (names.length > 0) columns[clause] = [...(columns[clause] ?? []), ...names];
  }
  return columns;
}

const listings = builtInHandlers.filter(({ columnGroups }) => columnGroups);

test('every command that takes WHERE is checked here', () => {
  expect(listings).toEqual(builtInHandlers.filter(({ keys }) => keys.includes('where')));
});

test.each(listings.map((handler) => [handler.command, handler]))(
  'the help of %s has its columns, in order',
  (_, handler) => {
    const declared = declaredColumns(handler);
    expect(columnsInHelp(handler.help)).toEqual(declared);
    expect(handler.keys.includes('extended')).toBe('EXTENDED' in declared);
  },
);
