// What the driver holds on to. Each measurement runs in a process of its own.
import assert from 'node:assert/strict';
import { setTimeout as delay } from 'node:timers/promises';
import { createConnection } from 'fusion-sql/promise';
import mysql2 from 'mysql2/promise';
import { mebibytes, printHeading, printRow } from './figures.mjs';
import { startProcess, withDatabase } from './support.mjs';

const scale = process.argv.includes('--quick') ? 0.01 : 1;
const kibibytes = (bytes) => `${(bytes / 1024).toFixed(1)} KiB`;
const rowsUpTo = (count) => `SELECT seq, MD5(seq) AS text, UNHEX(MD5(seq)) AS bytes FROM seq_1_to_${count}`;

async function liveBytes() {
  for (let round = 0; round < 3; round++) {
    globalThis.gc();
    await delay(20);
  }
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}

async function streamSlowly(connection, resultsType) {
  const total = 10_000_000 * scale;
  const peaks = [];
  let count = 0;
  let pausedAt = 0;
  for await (const item of connection.connection.query({ sql: rowsUpTo(total), resultsType }).stream()) {
    count += item.numRows ?? 1;
    if (count - pausedAt < 10_000) continue;
    pausedAt = count;
    await delay(20);
    peaks[Math.ceil((10 * count) / total)] = process.resourceUsage().maxRSS * 1024;
  }
  assert.equal(count, total);
  return `peak of ${mebibytes(peaks[2])} after a fifth, ${mebibytes(peaks.at(-1))} at the end`;
}

async function keepOneCell(connection, column) {
  const kept = [];
  const keepOne = async () => kept.push((await connection.query(rowsUpTo(5000)))[0][2500][column]);
  for (let round = 0; round < 50; round++) await keepOne();
  const before = await liveBytes();
  for (let round = 0; round < 500; round++) await keepOne();
  return `${kibibytes(((await liveBytes()) - before) / (kept.length - 50))} a cell`;
}

async function holdConnections(connect, options) {
  await (await connect(options)).query(rowsUpTo(5000));
  const before = await liveBytes();
  const all = await Promise.all(Array.from({ length: 200 }, () => connect(options)));
  await Promise.all(all.map((each) => each.query(rowsUpTo(5000 * scale)).then(() => {})));
  return kibibytes(((await liveBytes()) - before) / all.length);
}

async function holdPausedStreams(connect, options) {
  const all = await Promise.all(Array.from({ length: 200 }, () => connect(options)));
  const before = await liveBytes();
  const streams = all.map(({ connection }) => connection.query(rowsUpTo(100_000 * scale)).stream());
  // Once the server is far ahead, each goes on to a full read.
  await delay(3000 * scale);
  for (const stream of streams) {
    const rows = stream.iterator({ destroyOnReturn: false });
    for (let count = 0; count < 3000 * scale; count++) await rows.next();
  }
  return kibibytes(((await liveBytes()) - before) / streams.length);
}

const MEASUREMENTS = {
  '10 million rows to a slow consumer': (connection) => streamSlowly(connection, 'objects'),
  'The same as Arrow batches': (connection) => streamSlowly(connection, 'arrow'),
  'One string kept from each result': (connection) => keepOneCell(connection, 'text'),
  'One Buffer kept from each result': (connection) => keepOneCell(connection, 'bytes'),
  'Held for each of 200 connections after 5,000 rows': (_, options) => holdConnections(createConnection, options),
  'The same in mysql2': (_, options) => holdConnections(mysql2.createConnection, options),
  'Held for each of 200 streams that wait': (_, options) => holdPausedStreams(createConnection, options),
  'The same streams in mysql2': (_, options) => holdPausedStreams(mysql2.createConnection, options),

  async 'Still held after a row of 100 MiB'(connection) {
    await connection.query(rowsUpTo(1000));
    const before = await liveBytes();
    await connection.query(`SELECT REPEAT('x', IF(seq = 2, ${100 * 2 ** 20}, 1)) FROM seq_1_to_3`).then(() => {});
    return kibibytes((await liveBytes()) - before);
  },
};

if (process.send) {
  process.on('message', async ({ name, options }) => {
    process.send(await MEASUREMENTS[name](await createConnection(options), options));
  });
  process.on('disconnect', () => process.exit());
} else {
  await withDatabase(async (options) => {
    printHeading('Memory', 'Case', 'Result');
    for (const name of Object.keys(MEASUREMENTS)) {
      const child = startProcess(new URL(import.meta.url), process.argv.slice(2), { execArgv: ['--expose-gc'] });
      printRow(name, await child.ask({ name, options }).finally(child.stop));
    }
  });
}
