import type { Duplex } from 'node:stream';
import { setImmediate as nextPass } from 'node:timers/promises';
import { FusionError } from '../errors/fusion-error.js';
import { framePackets, HEADER_SIZE, MAX_PACKET_SIZE, packetCount } from './framing.js';
import { connectionClosed, StreamReader } from './stream-reader.js';

/**
 * Yield to the event loop after this many packets. A peer can send 100,000 at once, and reading them would block it.
 */
const PACKETS_IN_A_PASS = 64;

/** Reads and writes MySQL packets on a stream. It tracks sequence numbers and applies backpressure. */
export class PacketChannel<Stream extends Duplex = Duplex> {
  /** The number of the next packet, in either direction. */
  sequenceId = 0;
  #stream: Stream;
  #reader: StreamReader;
  #taken = 0;

  constructor(stream: Stream) {
    this.#stream = stream;
    this.#reader = new StreamReader(stream);
  }

  get stream(): Stream {
    return this.#stream;
  }

  get reader(): StreamReader {
    return this.#reader;
  }

  /** Switches to a stream that wraps the current one, as TLS does. */
  upgrade<Wrapper extends Stream>(wrap: (stream: Stream) => Wrapper): Wrapper {
    this.#reader.release();
    const wrapper = wrap(this.#stream);
    this.#stream = wrapper;
    this.#reader = new StreamReader(wrapper);
    return wrapper;
  }

  /** One whole payload. One longer than `limit` is refused before it is read, with FUSION_LIMIT_EXCEEDED. */
  async read(limit = Number.POSITIVE_INFINITY): Promise<Buffer> {
    const parts: Buffer[] = [];
    let total = 0;
    let length: number;
    do {
      length = this.#acceptHeader(await this.#reader.peek(HEADER_SIZE));
      total += length;
      if (total > limit)
        throw new FusionError('FUSION_LIMIT_EXCEEDED', `A packet is over the limit of ${limit} bytes.`);
      await this.#reader.peek(HEADER_SIZE + length);
      parts.push(this.#reader.take(HEADER_SIZE + length).subarray(HEADER_SIZE));
    } while (length === MAX_PACKET_SIZE);
    if (++this.#taken % PACKETS_IN_A_PASS === 0) await nextPass();
    return parts.length === 1 ? (parts[0] as Buffer) : Buffer.concat(parts);
  }

  /** Passes one payload on chunk by chunk, or drops it when there is no destination. Gives its length. */
  async forward(destination: PacketChannel | undefined): Promise<number> {
    let total = 0;
    let length: number;
    do {
      // Forward bytes that have already arrived without an `await`, which would add latency to every round trip.
      const header = this.#reader.peekNow(HEADER_SIZE) ?? (await this.#reader.peek(HEADER_SIZE));
      length = this.#acceptHeader(header);
      total += length;
      if (destination) header[3] = destination.claimSequenceId();
      for (let left = HEADER_SIZE + length; left > 0; ) {
        const arrived = this.#reader.peekNow(1) ?? (await this.#reader.peek(1));
        const chunk = this.#reader.take(Math.min(left, arrived.length));
        left -= chunk.length;
        const backlog = destination?.writeRaw(chunk);
        if (backlog) await backlog;
      }
    } while (length === MAX_PACKET_SIZE);
    if (++this.#taken % PACKETS_IN_A_PASS === 0) await nextPass();
    return total;
  }

  write(...payloads: Uint8Array[]): Promise<void> | undefined {
    return this.writeAll(payloads);
  }

  writeAll(payloads: readonly Uint8Array[]): Promise<void> | undefined {
    const framed = framePackets(payloads, this.sequenceId);
    this.sequenceId = payloads.reduce((id, { length }) => id + packetCount(length), this.sequenceId) & 0xff;
    return this.writeRaw(framed);
  }

  /** Returns a promise only under backpressure or when the stream is closed. The caller must then await it. */
  writeRaw(bytes: Buffer): Promise<void> | undefined {
    const stream = this.#stream;
    if (!stream.writable) return Promise.reject(connectionClosed());
    if (stream.write(bytes)) return undefined;
    return new Promise((resolve, reject) => {
      const onClose = (): void => reject(connectionClosed());
      stream.once('close', onClose).once('drain', () => {
        stream.off('close', onClose);
        resolve();
      });
    });
  }

  claimSequenceId(): number {
    const id = this.sequenceId;
    this.sequenceId = (id + 1) & 0xff;
    return id;
  }

  #acceptHeader(header: Buffer): number {
    this.sequenceId = (header.readUInt8(3) + 1) & 0xff;
    return header.readUIntLE(0, 3);
  }
}
