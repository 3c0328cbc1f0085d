// Reading rows: fusion-sql, mysql2 and the mariadb connector, each in its own process, taking turns.
import assert from 'node:assert/strict';
import { parseArgs } from 'node:util';
import { duration, mebibytes, median, printHeading, printRow, spread, times } from './figures.mjs';
import { createTables, WORKLOADS } from './rows/workloads.mjs';
import { startProcess, withDatabase } from './support.mjs';

const { values: flags } = parseArgs({
  options: { quick: { type: 'boolean' }, only: { type: 'string', default: '' }, source: { type: 'string' } },
});
const workloads = WORKLOADS.filter(({ name, large }) => new RegExp(flags.only).test(name) && !(flags.quick && large));

/** Where the collector takes much of the time, two processes of one driver can differ by a third. So several run. */
function scheduleOf({ large, table, coldQueries }) {
  if (flags.quick) return { processes: 1, warmUp: 0, rounds: 1, sample: 0 };
  if (coldQueries) return { processes: 15, rounds: 1 };
  if (large) return { processes: 3, warmUp: 500, rounds: 3, sample: 400 };
  if (table === 'vectors' || table === 'blobs') return { processes: 5, warmUp: 800, rounds: 15, sample: 25 };
  return { processes: 1, warmUp: 1000, rounds: 41, sample: 25 };
}

/** A random order that does not begin with `last`, which would find its memory still in the cache. */
function shuffled(runners, last) {
  const order = runners.map((runner) => [Math.random(), runner]).sort(([a], [b]) => a - b);
  return order[0][1] === last ? shuffled(runners, last) : order.map(([, runner]) => runner);
}

const DRIVERS = ['fusion-sql', 'arrow', 'mariadb', 'socket'];

function driversOf({ large, vectors, tls, pool, coldQueries }) {
  const isLeftOut = { arrow: !large && !vectors, socket: tls || pool || coldQueries };
  return ['mysql2', ...DRIVERS].filter((driver) => !isLeftOut[driver]);
}

/** Starts a new process for each runner, and adds to its samples and memories. */
async function raceOnce(runners, workload, options) {
  const { warmUp, rounds, sample } = scheduleOf(workload);
  const { coldQueries } = workload;
  // Arrow's times have no zone, so only in UTC do they equal the others' dates.
  const env = { ...process.env, TZ: 'UTC' };
  let order = shuffled(runners);
  for (const runner of order) {
    runner.stop?.();
    Object.assign(runner, startProcess(new URL('rows/contestant.mjs', import.meta.url), [], { env }));
    runner.memories.push(await runner.ask({ action: 'start', driver: runner.driver, options, workload }));
    if (!coldQueries) await runner.ask({ action: 'time', milliseconds: warmUp });
  }
  for (let round = 0; round < rounds; round++) {
    order = shuffled(runners, order.at(-1));
    for (const { ask, samples } of order) {
      samples.push(await ask({ action: 'time', milliseconds: sample, atLeast: coldQueries }));
    }
  }
}

/** For each driver: its times, its speed-up over mysql2 in each round, and its memory in each process. */
async function race(workload, options) {
  const runners = driversOf(workload).map((driver) => ({ driver, samples: [], memories: [] }));
  try {
    for (let count = 0; count < scheduleOf(workload).processes; count++) await raceOnce(runners, workload, options);
    const readers = runners.filter(({ driver }) => driver !== 'socket');
    const digests = await Promise.all(readers.map(({ ask }) => ask({ action: 'digest' })));
    for (const [index, { driver }] of readers.entries()) {
      assert.equal(digests[index], digests[0], `${driver} and mysql2 disagree on ${workload.name}`);
    }
  } finally {
    for (const { stop } of runners) stop?.();
  }
  const baseline = runners[0].samples;
  return Object.fromEntries(
    runners.map(({ driver, samples, memories }) => [
      driver,
      { samples, memories, speedUps: samples.map((time, round) => baseline[round] / time) },
    ]),
  );
}

function printMeans(results) {
  printHeading('Geometric means of the three tables', 'Workload', ...DRIVERS);
  for (const group of new Set(results.map(({ workload }) => workload.group).filter(Boolean))) {
    const members = results.filter(({ workload }) => workload.group === group);
    const mean = (driver) =>
      members.reduce((product, { result }) => product * median(result[driver].speedUps), 1) ** (1 / members.length);
    printRow(group, ...DRIVERS.map((driver) => (members[0].result[driver] ? times(mean(driver)) : '')));
  }
}

function printMemory(results) {
  const drivers = ['mysql2', 'fusion-sql', 'arrow', 'mariadb'];
  printHeading("Memory that one result adds to a new process, and the process's peak", 'Workload', ...drivers);
  for (const { workload, result } of results.filter(({ workload }) => workload.large)) {
    const usual = (driver, name) => mebibytes(median(result[driver].memories.map((memory) => memory[name])));
    printRow(workload.name, ...drivers.map((driver) => `${usual(driver, 'added')} of ${usual(driver, 'peak')}`));
  }
}

async function raceAll(title, selected, optionsFor) {
  printHeading(`${title}: speed-ups over mysql2`, 'Workload', 'mysql2', ...DRIVERS);
  const results = [];
  for (const workload of selected) {
    const result = await race(workload, optionsFor(workload));
    results.push({ workload, result });
    const speedUps = DRIVERS.map((driver) => result[driver]?.speedUps);
    const cells = speedUps.map((ratios) => (ratios ? `${times(median(ratios))} ${spread(ratios)}` : ''));
    printRow(workload.name, duration(median(result.mysql2.samples)), ...cells);
  }
  printMeans(results);
  return results;
}

await withDatabase(async (options, admin) => {
  await createTables(admin, new Set(workloads.map(({ table }) => table).filter(Boolean)));
  if (flags.source !== 'live') {
    const replay = startProcess(new URL('rows/replay.mjs', import.meta.url), [options.host, options.port]);
    const ports = await replay.next();
    const viaReplay = ({ vectors, asSingleStore, tls }) => ({
      ...options,
      host: '127.0.0.1',
      port: ports[tls ? 'tls' : 'tcp'][vectors ? 'vectors' : asSingleStore ? 'singleStore' : 'plain'],
      ...(tls && { ssl: { rejectUnauthorized: false } }),
    });
    printMemory(await raceAll('Replayed replies', workloads, viaReplay).finally(replay.stop));
  }
  if (flags.source !== 'replay') {
    // This MariaDB has no VECTOR, and no certificate.
    await raceAll(
      'Live server',
      workloads.filter(({ vectors, asSingleStore, tls }) => !vectors && !asSingleStore && !tls),
      () => options,
    );
  }
});
