// The proxy beside a plain Node TCP pipe, each in a process of its own: round trip, throughput, many clients, memory.
// Then the longest wait that hard commands cause for another client.
import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';
import { resolveSettings } from '../dist/src/config/settings.js';
import { ERROR_CODES } from '../dist/src/errors/codes.js';
import { logIn, readGreeting } from '../dist/src/proxy/upstream/upstream-login.js';
import { framePackets } from '../dist/src/wire/framing.js';
import { PacketChannel } from '../dist/src/wire/packet-channel.js';
import { median, printRow } from './figures.mjs';

const quick = process.argv.includes('--quick');
const MIB = 2 ** 20;
const ROUNDS = quick ? 1 : 15;
const QUERIES = quick ? 100 : 2000;
const BULK_BYTES = (quick ? 2 : 100) * MIB;
const CLIENTS = quick ? 20 : 500;
const SLOW_BYTES = (quick ? 16 : 1024) * MIB;
const CROWD = quick ? 2 : 30;
const END_MARK = 'end-of-reply';

const RELAYS = {
  async pipe(url) {
    const { hostname: host, port } = new URL(url);
    const server = createServer({ noDelay: true }, (client) => {
      const upstream = connect({ host, port, noDelay: true });
      client.on('error', () => upstream.destroy()).pipe(upstream);
      upstream.on('error', () => client.destroy()).pipe(client);
    });
    await once(server.listen({ host: '127.0.0.1', port: 0, backlog: 1024 }), 'listening');
    return server.address().port;
  },
  async proxy(url) {
    const { startProxy } = await import('../dist/src/proxy.js');
    // Neither relay encrypts.
    return (await startProxy({ url: { url, sslDisabled: true } })).port;
  },
  async commands(url) {
    const { startProxy } = await import('../dist/src/proxy.js');
    const { sampleRegistry } = await import('./hard-statements.mjs');
    return (
      await startProxy({
        url: { url, sslDisabled: true },
        fusion: { registry: sampleRegistry(), token: 'unused', baseUrl: 'http://127.0.0.1:1' },
      })
    ).port;
  },
};

async function serve(kind) {
  const [url] = await once(process, 'message');
  process.send(await RELAYS[kind](url));
  process.on('message', () => process.send(process.memoryUsage.rss())).on('disconnect', () => process.exit());
}

async function startRelay(kind, databaseUrl, execArgv = []) {
  const { FUSION_SQL_PROXY_PASSWORD, ...env } = process.env;
  const child = fork(import.meta.filename, ['--serve', kind], { env, execArgv });
  const ask = async (message) => child.send(message) && (await once(child, 'message'))[0];
  const url = Object.assign(new URL(databaseUrl), { host: `127.0.0.1:${await ask(databaseUrl)}` }).href;
  return { url, residentBytes: () => ask('rss'), stop: () => child.disconnect() };
}

async function openDriver(url) {
  const { createConnection } = await import('mysql2/promise');
  return createConnection({ uri: url, connectTimeout: 60_000 });
}

/** A client that only counts bytes, so that decoding rows does not hide the relay's cost. */
async function openDrain(url) {
  const settings = resolveSettings(url, { sslDisabled: true });
  const channel = new PacketChannel(connect({ host: settings.host, port: settings.port, noDelay: true }));
  const session = { capabilities: 0, mariadbCapabilities: 0, collation: 45, attributes: Buffer.alloc(0) };
  await logIn(
    channel,
    await readGreeting(channel),
    { ...session, database: Buffer.from(settings.database) },
    settings,
    settings.host,
  );

  async function drain(bytes, rowBytes, onProgress) {
    const rows = `SELECT seq, REPEAT('x', ${rowBytes}) FROM seq_1_to_${Math.ceil(bytes / rowBytes)}`;
    for (const sql of [rows, `SELECT '${END_MARK}' AS m`])
      channel.stream.write(framePackets([Buffer.from(`\x03${sql}`)], 0));
    let received = 0;
    for (let tail = ''; !tail.includes(END_MARK); ) {
      const chunk = channel.reader.take((await channel.reader.peek(1)).length);
      received += chunk.length;
      tail = (tail + chunk.toString('latin1', Math.max(chunk.length - 64, 0))).slice(-64);
      if (onProgress) await onProgress(received);
    }
    assert.ok(
      received > bytes,
      'The server sent less than was asked for. It must be MariaDB, for its sequence tables.',
    );
    return received;
  }
  return { drain, end: () => channel.stream.destroy() };
}

/** Prints each relay's median, and the median of the rounds' ratios. The first round only warms up. */
async function compare(title, unit, goal, clients, measure) {
  const samples = [[], []];
  for (let round = 0; round <= ROUNDS; round++) {
    for (const index of round % 2 ? [0, 1] : [1, 0]) {
      const figure = await measure(clients[index]);
      if (round > 0) samples[index].push(figure);
    }
  }
  const ratio = median(samples[1].map((figure, round) => figure / samples[0][round]));
  printRow(title, ...samples.map((figures) => `${median(figures).toFixed(0)} ${unit}`), `${ratio.toFixed(2)}×`, goal);
  await Promise.all(clients.map((client) => client.end()));
}

