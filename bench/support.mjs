import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { startTestDatabase } from 'fusion-sql/testing';
import { createConnection } from 'mysql2/promise';

const quantile = (values, share) => values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))];

export const median = (values) => quantile(values, 0.5);

/** Half the distance between the quartiles, as a share of the median. */
export const spread = (values) =>
  `±${((50 * (quantile(values, 0.75) - quantile(values, 0.25))) / median(values)).toFixed(0)}%`;

export const times = (ratio) => `${ratio.toFixed(ratio < 10 ? 2 : 0)}×`;
export const mebibytes = (bytes) => `${(bytes / 2 ** 20).toFixed(0)} MiB`;

export function duration(milliseconds) {
  if (milliseconds < 0.001) return `${(milliseconds * 1e6).toFixed(0)} ns`;
  return milliseconds < 1 ? `${(milliseconds * 1000).toPrecision(3)} µs` : `${Number(milliseconds.toPrecision(3))} ms`;
}

export const printRow = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function printHeading(title, ...columns) {
  console.log(`\n${title}\n`);
  printRow(...columns);
  printRow(...columns.map(() => '---'));
}

/** A child process whose messages are answers. Asking rejects if it has died. */
export function startProcess(url, args = [], options = {}) {
  const child = fork(url, args, options);
  const next = () =>
    new Promise((resolve, reject) => {
      const died = (code) => reject(new Error(`${url} ended with code ${code}.`));
      child.once('exit', died).once('message', (message) => {
        child.off('exit', died);
        resolve(message);
      });
    });
  return {
    next,
    ask(message) {
      child.send(message);
      return next();
    },
    // An orderly exit would wait for V8 to finish optimising, which takes minutes on a parser of 500 columns.
    stop: () => child.kill('SIGKILL'),
  };
}

/** Runs `work` with the connection options of an empty database on a real server. */
export async function withDatabase(work) {
  const server = await startTestDatabase({ docker: false, onProgress: console.error });
  const { hostname, port, username, password } = new URL(server.url);
  const login = {
    host: hostname,
    port: Number(port || 3306),
    user: decodeURIComponent(username),
    password: decodeURIComponent(password),
  };
  const database = `bench_${randomBytes(4).toString('hex')}`;
  const admin = await createConnection(login);
  try {
    await admin.query(`CREATE DATABASE ${database}`);
    await admin.query(`USE ${database}`);
    await work({ ...login, database }, admin);
  } finally {
    await admin.query(`DROP DATABASE IF EXISTS ${database}`);
    await admin.end();
    await server.close();
  }
}
