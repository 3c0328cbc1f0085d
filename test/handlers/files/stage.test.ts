import { beforeEach, describe, expect, test, vi } from 'vitest';
import { demo } from '../../../src/sandbox.js';
import { useFusion } from '../../support/fusion.js';
import { names, remote, useFolder } from './support.js';

const fusion = useFusion();
const local = useFolder();
const ROOT = `/v1/stage/${demo.groups.staging}/fs`;
const START = { 'a.txt': 'A', 'dir/': '', 'dir/b.txt': 'BB', 'dir/empty/': '', 'dir/sub/': '', 'dir/sub/c.txt': 'CCC' };
const stage = () => remote(fusion.sandbox, demo.groups.staging);

beforeEach(() => {
  vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', demo.groups.staging);
  for (const [path, content] of Object.entries(START)) fusion.sandbox.putFile(demo.groups.staging, path, content);
});

describe('SHOW STAGE FILES', () => {
  test.each([
    ['', ['a.txt', 'dir/']],
    ['RECURSIVE', Object.keys(START)],
    ["AT 'dir'", ['b.txt', 'empty/', 'sub/']],
    ["AT '/dir/' RECURSIVE LIKE '%.txt'", ['b.txt', 'sub/c.txt']],
    ["RECURSIVE EXTENDED WHERE Type = 'file' AND Size > 1 ORDER BY Size DESC LIMIT 1", ['dir/sub/c.txt']],
    ['IN prod', ['README.md', 'data/']],
    ["IN GROUP 'prod'", ['README.md', 'data/']],
    [`IN GROUP ID '${demo.groups.prod}'`, ['README.md', 'data/']],
    ['IN scratch', []],
    [`IN ID '${demo.starter}'`, []],
  ])('%s', async (clauses, expected) => {
    expect(names(await fusion.rows(`SHOW STAGE FILES ${clauses}`))).toEqual(expected);
  });

  test('EXTENDED describes the entries of the folder that AT names', async () => {
    const common = { Writable: 1, CreatedAt: expect.any(Date), LastModifiedAt: expect.any(Date) };
    expect(await fusion.rows("SHOW STAGE FILES AT 'dir' EXTENDED LIMIT 2")).toEqual([
      { Name: 'b.txt', Type: 'file', Size: 2, ...common, Path: 'dir/b.txt' },
      { Name: 'empty/', Type: 'directory', Size: 0, ...common, Path: 'dir/empty/' },
    ]);
  });

  test('RECURSIVE EXTENDED makes one request per folder and none per file', async () => {
    await fusion.rows('SHOW STAGE FILES RECURSIVE EXTENDED');
    const paths = fusion.sandbox.requests.map(({ path }) => path).filter((path) => path.startsWith(ROOT));
    expect(paths.sort()).toEqual(['/', '/dir/', '/dir/empty/', '/dir/sub/'].map((path) => ROOT + path));
  });

  test('RECURSIVE reads several folders at a time', async () => {
    const stop = new AbortController();
    fusion.sandbox.inject({ path: /\/dir\/\w+\/$/, hang: true, times: 2 });
    const listing = fusion.connection.query({ sql: 'SHOW STAGE FILES RECURSIVE', signal: stop.signal });
    await vi.waitUntil(
      () => fusion.sandbox.requests.filter(({ path }) => /(empty|sub)\/$/.test(path)).length === 2,
      20_000,
    );
    stop.abort();
    await expect(listing).rejects.toMatchObject({ code: 'FUSION_CANCELLED' });
  });

  test('without IN, a starter workspace can come from the environment; with nothing it is an error', async () => {
    fusion.sandbox.putFile(demo.starter, 'mine');
    vi.stubEnv('SINGLESTOREDB_WORKSPACE_GROUP', undefined);
    expect((await fusion.error('SHOW STAGE FILES')).message).toContain('SINGLESTOREDB_WORKSPACE_GROUP');
    vi.stubEnv('SINGLESTOREDB_CLUSTER', demo.starter);
    expect(names(await fusion.rows('SHOW STAGE FILES'))).toEqual(['mine']);
  });
});

