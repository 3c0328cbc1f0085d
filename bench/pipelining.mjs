// Queries that are issued together on one connection, over a link that delays each reply.
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createConnection } from 'fusion-sql/promise';
import { duration, median, printHeading, printRow, spread, times } from './figures.mjs';
import { withDatabase } from './support.mjs';

const ROUNDS = process.argv.includes('--quick') ? 1 : 31;
const QUERIES = 20;
const DELAY_MS = 5;

const WAYS = {
  'One at a time': { pipelining: false },
  Pipelined: { pipelining: true },
  'Pipelining on, each with a signal': { pipelining: true, signal: new AbortController().signal },
};

async function startSlowLink({ host, port }) {
  const server = createServer({ noDelay: true }, (client) => {
    const upstream = connect({ host, port, noDelay: true });
    client.pipe(upstream).on('close', () => client.destroy());
    upstream.on('data', (chunk) => setTimeout(() => client.writable && client.write(chunk), DELAY_MS));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

await withDatabase(async (options) => {
  const link = await startSlowLink(options);
  const address = { host: '127.0.0.1', port: link.address().port };
  const ways = await Promise.all(
    Object.values(WAYS).map(async ({ pipelining, signal }) => ({
      connection: await createConnection({ ...options, ...address, pipelining }),
      signal,
    })),
  );
  async function measure({ connection, signal }) {
    const start = performance.now();
    const ask = (_, n) => connection.query({ sql: 'SELECT ? AS n', values: [n], signal });
    const replies = await Promise.all(Array.from({ length: QUERIES }, ask));
    if (replies.some(([[{ n }]], index) => n !== index)) throw new Error('A reply went to the wrong query.');
    return performance.now() - start;
  }
  const rounds = [];
  for (let round = 0; round < ROUNDS; round++) {
    rounds.push([]);
    for (const way of ways) rounds[round].push(await measure(way));
  }
  for (const { connection } of ways) await connection.end();
  link.close();

  printHeading(`${QUERIES} queries at once, with ${DELAY_MS} ms added to the link`, 'Way', 'Time', 'Speed-up');
  for (const [index, name] of Object.keys(WAYS).entries()) {
    const ratios = rounds.map((round) => round[0] / round[index]);
    printRow(name, duration(median(rounds.map((round) => round[index]))), `${times(median(ratios))} ${spread(ratios)}`);
  }
});
