/** Wire bytes in a record batch. Larger batches were slower. */
export const BATCH_BYTES = 2 ** 20;
/** Caps growth just above the batch size. Few columns need more, and `take` would have to copy an oversized buffer. */
const USUAL_MOST = 1.0625 * BATCH_BYTES;

const EMPTY = Buffer.alloc(0);

/** Arrow pads buffers to eight bytes. */
const allocate = (size: number): Buffer<ArrayBuffer> => Buffer.allocUnsafeSlow(Math.ceil(size / 8) * 8);

/** Bytes that are appended to, and then handed over, mostly without a copy. */
export class GrowingBuffer {
  bytes = EMPTY;
  length = 0;
  #expectedLength = 0;
  #lastLength = 0;
  /**
   * The unused bytes that `take` tolerates before it copies to a smaller buffer:
   * a quarter of all the bytes taken so far.
   */
  #allowedSpare = 0;

  /** Adds `count` bytes, all of which the caller must write, and gives their position. */
  extend(count: number): number {
    const start = this.length;
    if (start + count > this.bytes.length) {
      // Untouched pages cost no memory, so growth can be generous.
      const generous = 4 * start + count;
      const size = start + count > USUAL_MOST ? generous : Math.min(generous, USUAL_MOST);
      this.#resize(Math.max(size, this.#expectedLength));
    }
    this.length += count;
    return start;
  }

  append(source: Uint8Array): void {
    const at = this.extend(source.length);
    this.bytes.set(source, at);
  }

  /**
   * Returns the bytes and resets.
   * The next buffer is sized to match, because extra allocation causes more full collections.
   */
  take(): Uint8Array<ArrayBuffer> {
    this.#allowedSpare += this.length / 4;
    if (this.bytes.length - this.length > this.#allowedSpare + 8) this.#resize(this.length);
    this.#allowedSpare = Math.max(0, this.#allowedSpare - (this.bytes.length - this.length));
    // The spare bytes can be reached through `.buffer`, so none of the process's old memory may be left there.
    const taken = new Uint8Array(this.bytes.fill(0, this.length).buffer, 0, this.length);
    this.#expectedLength = this.length + (this.length === this.#lastLength ? 0 : this.length >> 4);
    this.#lastLength = this.length;
    this.bytes = EMPTY;
    this.length = 0;
    return taken;
  }

  #resize(size: number): void {
    const resized = allocate(size);
    this.bytes.copy(resized, 0, 0, this.length);
    this.bytes = resized;
  }
}