describe('UPLOAD FILE TO STAGE', () => {
  beforeEach(() => local.put({ 'new.txt': 'new' }));

  test.each([
    ['other.txt', 'other.txt'],
    ['/dir/other.txt', 'dir/other.txt'],
    ['dir/', 'dir/new.txt'],
    ['/', 'new.txt'],
    ['.', 'new.txt'],
  ])('to %s', async (target, path) => {
    await fusion.rows('UPLOAD FILE TO STAGE ? IN staging FROM ?', [target, local.at('new.txt')]);
    expect(fusion.changes()).toEqual([{ method: 'PUT', path: `${ROOT}/${path}` }]);
    expect(stage()).toEqual({ ...START, [path]: 'new' });
  });

  test('replacing takes OVERWRITE, and deletes nothing before the new file is there', async () => {
    const sql = "UPLOAD FILE TO STAGE 'a.txt' FROM ?";
    expect((await fusion.error(sql, [local.at('new.txt')])).code).toBe('FUSION_ALREADY_EXISTS');
    await fusion.rows(`${sql} OVERWRITE`, [local.at('new.txt')]);
    expect(fusion.changes().map(({ method }) => method)).toEqual(['PUT', 'PATCH', 'PATCH', 'DELETE']);
    expect(stage()).toEqual({ ...START, 'a.txt': 'new' });
  });

  test('a local folder, a remote folder and a missing parent are refused', async () => {
    const upload = async (to, from) =>
      (await fusion.error('UPLOAD FILE TO STAGE ? FROM ? OVERWRITE', [to, from])).message;
    expect(await upload('x', local.path)).toContain('is a folder');
    expect(await upload('dir', local.at('new.txt'))).toContain('is a folder');
    expect(await upload('nowhere/x', local.at('new.txt'))).toContain("no folder 'nowhere/'");
    expect(stage()).toEqual(START);
  });
});

describe('DOWNLOAD STAGE FILE', () => {
  test('without TO it returns the bytes, or text', async () => {
    expect(await fusion.rows("DOWNLOAD STAGE FILE '/dir/b.txt'")).toEqual([{ Data: Buffer.from('BB') }]);
    expect(await fusion.rows("DOWNLOAD STAGE FILE 'dir/b.txt' ENCODING 'utf8'")).toEqual([{ Data: 'BB' }]);
    expect(fusion.sandbox.requests).toContainEqual({ method: 'GET', path: `${ROOT}/dir/b.txt` });
  });

  test.each([
    ['copy', { copy: 'BB' }],
    ['', { 'b.txt': 'BB' }],
    ['made/', { 'made/': '', 'made/b.txt': 'BB' }],
  ])('TO %j', async (target, content) => {
    expect(await fusion.rows("DOWNLOAD STAGE FILE 'dir/b.txt' TO ?", [local.at(target)])).toMatchObject({
      affectedRows: 0,
    });
    expect(local.content()).toEqual(content);
  });

  test('replacing a local file takes OVERWRITE', async () => {
    local.put({ copy: 'old' });
    expect((await fusion.error("DOWNLOAD STAGE FILE 'a.txt' TO ?", [local.at('copy')])).message).toContain('OVERWRITE');
    expect(local.content()).toEqual({ copy: 'old' });
    await fusion.rows("DOWNLOAD STAGE FILE 'a.txt' TO ? OVERWRITE", [local.at('copy')]);
    expect(local.content()).toEqual({ copy: 'A' });
  });

  test('with TO, ENCODING changes no byte and says so', async () => {
    const onWarning = vi.fn();
    await fusion.connection.query({ sql: "DOWNLOAD STAGE FILE 'a.txt' TO ? ENCODING 'utf-16le'", onWarning }, [
      local.path,
    ]);
    expect(local.content()).toEqual({ 'a.txt': 'A' });
    expect(onWarning).toHaveBeenCalledWith(expect.stringContaining('no effect'));
  });

  test('a file above the inline limit is refused before it is fetched', async () => {
    fusion.sandbox.putFile(demo.groups.staging, 'big', Buffer.alloc(64 * 2 ** 20 + 1));
    expect((await fusion.error("DOWNLOAD STAGE FILE 'big'")).code).toBe('FUSION_LIMIT_EXCEEDED');
    expect(fusion.sandbox.requests.filter(({ path }) => path.startsWith('/downloads/'))).toEqual([]);
  });
});

