import type { Duplex } from 'node:stream';
import { setImmediate as nextPass } from 'node:timers/promises';
import { FusionError } from '../errors/fusion-error.js';

/**
 * Buffer up to this much while nobody is waiting. Reading ahead is also how we notice that the peer has disconnected.
 */
const READ_AHEAD = 128 * 1024;

/** Larger reads resolve one in each turn of the event loop, across all streams. Many at once would block it. */
const LARGE_READ = 512 * 1024;
let largeReads: Promise<void> = Promise.resolve();

export function connectionClosed(cause?: Error): FusionError {
  return new FusionError('FUSION_CONNECTION_ERROR', cause?.message ?? 'the connection was closed', { cause });
}

/** Hands out a stream's chunks as they came, joining them only as far as a caller needs contiguous bytes. */
export class StreamReader {
  readonly #stream: Duplex;
  readonly #chunks: Buffer[] = [];
  #buffered = 0;
  #waiter: { size: number; resolve(bytes: Buffer): void; reject(error: Error): void } | undefined;
  #failure: Error | undefined;

  constructor(stream: Duplex) {
    this.#stream = stream;
    stream.on('data', this.#receive);
    stream.on('error', (error) => this.#fail(error));
    stream.on('close', () => this.#fail());
  }

  /** The next `size` bytes or more, which stay unread. One call at a time. */
  peek(size: number): Buffer | Promise<Buffer> {
    if (this.#buffered >= size) return this.#join(size);
    if (this.#failure) return Promise.reject(this.#failure);
    if (this.#stream.isPaused()) this.#stream.resume();
    return new Promise((resolve, reject) => {
      this.#waiter = { size, resolve, reject };
    });
  }

  /** Like `peek`, if the bytes have arrived. */
  peekNow(size: number): Buffer | undefined {
    return this.#buffered >= size ? this.#join(size) : undefined;
  }

  /** Reads the first `size` of the bytes that `peek` gave. */
  take(size: number): Buffer {
    const first = this.#chunks[0] as Buffer;
    this.#buffered -= size;
    if (size === first.length) return this.#chunks.shift() as Buffer;
    this.#chunks[0] = first.subarray(size);
    return first.subarray(0, size);
  }

  /** A paused socket does not learn that its peer has gone until it writes. Writing no bytes is enough. */
  checkPeer(): void {
    if (this.#stream.isPaused() && this.#stream.writable) this.#stream.write(Buffer.alloc(0));
  }

  /** Gives the stream back with what is unread, for TLS to take over. */
  release(): void {
    this.#stream.pause().off('data', this.#receive);
    if (this.#buffered > 0) this.#stream.unshift(Buffer.concat(this.#chunks.splice(0)));
  }

  readonly #receive = (chunk: Buffer): void => {
    this.#chunks.push(chunk);
    this.#buffered += chunk.length;
    const waiter = this.#waiter;
    if (waiter && this.#buffered >= waiter.size) {
      this.#waiter = undefined;
      if (waiter.size > LARGE_READ) {
        largeReads = largeReads.then(() => nextPass());
        void largeReads.then(() => waiter.resolve(this.#join(waiter.size)));
      } else waiter.resolve(this.#join(waiter.size));
    } else if (!waiter && this.#buffered > READ_AHEAD) {
      this.#stream.pause();
    }
  };

  #fail(cause?: Error): void {
    this.#failure ??= connectionClosed(cause);
    this.#waiter?.reject(this.#failure);
    this.#waiter = undefined;
  }

  /** Copies exactly `size` bytes, and only when the first chunk is shorter than that. */
  #join(size: number): Buffer {
    const first = this.#chunks[0] as Buffer;
    if (first.length >= size) return first;
    const joined = Buffer.allocUnsafe(size);
    let used = 0;
    let rest = first;
    for (let filled = 0; filled < size; used++) {
      const chunk = this.#chunks[used] as Buffer;
      const copied = chunk.copy(joined, filled);
      filled += copied;
      rest = chunk.subarray(copied);
    }
    this.#chunks.splice(0, used, ...(rest.length > 0 ? [joined, rest] : [joined]));
    return joined;
  }
}
