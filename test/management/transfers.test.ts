import { randomBytes } from 'node:crypto';
import { createReadStream } from 'node:fs';
import { Readable } from 'node:stream';
import { setTimeout as delay } from 'node:timers/promises';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { demo } from '../../src/sandbox.js';
import { rejection, serve, useClient } from './support.js';

const MEBIBYTE = Buffer.alloc(2 ** 20);
const api = useClient();
const stored = () => api.sandbox.files(demo.groups.analytics);
let stage: Awaited<ReturnType<typeof api.client.stage>>;

beforeEach(async () => {
  stage = await api.client.stage('analytics');
});

/** A scripted space that holds one file of the given size, or none, and leaves transfers to the handler. */
async function scripted(size, handler, options = {}) {
  const { client } = await serve((request, response) => {
    if (!request.url.includes('metadata')) return handler(request, response);
    return size === undefined ? void response.writeHead(404).end() : { type: 'file', size };
  }, options);
  return client.files.shared;
}

/** Resolves once the counter has started and then stood still. */
async function plateau(read) {
  for (let last = 0; last === 0 || last !== read(); await delay(150)) last = read();
}

describe('a round trip', () => {
  it.each(['a b+c.txt', '#?%41&.csv', '100%', '日本語 🙂.json', 'q"\'\r\n;.bin', 'back\\..\\slash', '...'])(
    'keeps the name %j and every byte',
    async (name) => {
      const content = Buffer.concat([randomBytes(200_000), Buffer.from('\r\n--\r\n')]);
      await stage.upload(name, Readable.from([content]));
      expect([...stored().keys()]).toEqual([name]);
      expect((await stage.list())[0].name).toBe(name);
      expect((await stage.read(name)).equals(content)).toBe(true);
    },
  );

  it.each(['', '{"type":"directory","content":[]}', '<html>page</html>'])('keeps the content %j', async (content) => {
    for (const space of [stage, api.client.files.models]) {
      await space.upload('a.html', content);
      expect((await space.read('a.html')).toString()).toBe(content);
    }
  });

  it('reports progress both ways', async () => {
    for (const transfer of [(options) => stage.upload('f', MEBIBYTE, options), (options) => stage.read('f', options)]) {
      const events = [];
      await transfer({ onProgress: (event) => events.push(event) });
      expect(events.length).toBeGreaterThan(2);
      expect(events.at(-1)).toEqual({ kind: 'transfer', label: 'f', bytes: 2 ** 20, totalBytes: 2 ** 20 });
    }
  });
});

describe('an upload', () => {
  it('reads its source no faster than the network takes it', async () => {
    let produced = 0;
    async function* gibibyte() {
      while (produced++ < 1024) yield MEBIBYTE;
    }
    const space = await scripted(undefined, () => {});
    const controller = new AbortController();
    const source = Readable.from(gibibyte(), { objectMode: false });
    const pending = rejection(space.upload('f', source, { signal: controller.signal }));
    await plateau(() => produced);
    expect(produced).toBeLessThan(64);
    controller.abort();
    expect((await pending).message).toBe('PUT /v1/files/fs/shared/f was cancelled.');
    expect(source.destroyed).toBe(true);
  });

  it('times out when the service stops reading', async () => {
    const space = await scripted(undefined, () => {}, { requestTimeoutMs: 500 });
    const error = await rejection(space.upload('f', Readable.from(Array(256).fill(MEBIBYTE))));
    expect(error.code).toBe('FUSION_API_TIMEOUT');
  });

  it('does not time out while its own source is slow', async () => {
    async function* slow() {
      yield 'a';
      await delay(800);
      yield 'b';
    }
    await (await api.clientWith({ requestTimeoutMs: 500 }).stage('analytics')).upload('f', slow);
    expect(stored().get('f').toString()).toBe('ab');
  });

  it('opens its source again after 429, but never resends half a stream', async () => {
    api.sandbox.inject({ method: 'PUT', status: 429 });
    await stage.upload('f', () => Readable.from(['whole']));
    api.sandbox.inject({ method: 'PUT', status: 429 });
    expect((await rejection(stage.upload('g', Readable.from(['once'])))).status).toBe(429);
    expect([...stored()].map(String)).toEqual(['f,whole']);
  });

  it.each([3, 5])('stores nothing when the source does not have the %i bytes announced', async (size) => {
    expect((await rejection(stage.upload('f', Readable.from(['four']), { size }))).message).toContain('announced');
    expect(stored().size).toBe(0);
  });

  it('reports a source that fails before it is read', async () => {
    const error = await rejection(stage.upload('f', createReadStream(new URL('absent', import.meta.url))));
    expect(error).toMatchObject({ code: 'FUSION_LOCAL_FILE_ERROR', cause: { code: 'ENOENT' } });
  });
});

