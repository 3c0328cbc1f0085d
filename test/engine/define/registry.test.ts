import { afterEach, describe, expect, test, vi } from 'vitest';
import { defineHandler, Registry, registry } from '../../../src/engine.js';

const command = (grammar, more = {}) => defineHandler({ grammar, run() {}, ...more });
const keys = ({ handlers }) => handlers.map((handler) => handler.command);

afterEach(() => vi.unstubAllEnvs());

describe('registering', () => {
  test('a key is taken once, unless overwriting is asked for', () => {
    const [first, second] = [command('BREW TEA;'), command('BREW TEA [ HOT ];')];
    const commands = new Registry([first]);
    expect(() => commands.register(second)).toThrow('BREW TEA is already registered');
    expect(commands.match('brew tea')).toBe(first);
    expect(commands.register(second, { overwrite: true }).match('brew tea')).toBe(second);
  });

  test.each([[undefined], [{ grammar: 'BREW TEA;', run() {} }], [command('EXPLAIN <statement>;')]])(
    'refuses what cannot be a command (%#)',
    (handler) => {
      expect(() => new Registry().register(handler)).toThrow(
        expect.objectContaining({ code: 'FUSION_REGISTRATION_ERROR' }),
      );
    },
  );

  test('copies and filtered registries are separate', () => {
    const copy = registry.copy().unregister('show  regions').register(command('BREW TEA;'));
    expect([copy.claims('SHOW REGIONS'), copy.claims('BREW TEA')]).toEqual([false, true]);
    expect([registry.claims('SHOW REGIONS'), registry.claims('BREW TEA')]).toEqual([true, false]);
    expect(keys(registry.filter((handler) => handler.command.endsWith(' SECRET')))).toEqual([
      'ALTER SECRET',
      'CREATE SECRET',
      'DROP SECRET',
      'SHOW SECRET',
    ]);
  });

  test('a misspelt key cannot be unregistered in silence', () => {
    expect(() => registry.copy().unregister('DROP WORKSPACES')).toThrow('DROP WORKSPACES is not registered');
  });
});

describe('hidden commands', () => {
  const commands = new Registry([command('BREW TEA <statement>;'), command('BREW TEA SECRETLY;', { hidden: true })]);

  test.each([undefined, '', '0', 'no'])('do not exist when the switch is %j', (value) => {
    vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', value);
    expect(keys(commands)).toEqual(['BREW TEA']);
    expect(commands.match('BREW TEA SECRETLY').command).toBe('BREW TEA');
  });

  test.each(['1', 't', 'TRUE', 'y', 'Yes'])('are caught when it is %j', (value) => {
    vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', value);
    expect(keys(commands.copy())).toEqual(['BREW TEA', 'BREW TEA SECRETLY']);
    expect(commands.match('BREW TEA SECRETLY').command).toBe('BREW TEA SECRETLY');
  });

  test('cost other statements no read of the environment', () => {
    const { env } = process;
    const read = [];
    process.env = new Proxy(env, { get: (_, name) => void read.push(name) });
    try {
      for (const sql of ['SELECT 1', 'BREW TEA', 'EXPLAIN SELECT 1', 'BREW TEA SECRETLY']) commands.claims(sql);
    } finally {
      process.env = env;
    }
    expect(read).toEqual(['SINGLESTOREDB_FUSION_ENABLE_HIDDEN']);
  });
});

describe('routing', () => {
  test('claims reads from an offset', () => {
    expect(registry.claims('SELECT 1; SHOW REGIONS', 9)).toBe(true);
    expect(registry.claims('SELECT 1; USE workspace /* db */; SHOW REGIONS', 9)).toBe(false);
  });

  test('a bare USE workspace is found for help, and never matched', () => {
    expect(registry.match('use workspace')).toBeUndefined();
    expect(registry.find('use workspace').command).toBe('USE WORKSPACE');
  });

  test('EXPLAIN is blanked out, so positions in the statement hold', () => {
    expect(registry.route('/* why */ explain\nSHOW REGIONS')).toMatchObject({
      dryRun: true,
      sql: '/* why */        \nSHOW REGIONS',
      handler: { command: 'SHOW REGIONS' },
    });
    expect(registry.match('EXPLAIN SHOW REGIONS')).toBeUndefined();
  });

  test('EXPLAIN of a whole two-word command is a dry run', () => {
    expect(new Registry([command('# note\nPING ME;')]).claims('EXPLAIN ping me;')).toBe(true);
  });
});
