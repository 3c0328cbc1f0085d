import { isIP, SocketAddress } from 'node:net';

export const EVERYONE = '0.0.0.0/0';

interface Network {
  /** 32 or 128. */
  width: number;
  address: bigint;
  prefix: number;
}

function networkOf(range: string): Network | undefined {
  const [, host = '', length] = /^([\da-f.:]+)(?:\/(0|[1-9]\d{0,2}))?$/i.exec(range) ?? [];
  const family = isIP(host);
  const width = family === 4 ? 32 : 128;
  const prefix = Number(length ?? width);
  if (family === 0 || prefix > width) return undefined;
  return { width, prefix, address: BigInt(`0x${family === 4 ? hexOfIpv4(host) : hexOfIpv6(host)}`) };
}

function hexOfIpv4(host: string): string {
  return Buffer.from(host.split('.').map(Number)).toString('hex');
}

function hexOfIpv6(host: string): string {
  const [head = '', tail = ''] = host.split('::').map((half) =>
    half
      .split(':')
      .map((group) => (group.includes('.') ? hexOfIpv4(group) : group.padStart(4, '0')))
      .join(''),
  );
  return head.padEnd(32 - tail.length, '0') + tail;
}

function leadingBits({ width, address }: Network, count: number): bigint {
  return address >> BigInt(width - count);
}

/** The range in CIDR notation, or undefined if it is invalid. A bare address is that one host. */
export function toCidr(text: string): string | undefined {
  const range = text.trim();
  const network = networkOf(range);
  if (!network) return undefined;
  const [host = ''] = range.split('/');
  const { address } = new SocketAddress({ address: host, family: network.width === 32 ? 'ipv4' : 'ipv6' });
  return `${address}/${network.prefix}`;
}

/** Whether the address has bits set after its prefix, as in 192.0.2.7/3. */
export function hasHostBits(range: string): boolean {
  const network = networkOf(range);
  return network !== undefined && BigInt.asUintN(network.width - network.prefix, network.address) !== 0n;
}

/** A key for comparing ranges, whatever their spelling. An invalid range equals only itself. */
export function rangeKey(range: string): string {
  const network = networkOf(range);
  return network ? `${network.width} ${leadingBits(network, network.prefix)}/${network.prefix}` : range;
}

export function covers(wider: string, range: string): boolean {
  const [outer, inner] = [networkOf(wider), networkOf(range)];
  if (!outer || !inner || outer.width !== inner.width || outer.prefix > inner.prefix) return false;
  return leadingBits(outer, outer.prefix) === leadingBits(inner, outer.prefix);
}

export function without(ranges: readonly string[], others: readonly string[]): string[] {
  const keys = new Set(others.map(rangeKey));
  return ranges.filter((range) => !keys.has(rangeKey(range)));
}

/** A key for comparing firewalls. If 0.0.0.0/0 is among the ranges, the service may drop the others. */
export function firewallKey(ranges: readonly string[]): string {
  return ranges.includes(EVERYONE) ? EVERYONE : [...new Set(ranges.map(rangeKey))].sort().join();
}
