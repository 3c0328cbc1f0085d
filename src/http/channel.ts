import { getEventListeners } from 'node:events';
import type { ConnectionOptions } from 'node:tls';
import type { Dispatcher, EnvHttpProxyAgent, ProxyAgent } from 'undici';
import { proxyUrl } from './proxy-variables.js';
import { checkWebAssembly } from './webassembly.js';

/** The sockets for one request at a time. An idle socket does not hold the process open. */
export interface Channel {
  readonly dispatcher: Dispatcher;
  /** Call it when a request has its reply or has failed, so that no socket is still connecting. */
  settle(): void;
  /** Closes every socket, even one that is still connecting. */
  close(): Promise<void>;
}

export interface ChannelOptions {
  /** For the socket to the server, also through a proxy. */
  connect?: ConnectionOptions;
  /** Ignores the proxy variables. */
  isDirect?: boolean;
  /** Lifts undici's limit of 10 s on connecting. */
  hasOwnClock?: boolean;
  /** Whether the dispatcher needs `request` as well as `dispatch`. */
  hasRequest?: boolean;
}

let Agent: typeof EnvHttpProxyAgent | undefined;

/** The agent's own module is a third of undici. Bun answers the bare name with a stand-in that has no dispatchers. */
async function loadAgent(): Promise<typeof EnvHttpProxyAgent> {
  checkWebAssembly();
  return import('undici/lib/dispatcher/env-http-proxy-agent.js').then(
    (module) => module.default,
    async () => (await import('undici/index.js')).EnvHttpProxyAgent,
  );
}

/** Sets no time-out on a reply: a statement may take any time, and the management client keeps its own clock. */
export async function openChannel({
  connect,
  isDirect,
  hasOwnClock,
  hasRequest,
}: ChannelOptions = {}): Promise<Channel> {
  Agent ??= await loadAgent();
  const httpProxy = isDirect ? '' : proxyUrl('HTTP_PROXY');
  const httpsProxy = isDirect ? '' : proxyUrl('HTTPS_PROXY');
  // Only undici's main module gives dispatchers `request`, and the `connect` that a tunnel needs.
  if (hasRequest || httpProxy || httpsProxy) await import('undici/index.js');
  // Destroying a dispatcher closes only the sockets that have connected. The signal reaches the others.
  const connecting = new AbortController();
  const { signal } = connecting;
  const limits = { signal, ...(hasOwnClock && { timeout: 0 }) };
  const toServer = { ...connect, ...limits } as ProxyAgent.Options['requestTls'];
  const dispatcher = new Agent({
    httpProxy,
    httpsProxy,
    connect: toServer,
    requestTls: toServer,
    proxyTls: limits as ProxyAgent.Options['proxyTls'],
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  return {
    dispatcher,
    settle() {
      // Node leaves a socket's listener on the signal for good, and with it the socket.
      for (const listener of getEventListeners(signal, 'abort'))
        signal.removeEventListener('abort', listener as () => void);
    },
    close() {
      const closed = dispatcher.destroy();
      connecting.abort();
      return closed;
    },
  };
}
