import { expect, test, vi } from 'vitest';
import { defineHandler, Registry, registry } from '../../src/engine.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const keysOf = (rows) => rows.map(({ Command }) => registry.find(Command).command);

test('SHOW FUSION COMMANDS lists the syntax of each command, sorted by key, with no request', async () => {
  const rows = await fusion.rows('SHOW FUSION COMMANDS');
  expect(keysOf(rows)).toEqual(registry.handlers.map(({ command }) => command).sort());
  expect(rows).toContainEqual({ Command: "SHOW FUSION HELP FOR '<command>';" });
  expect(fusion.sandbox.requests).toEqual([]);
});

test('LIKE and WHERE test the whole syntax, past its first line', async () => {
  expect(keysOf(await fusion.rows("SHOW FUSION COMMANDS LIKE '%smart dr%'"))).toEqual(['CREATE WORKSPACE GROUP']);
  const rows = await fusion.rows(
    "SHOW FUSION COMMANDS WHERE Command LIKE 'alter s%' AND Command NOT LIKE '%password%'",
  );
  expect(keysOf(rows)).toEqual(['ALTER SECRET']);
});

test('hidden commands are listed only when they are on', async () => {
  expect(await fusion.rows("SHOW FUSION COMMANDS LIKE 'drop export%'")).toEqual([]);
  vi.stubEnv('SINGLESTOREDB_FUSION_ENABLE_HIDDEN', 'yes');
  expect(await fusion.rows("SHOW FUSION COMMANDS LIKE 'drop export%'")).toHaveLength(1);
});

test("the listing is of the connection's own registry", async () => {
  const own = new Registry([registry.find('SHOW FUSION COMMANDS'), defineHandler({ grammar: 'BREW TEA;', run() {} })]);
  const [rows] = await (await fusion.connect({ registry: own })).query('SHOW FUSION COMMANDS LIMIT 1');
  expect(rows).toEqual([{ Command: 'BREW TEA;' }]);
});

test.each([
  ['create workspace', 'CREATE WORKSPACE'],
  ["CREATE WORKSPACE GROUP 'g' IN REGION 'r'", 'CREATE WORKSPACE GROUP'],
  ['use workspace', 'USE WORKSPACE'],
])('GRAMMAR and HELP find %j', async (text, command) => {
  const [{ Grammar }] = await fusion.rows('SHOW FUSION GRAMMAR FOR ?', [text]);
  expect(defineHandler({ grammar: Grammar, run() {} }).command).toBe(command);
  const [{ Help }] = await fusion.rows('SHOW FUSION HELP FOR ?', [text]);
  expect(Help).toMatch(new RegExp(`^# ${command}\n.*## Syntax.*## Examples`, 's'));
});

test.each(['Grammar', 'Help'])('an unknown command has no %s', async (column) => {
  const [rows, fields] = await fusion.connection.query(`SHOW FUSION ${column} FOR 'select'`);
  expect([rows, fields.map(({ name }) => name)]).toEqual([[], [column]]);
});
