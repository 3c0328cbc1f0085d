import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { declareColumn } from '../../src/functions/column.js';
import { jsonToRowdat, rowdatToJson } from '../../src/functions/json.js';
import { BatchReader, BatchWriter } from '../../src/functions/rowdat.js';
import { batchRunner } from '../../src/functions/run-batch.js';
import { signatureOf } from '../../src/functions/signature.js';
import { echo } from '../functions/support.js';
import { fuzzOptions } from '../support/fuzz.js';

const { signal } = new AbortController();
const samples = JSON.parse(readFileSync('test/cases/external-functions.json', 'utf8'))
  .cases.filter(({ columns, rows }) => columns.length > 0 && rows.length > 0)
  .map(({ name, columns, rowdat1, json }) => {
    const signature = signatureOf(echo(name.startsWith('vector') ? ['VECTOR(3)'] : columns));
    return { name, rowdat: Buffer.from(rowdat1, 'hex'), json, args: signature.args, run: batchRunner(signature) };
  });

const byte = fc.oneof(fc.constantFrom(0, 1, 0xff, ...Buffer.from('"\\,[]-.e09')), fc.nat(255));
const edits = fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 })), { minLength: 1, maxLength: 3 });

function damaged(whole, changes) {
  const bytes = [...Buffer.from(whole)];
  for (const [position, removed, added] of changes) bytes.splice(position % (bytes.length + 1), removed, ...added);
  return Buffer.from(bytes);
}

/** An echo's own result is refused only for a number that SQL does not have. */
function expectRefusal(error) {
  expect(`${error.status} ${error.message}`).toMatch(/^400 The batch is malformed|^500 .*(finite number|±3.4e38)\.$/);
}

test('damaged ROWDAT_1 is refused, or its echo survives both formats', async () => {
  const property = fc.asyncProperty(fc.constantFrom(...samples), edits, async ({ rowdat, args, run }, changes) => {
    const batch = damaged(rowdat, changes);
    const reply = await run(batch, signal).catch(expectRefusal);
    if (!reply) return;
    expect(rowdatToJson(reply, args)).toEqual(rowdatToJson(batch, args));
    expect(jsonToRowdat(rowdatToJson(reply, args), args)).toEqual(reply);
  });
  await fc.assert(property, fuzzOptions(3000));
});

test('damaged JSON is refused, or JSON.parse finds the same ids, texts and numbers', () => {
  const property = fc.property(fc.constantFrom(...samples), edits, ({ json, args }, changes) => {
    const batch = damaged(json, changes);
    let rowdat: Buffer;
    try {
      rowdat = jsonToRowdat(batch, args);
    } catch (error) {
      return expectRefusal(error);
    }
    const isCompared = [true, ...args.map(({ type }) => /INT|TEXT|CHAR|BLOB|DOUBLE|FLOAT/.test(type))];
    const cellsOf = (text) =>
      JSON.parse(text).data.map((row) => row.filter((_, at) => isCompared[at]).map((cell) => (cell === 0 ? 0 : cell)));
    expect(cellsOf(rowdatToJson(rowdat, args))).toEqual(cellsOf(batch));
  });
  fc.assert(property, fuzzOptions(3000));
});

test('a decimal is kept exactly if it fits, and refused if not', () => {
  const column = declareColumn('d', 'DECIMAL(8,3)', 'd');
  const digits = fc.bigInt(-99_999n, 99_999n);
  const property = fc.property(digits, fc.integer({ min: -9, max: 9 }), (units, exponent) => {
    const output = new BatchWriter();
    output.id(0n);
    const write = () => column.write(output, `${units}e${exponent}`);
    const billionths = units * 10n ** BigInt(exponent + 9);
    if (billionths % 10n ** 6n !== 0n || billionths ** 2n >= 10n ** 28n) return void expect(write).toThrow('must be');
    write();
    const input = new BatchReader(output.toBuffer(), [column]);
    input.startRow();
    expect(column.read(input)).toBe((Number(billionths) / 1e9).toFixed(3));
  });
  fc.assert(property, fuzzOptions(1000));
});
