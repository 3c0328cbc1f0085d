import { expect, test } from 'vitest';
import { FIRST_KEYS } from '../../grammars/first-keys.js';
import { builtInHandlers, defineHandler, Registry, registry } from '../../src/engine.js';

const own = (key) => defineHandler({ grammar: `${key} [ <statement> ];`, run() {} });
const keys = builtInHandlers.map(({ command }) => command);

test('the first keys are all still there, and still need overwrite', () => {
  expect([FIRST_KEYS.size, [...FIRST_KEYS].filter((key) => !keys.includes(key))]).toEqual([76, []]);
  for (const key of FIRST_KEYS) expect(() => registry.copy().register(own(key))).toThrow(/already registered/);
});

test("a program's own command wins over every later key, in either order", () => {
  const later = keys.filter((key) => !FIRST_KEYS.has(key));
  expect(later).toContain('SHOW CLUSTERS');
  for (const key of later) {
    const mine = own(key);
    const registries = [
      registry.copy().register(mine),
      new Registry([mine, ...builtInHandlers]),
      new Registry([...builtInHandlers, mine]).copy(),
    ];
    for (const each of registries) expect(each.match(`${key} x`)).toBe(mine);
    expect(() => registries[0].register(own(key))).toThrow(/already registered/);
  }
});

test('a shorter key keeps the statements that it had', () => {
  const mine = own('SHOW STARTER');
  const commands = registry.copy().register(mine);
  expect(commands.match('SHOW STARTER CLUSTERS')).toBe(mine);
  expect(commands.match('SHOW STARTER WORKSPACES').command).toBe('SHOW STARTER WORKSPACES');
});
