import { Readable } from 'node:stream';
import type { Dispatcher } from 'undici';
import { formatDuration } from '../timing.js';
import type { Connection } from './connections.js';
import type { Method } from './request.js';

export type ReplyHeaders = Record<string, string | string[] | undefined>;

export interface Reply {
  status: number;
  headers: ReplyHeaders;
  body: Readable;
}

export interface Fault {
  kind: 'cancelled' | 'timeout' | 'network';
  /** Whether a connection was made and the request began to go out. */
  started: boolean;
  error?: Error;
}

/** Sees a successful reply's body go by. Either method may throw, which fails the body. */
export interface BodyObserver {
  onChunk(chunk: Buffer, headers: ReplyHeaders): void;
  onEnd(headers: ReplyHeaders): void;
}

export interface ExchangeOptions {
  url: URL;
  method: Method;
  headers: Record<string, string>;
  body: Buffer | AsyncIterable<Uint8Array> | undefined;
  signal: AbortSignal | undefined;
  connectTimeoutMs: number;
  timeoutMs: number;
  /** The time-out then counts only silence from the other side, not the whole exchange. */
  isTransfer: boolean;
  observer: BodyObserver | undefined;
  explain(fault: Fault): Error;
}

/** One HTTP request and its reply, under a time-out and a signal. */
export function exchange(connection: Connection, options: ExchangeOptions): Promise<Reply> {
  return new Promise((resolve, reject) => new Exchange(connection, options, resolve, reject).start());
}

class Exchange implements Dispatcher.DispatchHandler {
  readonly #connection: Connection;
  readonly #options: ExchangeOptions;
  readonly #resolve: (reply: Reply) => void;
  readonly #reject: (error: unknown) => void;
  #timer: NodeJS.Timeout | undefined;
  #connectTimer: NodeJS.Timeout | undefined;
  #controller: Dispatcher.DispatchController | undefined;
  #reply: Reply | undefined;
  #isOver = false;

  constructor(
    connection: Connection,
    options: ExchangeOptions,
    resolve: (reply: Reply) => void,
    reject: (error: unknown) => void,
  ) {
    this.#connection = connection;
    this.#options = options;
    this.#resolve = resolve;
    this.#reject = reject;
  }

  start(): void {
    const { url, method, headers, body, signal, connectTimeoutMs } = this.#options;
    if (signal?.aborted) {
      this.#onAbort();
      return;
    }
    signal?.addEventListener('abort', this.#onAbort);
    this.#startClock();
    this.#connectTimer = setTimeout(
      () => this.#onFault('network', new Error(`no connection within ${formatDuration(connectTimeoutMs)}`)),
      connectTimeoutMs,
    );
    // undici takes an async iterable as a body, though its types do not say so.
    const payload = body === undefined || Buffer.isBuffer(body) ? body : (this.#paced(body) as unknown as Readable);
    const request = { origin: url.origin, path: url.pathname + url.search, method, headers, body: payload };
    this.#connection.dispatcher.dispatch(request, this);
  }

  onRequestStart(controller: Dispatcher.DispatchController): void {
    this.#controller = controller;
    clearTimeout(this.#connectTimer);
    if (this.#isOver) controller.abort(new Error('The request was given up.'));
  }

  onResponseStart(controller: Dispatcher.DispatchController, status: number, headers: ReplyHeaders): void {
    if (status < 200) return;
    const body = new Readable({
      highWaterMark: 256 * 1024,
      read: () => {
        this.#expectPeer(true);
        controller.resume();
      },
      destroy: (error, done) => {
        this.#finish(false);
        done(error);
      },
    });
    // The body can fail before its reader listens; the reader then finds it errored.
    body.on('error', () => {});
    this.#reply = { status, headers, body };
    this.#expectPeer(true);
    this.#resolve(this.#reply);
  }

  onResponseData(controller: Dispatcher.DispatchController, chunk: Buffer): void {
    this.#observe((observer, headers) => observer.onChunk(chunk, headers));
    if (this.#isOver || chunk.length === 0) return;
    const hasRoom = this.#reply?.body.push(chunk) ?? true;
    if (!hasRoom) controller.pause();
    this.#expectPeer(hasRoom);
  }

  onResponseEnd(): void {
    this.#observe((observer, headers) => observer.onEnd(headers));
    if (this.#finish(true)) this.#reply?.body.push(null);
  }

  onResponseError(_controller: Dispatcher.DispatchController, error: Error): void {
    this.#onFault('network', error);
  }

  /** Pauses the time-out while an upload waits for its source, not for the network. */
  async *#paced(source: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of source) {
        this.#expectPeer(true);
        yield chunk;
        if (!this.#reply) this.#expectPeer(false);
      }
      this.#expectPeer(true);
    } catch (error) {
      this.#fail(error);
      throw error;
    }
  }

  #observe(notify: (observer: BodyObserver, headers: ReplyHeaders) => void): void {
    const { observer } = this.#options;
    if (!observer || !this.#reply || this.#reply.status >= 300 || this.#isOver) return;
    try {
      notify(observer, this.#reply.headers);
    } catch (error) {
      this.#fail(error);
    }
  }

  #expectPeer(isExpected: boolean): void {
    if (!this.#options.isTransfer || this.#isOver) return;
    clearTimeout(this.#timer);
    if (isExpected) this.#startClock();
  }

  #startClock(): void {
    this.#timer = setTimeout(() => this.#onFault('timeout'), this.#options.timeoutMs);
  }

  readonly #onAbort = (): void => this.#onFault('cancelled');

  #onFault(kind: Fault['kind'], error?: Error): void {
    if (!this.#isOver) this.#fail(this.#options.explain({ kind, error, started: this.#controller !== undefined }));
  }

  #fail(error: unknown): void {
    if (!this.#finish(false)) return;
    this.#reject(error);
    this.#reply?.body.destroy(error as Error);
  }

  #finish(isClean: boolean): boolean {
    if (this.#isOver) return false;
    this.#isOver = true;
    clearTimeout(this.#connectTimer);
    clearTimeout(this.#timer);
    this.#options.signal?.removeEventListener('abort', this.#onAbort);
    if (isClean) this.#connection.release();
    else this.#connection.discard();
    return true;
  }
}
