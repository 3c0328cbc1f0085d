import { isIPv4, isIPv6 } from 'node:net';
import { configError } from './environment.js';

export const MYSQL_PORT = 3306;

export interface Address {
  host: string;
  port: number;
}

/** Judged by the name alone: what DNS answers must not be able to switch certificate checks off. */
export function isLoopback(host: string): boolean {
  if (isIPv4(host)) return host.startsWith('127.');
  if (isIPv6(host) && !host.includes('%')) return /^\[::(1|ffff:7f\w\w:\w+)\]$/.test(new URL(`x://[${host}]`).host);
  return /^localhost\.?$/i.test(host);
}

export function formatAddress(host: string, port: number): string {
  return isIPv6(host) ? `[${host}]:${port}` : `${host}:${port}`;
}

/** Reads `host`, `host:port`, `[ipv6]`, `[ipv6]:port` or a bare IPv6 address. */
export function splitAddress(text: string): { host: string; port?: number } | undefined {
  if (isIPv6(text)) return { host: text };
  const [, ipv6, name, digits] = /^(?:\[([^\]]+)\]|([\p{L}\p{M}\p{N}._-]+))(?::(\d+))?$/u.exec(text) ?? [];
  const host = ipv6 !== undefined && isIPv6(ipv6) ? ipv6 : name;
  if (host === undefined) return undefined;
  if (digits === undefined) return { host };
  const port = Number(digits);
  return port >= 1 && port <= 65535 ? { host, port } : undefined;
}

/** Where a workspace's endpoint listens. A loopback endpoint is a local stand-in, so it keeps the port in use. */
export function endpointAddress(endpoint: string, currentPort: number): Address {
  const address = splitAddress(endpoint);
  if (!address) throw configError(`The workspace endpoint ${JSON.stringify(endpoint)} is not a host or host:port.`);
  return { host: address.host, port: address.port ?? (isLoopback(address.host) ? currentPort : MYSQL_PORT) };
}
