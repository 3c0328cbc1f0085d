// Random programs against one connection or a pool. Whatever they do, every statement settles and every socket closes.
import { setTimeout as delay, setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { createConnection, createPool } from '../../src/index.js';
import { useDriver } from '../driver/support.js';
import { fuzzOptions } from '../support/fuzz.js';
import { startTap } from '../support/wire-tap.js';

const driver = useDriver();
const taps = {};

beforeAll(async () => {
  const connection = createConnection(driver.database.options).promise();
  await connection.query('CREATE PROCEDURE tagged(tag INT) BEGIN SELECT tag FROM seq_1_to_3; SELECT tag; END');
  await connection.end();
  taps.plain = await startTap(driver.database.options);
  taps.tls = await startTap(driver.database.options, { tls: true });
});
afterAll(() => Promise.all(Object.values(taps).map((tap) => tap.close())));

/** Each row holds its statement's tag, which shows a reply that went to the wrong statement. */
const STATEMENTS = {
  none: { rows: 0, sql: (tag) => `DO ${tag}` },
  one: { rows: 1, sql: (tag) => `SELECT ${tag}` },
  many: { rows: 600, sql: (tag) => `SELECT ${tag}, REPEAT(MD5(seq), 8) FROM seq_1_to_600` },
  call: { rows: 4, sql: (tag) => `CALL tagged(${tag})` },
  command: { rows: 1, sql: (tag) => `SHOW ECHO '${tag}'` },
  handler: { rows: 1, sql: (tag) => `RUN INNER 'SELECT ${tag}'` },
  script: { rows: 2, sql: (tag) => `SHOW ECHO '${tag}'; SELECT ${tag}`, onlyAsText: true },
  slow: { rows: 1, sql: (tag) => `SELECT ${tag} + 0 * SLEEP(0.01)` },
  mistake: { error: 'ER_BAD_FIELD_ERROR', sql: (tag) => `SELECT nothing${tag}` },
};

const collected = (method) => (runner, options) =>
  new Promise((resolve, reject) => runner[method](options, (error, rows) => (error ? reject(error) : resolve(rows))));

const streamed = (read) => (runner, options) => read(runner.query(options).stream({ highWaterMark: 1 }));

const READERS = {
  query: collected('query'),
  execute: collected('execute'),
  stream: streamed((stream) => stream.toArray()),
  slowStream: streamed((stream) => stream.map((row) => turn(row)).toArray()),
  // Leaves the stream after one item, so it has nothing to compare.
  leftStream: streamed((stream) => stream.some(() => true).then(() => undefined)),
};

/** The tags in rows, Arrow tables and batches, or lists of them. An OK has none. */
function tagsIn(result) {
  if (Array.isArray(result)) return result.flatMap(tagsIn);
  if (result.schema) return [...result.getChildAt(0)].map(Number);
  return 'affectedRows' in result ? [] : [Number(Object.values(result)[0])];
}

const oneOf = (table) => fc.constantFrom(...Object.keys(table));

/** What a program can do. `ends` marks a step after which any statement may fail. */
const STEPS = {
  statement: {
    weight: 10,
    values: {
      kind: oneOf(STATEMENTS),
      reader: oneOf(READERS),
      resultsType: fc.constantFrom('objects', 'arrow'),
      hasSignal: fc.boolean(),
    },
    run({ runner, outcomes }, { kind, reader, resultsType, hasSignal }) {
      const statement = STATEMENTS[kind];
      const read = READERS[statement.onlyAsText && reader === 'execute' ? 'query' : reader];
      const outcome = {
        statement,
        tag: outcomes.length,
        isSettled: false,
        controller: hasSignal && new AbortController(),
      };
      outcomes.push(outcome);
      read(runner, {
        sql: statement.sql(outcome.tag),
        resultsType,
        signal: outcome.controller.signal,
        onWarning() {},
      }).then(
        (result) => Object.assign(outcome, { isSettled: true, result }),
        (error) => Object.assign(outcome, { isSettled: true, error }),
      );
    },
  },
  abort: {
    weight: 4,
    values: { pick: fc.nat(20) },
    run({ outcomes }, { pick }) {
      const open = outcomes.filter(({ controller, isSettled }) => controller && !isSettled);
      open[pick % open.length]?.controller.abort();
    },
  },
  wait: { weight: 5, values: { ms: fc.nat(4) }, run: (_, { ms }) => (ms ? delay(ms) : turn()) },
  pause: {
    weight: 2,
    values: { ms: fc.nat(4) },
    run({ connections }, { ms }) {
      const connection = connections.at(-1);
      connection.pause();
      setTimeout(() => connection.resume(), ms);
    },
  },
  destroy: { weight: 1, ends: true, run: ({ connections }) => connections.at(-1).destroy() },
  cut: { weight: 1, ends: true, values: { bytes: fc.nat(300) }, run: ({ tap }, { bytes }) => tap.cutAfter(bytes) },
};

const step = fc.oneof(
  ...Object.entries(STEPS).map(([name, { weight, values }]) => ({
    weight,
    arbitrary: fc.record({ name: fc.constant(name), ...values }),
  })),
);

const setting = fc.record({
  link: fc.constantFrom('direct', 'plain', 'tls'),
  pooled: fc.boolean(),
  compress: fc.boolean(),
  pipelining: fc.boolean(),
});

async function open({ link, pooled, ...options }) {
  const tap = taps[link] ?? taps.plain;
  tap.cutAfter(Number.POSITIVE_INFINITY);
  const all = { ...driver.options, ...taps[link]?.options, ...options, multipleStatements: true };
  const runner = pooled ? createPool({ ...all, connectionLimit: 1 }) : createConnection(all);
  const connections = [];
  const warnings = [];
  const note = (connection) =>
    connections.push(connection.on('error', () => {}).on('warn', (warning) => warnings.push(warning)));
  if (pooled) runner.on('connection', note);
  else note(runner);
  await runner.promise().query('DO 0');
  return { runner, connections, tap, warnings, outcomes: [] };
}

function check({ statement, tag, result, error, controller }, mayFail) {
  if (error?.code === 'FUSION_CANCELLED' && controller.signal?.aborted) return;
  if (error) expect(mayFail || error.code === statement.error, error.stack).toBe(true);
  else if (result) expect(tagsIn(result)).toEqual(Array(statement.rows).fill(tag));
}

const eventually = (assertion) => vi.waitFor(assertion, { timeout: 5000, interval: 2 });

test('every statement settles with its own rows or an error, and every socket closes', async () => {
  const property = fc.asyncProperty(setting, fc.array(step, { maxLength: 14, size: 'max' }), async (chosen, steps) => {
    const world = await open(chosen);
    try {
      for (const { name, ...values } of steps) await STEPS[name].run(world, values);
      await eventually(() => expect(world.outcomes.filter(({ isSettled }) => !isSettled)).toEqual([]));
      const mayFail = steps.some(({ name }) => STEPS[name].ends);
      for (const outcome of world.outcomes) check(outcome, mayFail);
      // While paused, mysql2 checks a compressed reply's numbers against the pipelined statement before it.
      if (!chosen.compress || !chosen.pipelining) expect(world.warnings).toEqual([]);
    } finally {
      for (const connection of world.connections) connection.destroy();
    }
    await eventually(() => expect(world.connections.filter(({ stream }) => !stream.closed)).toHaveLength(0));
    await eventually(() => expect(world.tap.openSockets()).toBe(0));
  });
  // Each attempt at shrinking a hang would wait for its time-out.
  await fc.assert(property, { ...fuzzOptions(150), endOnFailure: true });
});