async function roundTripMicroseconds(connection) {
  const times = [];
  for (let count = 0; count < QUERIES; count++) {
    const start = performance.now();
    const [[{ 1: one }]] = await connection.query('SELECT 1');
    times.push((performance.now() - start) * 1000);
    assert.equal(one, 1);
  }
  return median(times);
}

async function mebibytesPerSecond({ drain }, rowBytes) {
  const start = performance.now();
  return (await drain(BULK_BYTES, rowBytes)) / MIB / ((performance.now() - start) / 1000);
}

/** All are connected before any sends its queries. */
async function failedClients({ url }) {
  const opened = await Promise.allSettled(Array.from({ length: CLIENTS }, () => openDriver(url)));
  const outcomes = await Promise.allSettled(
    opened.map(async ({ value: connection, reason }, id) => {
      if (reason) throw reason;
      for (let step = 0; step < 20; step++) {
        assert.deepEqual((await connection.query('SELECT ? AS id, ? AS step', [id, step]))[0], [{ id, step }]);
      }
    }),
  );
  await Promise.allSettled(opened.map(({ value }) => value?.end()));
  return outcomes.filter(({ status }) => status === 'rejected').length;
}

/** The relay's peak resident memory in each quarter of the transfer, to a reader that rests after every MiB. */
async function memoryByQuarter({ url, residentBytes }) {
  const { drain, end } = await openDrain(url);
  const peaks = [0, 0, 0, 0];
  let nextRest = MIB;
  await drain(SLOW_BYTES, 10_000, async (received) => {
    if (received < nextRest) return;
    nextRest += MIB;
    const quarter = Math.min(Math.floor((4 * received) / SLOW_BYTES), 3);
    peaks[quarter] = Math.max(peaks[quarter], await residentBytes());
    await delay(10);
  });
  end();
  return `${peaks.map((bytes) => (bytes / MIB).toFixed(0)).join(', ')} MiB`;
}

/** In a process of its own, so that building long statements here is not taken for a wait. */
async function watch() {
  const [url] = await once(process, 'message');
  const connection = await openDriver(url);
  let longest = 0;
  process.on('disconnect', () => process.exit());
  process.on('message', async () => {
    await connection.query('SELECT 1');
    process.send(longest);
    longest = 0;
  });
  for (process.send(0); ; await delay(1)) {
    const start = performance.now();
    await connection.query('SELECT 1');
    longest = Math.max(longest, performance.now() - start);
  }
}

/** The slowest `SELECT 1` of a bystander, while other clients send each of the hard commands. */
async function worstStalls(databaseUrl) {
  const { HARD_STATEMENTS, outcomeOf } = await import('./hard-statements.mjs');
  const relay = await startRelay('commands', databaseUrl, ['--max-old-space-size=256']);
  const bystander = fork(import.meta.filename, ['--watch']);
  const ask = async (message) => bystander.send(message) && (await once(bystander, 'message'))[0];
  const senders = await Promise.all(Array.from({ length: CROWD }, () => openDriver(relay.url)));
  try {
    await ask(relay.url);
    console.log('\n| Clients that send a hard command | Longest wait of another | During | Goal |\n|---|---|---|---|');
    for (const clients of [senders.slice(0, 1), senders]) {
      let worst = { wait: 0 };
      for (const [title, outcome, make] of HARD_STATEMENTS.slice(0, quick ? 2 : undefined)) {
        const statement = make();
        const outcomes = await Promise.all(clients.map((client) => outcomeOf(client, statement)));
        for (const each of outcomes) assert.equal(each, ERROR_CODES[outcome]?.[0] ?? outcome, title);
        const wait = await ask('longest');
        if (wait > worst.wait) worst = { wait, title };
      }
      printRow(clients.length, `${worst.wait.toFixed(0)} ms`, worst.title, 'about 250 ms');
    }
  } finally {
    for (const sender of senders) sender.destroy();
    bystander.kill();
    relay.stop();
  }
}

async function main() {
  const { startTestDatabase } = await import('../dist/src/testing.js');
  const database = await startTestDatabase({ docker: false, onProgress: console.error });
  const relays = [await startRelay('pipe', database.url), await startRelay('proxy', database.url)];
  const each = async (work) => [await work(relays[0]), await work(relays[1])];
  try {
    console.log('| Measure | Pipe | Proxy | Ratio | Goal |\n|---|---|---|---|---|');
    await compare(
      '`SELECT 1` round trip',
      'µs',
      'at most 1.25×',
      await each(({ url }) => openDriver(url)),
      roundTripMicroseconds,
    );
    for (const rowBytes of [100, 10_000]) {
      const drains = await each(({ url }) => openDrain(url));
      await compare(`Throughput, rows of ${rowBytes} bytes`, 'MiB/s', 'at least 0.8×', drains, (client) =>
        mebibytesPerSecond(client, rowBytes),
      );
    }
    printRow(
      `Peak memory in each quarter of ${SLOW_BYTES / MIB} MiB to a slow reader`,
      ...(await each(memoryByQuarter)),
      '',
      'flat',
    );
    printRow(`Clients with an error, of ${CLIENTS} at once`, ...(await each(failedClients)), '', '0');
    await worstStalls(database.url);
  } finally {
    for (const relay of relays) relay.stop();
    await database.close();
  }
}

await ({ '--serve': serve, '--watch': watch }[process.argv[2]] ?? main)(process.argv[3]);
