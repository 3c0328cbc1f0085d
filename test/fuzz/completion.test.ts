import fc from 'fast-check';
import { expect, test } from 'vitest';
import { suggest } from '../../src/cli/shell/completion/candidates.js';
import { findContext } from '../../src/cli/shell/completion/context.js';
import { registry } from '../../src/engine.js';
import { fuzzOptions } from '../support/fuzz.js';

const { handlers } = registry;
const opening = fc.constantFrom('', 'SELECT', 'help', 'source', 'EXPLAIN', ...handlers.map(({ command }) => command));
const piece = fc.oneof(
  fc.constantFrom(' ', ' ', '\n', ' IN ', ' GROUP ', ' FROM ', ' WHERE ', ...'\'"`.,(){}[]#;\\', '/*', '-- ', 'a/b'),
  fc.string({ unit: 'grapheme', maxLength: 3 }),
);

test('Tab never fails, and replaces only text before the cursor', () => {
  fc.assert(
    fc.property(opening, fc.array(piece), fc.array(piece), (first, before, after) => {
      const typed = first + before.join('');
      const context = findContext(typed + after.join(''), 0, typed.length, handlers);
      const { start } = suggest(context, { lookUp: () => ({ names: ['a/', "it's"] }) });
      expect(start).toBeGreaterThanOrEqual(0);
      expect(start).toBeLessThanOrEqual(typed.length);
    }),
    fuzzOptions(1000),
  );
});
