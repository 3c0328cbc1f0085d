import { createReadStream } from 'node:fs';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createConnection, createPool } from '../../src/promise.js';
import { runCli, scratchFolder } from '../cli/support.js';
import { testProxy } from '../proxy/support.js';
import { failureOf } from '../support/failure.js';
import { resultSet, scriptedPeer, servePeer, textRow } from '../support/scripted-peer.js';

const CREATE = "CREATE FUNCTION f AS WASM FROM LOCAL INFILE 'f.wasm' WITH WIT FROM LOCAL INFILE 'f.wit'";
const CONTENTS = { 'f.wasm': 'module '.repeat(30_000), 'f.wit': 'f: func()' };
const BOTH = Object.entries(CONTENTS).map(([name, content]) => ({ name, content }));

async function setUp() {
  const peer = scriptedPeer((sql) => {
    if (sql === CREATE) return { files: Object.keys(CONTENTS) };
    if (sql === 'SELECT 1') return resultSet([{ name: 'a', type: 3 }], [textRow(['1'])]);
  });
  const folder = scratchFolder(CONTENTS);
  const infileStreamFactory = (name) => createReadStream(join(folder, name));
  return { peer, folder, login: await servePeer(peer), infileStreamFactory };
}

async function open(options, create = createConnection) {
  const runner = await create(options);
  onTestFinished(() => runner.end().catch(() => {}));
  return runner;
}

describe('a statement for which the server asks for two files', () => {
  const DOORS = {
    connection: (login, options) => open({ ...login, ...options }),
    pool: (login, options) => open({ ...login, ...options, connectionLimit: 1 }, createPool),
    async proxy(login, options) {
      const { host, port, user, password } = await testProxy({ url: login });
      return open({ host, port, user, password, ...options });
    },
  };

  describe.each(['query', 'execute'])('in %s', (method) => {
    test.each(Object.keys(DOORS))('sends both, and then the next statement: %s', async (door) => {
      const { peer, login, infileStreamFactory } = await setUp();
      const runner = await DOORS[door](login, { infileStreamFactory });
      const [, [rows]] = await Promise.all([runner[method](CREATE), runner.query('SELECT 1')]);
      expect(peer.files).toEqual(BOTH);
      expect(rows).toEqual([{ a: 1 }]);
    });
  });

  test('sends both from the shell', async () => {
    const { peer, login, folder } = await setUp();
    const args = ['-h', login.host, '-P', `${login.port}`, '-u', login.user, '--local-infile', '-NB'];
    const ended = await runCli([...args, '-e', `${CREATE}; SELECT 1`], { cwd: folder });
    expect(ended).toMatchObject({ code: 0, stdout: '1\n' });
    expect(peer.files).toEqual(BOTH);
  });

  test.each(Object.keys(CONTENTS))('fails if %s cannot be read, and the connection goes on', async (missing) => {
    const { login, infileStreamFactory } = await setUp();
    const connection = await open({
      ...login,
      infileStreamFactory: (name) => infileStreamFactory(name === missing ? 'nothing' : name),
    });
    expect((await failureOf(connection.query(CREATE))).code).toBe('ENOENT');
    expect((await connection.query('SELECT 1'))[0]).toEqual([{ a: 1 }]);
  });

  test('fails under pipelining, where local files are off', async () => {
    const { login, infileStreamFactory } = await setUp();
    const connection = await open({ ...login, infileStreamFactory, pipelining: true });
    expect((await failureOf(connection.query(CREATE))).code).toBe('PROTOCOL_UNREQUESTED_LOCAL_INFILE');
  });
});

test('a file goes on after the connection was paused in the middle of it', async () => {
  const { peer, login } = await setUp();
  const connection = await open(login);
  function infileStreamFactory(name) {
    const file = new PassThrough();
    setImmediate(() => {
      connection.pause();
      connection.resume();
      Readable.from(CONTENTS[name]).pipe(file);
    });
    return file;
  }
  await connection.query({ sql: CREATE, infileStreamFactory });
  expect(peer.files).toEqual(BOTH);
});