describe('folder transfers', () => {
  test('UPLOAD FOLDER copies a tree, hidden files and empty folders included', async () => {
    local.put({ '.hidden': 'h', 'x/y/z.txt': 'z', 'void/': '' });
    await fusion.rows("UPLOAD FOLDER TO STAGE 'up/here' FROM ?", [local.path]);
    const added = [
      'up/',
      'up/here/',
      'up/here/void/',
      'up/here/x/',
      'up/here/x/y/',
      'up/here/.hidden',
      'up/here/x/y/z.txt',
    ];
    expect(
      fusion
        .changes()
        .map(({ method, path }) => `${method} ${path}`)
        .sort(),
    ).toEqual(added.map((path) => `PUT ${ROOT}/${path}`).sort());
    expect(Object.keys(stage()).sort()).toEqual([...Object.keys(START), ...added].sort());
    expect(stage()['up/here/x/y/z.txt']).toBe('z');
  });

  test('UPLOAD FOLDER sends nothing if a file is in the way, and merges with OVERWRITE', async () => {
    local.put({ 'first.txt': '1', 'sub/c.txt': 'new' });
    expect((await fusion.error("UPLOAD FOLDER TO STAGE 'dir' FROM ?", [local.path])).message).toContain(
      "'dir/sub/c.txt' already exists",
    );
    expect(fusion.changes()).toEqual([]);
    await fusion.rows("UPLOAD FOLDER TO STAGE 'dir' FROM ? OVERWRITE", [local.path]);
    expect(stage()).toEqual({ ...START, 'dir/first.txt': '1', 'dir/sub/c.txt': 'new' });
  });

  test.each([{ dir: 'file' }, { 'a.txt/': '' }])('UPLOAD FOLDER never swaps a file for a folder: %j', async (files) => {
    local.put(files);
    expect((await fusion.error("UPLOAD FOLDER TO STAGE '/' FROM ? OVERWRITE", [local.path])).message).toContain(
      'Nothing was uploaded',
    );
    expect(fusion.changes()).toEqual([]);
  });

  test('a failed UPLOAD FOLDER says how far it came', async () => {
    local.put({ 1: '', 2: '', 3: '' });
    fusion.sandbox.inject({ method: 'PUT', path: `${ROOT}/3`, status: 403, body: 'out of credits' });
    expect((await fusion.error("UPLOAD FOLDER TO STAGE '/' FROM ?", [local.path])).message).toMatch(
      /out of credits.* 2 of 3 files/,
    );
    expect(stage()).toEqual({ ...START, 1: '', 2: '' });
  });

  test('DOWNLOAD STAGE FOLDER copies a tree', async () => {
    await fusion.rows("DOWNLOAD STAGE FOLDER '/' TO ?", [local.at('deep/copy')]);
    expect(local.content('deep/copy')).toEqual(START);
    expect(fusion.changes()).toEqual([]);
  });

  test('DOWNLOAD STAGE FOLDER defaults to its name, and merges only with OVERWRITE', async () => {
    const connection = await fusion.connect({ localFiles: { root: local.path } });
    local.put({ 'sub/c.txt': 'old', 'sub/mine': 'kept' });
    await expect(connection.query("DOWNLOAD STAGE FOLDER 'dir/sub/'")).rejects.toThrow('OVERWRITE');
    await connection.query("DOWNLOAD STAGE FOLDER 'dir/sub/' OVERWRITE");
    expect(local.content()).toEqual({ 'sub/': '', 'sub/c.txt': 'CCC', 'sub/mine': 'kept' });
  });
});

