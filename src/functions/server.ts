import { createServer, type RequestListener, type ServerResponse } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { Socket } from 'node:net';
import { isLoopback } from '../config/endpoint.js';
import { configError } from '../config/environment.js';
import { checkedKeyPair, LONGEST_TIMER_MS, listen } from '../config/listening.js';
import { serverSettings } from './options.js';
import { createStatements, register, unregister } from './registration.js';
import { requestHandler } from './requests.js';
import type { FunctionServerOptions, Queryable } from './types.js';

export interface FunctionServer extends AsyncDisposable {
  /** Where a caller on this machine reaches the server. */
  readonly url: string;
  readonly secret: string;
  /** The SQL that creates the link and the functions. The first statement holds the secret. */
  statements(): string[];
  /** Declares the functions in the connection's database, in place of those that this server declared before. */
  register(connection: Queryable): Promise<void>;
  /** Drops this server's functions and its link. */
  unregister(connection: Queryable): Promise<void>;
  /** Takes no new connections, lets calls finish for up to 30 s, and then cancels the rest. */
  close(options?: { drainTimeoutMs?: number }): Promise<void>;
}

/** Longer than the database is thought to keep an idle connection, so that it never sends into one that we close. */
const KEEP_ALIVE_MS = 120_000;

/** Serves functions to SingleStore over HTTP. */
export async function startFunctionServer(options: FunctionServerOptions): Promise<FunctionServer> {
  const settings = serverSettings(options);
  const { host, tls, secret, publicUrl, log } = settings;
  const handle = requestHandler(settings);
  const sockets = new Set<Socket>();
  const calls = new Set<ServerResponse>();
  let closed: Promise<unknown> | undefined;

  function hangUp(): void {
    for (const socket of sockets) socket.destroy();
  }

  const listener: RequestListener = (request, response) => {
    calls.add(response);
    response.once('close', () => calls.delete(response) && closed && calls.size === 0 && hangUp());
    if (closed) response.setHeader('connection', 'close');
    handle(request, response).catch(() => response.destroy());
  };
  const server = tls ? createTlsServer(checkedKeyPair(tls), listener) : createServer(listener);
  server.keepAliveTimeout = KEEP_ALIVE_MS;
  server.on('connection', (socket: Socket) => sockets.add(socket.once('close', () => sockets.delete(socket))));
  const { port } = await listen(server, host, settings.port, log);
  if (!tls && !isLoopback(host) && !publicUrl?.startsWith('https:')) {
    log(`warning: other machines can reach ${host}, and without TLS the secret and the rows travel in the clear.`);
  }

  const close: FunctionServer['close'] = async ({ drainTimeoutMs = 30_000 } = {}) => {
    // A timer would take NaN for 1 ms, and cut the open calls off.
    if (!(drainTimeoutMs >= 0)) throw configError('drainTimeoutMs must be a number from 0.');
    closed ??= new Promise((resolve) => server.close(resolve));
    for (const response of calls) if (!response.headersSent) response.setHeader('connection', 'close');
    const timer = setTimeout(hangUp, calls.size === 0 ? 0 : Math.min(drainTimeoutMs, LONGEST_TIMER_MS));
    await closed;
    clearTimeout(timer);
  };
  return {
    url: settings.urlAt(port),
    // A getter, so that printing the server does not show it.
    get secret() {
      return secret;
    },
    statements: () => createStatements(settings.declarationsAt(port)),
    register: async (connection) => register(connection, settings.declarationsAt(port)),
    unregister: async (connection) => unregister(connection, settings.declarationsAt(port)),
    close,
    [Symbol.asyncDispose]: () => close(),
  };
}
