/** Bytes that are appended to, and then handed over without a copy. */
export class GrowingBuffer {
  bytes: Buffer<ArrayBuffer> = Buffer.alloc(0);
  length = 0;
  #expectedLength = 0;

  /** Adds `count` zero bytes and gives their position. */
  extend(count: number): number {
    const start = this.length;
    this.length += count;
    if (this.length > this.bytes.length) {
      // Untouched zero pages cost no memory, so growth can be generous. Arrow pads buffers to eight bytes.
      const capacity = Math.max(this.length, 4 * this.bytes.length, this.#expectedLength);
      const larger = Buffer.alloc(Math.ceil(capacity / 8) * 8);
      this.bytes.copy(larger, 0, 0, start);
      this.bytes = larger;
    }
    return start;
  }

  append(source: Buffer, start: number, end: number): void {
    const at = this.extend(end - start);
    source.copy(this.bytes, at, start, end);
  }

  /** Starts afresh, expecting a little more than this time. */
  take(): Uint8Array<ArrayBuffer> {
    const taken = new Uint8Array(this.bytes.buffer, this.bytes.byteOffset, this.length);
    this.#expectedLength = this.length + (this.length >> 3);
    this.bytes = Buffer.alloc(0);
    this.length = 0;
    return taken;
  }
}
