import { beforeEach, describe, expect, it } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { rejection, serve, useClient } from './support.js';

const api = useClient();
const paths = (entries) => entries.map(({ path }) => path);
const stored = () => [...api.sandbox.files(demo.groups.prod).keys()].sort();
let stage: Awaited<ReturnType<typeof api.client.stage>>;

beforeEach(async () => {
  stage = await api.client.stage('prod');
  api.sandbox.clearRequests();
});

describe('listing', () => {
  it('describes entries, however the folder is spelt', async () => {
    for (const folder of ['data/2026', '/data//2026/', './data/2026']) {
      expect(await stage.list(folder)).toMatchObject([
        { name: 'q1.csv', path: 'data/2026/q1.csv', type: 'file', writable: true, createdAt: expect.any(Date) },
      ]);
    }
    expect(await stage.info('data')).toMatchObject({ name: 'data', path: 'data/', type: 'directory' });
    expect(await stage.info('/')).toMatchObject({ path: '', type: 'directory' });
    expect([await stage.exists('README.md'), await stage.exists('README.md/')]).toEqual([true, false]);
  });

  it('tells a file from a missing folder', async () => {
    expect((await rejection(stage.list('README.md'))).message).toContain('is a file, not a folder');
    expect((await rejection(stage.list('absent'))).message).toBe(
      "There is no folder 'absent/' in the Stage of 'prod'.",
    );
  });

  it('recurses depth first with one request a folder', async () => {
    const listed = paths(await stage.list('', { recursive: true }));
    expect(listed.toSorted()).toEqual(stored());
    expect(listed[listed.indexOf('data/2026/') + 1]).toBe('data/2026/q1.csv');
    expect(api.sandbox.requests).toHaveLength(3);
  });

  const entries = (count, type) => Array.from({ length: count }, (_, index) => ({ name: `n${index}`, type }));

  it('reads 100,000 files, eight folders at a time', async () => {
    let running = 0;
    let most = 0;
    const { promise: isFull, resolve } = withResolvers();
    const { client, requests } = await serve(async ({ url }) => {
      if (url.endsWith('models/')) return { type: 'directory', content: entries(100, 'directory') };
      most = Math.max(most, ++running);
      if (running === 8) resolve();
      await isFull;
      running--;
      return { type: 'directory', content: entries(1000, 'file') };
    });
    const listed = await client.files.models.list('', { recursive: true });
    expect([listed.length, listed[1001].path, listed.at(-1).path]).toEqual([100_100, 'n1/', 'n99/n999']);
    expect([requests.length, most]).toEqual([101, 8]);
  });

  it('fails whole when one folder fails, but passes one that has vanished', async () => {
    api.sandbox.inject({ path: /2026\/$/, status: 403 });
    expect((await rejection(stage.list('', { recursive: true }))).status).toBe(403);
    api.sandbox.inject({ path: /2026\/$/, status: 404 });
    expect(await stage.list('', { recursive: true })).toHaveLength(5);
  });

  it('stops in a tree with no bottom', async () => {
    const { client } = await serve(() => ({ type: 'directory', content: entries(1, 'directory') }));
    expect((await rejection(client.files.models.list('', { recursive: true }))).code).toBe('FUSION_LIMIT_EXCEEDED');
  });

  it.each(['..', '../x', '/etc/x', ''])('refuses a listed name of %j', async (name) => {
    const { client } = await serve(() => ({ type: 'directory', content: [{ name, type: 'file' }] }));
    expect((await rejection(client.files.models.list())).message).toContain('at content[0].name');
  });
});

describe('folders', () => {
  it('are left alone, or emptied on request', async () => {
    await stage.createFolder('data');
    expect(api.changes()).toEqual([]);
    await stage.createFolder('data', { overwrite: true });
    expect(stored()).toEqual(['README.md', 'data/']);
  });

  it('need their parents, or make them', async () => {
    expect((await rejection(stage.createFolder('a/b/c'))).message).toContain("no folder 'a/b/'");
    expect((await rejection(stage.upload('a/x', ''))).message).toContain("no folder 'a/'");
    await stage.createFolder('a/b/c', { parents: true });
    expect(stored()).toEqual(expect.arrayContaining(['a/', 'a/b/', 'a/b/c/']));
  });

  it('go with their contents only when that is asked for', async () => {
    expect((await rejection(stage.deleteFolder('data'))).message).toContain('not empty');
    await stage.deleteFile('data/2026/q1.csv');
    await stage.deleteFolder('data/2026');
    await stage.deleteFolder('data', { recursive: true });
    expect(stored()).toEqual(['README.md']);
  });

  it("bring the service's refusal in the shared space", async () => {
    expect((await rejection(api.client.files.shared.createFolder('x'))).message).toMatch(/PUT .*HTTP 400: .*folder/);
  });
});

describe('renaming', () => {
  it('moves files and folders', async () => {
    await stage.rename('README.md', 'data/');
    await stage.rename('data', 'é #1');
    expect(stored()).toEqual(expect.arrayContaining(['é #1/README.md', 'é #1/2026/q1.csv']));
    expect(stored()).not.toContain('data/');
  });

  it('replaces a target only on request', async () => {
    const content = await stage.read('data/orders.csv');
    expect((await rejection(stage.rename('data/orders.csv', 'README.md'))).code).toBe('FUSION_ALREADY_EXISTS');
    await stage.rename('data/orders.csv', 'README.md', { overwrite: true });
    expect(await stage.read('README.md')).toEqual(content);
    expect(stored()).toHaveLength(5);
  });
});

it.each([
  ['a path that leaves the root', () => stage.deleteFile('../x')],
  ['a dot in a path', () => stage.list('data/./2026')],
  ['deleting the root', () => stage.deleteFolder('/', { recursive: true })],
  ['emptying the root', () => stage.createFolder('/', { overwrite: true })],
  ['deleting a folder as a file', () => stage.deleteFile('data')],
  ['deleting a file as a folder', () => stage.deleteFolder('README.md')],
  ['a folder over a file', () => stage.createFolder('README.md', { overwrite: true })],
  ['a file over a folder', () => stage.upload('data', '', { overwrite: true })],
  ['downloading a folder', () => stage.download('data')],
  ['moving a file onto itself', () => stage.rename('README.md', '/README.md', { overwrite: true })],
  ['moving a folder into itself', () => stage.rename('data', 'data/2026/x')],
  ['moving a folder over its parent', () => stage.rename('data/2026', 'data', { overwrite: true })],
  ['renaming the wrong type', () => stage.rename('data', 'x', { type: 'file' })],
])('refuses %s', async (_, action) => {
  expect((await rejection(action())).code).toBe('FUSION_INVALID_VALUE');
  expect(api.changes()).toEqual([]);
});

function withResolvers() {
  let resolve = () => {};
  const promise = new Promise<void>((settle) => {
    resolve = settle;
  });
  return { promise, resolve };
}
