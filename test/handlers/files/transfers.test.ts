import { execFile } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import fs, { readFileSync, symlinkSync } from 'node:fs';
import { promisify } from 'node:util';
import { afterEach, beforeEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { demo, startSandbox } from '../../../src/sandbox.js';
import { useFusion } from '../../support/fusion.js';
import { names, remote, useFolder } from './support.js';

const fusion = useFusion();
const local = useFolder();
const GROUP = demo.groups.staging;
const LARGE = 'x'.repeat(4 * 2 ** 20);
const CONTENT = /^\/downloads\//;
const stage = () => remote(fusion.sandbox, GROUP);

beforeEach(() => void vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', GROUP));
afterEach(() => void vi.restoreAllMocks());

test.each([
  'two words.txt',
  ' padded ',
  'a#b?c=d&e',
  '100% %2F %zz',
  'a+b',
  'データ مرحبا 🙂.csv',
  'e\u0301',
  `it's "quoted"; \\ too`,
  '..dots..',
  'n'.repeat(255),
])('the name %j makes the round trip', async (name) => {
  const bytes = randomBytes(1000);
  local.put({ [`in/${name}`]: bytes });
  await fusion.rows('CREATE STAGE FOLDER ?', [name]);
  await fusion.rows('UPLOAD FILE TO STAGE ? FROM ?', [`${name}/`, local.at(`in/${name}`)]);
  await fusion.rows('UPLOAD FOLDER TO STAGE ? FROM ? OVERWRITE', [name, local.at('in')]);
  expect(names(await fusion.rows('SHOW STAGE FILES RECURSIVE'))).toEqual([`${name}/`, `${name}/${name}`]);
  await fusion.rows('DOWNLOAD STAGE FILE ? TO ?', [`${name}/${name}`, local.at('one/')]);
  await fusion.rows('DOWNLOAD STAGE FOLDER ? TO ?', [name, local.at('all')]);
  for (const folder of ['one', 'all']) expect(readFileSync(local.at(`${folder}/${name}`))).toEqual(bytes);
});

test.each(['', '{"type":"directory","content":[]}'])('the content %j makes the round trip', async (content) => {
  local.put({ 'in.json': content });
  await fusion.rows("UPLOAD FILE TO STAGE 'f.json' FROM ?", [local.at('in.json')]);
  await fusion.rows("DOWNLOAD STAGE FILE 'f.json' TO ?", [local.at('out.json')]);
  expect(local.content()).toEqual({ 'in.json': content, 'out.json': content });
  expect(await fusion.rows("DOWNLOAD STAGE FILE 'f.json'")).toEqual([{ Data: Buffer.from(content) }]);
});

test.each(["UPLOAD FILE TO STAGE 'f' FROM ? OVERWRITE", "DOWNLOAD STAGE FILE 'f' TO ? OVERWRITE"])(
  '%s reports progress',
  async (sql) => {
    local.put({ f: LARGE });
    fusion.sandbox.putFile(GROUP, 'f', LARGE);
    const events = [];
    await fusion.connection.query({ sql, onProgress: (event) => events.push(event) }, [local.at('f')]);
    const counts = events.map(({ bytes }) => bytes);
    expect(new Set(counts).size).toBeGreaterThan(2);
    expect(counts).toEqual(counts.toSorted((a, b) => a - b));
    expect(events.at(-1)).toEqual({ kind: 'transfer', label: 'f', bytes: LARGE.length, totalBytes: LARGE.length });
  },
);

describe('a download that goes wrong leaves the old files and no partial one', () => {
  const OLD = { 'out/': '', 'out/a': 'old a', 'out/b': 'old b' };
  const STATEMENTS = ["DOWNLOAD STAGE FILE 'a' TO ? OVERWRITE", "DOWNLOAD STAGE FOLDER '/' TO ? OVERWRITE"];

  beforeEach(() => {
    local.put(OLD);
    fusion.sandbox.putFile(GROUP, 'a', LARGE);
    fusion.sandbox.putFile(GROUP, 'b', 'new b');
  });

  test.each(STATEMENTS)('cut short: %s', async (sql) => {
    fusion.sandbox.inject({ path: CONTENT, halfBody: true, times: Infinity });
    expect((await fusion.error(sql, [local.at('out')])).code).toMatch(/^FUSION_API_/);
    expect(local.content()).toEqual(OLD);
  });

  test('one file of a folder refused', async () => {
    fusion.sandbox.inject({ path: /fs\/a$/, status: 403, times: Infinity });
    for (const target of ['out', 'fresh/tree']) await fusion.error(STATEMENTS[1], [local.at(target)]);
    expect(local.content()).toEqual(OLD);
  });

  test.each(STATEMENTS)('cancelled, with the first half already on disk: %s', async (sql) => {
    const stop = new AbortController();
    fusion.sandbox.inject({ path: CONTENT, halfBody: true, hang: true, times: Infinity });
    const running = fusion.connection.query({ sql, signal: stop.signal }, [local.at('out')]);
    await vi.waitUntil(() => Object.values(local.content()).some((text) => text.length === LARGE.length / 2), 20_000);
    stop.abort();
    await expect(running).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    expect(local.content()).toEqual(OLD);
    expect(await fusion.rows('SELECT 1 AS n')).toEqual([{ n: 1 }]);
  });

  test.each(STATEMENTS)('the disk is full: %s', async (sql) => {
    const full = Object.assign(new Error('no space left on device'), { code: 'ENOSPC', syscall: 'write' });
    vi.spyOn(fs, 'write').mockImplementation((...args) => setImmediate(args.at(-1), full));
    const error = await fusion.error(sql, [local.at('out')]);
    expect(error).toMatchObject({
      code: 'FUSION_LOCAL_FILE_ERROR',
      message: expect.stringContaining('the disk is full'),
    });
    expect(local.content()).toEqual(OLD);
  });

  test('the system stops the file part way', async () => {
    const script = `
      import { runFusion } from './dist/src/engine.js';
      const [sql, token, baseUrl] = process.argv.slice(1);
      await runFusion(sql, { token, baseUrl }).catch((error) => console.log(error.message));`;
    const sql = `DOWNLOAD STAGE FILE 'a' TO '${local.at('out/a')}' OVERWRITE`;
    const node = [process.execPath, '--input-type=module', '-e', script, sql, fusion.sandbox.token, fusion.sandbox.url];
    const output = await promisify(execFile)('sh', ['-c', 'ulimit -f 512 && exec "$@"', 'sh', ...node]);
    expect(output).toEqual({ stdout: expect.stringMatching(/^Cannot write .*out\/a.*\(EFBIG\)\.\n$/), stderr: '' });
    expect(local.content()).toEqual(OLD);
  });
});

test('a download of another size than was listed is refused if empty, and warns otherwise', async () => {
  const onWarning = vi.fn();
  const connection = await fusion.connect({ onWarning });
  const sql = "DOWNLOAD STAGE FILE 'README.md' IN prod ENCODING 'utf8'";
  fusion.sandbox.inject({ path: /^\/downloads\//, status: 200, body: '' });
  await expect(connection.query(sql)).rejects.toThrow('holds 0 bytes');
  fusion.sandbox.inject({ path: /^\/downloads\//, status: 200, body: 'newer' });
  expect((await connection.query(sql))[0]).toEqual([{ Data: 'newer' }]);
  expect(onWarning.mock.calls).toEqual([[expect.stringContaining('5 bytes')]]);
});

describe('an upload that goes wrong leaves the old file and no partial one', () => {
  const sql = "UPLOAD FILE TO STAGE 'f' FROM ? OVERWRITE";

  beforeEach(() => {
    local.put({ f: LARGE });
    fusion.sandbox.putFile(GROUP, 'f', 'old');
  });

  test.each([
    { method: 'PUT', status: 500 },
    { method: 'PUT', reset: true, afterEffect: true },
    { method: 'PATCH', status: 403 },
    { method: 'PATCH', status: 403, skip: 1 },
  ])('%j', async (fault) => {
    fusion.sandbox.inject(fault);
    await fusion.error(sql, [local.at('f')]);
    expect(stage()).toEqual({ f: 'old' });
  });

  test('cancelled half way', async () => {
    const stop = new AbortController();
    const onProgress = ({ bytes }) => bytes > LARGE.length / 2 && stop.abort();
    const running = fusion.connection.query({ sql, signal: stop.signal, onProgress }, [local.at('f')]);
    await expect(running).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
    expect(names(await fusion.rows('SHOW STAGE FILES'))).toEqual(['f']);
    expect(stage()).toEqual({ f: 'old' });
  });
});

describe('a remote name never writes outside the target folder', () => {
  test.each(['..', '../escaped', '/escaped', 'nul\0'])('a listing that holds %j', async (name) => {
    const content = [{ name, path: name, type: 'file', size: 1 }];
    fusion.sandbox.inject({ path: /fs\/$/, status: 200, body: { type: 'directory', content } });
    fusion.sandbox.inject({ path: /fs\/./, status: 200, body: 'x' });
    await fusion.error("DOWNLOAD STAGE FOLDER '/' TO ?", [local.at('deep/out')]);
    expect(local.content()).toEqual({});
  });

  test('a link that is already in the target', async () => {
    local.put({ 'out/': '', 'elsewhere/f': 'mine' });
    symlinkSync(local.at('elsewhere'), local.at('out/sub'));
    fusion.sandbox.putFile(GROUP, 'sub/f', 'theirs');
    expect((await fusion.error("DOWNLOAD STAGE FOLDER '/' TO ? OVERWRITE", [local.at('out')])).message).toContain(
      'leads out of',
    );
    expect(local.content('elsewhere')).toEqual({ f: 'mine' });
  });
});

test('the token does not follow a redirect to another origin', async () => {
  const storage = await startSandbox();
  onTestFinished(() => storage.close());
  storage.inject({ status: 200, body: 'moved' });
  fusion.sandbox.putFile(GROUP, 'f', 'first');
  fusion.sandbox.inject({
    path: /fs\/f$/,
    skip: 1,
    status: 307,
    headers: { location: `${storage.url}/blob?signature=1` },
  });
  expect(await fusion.rows("DOWNLOAD STAGE FILE 'f' ENCODING 'utf8'")).toEqual([{ Data: 'moved' }]);
  expect(storage.requestDetails).toMatchObject([{ path: '/blob', query: { signature: '1' } }]);
  expect(JSON.stringify(storage.requestDetails)).not.toContain(fusion.sandbox.token);
});

test('~ is the home folder', async () => {
  vi.stubEnv('HOME', local.path);
  local.put({ in: 'home' });
  await fusion.rows("UPLOAD FILE TO STAGE 'f' FROM '~/in'");
  await fusion.rows("DOWNLOAD STAGE FILE 'f' TO '~'");
  expect(local.content()).toEqual({ in: 'home', f: 'home' });
});

test.each([
  [String.raw`'C:\new\table.csv'`, "'C:<LF>ew<TAB>able.csv'", true],
  [String.raw`'data\file.csv'`, "'datafile.csv'", true],
  [String.raw`'data\\file.csv'`, String.raw`'data\file.csv'`, false],
  [String.raw`'it\'s.csv'`, "'it's.csv'", false],
  ["'plain.csv'", "'plain.csv'", false],
])('the missing file %s is shown as it was read', async (literal, shown, isHinted) => {
  const { code, message } = await fusion.error(`UPLOAD FILE TO STAGE 'f' FROM ${literal}`);
  expect(code).toBe('FUSION_LOCAL_FILE_ERROR');
  expect(message).toContain(shown);
  expect(message.includes('backslash')).toBe(isHinted);
  expect(fusion.sandbox.requests).toEqual([]);
});

test('a host that refuses local files still allows an inline download', async () => {
  const connection = await fusion.connect({ localFiles: { refusal: 'Not on this server.' } });
  fusion.sandbox.putFile(GROUP, 'f', 'text');
  for (const sql of [
    "UPLOAD FILE TO STAGE 'g' FROM ?",
    "UPLOAD FOLDER TO STAGE 'g' FROM ?",
    "DOWNLOAD STAGE FILE 'f' TO ?",
    "DOWNLOAD STAGE FOLDER '/' TO ?",
  ]) {
    await expect(connection.query(sql, [local.at('x')])).rejects.toThrow('Not on this server.');
  }
  expect((await connection.query("DOWNLOAD STAGE FILE 'f' ENCODING 'utf8'"))[0]).toEqual([{ Data: 'text' }]);
});
