import type { Dispatcher, ProxyAgent } from 'undici';
import { FusionError } from '../../errors/fusion-error.js';

export interface Connection {
  readonly dispatcher: Dispatcher;
  /** Keeps the socket for the next request. An idle socket does not hold the process open. */
  release(): void;
  /** Closes the socket, even one that is still connecting. */
  discard(): void;
}

const MOST_IDLE = 16;

/** Shared by all clients, because none is ever closed. Tokens belong to requests, not to sockets. */
const idle: { connection: Connection; route: string }[] = [];

/**
 * Lends a request a dispatcher of its own. undici cannot abandon a request that is still connecting, so with a shared
 * dispatcher a cancelled request would keep the process alive.
 */
export async function borrowConnection({ origin }: URL): Promise<Connection> {
  const route = [origin, proxySetting('HTTP_PROXY'), proxySetting('HTTPS_PROXY')].join(' ');
  const index = idle.findLastIndex((entry) => entry.route === route);
  return (index < 0 ? undefined : idle.splice(index, 1)[0]?.connection) ?? open(route);
}

async function open(route: string): Promise<Connection> {
  const { EnvHttpProxyAgent } = await import('undici');
  const sockets = new AbortController();
  const dispatcher = new EnvHttpProxyAgent({
    httpProxy: proxyUrl('HTTP_PROXY'),
    httpsProxy: proxyUrl('HTTPS_PROXY'),
    connect: { signal: sockets.signal },
    proxyTls: { signal: sockets.signal } as ProxyAgent.Options['proxyTls'],
    headersTimeout: 0,
    bodyTimeout: 0,
  });
  const connection: Connection = {
    dispatcher,
    release() {
      if (idle.push({ connection, route }) > MOST_IDLE) idle.shift()?.connection.discard();
    },
    discard() {
      dispatcher.destroy().catch(() => {});
      sockets.abort();
    },
  };
  return connection;
}

/** The proxy variable that applies to a URL unless NO_PROXY exempts it. */
export function proxyVariableFor(url: URL): string | undefined {
  return (url.protocol === 'https:' ? ['HTTPS_PROXY', 'HTTP_PROXY'] : ['HTTP_PROXY']).find(proxySetting);
}

function proxySetting(variable: string): string {
  return (process.env[variable.toLowerCase()] || process.env[variable] || '').trim();
}

function proxyUrl(variable: string): string {
  const setting = proxySetting(variable);
  if (setting === '') return '';
  const url = setting.includes('://') ? setting : `http://${setting}`;
  if (URL.canParse(url) && /^(https?|socks5?):/i.test(url)) return url;
  throw new FusionError('FUSION_CONFIG_ERROR', `${variable} is not a proxy URL such as http://proxy:3128.`);
}
