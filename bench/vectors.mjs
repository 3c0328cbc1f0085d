// An upsert beside one statement for each record, both with packed vectors. The target is 5×.
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { createConnection } from '../dist/src/promise.js';
import { openVectorStore } from '../dist/src/vectors.js';
import { duration, median, printHeading, printRow, spread, times } from './figures.mjs';
import { withDatabase } from './support.mjs';

const quick = process.argv.includes('--quick');
const [rounds, length, dimensions] = quick ? [1, 20, [4]] : [7, 1000, [64, 384, 1536]];

/** Counts statements, and can delay each as a network would. MariaDB has no VECTOR, so the table gets blobs. */
function metered(connection, delayMs) {
  const meter = {
    statements: 0,
    async query(options) {
      meter.statements++;
      if (delayMs > 0) await sleep(delayMs);
      const isCreation = options.sql.startsWith('CREATE');
      return connection.query(isCreation ? { sql: options.sql.replace(/VECTOR\(.*?\)/g, 'LONGBLOB') } : options);
    },
  };
  return meter;
}

async function oneByOne(meter, records) {
  for (const { id, values, metadata } of records) {
    const magnitude = Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));
    const unit = values.map((value) => value / magnitude);
    await meter.query({
      sql: 'REPLACE INTO index_bench (id, metadata, vector, vector_normalized) VALUES (?, ?, ?, ?)',
      values: [id, JSON.stringify(metadata), Buffer.from(values.buffer), Buffer.from(unit.buffer)],
    });
  }
}

await withDatabase(async (options, admin) => {
  const connection = await createConnection(options);
  const columns = ['Dimensions', 'Added delay', 'Statements', 'upsert', 'One statement each', 'Speed-up'];
  printHeading(`${length.toLocaleString('en-US')} new records into a cosine index`, ...columns);
  for (const dimension of dimensions) {
    const records = Array.from({ length }, (_, at) => ({
      id: `record-${at}`,
      values: Float32Array.from({ length: dimension }, (_, element) => Math.sin(at + element)),
      metadata: { at, source: `file-${at % 10}` },
    }));
    for (const delayMs of [0, 1]) {
      const meter = metered(connection, delayMs);
      const store = await openVectorStore(meter);
      const index = await store.createIndex({ name: 'bench', dimension });
      async function measure(write) {
        await admin.query('TRUNCATE index_bench');
        meter.statements = 0;
        const start = performance.now();
        await write();
        const time = performance.now() - start;
        const [[table]] = await admin.query(
          'SELECT COUNT(*) AS n, SUM(CRC32(CONCAT(id, vector))) AS sum FROM index_bench',
        );
        return { time, table };
      }
      const [ours, theirs] = [[], []];
      for (let round = 0; round <= rounds; round++) {
        const single = await measure(() => oneByOne(meter, records));
        const batched = await measure(() => index.upsert(records));
        assert.deepEqual(batched.table, { ...single.table, n: length });
        if (round === 0) continue;
        ours.push(batched.time);
        theirs.push(single.time);
      }
      const ratios = ours.map((time, round) => theirs[round] / time);
      const figures = [duration(median(ours)), duration(median(theirs)), `${times(median(ratios))} ${spread(ratios)}`];
      printRow(dimension, `${delayMs} ms`, meter.statements, ...figures);
      await store.deleteIndex('bench');
    }
  }
  await connection.end();
});
