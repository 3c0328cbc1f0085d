import { readFileSync } from 'node:fs';
import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { FAMILIES } from '../../grammars/index.js';
import { commandReference } from '../../scripts/command-reference.mjs';
import { builtInHandlers, compileGrammar, registry } from '../../src/engine.js';
import { examplesIn, examplesOf } from './examples.js';

const page = readFileSync(new URL('../../docs/commands.md', import.meta.url), 'utf8');

const syntaxes = builtInHandlers.map(({ syntax }) => syntax.trim());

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
  const lacking = builtInHandlers.filter((handler) => examplesOf(handler, registry).length === 0);
  expect(lacking.map(({ command }) => command)).toEqual([]);
});
