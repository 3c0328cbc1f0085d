/** Up to this length, a JavaScript loop is faster than Buffer's native methods. */
const SHORT_TEXT = 48;

/** Builds one payload. Integers are little-endian; strings are written as UTF-8. */
export class ByteWriter {
  #buffer = Buffer.allocUnsafe(128);
  #length = 0;

  /** An unsigned integer of 1 to 6 bytes. */
  uint(value: number, size: number): this {
    const offset = this.#claim(size);
    this.#buffer.writeUIntLE(value, offset, size);
    return this;
  }

  /** Signed or unsigned: the bits are the same. */
  int64(value: bigint): this {
    const offset = this.#claim(8);
    this.#buffer.writeBigUInt64LE(BigInt.asUintN(64, value), offset);
    return this;
  }

  double(value: number): this {
    const offset = this.#claim(8);
    this.#buffer.writeDoubleLE(value, offset);
    return this;
  }

  bytes(value: string | Uint8Array): this {
    const offset = this.#claim(Buffer.byteLength(value));
    if (typeof value === 'string') this.#buffer.write(value, offset);
    else this.#buffer.set(value, offset);
    return this;
  }

  zeros(count: number): this {
    const offset = this.#claim(count);
    this.#buffer.fill(0, offset, offset + count);
    return this;
  }

  nullTerminated(value: string | Uint8Array): this {
    return this.bytes(value).zeros(1);
  }

  lengthEncodedInt(value: number | bigint): this {
    if (value > 0xffffff) return this.uint(0xfe, 1).int64(BigInt(value));
    if (value > 0xffff) return this.uint(0xfd, 1).uint(Number(value), 3);
    if (value >= 0xfb) return this.uint(0xfc, 1).uint(Number(value), 2);
    return this.uint(Number(value), 1);
  }

  lengthEncoded(value: string | Uint8Array): this {
    if (typeof value === 'string' && value.length <= SHORT_TEXT && this.#putAscii(value)) return this;
    return this.lengthEncodedInt(Buffer.byteLength(value)).bytes(value);
  }

  toBuffer(): Buffer {
    return this.#buffer.subarray(0, this.#length);
  }

  /** With its length in front. Writes nothing if the text is not ASCII. */
  #putAscii(text: string): boolean {
    const start = this.#claim(1 + text.length);
    const buffer = this.#buffer;
    let highBits = 0;
    buffer[start] = text.length;
    for (let index = 0; index < text.length; index++) {
      const code = text.charCodeAt(index);
      highBits |= code;
      buffer[start + 1 + index] = code;
    }
    if (highBits >= 0x80) this.#length = start;
    return highBits < 0x80;
  }

  #claim(size: number): number {
    const offset = this.#length;
    this.#length += size;
    if (this.#length > this.#buffer.length) {
      const larger = Buffer.allocUnsafe(Math.max(this.#length, this.#buffer.length * 2));
      this.#buffer.copy(larger, 0, 0, offset);
      this.#buffer = larger;
    }
    return offset;
  }
}
