import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { defineFunction } from '../../src/functions.js';
import { echo, serve } from './support.js';

const { cases } = JSON.parse(readFileSync('test/cases/external-functions.json', 'utf8'));
const named = (name) => cases.find((each) => each.name === name);
const hex = (text) => Buffer.from(text, 'hex');

function cellValue(cell, type, wire) {
  if (cell === null) return null;
  if (type === 'BOOL') return cell === '1';
  if (type.startsWith('BIGINT')) return BigInt(cell);
  if (wire === 'bytes') return hex(cell);
  return /int64|double/.test(wire) ? Number(cell) : cell;
}

/** Without what is free: spacing, escapes, 1.0 for 1 and the padding of hours. Long integers keep their digits. */
const byValue = (json) =>
  JSON.parse(json.replace(/(?<=[[,] ?)-?\d{16,}(?=[,\]])/g, '"$&n"').replace(/"(-?)(\d:\d\d:)/g, '"$10$2'));

const ASKS_JSON = { accepts: 'application/json' };
const OWN_TESTS = ['no-arguments', 'double-not-finite', 'decimal-exponent'];

describe.each(cases.filter(({ name }) => !OWN_TESTS.includes(name)))('$name', (each) => {
  const { columns, wire, rowIds, rowdat1, rowdat1Alt, json } = each;
  const rows = each.rows.map((row) => row.map((cell, at) => cellValue(cell, columns[at], wire[at])));

  test('is read from each format', async () => {
    const seen = [];
    const { post } = await serve([echo(columns, seen)]);
    for (const body of [hex(rowdat1), hex(rowdat1Alt ?? rowdat1), json]) {
      expect((await post(body, { accepts: 'application/octet-stream' })).bytes.toString('hex')).toBe(rowdat1);
      expect(seen.splice(0)).toEqual(rows);
    }
  });

  test('is written in each format', async () => {
    const returns = columns.map((type, at) => `c${at} ${type}`);
    const { post } = await serve([defineFunction({ name: 'f', returns, runBatch: () => rows.map((row) => [row]) })]);
    const ids = Buffer.from(BigInt64Array.from(rowIds, BigInt).buffer);
    expect(await post(ids)).toMatchObject({ status: 200, type: 'x-application/rowdat_1', bytes: hex(rowdat1) });
    expect(byValue((await post(ids, ASKS_JSON)).text)).toEqual(byValue(json));
  });
});

test('no-arguments: each id is a call', async () => {
  const { rowdat1, json } = named('no-arguments');
  const { post } = await serve([defineFunction({ name: 'f', returns: 'INT', run: ({ rowCount }) => rowCount })]);
  for (const body of [hex(rowdat1), json]) expect((await post(body, ASKS_JSON)).text).toBe('{"data":[[0,2],[1,2]]}');
});

test('double-not-finite: ROWDAT_1 brings them, JSON cannot, and SQL has no such result', async () => {
  const { rowdat1, json, rows } = named('double-not-finite');
  const text = defineFunction({ name: 'f', args: { x: 'DOUBLE' }, returns: 'TEXT', run: (x) => String(x) });
  const { post } = await serve([text, echo(['DOUBLE'])]);
  expect(JSON.parse((await post(hex(rowdat1), ASKS_JSON)).text).data).toEqual(rows.map((row, id) => [id, ...row]));
  expect((await post(json)).status).toBe(400);
  expect((await post(hex(rowdat1), { 's2-ef-name': 'echo' })).text).toMatch(/row 1: .* must be a finite number/);
});

test('decimal-exponent: it is accepted, and becomes plain digits', async () => {
  const { columns, rowdat1, json } = named('decimal-exponent');
  const { post } = await serve([echo(columns)]);
  for (const body of [hex(rowdat1), json, '{"data":[[0,1e-10],[1,-0.0]]}']) {
    expect((await post(body, ASKS_JSON)).text).toBe('{"data":[[0,"0.0000000001"],[1,"0.0000000000"]]}');
  }
});

test('vector-f32-as-blob is a typed array when it is declared as a vector', async () => {
  const { rowdat1, json } = named('vector-f32-as-blob');
  const seen = [];
  const { post } = await serve([echo(['VECTOR(3)'], seen)]);
  expect((await post(hex(rowdat1))).bytes).toEqual(hex(rowdat1));
  expect(byValue((await post(json)).text)).toEqual(byValue(json));
  expect(seen.flat()).toEqual([Float32Array.of(1, -2.5, 0.5), Float32Array.of(1, -2.5, 0.5)]);
});

test("tvf-reply: a table's rows carry the id of the row that they came from", async () => {
  const run = (s) => [...s].map((letter, at) => [at + 1, letter]);
  const { post } = await serve([defineFunction({ name: 'f', args: ['s TEXT'], returns: ['n BIGINT', 'c TEXT'], run })]);
  const reply = await post('{"data":[[0,"abc"],[1,""],[2,"z"]]}', { accepts: 'application/octet-stream' });
  expect(reply.bytes).toEqual(hex(named('tvf-reply').rowdat1));
});