describe('overwriting', () => {
  const contents = () => [...stored()].map(String);
  const overwrite = (source = 'new', options = {}) => stage.upload('f.txt', source, { overwrite: true, ...options });
  beforeEach(() => api.sandbox.putFile(demo.groups.analytics, 'f.txt', Buffer.from('old')));

  it('must be asked for', async () => {
    expect((await rejection(stage.upload('f.txt', 'new'))).code).toBe('FUSION_ALREADY_EXISTS');
    await overwrite();
    expect(contents()).toEqual(['f.txt,new']);
  });

  it.each([
    { method: 'PUT', status: 500 },
    { method: 'PUT', reset: true, afterEffect: true },
    { method: 'PATCH', status: 403 },
    { method: 'PATCH', reset: true, afterEffect: true },
    { method: 'PATCH', skip: 1, status: 500 },
  ])('leaves only the old file after %o', async (fault) => {
    api.sandbox.inject(fault);
    await rejection(overwrite());
    expect(contents()).toEqual(['f.txt,old']);
  });

  it('succeeds when only the reply to the last move is lost', async () => {
    api.sandbox.inject({ method: 'PATCH', skip: 1, reset: true, afterEffect: true });
    await overwrite();
    expect(contents()).toEqual(['f.txt,new']);
  });

  it('keeps both versions, and says where, when the swap can be neither finished nor undone', async () => {
    api.sandbox.inject({ method: 'PATCH', skip: 1, times: 2, status: 500 });
    const error = await rejection(overwrite());
    expect(error.code).toBe('FUSION_OUTCOME_UNKNOWN');
    expect([...stored().values()].map(String).sort()).toEqual(['new', 'old']);
    for (const path of stored().keys()) expect(error.message).toContain(path);
  });

  it('warns when the old copy cannot be removed', async () => {
    api.sandbox.inject({ method: 'DELETE', status: 403 });
    const onWarning = vi.fn();
    await (await api.client.scoped({ onWarning }).stage('analytics')).upload('f.txt', 'new', { overwrite: true });
    expect(stored().get('f.txt').toString()).toBe('new');
    expect(onWarning.mock.calls).toEqual([[expect.stringContaining('may remain')]]);
  });

  it('leaves only the old file when cancelled, or when the source fails', async () => {
    const controller = new AbortController();
    const onProgress = ({ bytes }) => bytes > 200_000 && controller.abort();
    const error = await rejection(overwrite(MEBIBYTE, { signal: controller.signal, onProgress }));
    expect(error.code).toBe('FUSION_CANCELLED');
    async function* failing() {
      yield MEBIBYTE;
      throw new Error('disk fell off');
    }
    expect((await rejection(overwrite(failing))).message).toContain('disk fell off');
    expect(contents()).toEqual(['f.txt,old']);
  });

  it('finishes a swap that has begun, although it is cancelled', async () => {
    api.sandbox.inject({ method: 'PATCH', delayMs: 300 });
    const controller = new AbortController();
    const pending = overwrite('new', { signal: controller.signal });
    await vi.waitUntil(() => api.sandbox.requests.some(({ method }) => method === 'PATCH'), 10_000);
    controller.abort();
    await pending;
    expect(contents()).toEqual(['f.txt,new']);
  });
});

