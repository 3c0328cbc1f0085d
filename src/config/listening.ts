// What the proxy and the function server share: their address, their key pair and their numbers.
import { once } from 'node:events';
import type { AddressInfo, Server } from 'node:net';
import { createSecureContext } from 'node:tls';
import { messageOf } from '../errors/fusion-error.js';
import { formatAddress } from './endpoint.js';
import { configError } from './environment.js';

export interface KeyPair {
  cert: string | Buffer;
  key: string | Buffer;
}

/** Node runs a longer timer at once. */
export const LONGEST_TIMER_MS = 2 ** 31 - 1;

const WILDCARDS = new Map([
  ['0.0.0.0', '127.0.0.1'],
  ['::', '::1'],
]);

/** For an address that stands for all of this machine's, the loopback one. */
export function loopbackFor(address: string): string | undefined {
  return WILDCARDS.get(address);
}

export function wholeNumber(value: unknown, name: string, least: number, most: number): number {
  const number = /^\d+$/.test(String(value)) ? Number(value) : Number.NaN;
  if (number >= least && number <= most) return number;
  throw configError(`${name} must be a whole number from ${least} to ${most}.`);
}

export function checkedKeyPair({ cert, key }: KeyPair): KeyPair {
  try {
    if (!cert?.length || !key?.length) throw new Error('one of them is empty');
    createSecureContext({ cert, key });
    return { cert, key };
  } catch (cause) {
    const message = `--tls-cert and --tls-key must be a certificate and its unencrypted key, in PEM: ${messageOf(cause)}`;
    throw configError(message, { cause });
  }
}

export async function listen(
  server: Server,
  host: string,
  port: number,
  log: (message: string) => void,
): Promise<AddressInfo> {
  try {
    await once(server.listen({ host, port, backlog: 1024 }), 'listening');
  } catch (cause) {
    const isTaken = (cause as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const reason = isTaken ? 'another program has that port. Choose one with --port.' : messageOf(cause);
    throw configError(`Cannot listen on ${formatAddress(host, port)}: ${reason}`, { cause });
  }
  server.on('error', (error) => log(`cannot accept a connection: ${error.message}`));
  return server.address() as AddressInfo;
}
