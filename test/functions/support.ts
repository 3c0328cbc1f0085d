import { onTestFinished } from 'vitest';
import { defineFunction, startFunctionServer } from '../../src/functions.js';

export const SECRET = 'a-secret-of-the-tests';

export const shout = defineFunction({
  name: 'shout',
  args: { s: 'TEXT NOT NULL' },
  returns: 'TEXT',
  run: (s) => s.toUpperCase(),
});

export const words = defineFunction({
  name: 'words',
  args: { s: 'TEXT' },
  returns: { word: 'TEXT' },
  run: (s) => (s ? s.split(' ').map((word) => [word]) : []),
});

/** A table-valued function that gives back its arguments, and keeps them in `seen`. */
export function echo(types, seen = []) {
  const columns = types.map((type, index) => `c${index} ${type}`);
  const run = (...values) => {
    seen.push(values.slice(0, -1));
    return [seen.at(-1)];
  };
  return defineFunction({ name: 'echo', args: columns, returns: columns, run });
}

/** A server for one test. `post` sends a string as JSON and bytes as ROWDAT_1. An undefined header is left out. */
export async function serve(functions, options = {}) {
  const lines = [];
  const server = await startFunctionServer({ functions, secret: SECRET, log: (line) => lines.push(line), ...options });
  onTestFinished(() => server.close({ drainTimeoutMs: 0 }));
  const headersFor = (body, others = {}) => {
    const all = {
      authorization: `Bearer ${SECRET}`,
      'content-type': typeof body === 'string' ? 'application/json' : 'application/octet-stream',
      's2-ef-name': functions[0].name,
      's2-ef-version': '1.0',
      ...others,
    };
    return Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined));
  };
  async function post(body, headers = {}, path = '/invoke') {
    const response = await fetch(server.url + path, { method: 'POST', headers: headersFor(body, headers), body });
    const bytes = Buffer.from(await response.arrayBuffer());
    return { status: response.status, type: response.headers.get('content-type'), bytes, text: bytes.toString() };
  }
  return { server, lines, post, headersFor };
}
