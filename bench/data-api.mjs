// The Data API transport on a recorded reply: its cost beside fetch and JSON.parse, and growth at ten times the size.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { connect } from '../dist/src/promise.js';
import { median } from './figures.mjs';

const quick = process.argv.includes('--quick');
const rounds = quick ? 1 : 5;
const sizes = quick ? [200, 2000] : [20_000, 200_000];

function replyOf(dataTypes, rows) {
  const columns = dataTypes.map((dataType, index) => ({ name: `c${index}`, dataType, nullable: true }));
  return Buffer.from(JSON.stringify({ results: [{ columns, rows }] }));
}

const replies = new Map([['SELECT @@sql_mode', replyOf(['VARCHAR'], [['']])]]);
for (const size of sizes) {
  const rows = Array.from({ length: size }, (_, id) => [id, `name ${id}`, `${id}.25`, '2026-05-04 09:30:00', id / 7]);
  replies.set(`SELECT ${size}`, replyOf(['BIGINT', 'VARCHAR', 'DECIMAL', 'DATETIME', 'DOUBLE'], rows));
}
const server = createServer(async (request, response) => response.end(replies.get((await json(request)).sql)));
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}`;
const connection = await connect(url);

/** Each gives the number of rows. The first makes no dates or row objects, and would round 64-bit integers. */
const readers = {
  'fetch and JSON.parse': async (sql) =>
    (await (await fetch(url, { method: 'POST', body: JSON.stringify({ sql }) })).json()).results[0].rows.length,
  'query()': async (sql) => (await connection.query(sql))[0].length,
  'stream()': (sql) => connection.stream(sql).reduce((count) => count + 1, 0),
};

const jobs = Object.keys(readers).flatMap((name) => sizes.map((size) => ({ name, size, times: [] })));
for (let round = 0; round <= rounds; round++) {
  for (const { name, size, times } of jobs) {
    const start = performance.now();
    assert.equal(await readers[name](`SELECT ${size}`), size);
    if (round > 0) times.push(performance.now() - start);
  }
}
await connection.end();
server.close();

const mediansOf = (reader) => jobs.filter(({ name }) => name === reader).map(({ times }) => median(times));
const [, floor] = mediansOf(jobs[0].name);
console.log(
  `| Reader | ${sizes.join(' rows | ')} rows | Growth | Time against ${jobs[0].name} |\n|---|---|---|---|---|`,
);
for (const name of Object.keys(readers)) {
  const [small, large] = mediansOf(name);
  const ratios = [large / small, large / floor].map((ratio) => `${ratio.toFixed(1)}×`);
  console.log(`| ${name} | ${small.toFixed(0)} ms | ${large.toFixed(0)} ms | ${ratios.join(' | ')} |`);
}
