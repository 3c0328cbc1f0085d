import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { connect, createServer as createTcpServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { generate } from 'selfsigned';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { listen, useClient } from './support.js';

const api = useClient();
const ENTRY = new URL('../../dist/src/management.js', import.meta.url).href;
const LIST = 'console.log(await client.regions.list().then((list) => list.length, (error) => error.message));';

/** Rejects unless the program ends by itself, silently, within the test's time. */
async function run(code, options, env = {}) {
  const program = `import { manageWorkspaces } from '${ENTRY}';
    const client = manageWorkspaces(${JSON.stringify({ token: api.sandbox.token, ...options })}); ${code}`;
  const { stdout, stderr } = await promisify(execFile)(process.execPath, ['--input-type=module', '-e', program], {
    env: { ...process.env, ...env },
    timeout: 40_000,
  });
  expect(stderr).toBe('');
  return stdout.trim();
}

async function startProxy() {
  const tunnels = [];
  const server = createServer().on('connect', (request, socket) => {
    tunnels.push({ target: request.url, headers: request.headers });
    const upstream = connect(Number(request.url.split(':')[1]), '127.0.0.1', () => {
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      socket.pipe(upstream).pipe(socket);
    });
    upstream.on('error', () => socket.destroy());
  });
  return { address: `127.0.0.1:${await listen(server)}`, tunnels };
}

describe('a program', () => {
  it('loads undici on the first request, and no driver at all', async () => {
    const code = `const { cache } = (await import('node:module')).createRequire('${ENTRY}');
      const loaded = () => ['undici', 'mysql2'].filter((name) => Object.keys(cache).some((path) => path.includes('/node_modules/' + name + '/')));
      const before = loaded(); await client.regions.list(); console.log(JSON.stringify([before, loaded()]));`;
    expect(await run(code, { baseUrl: api.sandbox.url })).toBe('[[],["undici"]]');
  });

  it('holds no socket or timer after requests, waits and transfers', async () => {
    const code = `const { signal } = new AbortController();
      const view = client.scoped({ signal });
      await Promise.all(Array.from({ length: 30 }, () => view.regions.list()));
      await (await view.workspaces.find('ingest', 'prod')).waitUntilActive();
      for (let count = 0; count < 15; count++) await (await view.stage('prod')).read('README.md');
      await new Promise((resolve) => setImmediate(() => setImmediate(resolve)));
      console.log(process.getActiveResourcesInfo().filter((name) => /TCP|Timeout/.test(name)).length);`;
    expect(await run(code, { baseUrl: api.sandbox.url })).toBe('0');
  });

  it('ends after giving up on a proxy that never answers', async () => {
    const silent = await listen(createTcpServer());
    const env = { HTTPS_PROXY: `http://127.0.0.1:${silent}` };
    const output = await run(LIST, { baseUrl: 'https://127.0.0.1:1', requestTimeoutMs: 300 }, env);
    expect(output).toMatch(/^Cannot reach .* no answer within 300 ms. HTTPS_PROXY is set/);
  });
});

describe('HTTPS', () => {
  let folder: string;
  let keys: { private: string; cert: string };
  beforeAll(async () => {
    const extensions = [{ name: 'subjectAltName', altNames: [{ type: 7, ip: '127.0.0.1' }] }];
    keys = await generate([{ name: 'commonName', value: 'test' }], { algorithm: 'sha256', keySize: 2048, extensions });
    folder = await mkdtemp(join(tmpdir(), 'fusion-ca-'));
    await writeFile(join(folder, 'ca.pem'), keys.cert);
  });
  afterAll(() => rm(folder, { recursive: true }));

  async function startApi() {
    const port = await listen(createTlsServer({ key: keys.private, cert: keys.cert }, (_, reply) => reply.end('[]')));
    return { port, baseUrl: `https://127.0.0.1:${port}`, trust: { NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem') } };
  }

  it('goes through HTTPS_PROXY, which sees its own password and not the token', async () => {
    const [{ port, baseUrl, trust }, proxy] = [await startApi(), await startProxy()];
    expect(await run(LIST, { baseUrl }, { ...trust, HTTPS_PROXY: `me:pw@${proxy.address}` })).toBe('0');
    expect(proxy.tunnels).toMatchObject([
      { target: `127.0.0.1:${port}`, headers: { 'proxy-authorization': `Basic ${btoa('me:pw')}` } },
    ]);
    expect(JSON.stringify(proxy.tunnels)).not.toContain(api.sandbox.token);
  });

  it('goes straight to a host in NO_PROXY', async () => {
    const [{ baseUrl, trust }, proxy] = [await startApi(), await startProxy()];
    const env = { ...trust, HTTPS_PROXY: `http://${proxy.address}`, NO_PROXY: 'localhost,127.0.0.1' };
    expect(await run(LIST, { baseUrl }, env)).toBe('0');
    expect(proxy.tunnels).toEqual([]);
  });

  it('refuses a certificate that it does not trust', async () => {
    const { baseUrl } = await startApi();
    expect(await run(LIST, { baseUrl })).toMatch(/^Cannot reach .*self.signed certificate/);
  });

  it('names a malformed proxy variable without quoting it', async () => {
    const output = await run(LIST, { baseUrl: 'https://127.0.0.1:1' }, { HTTPS_PROXY: 'ftp://me:pw@127.0.0.1' });
    expect(output).toBe('HTTPS_PROXY is not a proxy URL such as http://proxy:3128.');
  });
});
