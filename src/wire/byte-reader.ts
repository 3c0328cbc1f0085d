import { FusionError } from '../errors/fusion-error.js';
import { NULL_CELL } from './constants.js';

export function malformedPacket(fault: string): FusionError {
  return new FusionError('FUSION_PROTOCOL_ERROR', `Malformed packet: ${fault}.`);
}

/**
 * Copies bytes for long-term storage. A view would retain its whole chunk, and `Buffer.from` a block of Node's pool.
 */
export function ownCopy(bytes: Uint8Array): Buffer {
  const copy = Buffer.allocUnsafeSlow(bytes.length);
  copy.set(bytes);
  return copy;
}

/** Reads the fields of one payload without copying. Reading past the end is a FUSION_PROTOCOL_ERROR. */
export class ByteReader {
  readonly #buffer: Buffer;
  #offset: number;

  constructor(buffer: Buffer, offset = 0) {
    this.#buffer = buffer;
    this.#offset = offset;
  }

  get offset(): number {
    return this.#offset;
  }

  get remaining(): number {
    return this.#buffer.length - this.#offset;
  }

  /** An unsigned little-endian integer of 1 to 6 bytes. */
  uint(size: number): number {
    return this.#buffer.readUIntLE(this.#advance(size), size);
  }

  skip(length: number): this {
    this.#advance(length);
    return this;
  }

  bytes(length: number): Buffer {
    return this.#buffer.subarray(this.#advance(length), this.#offset);
  }

  rest(): Buffer {
    return this.bytes(this.remaining);
  }

  /** Some peers leave out the terminator of a payload's last field, so the end of the payload counts as one. */
  nullTerminated(): Buffer {
    const end = this.#buffer.indexOf(0, this.#offset);
    if (end < 0) return this.rest();
    return this.bytes(end + 1 - this.#offset).subarray(0, -1);
  }

  /** Inexact beyond 2^53. */
  lengthEncodedInt(): number {
    const first = this.uint(1);
    if (first < NULL_CELL) return first;
    if (first === 0xfc) return this.uint(2);
    if (first === 0xfd) return this.uint(3);
    if (first === 0xfe) return this.uint(4) + this.uint(4) * 2 ** 32;
    throw malformedPacket(`0x${first.toString(16)} does not begin a length`);
  }

  lengthEncoded(): Buffer {
    return this.bytes(this.lengthEncodedInt());
  }

  /** One value of a text-protocol row. */
  cell(): Buffer | null {
    if (this.#buffer[this.#offset] !== NULL_CELL) return this.lengthEncoded();
    this.#offset++;
    return null;
  }

  #advance(length: number): number {
    if (length < 0 || length > this.remaining) throw malformedPacket('it ends in the middle of a field');
    this.#offset += length;
    return this.#offset - length;
  }
}
