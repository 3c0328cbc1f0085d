import { readFileSync, rmSync, watch } from 'node:fs';
import { connect, createServer } from 'node:net';
import { describe, expect, onTestFinished, test } from 'vitest';
import { defineHandler, Registry } from '../../../src/engine.js';
import { createConnection } from '../../../src/promise.js';
import { startProxy } from '../../../src/proxy.js';
import { demo } from '../../../src/sandbox.js';
import { KEY, openTerminal, startCli, until } from '../../cli/support.js';
import { failureOf } from '../../support/failure.js';
import { useFusion } from '../../support/fusion.js';
import { remote, useFolder } from './support.js';

const fusion = useFusion();
const local = useFolder();

const api = () => ({ token: fusion.sandbox.token, baseUrl: fusion.sandbox.url });
const env = () => ({ SINGLESTOREDB_MANAGEMENT_TOKEN: api().token, SINGLESTOREDB_MANAGEMENT_BASE_URL: api().baseUrl });
const stage = () => fusion.management.stage('prod');
const sent = (method) => fusion.sandbox.requests.filter((request) => request.method === method).length;
const content = (space = demo.groups.prod) =>
  Object.fromEntries(Object.entries(remote(fusion.sandbox, space)).filter(([path]) => path.startsWith('box/')));

/** Prepares an upload over `box/a.txt`, whose second move is slow. `begun` waits until the name is free. */
async function slowUpload(fault = {}) {
  local.put({ 'a.txt': 'new' });
  await (await stage()).createFolder('box');
  await (await stage()).upload('box/a.txt', 'old');
  fusion.sandbox.inject({ method: 'PATCH', skip: 1, delayMs: 800, ...fault });
  const sql = `UPLOAD FILE TO STAGE 'box/a.txt' IN prod FROM '${local.at('a.txt')}' OVERWRITE`;
  return { sql, begun: () => until(() => expect(sent('PATCH')).toBe(2)) };
}

const REPLACED = { 'box/': '', 'box/a.txt': 'new' };

function expectOldFileNamedIn(message) {
  const [, path] = /old content may be at\s+'([^']+)'/.exec(message);
  expect(content()[path]).toBe('old');
}

async function cancelled(sql, begun) {
  const controller = new AbortController();
  const failure = failureOf(fusion.connection.query({ sql, signal: controller.signal }));
  await begun();
  controller.abort();
  return failure;
}

/** A connection through a relay that can be cut. */
async function fragileConnection() {
  const { host, port } = fusion.database.options;
  const sockets = [];
  const relay = createServer((client) => {
    const server = connect(port, host);
    sockets.push(client, server);
    client.pipe(server).pipe(client);
  });
  await new Promise((resolve) => relay.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => relay.close());
  const connection = await fusion.connect({}, { host: '127.0.0.1', port: relay.address().port });
  connection.on('error', () => {});
  return { connection, cut: () => sockets.map((socket) => socket.destroy()) };
}

