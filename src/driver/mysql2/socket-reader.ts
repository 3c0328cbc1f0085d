// Node allocates a buffer for every read, and mysql2 another for every packet that spans two. Here the socket reads into
// buffers that are used again, and mysql2 gets whole packets: in a buffer that it may keep, or, for rows of which it
// is known to keep no bytes, where they lie.
import type { Duplex } from 'node:stream';
import { MARKER } from '../../wire/constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from '../../wire/framing.js';
import type { Connection } from './internals.js';
import { redirectReads } from './socket-target.js';

/** As large as Node's own chunks, so that a kept cell holds on to no more than it does in mysql2. */
const READ_SIZE = 64 * 1024;
/** A shorter reply is handed over in one piece. */
const WORTH_LENDING = 4096;

/** Every socket that is between packets reads into this, so it is empty again when a read has been handled. */
let shared: Buffer | undefined;

const packetEnd = (bytes: Buffer, at: number): number =>
  at + HEADER_SIZE + ((bytes[at] as number) | ((bytes[at + 1] as number) << 8) | ((bytes[at + 2] as number) << 16));

/** The end of the whole packets that are rows in sequence. */
function endOfRows(bytes: Buffer, at: number, limit: number, sequenceId: number): number {
  while (at + HEADER_SIZE < limit && (bytes[at + HEADER_SIZE] as number) < MARKER.EOF) {
    const end = packetEnd(bytes, at);
    if (end > limit || bytes[at + 3] !== (sequenceId++ & 0xff)) break;
    at = end;
  }
  return at;
}

/** The end of the whole packets. A reply's first read stops after its first row, which shows if the rest can be lent. */
function endOfPackets(bytes: Buffer, at: number, limit: number): number {
  let followsEof = false;
  while (at + HEADER_SIZE <= limit) {
    const end = packetEnd(bytes, at);
    if (end > limit) break;
    if (followsEof && bytes === shared && limit - end > WORTH_LENDING) return end;
    followsEof = bytes[at + HEADER_SIZE] === MARKER.EOF;
    at = end;
  }
  return at;
}

function copyOf(bytes: Buffer, start: number, end: number): Buffer {
  // Not from Node's pool, through which one result could reach the bytes of another.
  const copy = Buffer.allocUnsafeSlow(end - start);
  copy.set(new Uint8Array(bytes.buffer, start, end - start));
  return copy;
}

class SocketReader {
  readonly #connection: Connection;
  readonly #socket: Duplex;
  /** What the socket reads into. It opens with the `#held` bytes of a packet that is not whole yet. */
  #buffer: Buffer;
  #held = 0;
  #hasMoved = false;

  constructor(connection: Connection, buffer: Buffer) {
    this.#connection = connection;
    this.#socket = connection.stream;
    this.#buffer = buffer;
  }

  readonly nextBuffer = (): Uint8Array | undefined => (this.#hasMoved ? this.#buffer.subarray(this.#held) : undefined);

  readonly onRead = (length: number): boolean => {
    const bytes = this.#buffer;
    const limit = this.#held + length;
    let start = 0;
    // mysql2 has the start of a packet from before the change of reader, or is joining packets of 16 MiB.
    if (this.#held === 0 && this.#connection.packetParser.hasPendingData()) {
      this.#emit(copyOf(bytes, 0, limit));
      start = limit;
    }
    while (start < limit) {
      let end = this.#mayLend() ? endOfRows(bytes, start, limit, this.#connection.sequenceId) : start;
      if (end > start && end - start < MAX_PACKET_SIZE) this.#emit(bytes.subarray(start, end));
      else {
        end = endOfPackets(bytes, start, limit);
        if (end === start) break;
        if (bytes !== shared && 4 * (end - start) >= 3 * bytes.length) return this.#giveAway(start, end, limit);
        this.#emit(copyOf(bytes, start, end));
      }
      start = end;
    }
    this.#hold(start, limit, bytes !== shared);
    return !this.#socket.isPaused();
  };

  /** The packets nearly fill the buffer, so mysql2 gets the buffer itself. */
  #giveAway(start: number, end: number, limit: number): boolean {
    const bytes = this.#buffer;
    this.#hold(end, limit, false);
    this.#emit(bytes.fill(0, 0, start).fill(0, end).subarray(start, end));
    return !this.#socket.isPaused();
  }

  /** Puts the start of the next packet at the start of a buffer that has room for all of it. */
  #hold(start: number, limit: number, mayReuse: boolean): void {
    const bytes = this.#buffer;
    const held = limit - start;
    this.#hasMoved = held > 0 || bytes !== shared;
    this.#held = held;
    if (held === 0) {
      this.#buffer = shared as Buffer;
      return;
    }
    const size = Math.max(READ_SIZE, held < HEADER_SIZE ? 0 : packetEnd(bytes, start) - start);
    if (!mayReuse || size !== bytes.length) this.#buffer = Buffer.allocUnsafeSlow(size);
    if (start > 0 || this.#buffer !== bytes) bytes.copy(this.#buffer, 0, start, limit);
  }

  #mayLend(): boolean {
    const connection = this.#connection;
    return (
      connection._command?.next?.copiesRows === true &&
      !connection._paused &&
      !connection.packetParser.hasPendingData() &&
      this.#socket.listenerCount('data') === 1
    );
  }

  #emit(chunk: Buffer): void {
    try {
      this.#socket.emit('data', chunk);
    } catch (error) {
      // Thrown from here, it would keep Node from learning where to read next.
      process.nextTick(() => {
        throw error;
      });
    }
  }
}

/** Takes over the reads of a connection that has logged in, if its socket and its options allow. */
export function readSocket(connection: Connection): void {
  const { stream, maxAllowedPacket } = connection.config;
  // A compressed packet has another header, and mysql2 refuses an oversized one before it is whole.
  if (stream || connection._inflatedPacketsParser || maxAllowedPacket < MAX_PACKET_SIZE) return;
  if (typeof connection.packetParser.hasPendingData !== 'function') return;
  shared ??= Buffer.allocUnsafeSlow(READ_SIZE);
  redirectReads(connection.stream, shared, new SocketReader(connection, shared));
}
