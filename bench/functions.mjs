// External functions: rows for each CPU second to decode, call and encode ROWDAT_1, beside a loop that checks nothing.
import assert from 'node:assert/strict';
import { defineFunction } from 'fusion-sql/functions';
import { BatchWriter } from '../dist/src/functions/rowdat.js';
import { batchRunner } from '../dist/src/functions/run-batch.js';
import { signatureOf } from '../dist/src/functions/signature.js';
import { median, printHeading, printRow, spread, times } from './figures.mjs';

const quick = process.argv.includes('--quick');
const ROUNDS = quick ? 1 : 21;
const ROWS_IN_A_ROUND = quick ? 1000 : 1_000_000;
const SIZES = quick ? [8, 100] : [512, 100_000];

const double = (x) => x * 2n;
const upper = (s) => s.toUpperCase();
const viewOf = (bytes) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

/** Both bare loops trust the batch, and that the reply is as long. */
function bareDouble(input) {
  const output = Buffer.allocUnsafe(input.length);
  const [from, to] = [viewOf(input), viewOf(output)];
  for (let at = 0; at < input.length; at += 17) {
    to.setInt32(at, from.getInt32(at));
    to.setInt32(at + 4, from.getInt32(at + 4));
    to.setUint8(at + 8, 0);
    to.setBigInt64(at + 9, double(from.getBigInt64(at + 9, true)), true);
  }
  return output;
}

function bareUpper(input) {
  const output = Buffer.allocUnsafe(input.length);
  const [from, to] = [viewOf(input), viewOf(output)];
  for (let at = 0; at < input.length; ) {
    const end = at + 17 + from.getUint32(at + 9, true);
    to.setInt32(at, from.getInt32(at));
    to.setInt32(at + 4, from.getInt32(at + 4));
    to.setUint8(at + 8, 0);
    to.setUint32(at + 9, output.write(upper(input.toString(undefined, at + 17, end)), at + 17), true);
    to.setUint32(at + 13, 0);
    at = end;
  }
  return output;
}

const WORK = [
  { name: 'double', type: 'BIGINT', run: double, bare: bareDouble, value: (row) => BigInt(row) * 7919n },
  { name: 'upper', type: 'TEXT', run: upper, bare: bareUpper, value: (row) => `row ${row} `.padEnd(20, 'x') },
];

/** The time of every thread counts, and so that of the garbage collector's. */
async function rowsPerCpuSecond(run, batch, size) {
  const calls = Math.ceil(ROWS_IN_A_ROUND / size);
  const start = process.cpuUsage();
  for (let call = 0; call < calls; call++) await run(batch);
  const { user, system } = process.cpuUsage(start);
  return (calls * size * 1e6) / Math.max(user + system, 1);
}

const millions = (rates) => (median(rates) / 1e6).toFixed(1);

printHeading('Millions of rows for each CPU second', 'Function', 'Rows in a batch', 'fusion-sql', 'Bare loop', 'Share');
for (const { name, type, run, bare, value } of WORK) {
  const declared = `${type} NOT NULL`;
  const signature = signatureOf(defineFunction({ name, args: { x: declared }, returns: declared, run }));
  const runBatch = batchRunner(signature);
  const { signal } = new AbortController();
  const ours = (batch) => runBatch(batch, signal);
  for (const size of SIZES) {
    const writer = new BatchWriter();
    for (let row = 0; row < size; row++) {
      writer.id(BigInt(row));
      signature.args[0].write(writer, value(row));
    }
    const batch = writer.toBuffer();
    assert.deepEqual(await ours(batch), bare(batch));

    const [ourRates, bareRates] = [[], []];
    // The first round only warms up.
    for (let round = 0; round <= ROUNDS; round++) {
      ourRates[Math.max(round - 1, 0)] = await rowsPerCpuSecond(ours, batch, size);
      bareRates[Math.max(round - 1, 0)] = await rowsPerCpuSecond(bare, batch, size);
    }
    const shares = ourRates.map((rate, round) => rate / bareRates[round]);
    const share = `${times(median(shares))} ${spread(shares)}`;
    printRow(`\`${name}(${type})\``, size.toLocaleString('en-US'), millions(ourRates), millions(bareRates), share);
  }
}
