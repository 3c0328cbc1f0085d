import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, beforeEach, onTestFinished, vi } from 'vitest';
import { manageWorkspaces } from '../../src/management.js';
import { startSandbox } from '../../src/sandbox.js';

/** Gives each test a fresh sandbox and a client of it. */
export function useClient(sandboxOptions = {}) {
  const api = {
    sandbox: undefined,
    client: undefined,
    clientWith: (options) => manageWorkspaces({ token: api.sandbox.token, baseUrl: api.sandbox.url, ...options }),
    changes: () =>
      api.sandbox.requestDetails
        .filter(({ method }) => method !== 'GET')
        .map(({ method, path, query, body }) => ({ method, path, query, body })),
  };
  beforeEach(async () => {
    api.sandbox = await startSandbox({ transitionMs: 10, ...sandboxOptions });
    api.client = api.clientWith({});
  });
  afterEach(async () => {
    vi.unstubAllEnvs();
    await api.sandbox.close();
  });
  return api;
}

/** Listens on loopback until the test ends. Resolves with the port. */
export async function listen(server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket.on('error', () => {})));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  return server.address().port;
}

/** A scripted API. What the handler returns, unless undefined, is sent as JSON. */
export async function serve(handler, options = {}) {
  const requests = [];
  const server = createServer(async (request, response) => {
    requests.push(request);
    const json = await handler(request, response);
    if (json !== undefined) response.end(JSON.stringify(json));
  });
  const url = `http://127.0.0.1:${await listen(server)}`;
  return { url, requests, client: manageWorkspaces({ token: 'scripted-token', baseUrl: url, ...options }) };
}

export { failureOf as rejection } from '../support/failure.js';
