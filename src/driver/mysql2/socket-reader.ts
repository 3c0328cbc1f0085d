// Node allocates a buffer for every read, and mysql2 another for every packet that spans two. Here all sockets read into
// one buffer, and mysql2 gets whole packets: copied for it to keep or, if they are rows of which it is known to keep no
// bytes, lent where they lie.
import type { Duplex } from 'node:stream';
import { MARKER } from '../../wire/constants.js';
import { HEADER_SIZE, MAX_PACKET_SIZE } from '../../wire/framing.js';
import { endOfRows, packetEnd } from '../../wire/packet-runs.js';
import type { Connection } from './internals.js';
import { type Reader, redirectReads } from './socket-target.js';

/** That of Node's own chunks, so that a kept cell holds on to no more than it does in mysql2. */
const CHUNK_SIZE = 64 * 1024;
/**
 * For short rows that are lent. Other reads are of a chunk: a connection that pauses keeps all that it has read, and long
 * rows are copied faster while they are still in the processor's cache.
 */
const LONG_READ = 1024 * 1024;
const SHORT_ROW = 2048;
/** A shorter reply is handed over in one piece. */
const WORTH_LENDING = 4096;

/** A read lands after the first CHUNK_SIZE bytes, which are room for the start of a packet from the read before. */
let shared: Buffer | undefined;

/** The end of a chunk of whole packets. It stops after a result's first row, which shows if the rest can be lent. */
function endOfChunk(bytes: Buffer, start: number, limit: number): number {
  let at = start;
  let followsEof = false;
  while (at + HEADER_SIZE <= limit) {
    const end = packetEnd(bytes, at);
    if (end > limit || (end - start > CHUNK_SIZE && at > start)) break;
    if (followsEof && limit - end > WORTH_LENDING) return end;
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
  /** Opens with the `#held` bytes of a packet that is not whole yet. One longer than a chunk is put together here. */
  #unfinished: Buffer | undefined;
  #held = 0;
  #lentShortRow = false;

  constructor(connection: Connection, bytes: Buffer) {
    this.#connection = connection;
    this.#socket = connection.stream;
    this.#bytes = bytes;
  }

  readonly onRead = (length: number): boolean => {
    const bytes = this.#bytes;
    const limit = CHUNK_SIZE + length;
    let start = this.#held > 0 ? this.#takeUp(limit) : this.#passOn(limit);
    while (start < limit) {
      const rowsEnd = this.#mayLend() ? endOfRows(bytes, start, limit, this.#connection.sequenceId) : start;
      const end = rowsEnd > start ? rowsEnd : endOfChunk(bytes, start, limit);
      if (end === start) break;
      this.#lentShortRow = rowsEnd > start && packetEnd(bytes, start) - start <= SHORT_ROW;
      this.#socket.emit('data', rowsEnd > start ? bytes.subarray(start, end) : copyOf(bytes, start, end));
      start = end;
    }
    if (start < limit) this.#hold(start, limit);
    else if (this.#held === 0) this.#unfinished = undefined;
    return !this.#socket.isPaused();
  };

  wantsLongRead(): boolean {
    return this.#lentShortRow && this.#mayLend();
  }

  /** Continues the unfinished packet, and gives the position of the first packet that is still to be handed over. */
  #takeUp(limit: number): number {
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

  /** mysql2 may hold the start of a packet from before the change of reader. It also joins packets of 16 MiB. */
  #passOn(limit: number): number {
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

  #mayLend(): boolean {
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