describe('a download', () => {
  it('goes no faster than its reader, whose pauses are no time-out', async () => {
    let sent = 0;
    function* content() {
      while (sent++ < 128) yield MEBIBYTE;
    }
    const send = (_, response) => void Readable.from(content(), { objectMode: false }).pipe(response);
    const download = await (await scripted(2 ** 27, send, { requestTimeoutMs: 500 })).download('f');
    await plateau(() => sent);
    await delay(600);
    expect(sent).toBeLessThan(64);
    expect(await download.reduce((bytes, chunk) => bytes + chunk.length, 0)).toBe(download.size);
  });

  it('may take longer than the time-out while bytes keep coming', async () => {
    const trickle = async (_, response) => {
      for (const letter of 'abcdefgh') await delay(100, response.write(letter));
      response.end();
    };
    expect(String(await (await scripted(8, trickle, { requestTimeoutMs: 500 })).read('f'))).toBe('abcdefgh');
  });

  it.each([
    [{ halfBody: true, times: Infinity }, 'FUSION_API_UNREACHABLE'],
    [{ halfBody: true, hang: true }, 'FUSION_API_TIMEOUT'],
    [{ html: true, status: 200 }, 'FUSION_API_BAD_REPLY'],
  ])('fails, and does not end, on %o', async (fault, code) => {
    api.sandbox.putFile(demo.groups.analytics, 'f', MEBIBYTE);
    api.sandbox.inject({ path: /^\/downloads\//, ...fault });
    const impatient = await api.clientWith({ requestTimeoutMs: 500 }).stage('analytics');
    expect((await rejection(impatient.read('f'))).code).toBe(code);
  });

  it('notices a cut in a reply that states no length', async () => {
    const space = await scripted(
      10,
      ({ socket }) => void socket.end('HTTP/1.1 200 OK\r\nConnection: close\r\n\r\nhalf'),
    );
    expect((await rejection(space.read('f'))).message).toContain('holds 4 bytes, but the file has 10');
  });

  it.each(['signal', 'destroy'])('closes its socket when ended by %s', async (way) => {
    let isClosed = false;
    const space = await scripted(10, (_, response) => {
      response.write('a');
      response.on('close', () => {
        isClosed = true;
      });
    });
    const controller = new AbortController();
    const download = await space.download('f', { signal: controller.signal });
    if (way === 'signal') controller.abort();
    else download.destroy();
    await vi.waitUntil(() => isClosed, 10_000);
    expect(download.errored?.code).toBe(way === 'signal' ? 'FUSION_CANCELLED' : undefined);
  });

  it("follows a redirect without the token or the organization, and keeps the URL's signature private", async () => {
    const store = await serve(
      (_, response) => void response.writeHead(store.requests.length > 1 ? 401 : 200).end('ok'),
    );
    const redirect = (_, response) => void response.writeHead(307, { location: `${store.url}/f?sig=zq` }).end();
    const space = await scripted(2, redirect, { organizationId: 'org' });
    expect(String(await space.read('f'))).toBe('ok');
    expect([store.requests[0].url, store.requests[0].headers.authorization]).toEqual(['/f?sig=zq', undefined]);
    const error = await rejection(space.read('f'));
    expect(error.code).toBe('FUSION_API_ERROR');
    expect(error.message).not.toContain('zq');
  });

  it('into memory has a limit, whatever size was listed', async () => {
    const understated = await scripted(1, (_, response) => void response.end('too long'));
    expect((await rejection(understated.read('f', { maxBytes: 4 }))).code).toBe('FUSION_LIMIT_EXCEEDED');
    const transfer = vi.fn();
    expect((await rejection((await scripted(2 ** 30, transfer)).read('f'))).code).toBe('FUSION_LIMIT_EXCEEDED');
    expect(transfer).not.toHaveBeenCalled();
  });
});
