import { randomBytes } from 'node:crypto';
import { Readable } from 'node:stream';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import type { StreamedBody } from '../http/request.js';

const SLICE_BYTES = 64 * 1024;

type Chunks = AsyncIterable<Uint8Array | string>;

/** The content itself, a stream of it, or a function that opens a stream each time one is needed. */
export type UploadSource = Uint8Array | string | Chunks | (() => Chunks | Promise<Chunks>);

/** One file as multipart/form-data, produced as the socket takes it. */
export class UploadBody implements StreamedBody {
  readonly headers: Record<string, string>;
  readonly repeatable: boolean;
  whole = false;
  readonly #source: Exclude<UploadSource, string>;
  readonly #size: number | undefined;
  readonly #onProgress: (bytes: number, totalBytes: number | undefined) => void;
  readonly #opening: Buffer;
  readonly #closing: Buffer;
  readonly #streams: Readable[] = [];

  constructor(source: UploadSource, size: number | undefined, onProgress: (bytes: number, total?: number) => void) {
    const content = typeof source === 'string' ? Buffer.from(source) : source;
    this.#source = content;
    this.#size = content instanceof Uint8Array ? content.length : size;
    this.#onProgress = onProgress;
    this.repeatable = content instanceof Uint8Array || typeof content === 'function';
    this.#adopt(content);

    // The URL names the file, so the user's file name needs no escaping here.
    const boundary = `fusion-${randomBytes(16).toString('hex')}`;
    const disposition = 'Content-Disposition: form-data; name="file"; filename="file"';
    this.#opening = Buffer.from(`--${boundary}\r\n${disposition}\r\nContent-Type: application/octet-stream\r\n\r\n`);
    this.#closing = Buffer.from(`\r\n--${boundary}--\r\n`);
    this.headers = { 'content-type': `multipart/form-data; boundary=${boundary}` };
    if (this.#size !== undefined) {
      this.headers['content-length'] = String(this.#opening.length + this.#size + this.#closing.length);
    }
  }

  open(): AsyncIterable<Uint8Array> {
    this.whole = false;
    return this.#parts();
  }

  /** Closes the source's streams, read or not. */
  close(): void {
    for (const stream of this.#streams) stream.destroy();
  }

  async *#parts(): AsyncGenerator<Uint8Array> {
    const size = this.#size;
    let bytes = 0;
    yield this.#opening;
    this.#onProgress(bytes, size);
    for await (const slice of this.#slices()) {
      bytes += slice.length;
      if (size !== undefined && bytes > size) break;
      yield slice;
      this.#onProgress(bytes, size);
    }
    if (size !== undefined && bytes !== size) {
      const message = `The source of the upload did not hold the ${size} bytes announced. Did it change meanwhile?`;
      throw new FusionError('FUSION_LOCAL_FILE_ERROR', message);
    }
    this.whole = true;
    yield this.#closing;
  }

  /** Small pieces keep progress moving and the inactivity time-out fair on a slow line. */
  async *#slices(): AsyncGenerator<Uint8Array> {
    try {
      const source = typeof this.#source === 'function' ? this.#adopt(await this.#source()) : this.#source;
      for await (const chunk of source instanceof Uint8Array ? [source] : source) {
        const bytes = typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
        for (let at = 0; at < bytes.length; at += SLICE_BYTES) yield bytes.subarray(at, at + SLICE_BYTES);
      }
    } catch (error) {
      if (error instanceof FusionError) throw error;
      const message = `Cannot read the source of the upload: ${messageOf(error)}`;
      throw new FusionError('FUSION_LOCAL_FILE_ERROR', message, { cause: error });
    }
  }

  /** A stream can fail before it is read; the failure then surfaces on reading, not as an unhandled event. */
  #adopt<T>(source: T): T {
    if (source instanceof Readable) this.#streams.push(source.on('error', () => {}));
    return source;
  }
}
