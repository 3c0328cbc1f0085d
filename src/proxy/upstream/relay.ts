import { decodeColumnDefinition } from '../../wire/column-definition.js';
import { MARKER } from '../../wire/constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from '../../wire/framing.js';
import type { PacketChannel } from '../../wire/packet-channel.js';
import { HEAD_SIZE, type ReplyTracker } from '../../wire/reply-tracker.js';
import { type ShiftedColumn, shiftTimes, type TimeShift } from '../../wire/row-times.js';
import { recycle } from './recycling-socket.js';

/**
 * Passes one reply from the server to the client in the chunks that it arrives in. Only packet headers and the heads
 * of packets other than rows are read. Sequence numbers are rewritten in place, since a script joins several replies.
 */
export async function relayReply(upstream: PacketChannel, client: PacketChannel, tracker: ReplyTracker): Promise<void> {
  const scanner = new ReplyScanner(upstream, client, tracker);
  while (!scanner.isAtEnd) {
    const size = scanner.scan(await upstream.reader.peek(scanner.wanted));
    if (size === 0) continue;
    const chunk = upstream.reader.take(size);
    const backlog = client.writeRaw(chunk);
    if (backlog) await backlog;
    if (client.stream.writableLength === 0) recycle(upstream.stream, chunk);
    if (scanner.takeFileRequest()) {
      // The client sends the file of a LOAD DATA LOCAL, and then an empty packet.
      while ((await client.forward(upstream)) > 0);
    }
  }
}

/** The slow way, a packet at a time, for rows whose times must be rewritten. */
export async function relayShifted(
  upstream: PacketChannel,
  client: PacketChannel,
  tracker: ReplyTracker,
  { mariadbMetadata, binary, shift }: { mariadbMetadata: boolean; binary: boolean; shift: TimeShift },
): Promise<void> {
  const columns: ShiftedColumn[] = [];
  while (!tracker.done) {
    const packet = await upstream.read();
    const kind = tracker.accept(packet, packet.length);
    if (kind === 'column') columns.push(decodeColumnDefinition(packet, mariadbMetadata));
    await client.write(kind === 'row' ? shiftTimes(packet, columns, binary, shift) : packet);
  }
}

class ReplyScanner {
  /** How many contiguous bytes the next scan needs to get anywhere. */
  wanted = HEADER_SIZE;
  #packetBytesLeft = 0;
  #isContinued = false;
  #wantsFile = false;
  readonly #upstream: PacketChannel;
  readonly #client: PacketChannel;
  readonly #tracker: ReplyTracker;

  constructor(upstream: PacketChannel, client: PacketChannel, tracker: ReplyTracker) {
    this.#upstream = upstream;
    this.#client = client;
    this.#tracker = tracker;
  }

  get isAtEnd(): boolean {
    return this.#tracker.done && this.#packetBytesLeft === 0;
  }

  takeFileRequest(): boolean {
    if (!this.#wantsFile || this.#packetBytesLeft > 0) return false;
    this.#wantsFile = false;
    return true;
  }

  /** How many of the chunk's bytes can be passed on. The rest start a packet that cannot be judged yet. */
  scan(chunk: Buffer): number {
    const tracker = this.#tracker;
    let offset = this.#packetBytesLeft;
    let wanted = HEADER_SIZE;
    while (offset + HEADER_SIZE <= chunk.length && !tracker.done && !this.#wantsFile) {
      const length =
        (chunk[offset] as number) | ((chunk[offset + 1] as number) << 8) | ((chunk[offset + 2] as number) << 16);
      const start = offset + HEADER_SIZE;
      const isPlainRow = tracker.inRows && start < chunk.length && (chunk[start] as number) < MARKER.EOF;
      if (!isPlainRow && !this.#isContinued) {
        const end = start + Math.min(length, HEAD_SIZE);
        if (end > chunk.length) {
          wanted = end - offset;
          break;
        }
        this.#wantsFile = tracker.accept(chunk.subarray(start, end), length) === 'file-request';
      }
      this.#isContinued = length === MAX_PACKET_SIZE;
      this.#upstream.claimSequenceId();
      chunk[offset + 3] = this.#client.claimSequenceId();
      offset = start + length;
    }
    this.#packetBytesLeft = Math.max(offset - chunk.length, 0);
    this.wanted = this.#packetBytesLeft > 0 ? 1 : wanted;
    return Math.min(offset, chunk.length);
  }
}
