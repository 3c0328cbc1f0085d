import { fork } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { startTestDatabase } from 'fusion-sql/testing';
import { createConnection } from 'mysql2/promise';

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
