import { readFileSync } from 'node:fs';
import { afterEach, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { FAMILIES } from '../../grammars/index.js';
import { builtInHandlers, compileGrammar, defineHandler, Registry, registry } from '../../src/engine.js';

const cases = ['statements', 'cluster-statements'].flatMap((name) =>
  JSON.parse(readFileSync(new URL(`../cases/${name}.json`, import.meta.url), 'utf8')),
);

beforeEach(() => vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', '1'));
afterEach(() => vi.unstubAllEnvs());

test.each(cases)('$sql', ({ sql, command, error }) => {
  const handler = registry.match(sql);
  expect(handler?.command ?? null).toBe(command);
  if (error) expect(() => handler.parse(sql)).toThrow(expect.objectContaining({ code: 'FUSION_SYNTAX_ERROR' }));
  else if (handler) expect(handler.parse(sql)).toBeTypeOf('object');
});

test('every grammar has one handler, which is hidden if its family is', () => {
  const declared = FAMILIES.flatMap(({ grammars, hidden = false }) =>
    Object.values(grammars).map((grammar) => `${compileGrammar(grammar).command} ${hidden}`),
  );
  expect(builtInHandlers.map(({ command, hidden }) => `${command} ${hidden}`).sort()).toEqual(declared.sort());
});

test('every listing takes WHERE', () => {
  const listings = builtInHandlers.filter(({ keys }) => keys.includes('like') || keys.includes('limit'));
  expect(listings.length).toBeGreaterThan(15);
  expect(listings.filter(({ keys }) => !keys.includes('where')).map(({ command }) => command)).toEqual([]);
});

describe('before the engine is loaded', () => {
  let claims: (sql: string, from?: number, registry?: Registry) => boolean;

  beforeAll(async () => {
    vi.resetModules();
    ({ claims } = await import('../../src/built-ins/claims.js'));
  });

  test('statements are claimed just as the registry claims them', () => {
    expect(cases.filter(({ sql, command }) => claims(sql) !== (command !== null))).toEqual([]);
    expect(builtInHandlers.filter(({ command }) => !claims(`${command} x`))).toEqual([]);
  });

  test('hidden commands follow their switch', () => {
    expect(claims('SHOW EXPORTS')).toBe(true);
    vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', undefined);
    expect([claims('SHOW EXPORTS'), claims('EXPLAIN SHOW EXPORTS')]).toEqual([false, false]);
  });

  test.each([
    ['EXPLAIN SHOW REGIONS', true],
    ['explain /* c */ drop workspace w', true],
    ['EXPLAIN START MODEL m', true],
    ['EXPLAIN SELECT 1', false],
    ['EXPLAIN show', false],
    ['EXPLAIN start model', false],
    ['EXPLAIN resume workspace;', false],
    ['EXPLAIN EXTENDED SHOW REGIONS', false],
    ['EXPLAIN EXPLAIN SHOW REGIONS', false],
    ['EXPLAIN /*! SHOW REGIONS */', false],
    ['DESCRIBE SHOW REGIONS', false],
    ['EXPLAIN', false],
  ])('%s: %s', (sql, expected) => {
    expect([claims(sql), registry.claims(sql)]).toEqual([expected, expected]);
  });

  test('a given registry decides alone, and the default one takes over once it is loaded', async () => {
    const tea = defineHandler({ grammar: 'BREW TEA;', run() {} });
    const own = new Registry([tea]);
    expect([claims('BREW TEA', 0, own), claims('SHOW REGIONS', 0, own), claims('BREW TEA')]).toEqual([
      true,
      false,
      false,
    ]);

    (await import('../../src/engine.js')).registry.register(tea).unregister('SHOW REGIONS');
    expect([claims('BREW TEA'), claims('SHOW REGIONS')]).toEqual([true, false]);
  });
});
