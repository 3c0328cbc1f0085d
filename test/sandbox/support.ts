import { request } from 'node:http';
import { afterEach, expect, vi } from 'vitest';
import { startSandbox } from '../../src/sandbox.js';

const open = [];
afterEach(async () => {
  vi.useRealTimers();
  await Promise.all(open.splice(0).map((sandbox) => sandbox.close()));
});

/** A sandbox with a bare HTTP client, and a clock that moves only when the test says so. */
export async function setUp(options = {}) {
  vi.useFakeTimers({ toFake: ['Date'], now: new Date('2027-01-01T00:00:00Z') });
  const sandbox = await startSandbox({ transitionMs: 1000, ...options });
  open.push(sandbox);

  // Not fetch, which refuses a body on GET and resolves `..`.
  function send(method, path, body?, headers = {}) {
    const payload = body === undefined || Buffer.isBuffer(body) ? body : Buffer.from(JSON.stringify(body));
    const all = { authorization: `Bearer ${sandbox.token}`, 'content-length': payload?.length ?? 0, ...headers };
    return new Promise((resolve, reject) => {
      const outgoing = request(sandbox.url, { method, path, headers: all, agent: false }, (response) => {
        response.toArray().then((chunks) => {
          const bytes = Buffer.concat(chunks);
          resolve({ status: response.statusCode, headers: response.headers, bytes, text: bytes.toString() });
        }, reject);
      });
      outgoing.on('error', reject).end(payload);
    });
  }

  async function ok(method, path, body?) {
    const { status, text } = await send(method, path, body);
    expect(status, text).toBe(200);
    return text ? JSON.parse(text) : undefined;
  }

  async function upload(path, content) {
    const form = new FormData();
    form.set('file', new Blob([content]), 'ignored');
    const encoded = new Response(form);
    const headers = { 'content-type': encoded.headers.get('content-type') };
    return send('PUT', path, Buffer.from(await encoded.arrayBuffer()), headers);
  }

  return {
    sandbox,
    send,
    ok,
    upload,
    get: (path, body?) => ok('GET', path, body),
    status: async (method, path, body?) => (await send(method, path, body)).status,
    pass: (ms = 1000) => vi.setSystemTime(Date.now() + ms),
  };
}

export const UNKNOWN_ID = '00000000-0000-4000-8000-000000000000';
export const names = (items) => items.map((item) => item.name);
