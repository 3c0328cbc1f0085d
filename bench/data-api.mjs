// The Data API transport on a recorded reply: its cost beside fetch and JSON.parse.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { connect } from '../dist/src/promise.js';
import { duration, median, printHeading, printRow, times } from './figures.mjs';

const quick = process.argv.includes('--quick');
const sizes = quick ? [10, 2000] : [10, 1000, 200_000];

function replyOf(dataTypes, rows) {
  const columns = dataTypes.map((dataType, index) => ({ name: `c${index}`, dataType, nullable: true }));
  return Buffer.from(JSON.stringify({ results: [{ columns, rows }] }));
}

const replies = new Map([['SELECT @@sql_mode', replyOf(['VARCHAR'], [['']])]]);
const plainRow = (id) => [id, `name ${id}`, `${id}.25`, '2026-05-04 09:30:00', id / 7];
const PLAIN_TYPES = ['BIGINT', 'VARCHAR', 'DECIMAL', 'DATETIME', 'DOUBLE'];
const TABLES = {
  plain: [PLAIN_TYPES, plainRow],
  'with escapes': [[...PLAIN_TYPES, 'TEXT'], (id) => [...plainRow(id), `"Żółć" ${id}\nand a second line`]],
  'with JSON': [[...PLAIN_TYPES, 'JSON'], (id) => [...plainRow(id), { id, tags: ['a', 'b'] }]],
};
const workloads = Object.entries(TABLES).flatMap(([name, [types, rowOf]], table) =>
  sizes.map((size) => {
    const sql = `SELECT ${table}, ${size}`;
    replies.set(
      sql,
      replyOf(
        types,
        Array.from({ length: size }, (_, id) => rowOf(id)),
      ),
    );
    return { name: `${size.toLocaleString('en')} rows, ${name}`, sql, size };
  }),
);
const server = createServer(async (request, response) => response.end(replies.get((await json(request)).sql)));
await once(server.listen(0, '127.0.0.1'), 'listening');
const url = `http://127.0.0.1:${server.address().port}`;
const connection = await connect(url);

/** Each gives the number of rows. The first makes no dates or row objects, and would round 64-bit integers. */
const readers = {
  'fetch and JSON.parse': async (sql) =>
    (await (await fetch(url, { method: 'POST', body: JSON.stringify({ sql }) })).json()).results[0].rows.length,
  'query()': async (sql) => (await connection.query(sql))[0].length,
  'execute()': async (sql) => (await connection.execute(sql))[0].length,
  async 'stream()'(sql) {
    let count = 0;
    for await (const _ of connection.stream(sql)) count++;
    return count;
  },
};

printHeading('The Data API: time against fetch and JSON.parse', 'Reply', ...Object.keys(readers));
for (const { name, sql, size } of workloads) {
  const rounds = [];
  while (rounds.length < (quick ? 1 : Math.min(500, 6 + 200_000 / size))) {
    const round = [];
    for (const read of Object.values(readers)) {
      const start = performance.now();
      assert.equal(await read(sql), size);
      round.push(performance.now() - start);
    }
    rounds.push(round);
  }
  const [floor, ...others] = rounds[0].map((_, index) => median(rounds.map((round) => round[index])));
  printRow(name, duration(floor), ...others.map((time) => times(time / floor)));
}
await connection.end();
server.close();
