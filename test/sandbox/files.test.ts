import { once } from 'node:events';
import { request } from 'node:http';
import { describe, expect, test, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { setUp } from './support.js';

const STAGE = `/v1/stage/${demo.groups.prod}/fs`;
const paths = (listing) => listing.content.map(({ path }) => path);

describe('Stage', () => {
  test.each(['', '/', '//', '/?metadata=1'])('the root is listed at %j', async (end) => {
    expect(paths(await (await setUp()).get(STAGE + end))).toEqual(['README.md', 'data/']);
  });

  test('an entry has every key, and a path may be one encoded segment', async () => {
    const { get } = await setUp();
    const time = '2026-01-05T09:00:00Z';
    const entry = await get(`${STAGE}/data/customers.csv?metadata=1`);
    expect(entry).toEqual({
      ...{ name: 'customers.csv', path: 'data/customers.csv', type: 'file', size: 24, format: null },
      ...{ mimetype: 'text/csv', writable: true, created: time, last_modified: time, content: null },
    });
    expect(await get(`${STAGE}/data%2Fcustomers.csv?metadata=true`)).toEqual(entry);
    expect((await get(`${STAGE}/data/`)).content).toContainEqual(entry);
  });

  test.each([
    ['GET', '/data?metadata=1', 404],
    ['GET', '/README.md/', 404],
    ['DELETE', '/data', 404],
    ['DELETE', '/README.md/', 404],
    ['DELETE', '/', 400],
    ['PUT', '/data/', 409],
    ['PUT', '/no/parent/', 404],
    ['GET', '/data/../README.md', 400],
  ])('%s %s gives %i', async (method, path, status) => {
    expect(await (await setUp()).status(method, STAGE + path)).toBe(status);
  });

  test('an upload comes back from a URL that needs no token; its name is decoded once', async () => {
    const { sandbox, upload, send } = await setUp();
    const bytes = Buffer.from('\r\n--\0\xff\r\n', 'latin1');
    expect((await upload(`${STAGE}/a+%2520%23.bin`, bytes)).status).toBe(200);
    expect(sandbox.files(demo.groups.prod).get('a+%20#.bin')).toEqual(bytes);
    const { status, headers } = await send('GET', `${STAGE}/a+%2520%23.bin`);
    expect(status).toBe(307);
    expect(Buffer.from(await (await fetch(headers.location)).arrayBuffer())).toEqual(bytes);
  });

  test('an upload needs a multipart body, a parent and a free name', async () => {
    const { upload, send } = await setUp();
    expect((await send('PUT', `${STAGE}/raw`, Buffer.from('bytes'))).status).toBe(400);
    expect((await send('PUT', `${STAGE}/raw`, Buffer.from('{}'))).status).toBe(400);
    expect((await upload(`${STAGE}/missing/a`, 'x')).status).toBe(404);
    expect((await upload(`${STAGE}/README.md`, 'x')).status).toBe(409);
  });

  test.each([
    ['without a filename', 'name="file"\r\n\r\nx\r\n--b--\r\n'],
    ['under another name', 'name="data"; filename="f"\r\n\r\nx\r\n--b--\r\n'],
    ['without its closing boundary', 'name="file"; filename="f"\r\n\r\nx'],
  ])('a part %s is refused', async (_, rest) => {
    const { sandbox, send } = await setUp();
    const body = Buffer.from(`--b\r\nContent-Disposition: form-data; ${rest}`);
    expect((await send('PUT', `${STAGE}/a`, body, { 'content-type': 'multipart/form-data; boundary=b' })).status).toBe(
      400,
    );
    expect([...sandbox.files(demo.groups.prod).keys()].filter((path) => path.startsWith('a'))).toEqual([]);
  });

  test('an upload that is cut short stores nothing', async () => {
    const { sandbox, status } = await setUp();
    const headers = { authorization: `Bearer ${sandbox.token}`, 'content-type': 'multipart/form-data; boundary=b' };
    const outgoing = request(`${sandbox.url}${STAGE}/cut`, { method: 'PUT', headers, agent: false });
    outgoing.write('--b\r\nContent-Disposition: form-data; name="file"; filename="f"\r\n\r\nhalf');
    await vi.waitUntil(() => sandbox.requests.length === 1);
    await once(outgoing.destroy(), 'error');
    expect(await status('GET', `${STAGE}/cut?metadata=1`)).toBe(404);
  });

  test('a PUT without a part makes a folder, or an empty file', async () => {
    const { ok, get } = await setUp();
    for (const path of ['a/?isFile=false', 'a/b/', 'a/c', 'a/d?isFile=true']) await ok('PUT', `${STAGE}/${path}`);
    await ok('PUT', `${STAGE}/a/e/`, {});
    await ok('PUT', `/v2/clusters/${demo.workspaces.ingest}/stage/fs/a/f/`, {});
    expect(paths(await get(`${STAGE}/a/`))).toEqual(['a/b/', 'a/c/', 'a/d', 'a/e/', 'a/f/']);
  });

  test('a folder moves and is deleted with its content, and stays when emptied', async () => {
    const { sandbox, ok, status } = await setUp();
    expect(await status('PATCH', `${STAGE}/data/`, { newPath: 'data/2026/inner/' })).toBe(400);
    expect(await status('PATCH', `${STAGE}/data/`, { newPath: 'plain' })).toBe(400);
    expect(await status('PATCH', `${STAGE}/README.md`, { newPath: 'data/orders.csv' })).toBe(409);
    await ok('PATCH', `${STAGE}/data/2026/`, { newPath: '100% old/' });
    await ok('PATCH', `${STAGE}/100%25%20old/q1.csv`, { newPath: 'q1.csv' });
    await ok('DELETE', `${STAGE}/data/`);
    expect([...sandbox.files(demo.groups.prod).keys()].sort()).toEqual(['100% old/', 'README.md', 'q1.csv']);
  });
});

test.each(['personal', 'shared'])('the %s space holds files and refuses folders', async (space) => {
  const { upload, send, get, status } = await setUp({ empty: true });
  const root = `/v1/files/fs/${space}`;
  await upload(`${root}/a.ipynb`, '{}');
  expect((await get(`${root}/`)).content).toMatchObject([{ path: 'a.ipynb', type: 'notebook' }]);
  expect(await send('GET', `${root}/a.ipynb`)).toMatchObject({ status: 200, text: '{}' });
  expect(await status('GET', `${root}/dir/?metadata=1`)).toBe(400);
  expect(await status('PUT', `${root}/dir/`)).toBe(400);
  expect((await upload(`${root}/dir/a.ipynb`, '{}')).status).toBe(400);
});

test('the folders of models come and go with their files', async () => {
  const { upload, get, ok } = await setUp();
  const root = '/v1/files/fs/models';
  await upload(`${root}/new/deep/w.bin`, 'w');
  expect(paths(await get(`${root}/new/`))).toEqual(['new/deep/']);
  await ok('DELETE', `${root}/new/deep/w.bin`);
  await ok('DELETE', `${root}/sentiment/`);
  expect(paths(await get(`${root}/`))).toEqual([]);
});
