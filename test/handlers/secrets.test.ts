import { inspect } from 'node:util';
import { expect, test } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { useFusion } from '../support/fusion.js';

const fusion = useFusion();
const secretValue = async (name) => (await fusion.rows('SHOW SECRET ?', [name]))[0].Value;

test('SHOW SECRETS has no values', async () => {
  const time = new Date('2026-01-05T09:00:00Z');
  const by = { CreatedBy: demo.users.admin, LastUpdatedBy: demo.users.admin };
  expect(await fusion.rows('SHOW SECRETS EXTENDED')).toEqual([
    { Name: 'warehouse_key', ID: demo.secret, CreatedAt: time, LastUpdatedAt: time, ...by },
  ]);
});

test.each(['warehouse_key', `ID '${demo.secret}'`])('SHOW SECRET %s', async (secret) => {
  expect(await fusion.rows(`SHOW SECRET ${secret}`)).toEqual([
    { Name: 'warehouse_key', ID: demo.secret, Value: 'demo-value' },
  ]);
});

test('CREATE SECRET keeps any text as it is', async () => {
  const value = 'it\'s "quoted"; \\ ? -- /* 密\n';
  await fusion.rows('CREATE SECRET mail_key WITH VALUE ?', [value]);
  expect(fusion.sent()).toEqual([
    { method: 'POST', path: '/v1/secrets', query: {}, body: { name: 'mail_key', value } },
  ]);
  expect(await secretValue('mail_key')).toBe(value);
});

test('CREATE SECRET IF NOT EXISTS leaves the old value', async () => {
  await fusion.rows('CREATE SECRET IF NOT EXISTS warehouse_key WITH VALUE other');
  expect([await secretValue('warehouse_key'), fusion.changes()]).toEqual(['demo-value', []]);
});

test('ALTER SECRET', async () => {
  await fusion.rows('ALTER SECRET warehouse_key WITH VALUE rotated');
  expect(fusion.sent()).toMatchObject([
    { method: 'PATCH', path: `/v1/secrets/${demo.secret}`, body: { value: 'rotated' } },
  ]);
  expect(await secretValue('warehouse_key')).toBe('rotated');
});

test('DROP SECRET', async () => {
  await fusion.rows('DROP SECRET warehouse_key');
  await fusion.rows('DROP SECRET IF EXISTS warehouse_key');
  expect(fusion.changes()).toEqual([{ method: 'DELETE', path: `/v1/secrets/${demo.secret}` }]);
  expect((await fusion.error('SHOW SECRET warehouse_key')).code).toBe('FUSION_NOT_FOUND');
});

test('a very short value is masked where it stands alone, and not inside words', async () => {
  fusion.sandbox.inject({ status: 400, body: 'the secret value "e" was refused' });
  expect((await fusion.error('CREATE SECRET s WITH VALUE e')).message).toContain('the secret value "***" was refused');
});

test.each([
  ["CREATE SECRET warehouse_key WITH VALUE 'hunter2'", /exists/i],
  ["CREATE SECRET bad-name WITH VALUE 'hunter2'", /letters, digits and _/],
  ["CREATE SECRET name VALUE 'hunter2'", /WITH/],
  ["ALTER SECRET missing WITH VALUE 'hunter2'", /'missing'/],
])('the error of %s does not hold the value', async (sql, message) => {
  const error = await fusion.error(sql);
  expect(error.message).toMatch(message);
  expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
});
