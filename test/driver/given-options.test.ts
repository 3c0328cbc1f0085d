import mysql2 from 'mysql2';
import mysql2Promise from 'mysql2/promise';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import * as callbacks from '../../src/index.js';
import * as promises from '../../src/promise.js';
import { startProxy } from '../../src/proxy.js';
import { GROUP_NAMES, GROUPS, names, useDriver } from './support.js';

const driver = useDriver();

// In each shape the port stays a plain property, so that a lost option cannot lead to some other server.

/** Each value behind a getter of a parent class, which needs the right `this`. */
function fromClass({ port, ...values }) {
  class Base {
    #values = values;
    static {
      for (const name of Object.keys(values)) {
        Object.defineProperty(Base.prototype, name, {
          get() {
            return this.#values[name];
          },
        });
      }
    }
  }
  return Object.assign(new (class extends Base {})(), { port });
}

const SHAPES = {
  "a class's getters": fromClass,
  'inherited values': (values) => Object.assign(Object.create(values), { port: values.port }),
  'a proxy that hides its names': (values) => new Proxy({ port: values.port }, { get: (_, name) => values[name] }),
};

function viaPool(pool) {
  onTestFinished(() => pool.end());
  return pool.getConnection();
}

function viaCluster(cluster, ...added) {
  cluster.add(...added);
  return viaPool(cluster);
}

const ENTRIES = {
  createConnection: ({ callbacks }, options) => callbacks.createConnection(options).promise(),
  'promise createConnection': ({ promises }, options) => promises.createConnection(options),
  createPool: ({ callbacks }, options) => viaPool(callbacks.createPool(options).promise()),
  'promise createPool': ({ promises }, options) => viaPool(promises.createPool(options)),
  'a cluster': ({ promises }, options) => viaCluster(promises.createPoolCluster(), options),
  "a cluster's named node": ({ promises }, options) => viaCluster(promises.createPoolCluster(), 'one', options),
};
const OURS = { callbacks, promises };
const THEIRS = { callbacks: mysql2, promises: mysql2Promise };

async function overTls() {
  const { port } = (await driver.tap({ tls: true })).options;
  return { ...driver.database.options, host: '127.0.0.1', port, ssl: { rejectUnauthorized: false }, dateStrings: true };
}

async function observe(opening) {
  const connection = await opening;
  const [rows] = await connection.query("SELECT DATE '2020-01-02' AS day, DATABASE() AS db");
  const { stream, config } = connection.connection;
  const seen = { rows, encrypted: stream.encrypted, host: config.host, port: config.port };
  connection.destroy();
  return seen;
}

describe.each(Object.entries(SHAPES))('options from %s', (_, shape) => {
  test.each(Object.entries(ENTRIES))('are read by %s as mysql2 reads them', async (_, open) => {
    const values = await overTls();
    const theirs = await observe(open(THEIRS, shape(values)));
    expect(theirs.encrypted).toBe(true);
    expect(await observe(open(OURS, shape(values)))).toEqual(theirs);
  });

  test('may be ours, and may hold a URL', async () => {
    const { port } = driver.database.options;
    const given = shape({ port, uri: driver.database.url, fusion: driver.options.fusion, accelerate: false });
    const connection = await promises.createConnection(given);
    onTestFinished(() => connection.end());
    expect([names((await connection.query(GROUPS))[0]), promises.decoderOf(connection)]).toEqual([
      GROUP_NAMES,
      'mysql2',
    ]);
  });
});

test("connect() and the proxy read a class's getters", async () => {
  const values = await overTls();
  expect(await observe(promises.connect(fromClass(values)))).toEqual(
    await observe(mysql2Promise.createConnection(fromClass(values))),
  );
  // The relay takes only logins over TLS.
  const { dateStrings, ...upstream } = values;
  const proxy = await startProxy(fromClass({ url: fromClass(upstream) }));
  onTestFinished(() => proxy.close());
  expect(proxy.database).toBe(`127.0.0.1:${values.port}`);
  expect((await observe(mysql2Promise.createConnection({ uri: proxy.url, dateStrings }))).rows[0].day).toBe(
    '2020-01-02',
  );
});

test.each([
  ['ours', OURS],
  ['mysql2', THEIRS],
])('in %s, a getter that is no option may throw and brings no warning, and one that is fails', async (_, each) => {
  class Settings {
    get cacheUrl() {
      throw new Error('CACHE_URL is not set');
    }
    get label() {
      return 'main';
    }
  }
  class WithoutCertificate extends Settings {
    get ssl() {
      throw new Error('no certificate');
    }
  }
  const warned = vi.spyOn(console, 'error');
  onTestFinished(() => warned.mockRestore());
  const create = (Class) => each.promises.createPool(Object.assign(new Class(), driver.database.options));
  await create(Settings).end();
  expect(warned).not.toHaveBeenCalled();
  expect(() => create(WithoutCertificate)).toThrow('no certificate');
});

test("a program can emit a pool's connection event with any value", async () => {
  const pool = callbacks.createPool({ ...driver.options, setupStatements: ['SET @runs = IFNULL(@runs, 0) + 1'] });
  const taken = await viaPool(pool.promise());
  const heard = [];
  pool.on('connection', (value) => heard.push(value));
  const values = [undefined, null, {}, 'text', taken.connection];
  for (const value of values) expect(pool.emit('connection', value)).toBe(true);
  expect(heard).toEqual(values);
  expect((await taken.query('SELECT @runs AS runs'))[0]).toEqual([{ runs: 1 }]);
});
