import { type FusionError, limitExceeded } from '../../errors/fusion-error.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { PROXY_LIMITS } from '../limits.js';

/** What a statement's objects take, beside its text. */
const STATEMENT_OVERHEAD = 1024;

/** Counts the bytes that prepared statements hold, on each connection and on all of them together. */
export class StatementMemory {
  readonly #connections = new WeakMap<PacketChannel, { total: number; sizes: Map<number, number> }>();
  #total = 0;

  /** Notes a statement's new size, or leaves the old one and gives the limit that the new one is past. */
  hold(client: PacketChannel, id: number, bytes: number): FusionError | undefined {
    // Its close may have been counted already.
    if (client.stream.destroyed) return undefined;
    const held = this.#heldBy(client);
    const size = bytes + STATEMENT_OVERHEAD;
    const growth = size - (held.sizes.get(id) ?? 0);
    const { preparedBytes, allPreparedBytes } = PROXY_LIMITS;
    if (held.total + growth > preparedBytes) return tooMuch(preparedBytes, 'a connection');
    if (this.#total + growth > allPreparedBytes) return tooMuch(allPreparedBytes, 'for all connections');
    held.sizes.set(id, size);
    held.total += growth;
    this.#total += growth;
    return undefined;
  }

  release(client: PacketChannel, id: number): void {
    const held = this.#connections.get(client);
    const size = held?.sizes.get(id) ?? 0;
    if (!held?.sizes.delete(id)) return;
    held.total -= size;
    this.#total -= size;
  }

  #heldBy(client: PacketChannel): { total: number; sizes: Map<number, number> } {
    let held = this.#connections.get(client);
    if (!held) {
      held = { total: 0, sizes: new Map() };
      this.#connections.set(client, held);
    }
    return held;
  }
}

function tooMuch(limit: number, scope: string): FusionError {
  return limitExceeded('The open prepared commands hold too much. Close some', limit, `bytes ${scope}`);
}