describe('the driver', () => {
  test('finishes the swap of an upload before it reports a signal', async () => {
    const { sql, begun } = await slowUpload();
    const error = await cancelled(sql, begun);
    expect(content()).toEqual(REPLACED);
    expect(error.code).toBe('FUSION_CANCELLED');
    expect(error.message).toContain("It had replaced 'box/a.txt' in the Stage of 'prod'.");
  });

  test('puts the old file back when the swap fails meanwhile', async () => {
    const { sql, begun } = await slowUpload({ status: 400 });
    const error = await cancelled(sql, begun);
    expect(content()).toEqual({ 'box/': '', 'box/a.txt': 'old' });
    expect(error.message).not.toContain('replaced');
  });

  test('says where the old file is when that fails too', async () => {
    const { sql, begun } = await slowUpload({ status: 400, times: 2 });
    const error = await cancelled(sql, begun);
    expect(error.code).toBe('FUSION_OUTCOME_UNKNOWN');
    expectOldFileNamedIn(error.message);
  });

  test('names the hidden place when the first move gets no answer', async () => {
    const { sql } = await slowUpload({ skip: 0, delayMs: 0, hang: true });
    const connection = await fusion.connect({ requestTimeoutMs: 1000 });
    await expect(connection.query(sql)).rejects.toThrow(/old content may be at 'box\/fusion-old-/);
  });

  test('finishes it before it reports a time-out, and then takes the next statement', async () => {
    const { sql } = await slowUpload({ delayMs: 2500 });
    const error = await failureOf(fusion.connection.query({ sql, timeout: 1500 }));
    expect(content()).toEqual(REPLACED);
    expect(error.code).toBe('PROTOCOL_SEQUENCE_TIMEOUT');
    expect(await fusion.rows('SELECT 1 AS a')).toEqual([{ a: 1 }]);
  });

  test('reports a failed undo in place of the time-out', async () => {
    const { sql } = await slowUpload({ delayMs: 1500, status: 400, times: 2 });
    expectOldFileNamedIn((await failureOf(fusion.connection.execute({ sql, timeout: 1500 }))).message);
  });

  test('finishes it before it reports destroy()', async () => {
    const { sql, begun } = await slowUpload();
    const failure = failureOf(fusion.connection.query(sql));
    await begun();
    fusion.connection.destroy();
    expect((await failure).code).toBe('FUSION_CANCELLED');
    expect(content()).toEqual(REPLACED);
  });

  test.each([
    ['a promise', (connection, sql) => failureOf(connection.query(sql))],
    ['a listener', ({ connection }, sql) => new Promise((resolve) => connection.query(sql).on('error', resolve))],
  ])('finishes it before it tells %s of a lost connection', async (_name, start) => {
    const { sql, begun } = await slowUpload();
    const { connection, cut } = await fragileConnection();
    const failure = start(connection, sql);
    await begun();
    cut();
    expect((await failure).fatal).toBe(true);
    expect(content()).toEqual(REPLACED);
  });

  test.each([
    ["RENAME STAGE FILE 'box/b/x' IN prod TO 'box/a/x' OVERWRITE", 'PATCH', { 'box/a/x': 'new', 'box/b/': '' }],
    ["RENAME STAGE FOLDER 'box/b' IN prod TO 'box/a' OVERWRITE", 'PATCH', { 'box/a/x': 'new' }],
    ["CREATE STAGE FOLDER 'box/a' IN prod OVERWRITE", 'DELETE', { 'box/b/': '', 'box/b/x': 'new' }],
  ])('finishes %s', async (sql, method, rest) => {
    const space = await stage();
    for (const [folder, text] of Object.entries({ a: 'old', b: 'new' })) {
      await space.createFolder(`box/${folder}`, { parents: true });
      await space.upload(`box/${folder}/x`, text);
    }
    fusion.sandbox.inject({ method, delayMs: 800 });
    await cancelled(sql, () => until(() => expect(sent(method)).toBe(1)));
    expect(content()).toEqual({ 'box/': '', 'box/a/': '', ...rest });
  });

  test.each([
    ["UPLOAD FOLDER TO STAGE 'box' IN prod FROM ? OVERWRITE", demo.groups.prod],
    ["UPLOAD CUSTOM MODEL 'box' FROM ? OVERWRITE", 'models'],
  ])('finishes each swap that %s has begun, and begins no other', async (template, space) => {
    const sql = template.replace('?', `'${local.path}'`);
    local.put(filesWith('old', 8));
    await fusion.rows(sql);
    local.put(filesWith('new', 8));
    fusion.sandbox.inject({ method: 'PATCH', delayMs: 800, times: 8 });
    const error = await cancelled(sql, () => until(() => expect(sent('PATCH')).toBe(4)));
    const files = Object.entries(content(space)).filter(([path]) => path !== 'box/');
    expect(files.map(([path]) => path).sort()).toEqual(Object.keys(filesWith('', 8)).map((name) => `box/${name}`));
    expect(files.filter(([, text]) => text === 'new')).toHaveLength(4);
    expect(error.message).toMatch(/It had replaced .* and 3 more\.$/);
  });

  test('waits neither for a handler that ignores its signal nor for an upload that gets no answer', async () => {
    const stubborn = defineHandler({ grammar: 'SULK;', run: () => new Promise(() => {}) });
    const connection = await fusion.connect({ registry: new Registry([stubborn]) });
    await expect(connection.query({ sql: 'SULK', signal: AbortSignal.timeout(50) })).rejects.toThrow('timed out');
    await expect(connection.query({ sql: 'SULK', timeout: 50 })).rejects.toThrow('inactivity timeout');

    const { sql } = await slowUpload({ method: 'PUT', skip: 0, hang: true });
    const before = sent('PUT');
    await cancelled(sql, () => until(() => expect(sent('PUT')).toBe(before + 1)));
    expect(content()).toEqual({ 'box/': '', 'box/a.txt': 'old' });
  });
});

function filesWith(text, count = 100) {
  return Object.fromEntries(Array.from({ length: count }, (_, index) => [`f${index}`, text]));
}

describe('a folder that is downloaded over another', () => {
  async function prepare() {
    local.put(filesWith('new'));
    await fusion.rows("UPLOAD FOLDER TO STAGE 'box' IN prod FROM ?", [local.path]);
    local.put(filesWith('old'));
    return `DOWNLOAD STAGE FOLDER 'box' IN prod TO '${local.path}' OVERWRITE`;
  }

  /** Resolves as soon as one of the files has been replaced. */
  const firstReplaced = () =>
    new Promise((resolve) => {
      const watcher = watch(local.path, (_, name) => {
        if (/^f\d/.test(name) && readFileSync(local.at(name), 'utf8') === 'new') resolve(watcher.close());
      });
    });

  test('is whole when the driver reports a signal', async () => {
    const error = await cancelled(await prepare(), firstReplaced);
    expect(local.content()).toEqual(filesWith('new'));
    expect(error.message).toContain('It had replaced the local path');
  });

  test('is whole when the shell ends on Ctrl-C', async () => {
    const { child, ended } = startCli(['-e', await prepare()], { env: env() });
    await firstReplaced();
    child.kill('SIGINT');
    await ended;
    expect(local.content()).toEqual(filesWith('new'));
  });

  test('is as it was when a file cannot be moved into place', async () => {
    local.put({ a: 'old', c: 'old' });
    const fill = async (folder) => {
      for (const name of ['a', 'made/deep/b', 'c']) await folder.addFile(name, () => [Buffer.from('new')]);
      rmSync(local.at('c'));
      local.put({ 'c/in the way': '' });
    };
    const run = (_, { files }) => files.writeFolder(local.path, fill, { overwrite: true });
    const connection = await fusion.connect({ registry: new Registry([defineHandler({ grammar: 'SAVE ALL;', run })]) });
    await expect(connection.query('SAVE ALL')).rejects.toThrow('Cannot write the local path');
    expect(local.content()).toEqual({ a: 'old', 'c/': '', 'c/in the way': '' });
  });
});

describe('the proxy', () => {
  async function uploadThroughProxy() {
    const { sql, begun } = await slowUpload();
    const proxy = await startProxy({ url: fusion.database.url, localDir: local.path, fusion: api() });
    onTestFinished(() => proxy.close({ drainTimeoutMs: 0 }));
    const open = async () =>
      (await createConnection({ uri: proxy.url, fusion: { enabled: false } })).on('error', () => {});
    const [client, other] = [await open(), await open()];
    const failure = failureOf(client.query(sql));
    await begun();
    return { proxy, client, other, failure };
  }

  test('finishes the swap before a killed statement ends', async () => {
    const { client, other, failure } = await uploadThroughProxy();
    await other.query(`KILL QUERY ${client.threadId}`);
    expect((await failure).errno).toBe(1317);
    expect(content()).toEqual(REPLACED);
  });

  test('finishes it before close() resolves', async () => {
    const { proxy } = await uploadThroughProxy();
    await proxy.close({ drainTimeoutMs: 0 });
    expect(content()).toEqual(REPLACED);
  });
});

describe('the shell', () => {
  test.each([
    ['SIGINT', 130],
    ['SIGTERM', 143],
    ['SIGHUP', 129],
  ])('finishes the swap after %s in batch mode', async (signal, code) => {
    const { sql, begun } = await slowUpload({ delayMs: 2500 });
    const { child, ended } = startCli(['-e', sql], { env: env() });
    await begun();
    child.kill(signal);
    expect(await ended).toMatchObject({ code, stderr: expect.stringContaining("It had replaced 'box/a.txt'") });
    expect(content()).toEqual(REPLACED);
  });

  test('says where the old file is after a second signal', async () => {
    const { sql, begun } = await slowUpload({ hang: true });
    const { child, output, ended } = startCli(['-e', sql], { env: env() });
    await begun();
    child.kill('SIGINT');
    await until(() => expect(output.stderr).toContain('Ctrl-C again'));
    child.kill('SIGINT');
    expect((await ended).code).toBe(130);
    expectOldFileNamedIn(output.stderr);
  });

  async function interruptedAtPrompt(fault) {
    const { sql, begun } = await slowUpload(fault);
    const terminal = openTerminal([], { env: env(), cols: 400 });
    await terminal.waitForPrompt();
    terminal.type(`${sql};\r`);
    await begun();
    terminal.type(KEY.ctrl('c'));
    return terminal;
  }

  test('finishes the swap after Ctrl-C at the prompt', async () => {
    const terminal = await interruptedAtPrompt({});
    await terminal.waitFor("It had replaced 'box/a.txt'");
    expect(content()).toEqual(REPLACED);
  });

  test('gives the prompt back after a second Ctrl-C, and still finishes before it exits', async () => {
    const terminal = await interruptedAtPrompt({ delayMs: 5000 });
    await terminal.waitFor('Ctrl-C again');
    terminal.type(KEY.ctrl('c'));
    await terminal.waitForPrompt();
    expectOldFileNamedIn(terminal.text());
    terminal.type('exit\r');
    expect(await terminal.exited).toBe(0);
    expect(content()).toEqual(REPLACED);
  });
});

test('a local path that is far too long is refused before the disk is asked', async () => {
  const path = 'a/'.repeat(50_000);
  for (const sql of ["UPLOAD FILE TO STAGE 'x' IN prod FROM ?", "DOWNLOAD STAGE FILE 'README.md' IN prod TO ?"]) {
    const { code, message } = await fusion.error(sql, [path]);
    expect(code).toBe('FUSION_LOCAL_FILE_ERROR');
    expect(message).toMatch(/^The local path '.{60}…' is too long: it has 100000 characters/);
  }
});
