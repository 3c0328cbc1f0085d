import type { ServerResponse } from 'node:http';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';

/** Thrown by a route to answer with an error status. */
export class Refusal extends Error {
  readonly status: number;
  /** The service's own words, which say less. Strict callers get these. */
  readonly terseMessage: string;

  constructor(status: number, message: string, terseMessage = message) {
    super(message);
    this.terseMessage = terseMessage;
    this.status = status;
  }
}

export class Reply {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly chunks: readonly Buffer[];

  constructor(status: number, headers: Record<string, string> = {}, chunks: readonly Buffer[] = []) {
    this.status = status;
    this.headers = headers;
    this.chunks = chunks;
  }

  static json(value: unknown, status = 200): Reply {
    return new Reply(status, { 'content-type': 'application/json' }, [Buffer.from(JSON.stringify(value))]);
  }

  static text(text: string, status: number, type = 'text/plain'): Reply {
    return new Reply(status, { 'content-type': `${type}; charset=utf-8` }, [Buffer.from(text)]);
  }

  static error(status: number, message: string): Reply {
    return Reply.text(`${message.replace(/[\r\n]+/g, ' ')}\n`, status);
  }

  async send(response: ServerResponse): Promise<void> {
    this.#writeHead(response);
    await pipeline(Readable.from(this.chunks), response);
  }

  /** Promises the whole body and delivers half. The response is left open. */
  sendHalf(response: ServerResponse): Promise<void> {
    this.#writeHead(response);
    const half = Buffer.concat(this.chunks, Math.floor(byteLength(this.chunks) / 2));
    return new Promise((resolve) => response.write(half, () => resolve()));
  }

  #writeHead(response: ServerResponse): void {
    response.writeHead(this.status, { 'content-length': byteLength(this.chunks), ...this.headers });
  }
}

export function byteLength(chunks: readonly Buffer[]): number {
  return chunks.reduce((total, chunk) => total + chunk.length, 0);
}
