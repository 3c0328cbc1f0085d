// One driver on one workload, in a process of its own. It does what bench/rows.mjs asks over IPC.
import { createHash } from 'node:crypto';
import { connect } from 'node:net';
import { setTimeout as delay } from 'node:timers/promises';

const DATES = ['TIMESTAMP', 'DATETIME', 'DATE'];

/** As drizzle does: a new function for each query, which reads dates as text. */
const drizzleTypeCast = () => (field, next) => (DATES.includes(field.type) ? field.string() : next());

/** What a program must do to get typed vectors from a driver that knows none. */
function vectorTypeCast(field) {
  const { buffer, byteOffset, length } = field.buffer();
  return new Float32Array(buffer.slice(byteOffset, byteOffset + length));
}

function statementOf({ sql, typeCast, vectors }, knowsVectors) {
  if (typeCast) return () => ({ sql, typeCast: drizzleTypeCast() });
  return vectors && !knowsVectors ? () => ({ sql, typeCast: vectorTypeCast }) : () => sql;
}

async function likeMysql2(name, options, workload, statement) {
  const { createConnection, createPool } = await import(name);
  const connection = workload.pool
    ? createPool({ ...options, connectionLimit: workload.pool.size })
    : await createConnection(options);
  return { run: async () => (await connection[workload.method](statement()))[0] };
}

const ours = (options, workload, statement) =>
  likeMysql2('fusion-sql/promise', { ...options, extendedTypes: workload.vectors }, workload, statement);

const DRIVERS = {
  mysql2: (options, workload) => likeMysql2('mysql2/promise', options, workload, statementOf(workload)),
  'fusion-sql': (options, workload) => ours(options, workload, statementOf(workload, true)),

  async arrow(options, workload) {
    await import('apache-arrow');
    return ours(options, workload, () => ({ sql: workload.sql, resultsType: 'arrow' }));
  },

  async mariadb(options, workload) {
    const { createConnection, createPool } = await import('mariadb');
    const settings = { ...options, bigIntAsNumber: true };
    // As in mysql2, a connection goes back to the pool without a reset.
    const connection = workload.pool
      ? createPool({ ...settings, connectionLimit: workload.pool.size, noControlAfterUse: true })
      : await createConnection(settings);
    const statement = statementOf(workload);
    return { run: () => connection[workload.method](statement()) };
  },

  /** Learns a command's bytes and its reply's length from mysql2, and from then on only reads, into one buffer. */
  async socket(options, workload) {
    let onBytes = (bytes) => stream.emit('data', Buffer.from(bytes));
    const buffer = Buffer.alloc(65536);
    const onread = { buffer, callback: (length) => void onBytes(buffer.subarray(0, length)) };
    const stream = connect({ ...options, path: options.socketPath, noDelay: true, onread });
    const { run } = await DRIVERS.mysql2({ ...options, stream }, workload);
    await run();
    let command;
    const { write, bytesRead } = stream;
    stream.write = (bytes, ...rest) => {
      command = Buffer.from(bytes);
      return write.call(stream, bytes, ...rest);
    };
    await run();
    stream.write = write;
    const replyLength = stream.bytesRead - bytesRead;
    return {
      run: () =>
        new Promise((resolve) => {
          const end = stream.bytesRead + replyLength;
          onBytes = () => stream.bytesRead >= end && resolve();
          stream.write(command);
        }),
    };
  },
};

function plainCell(cell, type = {}) {
  if (cell === null) return null;
  if (type.listSize) return plainCell(cell.toArray());
  if (type.scale) return (Number(String(cell)) / 10 ** type.scale).toFixed(type.scale);
  if (ArrayBuffer.isView(cell)) return createHash('md5').update(cell).digest('hex');
  return cell instanceof Date || typeof cell === 'bigint' ? Number(cell) : cell;
}

/** The same for the same data, be it rows or an Arrow table. */
function digest(result) {
  const hash = createHash('md5');
  const columns = Array.isArray(result)
    ? Object.keys(result[0]).map((name) => result.map((row) => plainCell(row[name])))
    : result.schema.fields.map(({ name, type }) => [...result.getChild(name)].map((cell) => plainCell(cell, type)));
  for (const cells of columns) hash.update(JSON.stringify(cells));
  return hash.digest('hex');
}

/** Waits for this process's collector and compiler threads, which would otherwise slow the next driver's turn. */
async function settle() {
  for (let waits = 0; waits < 50; waits++) {
    const before = process.cpuUsage();
    await delay(4);
    const { user, system } = process.cpuUsage(before);
    if (user + system < 1500) return;
  }
}

const wallClock = () => performance.now();

function cpuClock() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

let run;
let pool;

const ACTIONS = {
  /** Gives the memory that one result adds to the process at its peak, and that peak. */
  async start({ driver, options, workload }) {
    if (workload.ballast) globalThis.ballast = Array.from({ length: 700_000 }, (_, id) => ({ id, half: id >> 1 }));
    ({ run } = await DRIVERS[driver](options, workload));
    ({ pool } = workload);
    if (workload.coldQueries) return {};
    const before = process.memoryUsage.rss();
    await run();
    const peak = process.resourceUsage().maxRSS * 1024;
    return { peak, added: peak - before };
  },

  /** Milliseconds for one statement, over as many as fill the given time. */
  async time({ milliseconds = 0, atLeast = 0 }) {
    const clock = pool ? cpuClock : wallClock;
    const end = performance.now() + milliseconds;
    const start = clock();
    let count = 0;
    async function call() {
      do await run();
      while (++count < atLeast || performance.now() < end);
    }
    await Promise.all(Array.from({ length: pool?.callers ?? 1 }, call));
    const elapsed = clock() - start;
    await settle();
    return elapsed / count;
  },

  digest: async () => digest(await run()),
};

process.on('message', async ({ action, ...details }) => process.send(await ACTIONS[action](details)));
process.on('disconnect', () => process.exit());
