// How the time of a WITH grows with its listing's rows, on the client and in the database.
import assert from 'node:assert/strict';
import { defineListing, Registry } from '../dist/src/engine.js';
import { createConnection } from '../dist/src/promise.js';
import { duration, median, printHeading, printRow } from './figures.mjs';
import { withDatabase } from './support.mjs';

const rounds = process.argv.includes('--quick') ? 1 : 7;

const listing = defineListing({
  grammar: 'SHOW THINGS length;\nlength = <integer>',
  list: ({ length }) => Array.from({ length }, (_, index) => index),
  columns: {
    Name: (index) => `workspace-${index}`,
    ID: (index) => `5a4d0401-0000-4000-8000-${String(index).padStart(12, '0')}`,
    Number: ['INTEGER', (index) => index],
    CreatedAt: ['DATETIME', (index) => new Date(index * 1000)],
  },
});

await withDatabase(async (options) => {
  const connection = await createConnection({ ...options, fusion: { registry: new Registry([listing]) } });
  printHeading('A listing of four columns as a table', 'Rows', 'Time', "The client's CPU", 'For each row');
  for (const length of [1000, 5000, 10_000, 20_000]) {
    const [times, cpuTimes] = [[], []];
    for (let round = 0; round <= rounds; round++) {
      const [start, cpu] = [performance.now(), process.cpuUsage()];
      const [[{ n }]] = await connection.query('WITH t AS (SHOW THINGS ?) SELECT COUNT(DISTINCT ID) AS n FROM t', [
        length,
      ]);
      assert.equal(n, length);
      const { user, system } = process.cpuUsage(cpu);
      if (round === 0) continue;
      times.push(performance.now() - start);
      cpuTimes.push((user + system) / 1000);
    }
    printRow(
      length.toLocaleString('en-US'),
      duration(median(times)),
      duration(median(cpuTimes)),
      duration(median(times) / length),
    );
  }
  await connection.end();
});