describe('changes', () => {
  const without = (pattern) => Object.fromEntries(Object.entries(START).filter(([path]) => !pattern.test(path)));

  test.each([
    ["CREATE STAGE FOLDER 'x/y'", ['PUT x/', 'PUT x/y/'], { ...START, 'x/': '', 'x/y/': '' }],
    ["CREATE STAGE FOLDER 'dir/'", [], START],
    ["CREATE STAGE FOLDER 'dir' OVERWRITE", ['DELETE dir/', 'PUT dir/'], { 'a.txt': 'A', 'dir/': '' }],
    ["DROP STAGE FILE 'a.txt' IN staging RECURSIVE", ['DELETE a.txt'], without(/^a/)],
    ["DROP STAGE FOLDER 'dir/empty'", ['DELETE dir/empty/'], without(/empty/)],
    ["DROP STAGE FOLDER '/dir/' RECURSIVE", ['DELETE dir/'], { 'a.txt': 'A' }],
    ["RENAME STAGE FILE 'a.txt' IN staging TO 'z #1'", ['PATCH a.txt'], { ...without(/^a/), 'z #1': 'A' }],
    ["RENAME STAGE FILE 'a.txt' TO 'dir/'", ['PATCH a.txt'], { ...without(/^a/), 'dir/a.txt': 'A' }],
    [
      "RENAME STAGE FOLDER 'dir/sub' TO 'top'",
      ['PATCH dir/sub/'],
      { ...without(/sub/), 'top/': '', 'top/c.txt': 'CCC' },
    ],
  ])('%s', async (sql, requests, after) => {
    await fusion.rows(sql);
    expect(fusion.changes().map(({ method, path }) => `${method} ${path.replace(`${ROOT}/`, '')}`)).toEqual(requests);
    expect(stage()).toEqual(after);
  });

  test('RENAME replaces with OVERWRITE', async () => {
    await fusion.rows("RENAME STAGE FILE 'a.txt' TO 'dir/b.txt' OVERWRITE");
    await fusion.rows("RENAME STAGE FOLDER 'dir/empty' TO 'dir/sub' OVERWRITE");
    expect(stage()).toEqual({ 'dir/': '', 'dir/b.txt': 'A', 'dir/sub/': '' });
  });

  test.each([
    ["SHOW STAGE FILES AT 'a.txt'", 'not a folder'],
    ["SHOW STAGE FILES AT 'nope'", 'no folder'],
    ['SHOW STAGE FILES IN nope', 'nope'],
    ["DOWNLOAD STAGE FILE 'dir'", 'not a file'],
    ["DOWNLOAD STAGE FILE 'dir' TO 'x'", 'not a file'],
    ["DOWNLOAD STAGE FILE 'nope' TO 'x'", 'no file'],
    ["DOWNLOAD STAGE FILE 'a.txt' ENCODING 'klingon'", 'not a known encoding'],
    ["DOWNLOAD STAGE FOLDER 'a.txt'", 'not a folder'],
    ["DOWNLOAD STAGE FOLDER '/'", 'Add TO'],
    ["CREATE STAGE FOLDER 'a.txt' OVERWRITE", 'not a folder'],
    ["CREATE STAGE FOLDER '/' OVERWRITE", 'root'],
    ["DROP STAGE FILE 'dir' RECURSIVE", 'not a file'],
    ["DROP STAGE FILE '../../x'", "'..'"],
    ["DROP STAGE FOLDER 'dir'", 'not empty'],
    ["DROP STAGE FOLDER 'a.txt' RECURSIVE", 'not a folder'],
    ["DROP STAGE FOLDER '' RECURSIVE", 'root'],
    ["DROP STAGE FOLDER 'nope' RECURSIVE", 'no folder'],
    ["EXPLAIN DROP STAGE FOLDER 'nope' RECURSIVE", 'no folder'],
    ["RENAME STAGE FILE 'dir' TO 'x'", 'not a file'],
    ["RENAME STAGE FILE 'a.txt' TO 'dir/b.txt'", 'already exists'],
    ["RENAME STAGE FILE 'a.txt' TO 'a.txt' OVERWRITE", 'itself'],
    ["RENAME STAGE FOLDER 'dir/sub' TO 'dir' OVERWRITE", 'holds the other'],
  ])('%s is refused', async (sql, words) => {
    const connection = await fusion.connect({ localFiles: { root: local.path } });
    await expect(connection.query(sql)).rejects.toThrow(words);
    expect(fusion.changes()).toEqual([]);
    expect(local.content()).toEqual({});
  });
});

test('EXPLAIN sends no change, fetches no content and writes no local file', async () => {
  const connection = await fusion.connect({ localFiles: { root: local.path } });
  const explain = async (sql) =>
    (await connection.query(`EXPLAIN ${sql}`))[0].map(({ Method, Path }) => `${Method} ${Path}`);
  local.put({ 'in/f': 'f' });
  expect(await explain("UPLOAD FOLDER TO STAGE 'up' FROM 'in'")).toEqual([
    `PUT ${ROOT}/up/?isFile=false`,
    `PUT ${ROOT}/up/f`,
  ]);
  for (const sql of ["FILE 'a.txt'", "FILE 'a.txt' TO 'made/out'", "FOLDER 'dir'"])
    expect(await explain(`DOWNLOAD STAGE ${sql}`)).toEqual([]);
  await expect(explain("DOWNLOAD STAGE FILE 'a.txt' TO 'in/f'")).rejects.toThrow('already exists');
  expect(
    fusion.sandbox.requests.filter(({ method, path }) => method !== 'GET' || path.startsWith('/downloads/')),
  ).toEqual([]);
  expect(local.content()).toEqual({ 'in/': '', 'in/f': 'f' });
});
