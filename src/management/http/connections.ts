import type { Dispatcher } from 'undici';
import { openChannel } from '../../http/channel.js';
import { proxySetting } from '../../http/proxy-variables.js';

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
 * Gives a request a dispatcher of its own. undici cannot abandon a request that is still connecting, so with a shared
 * dispatcher a cancelled request would keep the process alive.
 */
export async function borrowConnection({ origin }: URL): Promise<Connection> {
  const route = [origin, proxySetting('HTTP_PROXY'), proxySetting('HTTPS_PROXY')].join(' ');
  const index = idle.findLastIndex((entry) => entry.route === route);
  return (index < 0 ? undefined : idle.splice(index, 1)[0]?.connection) ?? open(route);
}

async function open(route: string): Promise<Connection> {
  const { dispatcher, settle, close } = await openChannel({ hasOwnClock: true });
  const connection: Connection = {
    dispatcher,
    release() {
      settle();
      if (idle.push({ connection, route }) > MOST_IDLE) idle.shift()?.connection.discard();
    },
    discard() {
      close().catch(() => {});
    },
  };
  return connection;
}
