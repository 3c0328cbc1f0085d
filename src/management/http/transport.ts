import type { Readable } from 'node:stream';
import { readFlag } from '../../config/environment.js';
import { CreationLockError, type ManagementError } from '../errors.js';
import type { Settings } from '../settings.js';
import { sleep } from '../timing.js';
import { borrowConnection } from './connections.js';
import { type BodyObserver, exchange, type Reply } from './exchange.js';
import { badReply, explainFault, explainStatus, failure, type Hop, isHtml, nameOf } from './failures.js';
import { maskBody } from './redaction.js';
import type { ApiRequest } from './request.js';
import { resumable } from './resume.js';
import { Retries } from './retries.js';
import { Versions } from './versions.js';

const MAX_REDIRECTS = 5;

type Recovery = (error: unknown, signal: AbortSignal | undefined) => Promise<void>;

/** Sends requests: authentication, redirects, retries and the limit on a reply's size. */
export class Transport {
  readonly versions: Versions;
  readonly #settings: Settings;

  constructor(settings: Settings) {
    this.#settings = settings;
    this.versions = new Versions(settings);
  }

  /** The reply's JSON, or `undefined` when the body is empty or plain text. */
  json(request: ApiRequest, signal: AbortSignal | undefined, onLocked?: () => void): Promise<unknown> {
    return retrying(this.#recovery(request, onLocked), signal, async () => {
      const text = await this.#fetchText(request, request.mustFinish && !signal?.aborted ? undefined : signal);
      if (request.upload?.whole === false) throw badReply(request, 'came before the whole file was sent');
      try {
        return JSON.parse(text);
      } catch {
        if (/^\s*[[{]/.test(text)) throw badReply(request, 'is incomplete or damaged JSON');
        return undefined;
      }
    });
  }

  text(request: ApiRequest, signal: AbortSignal | undefined): Promise<string> {
    return retrying(this.#recovery(request), signal, () => this.#fetchText(request, signal));
  }

  /** A body that breaks off is asked for again. `observe` is called for each attempt. */
  stream(request: ApiRequest, caller: AbortSignal | undefined, observe: () => BodyObserver): Promise<Readable> {
    const recover = this.#recovery(request);
    const open = (signal: AbortSignal): Promise<Readable> =>
      retrying(recover, signal, async () => (await this.#send(request, signal, observe())).body);
    const message = `${nameOf(request)} broke off, and the file had changed when it was tried again. Download it anew.`;
    return resumable({ open, recover, changed: () => failure(request, 'FUSION_API_BAD_REPLY', message) }, caller);
  }

  /** Gives a function that waits before a retry, or rethrows the error if there is to be none. */
  #recovery(request: ApiRequest, onLocked?: () => void): Recovery {
    const retries = new Retries(this.#settings.limits);
    return async (error, signal) => {
      const pauseMs = request.upload?.repeatable === false ? undefined : retries.pauseAfter(error);
      if (pauseMs === undefined) throw error;
      if (error instanceof CreationLockError) onLocked?.();
      await sleep(pauseMs, signal, nameOf(request));
    };
  }

  async #fetchText(request: ApiRequest, signal: AbortSignal | undefined): Promise<string> {
    const reply = await this.#send(request, signal);
    const text = await this.#text(request, reply);
    if (isHtml(text, reply)) throw badReply(request, 'is an HTML page; check the base URL and any proxy');
    return text;
  }

  /** Resolves with a successful reply whose body is unread. */
  async #send(request: ApiRequest, signal: AbortSignal | undefined, observer?: BodyObserver): Promise<Reply> {
    const isLogged = readFlag('DEBUG_QUERIES');
    const token = await this.#settings.token(signal);
    let hop: Hop = { url: this.#settings.url(request), token, isApi: true };
    for (let redirects = 0; ; redirects++) {
      const reply = await this.#exchange(request, hop, signal, observer);
      if (isLogged) process.stderr.write(`${nameOf(request)} -> ${reply.status}\n`);
      if (reply.status < 300) return reply;
      const { location } = reply.headers;
      const text = await this.#text(request, reply).catch(() => '');
      if (!isRedirect(request, reply.status) || typeof location !== 'string') {
        throw explainStatus(request, hop, reply, text);
      }
      hop = nextHop(request, hop, location, redirects);
    }
  }

  async #exchange(
    request: ApiRequest,
    hop: Hop,
    signal: AbortSignal | undefined,
    observer: BodyObserver | undefined,
  ): Promise<Reply> {
    const { method, upload } = request;
    const { requestTimeoutMs: timeoutMs, connectTimeoutMs } = this.#settings.limits;
    const json = request.body === undefined ? undefined : Buffer.from(JSON.stringify(request.body));
    const headers = {
      accept: request.accept ?? (observer ? '*/*' : 'application/json'),
      'user-agent': 'fusion-sql',
      ...(hop.isApi && { authorization: `Bearer ${hop.token}` }),
      ...(json && { 'content-type': 'application/json' }),
      ...upload?.headers,
    };
    return exchange(await borrowConnection(hop.url), {
      url: hop.url,
      method,
      headers,
      body: json ?? upload?.open(),
      signal,
      timeoutMs,
      connectTimeoutMs,
      isTransfer: upload !== undefined || observer !== undefined,
      observer,
      explain: (fault) => explainFault(request, hop, fault, timeoutMs),
    });
  }

  async #text(request: ApiRequest, reply: Reply): Promise<string> {
    const limit = this.#settings.limits.maxReplyBytes;
    const bytes = await readAtMost(reply.body, limit, Number(reply.headers['content-length']));
    if (bytes) return new TextDecoder().decode(bytes);
    const problem = `is larger than the limit of ${limit} bytes`;
    if (request.method !== 'GET') throw badReply(request, problem);
    throw failure(request, 'FUSION_LIMIT_EXCEEDED', `The Management API's reply to ${nameOf(request)} ${problem}.`);
  }
}

async function retrying<T>(recover: Recovery, signal: AbortSignal | undefined, attempt: () => Promise<T>): Promise<T> {
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      await recover(error, signal);
    }
  }
}

/** All of a stream, or `undefined` as soon as it is known to be longer than the limit. */
export async function readAtMost(stream: Readable, limit: number, announced = 0): Promise<Buffer | undefined> {
  if (announced > limit) {
    stream.destroy();
    return undefined;
  }
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of stream) {
    length += chunk.length;
    if (length > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, length);
}

function isRedirect(request: ApiRequest, status: number): boolean {
  return status === 307 || status === 308 || (request.method === 'GET' && status >= 301 && status <= 303);
}

function nextHop(request: ApiRequest, hop: Hop, location: string, redirects: number): Hop {
  const refuse = (why: string): ManagementError =>
    failure(request, 'FUSION_API_BAD_REPLY', `${nameOf(request)} was redirected ${why}.`);
  if (redirects >= MAX_REDIRECTS) throw refuse(`more than ${MAX_REDIRECTS} times`);
  if (!URL.canParse(location, hop.url.href)) throw refuse('to something that is not a URL');
  const url = new URL(location, hop.url);
  if (url.protocol !== 'https:' && url.protocol !== hop.url.protocol) throw refuse('to a URL that is not HTTPS');
  const isApi = hop.isApi && url.origin === hop.url.origin;
  if (!isApi && maskBody(request).secrets.length > 0) throw refuse(`to ${url.origin}, but it holds a secret`);
  if (request.upload?.repeatable === false) throw refuse('but its stream cannot be read twice; pass a function');
  return { url, token: hop.token, isApi };
}
