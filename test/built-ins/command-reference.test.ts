import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FAMILIES } from '../../grammars/index.js';
import { commandReference } from '../../scripts/command-reference.mjs';
import { builtInHandlers, compileGrammar, registry } from '../../src/engine.js';
import { DEFAULT_MODE } from '../../src/sql/sql-mode.js';
import { statementsOf } from '../../src/sql/statement-splitter.js';

const page = readFileSync(new URL('../../docs/commands.md', import.meta.url), 'utf8');

const syntaxes = builtInHandlers.map(({ syntax }) => syntax.trim());

function examplesIn(markdown, skipped = []) {
  return Array.from(markdown.matchAll(/```sql\n(.*?)```/gs), ([, block]) => block.trim())
    .filter((block) => !skipped.includes(block))
    .flatMap((block) => Array.from(statementsOf(block, DEFAULT_MODE, { isFusion: () => true }), ({ sql }) => sql));
}

beforeEach(() => vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', '1'));
afterEach(() => vi.unstubAllEnvs());

test('docs/commands.md is current (npm run docs:commands)', () => {
  expect(page).toBe(commandReference(FAMILIES, compileGrammar));
});

test.each(examplesIn(page, syntaxes))('parses: %s', (example) => {
  const { handler, sql } = registry.route(example);
  expect(handler.parse(sql)).toBeTypeOf('object');
});

test('every command has an example of itself', () => {
  const lacking = builtInHandlers.filter(
    (handler) =>
      !examplesIn(handler.help.split('## Example')[1] ?? '').some((example) => registry.match(example) === handler),
  );
  expect(lacking.map(({ command }) => command)).toEqual([]);
});
