// Node allocates a buffer for every read, and mysql2 another for every packet that spans two reads. To avoid both, all
// sockets read into one shared buffer, and mysql2 is given whole packets. They are copied, since mysql2 may keep views
// of them. Rows skip the copy when their decoder is known to keep no such views (see `State.copiesRows`).
import type { Duplex } from 'node:stream';
import { MARKER } from '../../wire/constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from '../../wire/framing.js';
import { endOfRows, packetEnd } from '../../wire/packet-runs.js';
import type { Connection } from './internals.js';
import { type Reader, redirectReads } from './socket-target.js';

/**
 * The size of Node's own chunks, so that a cell that the program keeps retains no more memory than with plain mysql2.
 */
const CHUNK_SIZE = 64 * 1024;
/**
 * The read size while short rows are passed without a copy. Other reads use CHUNK_SIZE, because a paused connection
 * keeps all that it has read, and long rows copy faster while they are still in the CPU's cache.
 */
const LONG_READ = 1024 * 1024;
const SHORT_ROW = 2048;
/** If fewer bytes than this follow a result's first row, they are copied along with it. */
const MIN_ZERO_COPY = 4096;

/** Reads start at offset CHUNK_SIZE. The space before it is for the partial packet left by the previous read. */
let shared: Buffer | undefined;

/**
 * Where the next chunk of whole packets ends. It stops after a result's first row, because that row selects the
 * decoder, and so decides whether the other rows need copying.
 */
function endOfChunk(bytes: Buffer, start: number, limit: number): number {
  let at = start;
  let followsEof = false;
  while (at + HEADER_SIZE <= limit) {
    const end = packetEnd(bytes, at);
    if (end > limit || (end - start > CHUNK_SIZE && at > start)) break;
    if (followsEof && limit - end > MIN_ZERO_COPY) return end;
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

class SocketReader implements Reader {
  readonly #connection: Connection;
  readonly #socket: Duplex;
  readonly #bytes: Buffer;
  /** Holds the first `#held` bytes of an incomplete packet. A packet longer than a chunk is assembled here. */
  #unfinished: Buffer | undefined;
  #held = 0;
  #passedShortRow = false;

  constructor(connection: Connection, bytes: Buffer) {
    this.#connection = connection;
    this.#socket = connection.stream;
    this.#bytes = bytes;
  }

  readonly onRead = (length: number): boolean => {
    const bytes = this.#bytes;
    const limit = CHUNK_SIZE + length;
    let start = this.#held > 0 ? this.#continuePacket(limit) : this.#feedPendingPacket(limit);
    while (start < limit) {
      const rowsEnd = this.#canSkipCopy() ? endOfRows(bytes, start, limit, this.#connection.sequenceId) : start;
      const end = rowsEnd > start ? rowsEnd : endOfChunk(bytes, start, limit);
      if (end === start) break;
      this.#passedShortRow = rowsEnd > start && packetEnd(bytes, start) - start <= SHORT_ROW;
      this.#socket.emit('data', rowsEnd > start ? bytes.subarray(start, end) : copyOf(bytes, start, end));
      start = end;
    }
    if (start < limit) this.#hold(start, limit);
    else if (this.#held === 0) this.#unfinished = undefined;
    return !this.#socket.isPaused();
  };

  wantsLongRead(): boolean {
    return this.#passedShortRow && this.#canSkipCopy();
  }

  /** Continues the unfinished packet, and gives the position of the first packet that is still to be handed over. */
  #continuePacket(limit: number): number {
    const unfinished = this.#unfinished as Buffer;
    const held = this.#held;
    if (unfinished.length <= CHUNK_SIZE) {
      this.#held = 0;
      return CHUNK_SIZE - unfinished.copy(this.#bytes, CHUNK_SIZE - held, 0, held);
    }
    const taken = this.#bytes.copy(unfinished, held, CHUNK_SIZE, limit);
    this.#held = (held + taken) % unfinished.length;
    if (this.#held === 0) {
      this.#unfinished = undefined;
      this.#socket.emit('data', unfinished);
    }
    return CHUNK_SIZE + taken;
  }

  /** Feeds mysql2 while its parser has a partial packet: one from before we took over, or one of 16 MiB or more. */
  #feedPendingPacket(limit: number): number {
    let start = CHUNK_SIZE;
    while (start < limit && this.#connection.packetParser.hasPendingData()) {
      const end = Math.min(start + CHUNK_SIZE, limit);
      this.#socket.emit('data', copyOf(this.#bytes, start, end));
      start = end;
    }
    return start;
  }

  #hold(start: number, limit: number): void {
    const size = Math.max(CHUNK_SIZE, limit - start < HEADER_SIZE ? 0 : packetEnd(this.#bytes, start) - start);
    if (this.#unfinished?.length !== size) this.#unfinished = Buffer.allocUnsafeSlow(size);
    this.#held = this.#bytes.copy(this.#unfinished, 0, start, limit);
  }

  #canSkipCopy(): boolean {
    const connection = this.#connection;
    return (
      connection._command?.next?.copiesRows === true &&
      !connection._paused &&
      !connection.packetParser.hasPendingData() &&
      this.#socket.listenerCount('data') === 1
    );
  }
}

/** Takes over the reads of a connection that has logged in, if its socket and its options allow. */
export function readSocket(connection: Connection): void {
  const { stream, maxAllowedPacket } = connection.config;
  // A compressed packet has another header, and mysql2 refuses an oversized one before it is whole.
  if (stream || connection._inflatedPacketsParser || maxAllowedPacket < MAX_PACKET_SIZE) return;
  if (typeof connection.packetParser.hasPendingData !== 'function') return;
  shared ??= Buffer.allocUnsafeSlow(CHUNK_SIZE + LONG_READ);
  redirectReads(connection.stream, shared.subarray(CHUNK_SIZE), CHUNK_SIZE, new SocketReader(connection, shared));
}
