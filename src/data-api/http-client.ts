import type { Dispatcher } from 'undici';
import { formatAddress, isLoopback } from '../config/endpoint.js';
import { configError } from '../config/environment.js';
import type { ResolvedSettings } from '../config/settings.js';
import { tlsFailureError, tlsPolicy } from '../config/tls.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { type Channel, openChannel } from '../http/channel.js';
import { webAssemblyFailure } from '../http/webassembly.js';
import { DatabaseError, parseErrorText } from './failures.js';
import { plainRows } from './plain-rows.js';
import { type ReplyEvent, readReply } from './reply-reader.js';
import type { Route } from './statement-plan.js';

export interface SqlRequest {
  route: Route;
  sql: string;
  database: string | undefined;
  /** Whether it is our own harmless statement, about whose outcome nobody need be warned. */
  isProbe?: boolean;
}

const MAX_REQUEST_BYTES = 1_048_576;
const MAX_ERROR_BYTES = 65_536;
const MAX_EXCERPT_LENGTH = 300;
const ACCESS_DENIED = 1045;
const PERMISSION_DENIED = 1227;

const MAY_HAVE_RUN = ' The statement may have run; it was not repeated.';
const NEVER_SENT = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|UND_ERR_CONNECT_TIMEOUT)$/;
const TLS_FAILURE = /CERT|^ERR_SSL_(WRONG_VERSION|PACKET_LENGTH|.*ALERT)|^UNABLE_TO|^INVALID_(CA|PURPOSE)/;

/** Sends each statement exactly once: even a SELECT may write, so nothing is ever retried. */
export class HttpClient {
  readonly #settings: ResolvedSettings;
  readonly #origin: string;
  readonly #credential: string;
  readonly #channel: Promise<Channel>;
  #current: AbortController | undefined;

  constructor(settings: ResolvedSettings) {
    const { driver, host, port, user, password = '', credentialType } = settings;
    if (credentialType === 'password' && user.includes(':')) {
      throw configError('A user name with a colon cannot be sent to the Data API.');
    }
    this.#settings = settings;
    this.#origin = `${driver}://${formatAddress(host, port)}`;
    this.#credential = credentialType === 'password' ? Buffer.from(`${user}:${password}`).toString('base64') : password;
    const connect = { ...tlsPolicy(settings).options, port, timeout: settings.connectTimeout };
    this.#channel = openChannel({ connect, isDirect: isLoopback(host), hasRequest: true });
    // The first request reports a failure.
    this.#channel.catch(() => {});
  }

  async *send({ route, sql, database, isProbe }: SqlRequest): AsyncGenerator<ReplyEvent[], void> {
    const body = JSON.stringify({ sql, database });
    checkSize(body);
    const scheme = this.#settings.credentialType === 'password' ? 'Basic' : 'Bearer';
    const headers = {
      authorization: `${scheme} ${this.#credential}`,
      'content-type': 'application/json',
      accept: 'application/json',
    };
    const caveat = isProbe ? '' : MAY_HAVE_RUN;
    this.#current = new AbortController();
    const { signal } = this.#current;
    const { dispatcher, settle } = await this.#channel;
    let response: Dispatcher.ResponseData;
    try {
      const path = `/api/v2/${route}`;
      response = await dispatcher.request({ origin: this.#origin, path, method: 'POST', headers, body, signal });
    } catch (error) {
      throw webAssemblyFailure(error) ?? this.#explainLoss(error, caveat);
    } finally {
      settle();
    }
    if (response.statusCode !== 200) throw this.#explainStatus(response.statusCode, await readStart(response), caveat);
    try {
      yield* readReply(response.body, plainRows);
    } catch (error) {
      if (error instanceof DatabaseError) throw error;
      throw error instanceof FusionError
        ? new FusionError(error.code, error.message + caveat)
        : this.#explainLoss(error, caveat);
    }
  }

  /** Stops waiting for the request under way. The API has no route to stop its statement. */
  abandon(): void {
    this.#current?.abort();
  }

  /** Also aborts the request under way. */
  close(): Promise<void> {
    return this.#channel.then(
      (channel) => channel.close(),
      () => {},
    );
  }

  #explainLoss(cause: unknown, caveat: string): FusionError {
    const { code = '', syscall } = cause as NodeJS.ErrnoException;
    if (TLS_FAILURE.test(code)) return tlsFailureError(cause, this.#settings.host);
    const reason = messageOf(cause) || code;
    if (reason.includes('Expected HTTP/')) {
      const message = `${this.#origin} does not speak HTTP. For the MySQL protocol use a mysql:// URL.`;
      return new FusionError('FUSION_PROTOCOL_ERROR', message + caveat, { cause });
    }
    const message =
      NEVER_SENT.test(code) || syscall === 'connect'
        ? `Cannot reach the Data API at ${this.#origin}: ${reason}.`
        : `The connection to the Data API at ${this.#origin} broke before the reply was whole: ${reason}.${caveat}`;
    return new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
  }

  #explainStatus(status: number, body: string, caveat: string): Error {
    const reported = parseErrorText(body.trim());
    if (reported) return reported;
    const answer = `The Data API at ${this.#origin} answered ${status}${excerptOf(body, this.#credential)}.`;
    if (status === 401) return new DatabaseError(ACCESS_DENIED, `Access denied. ${answer}`, '28000');
    if (status === 403) return new DatabaseError(PERMISSION_DENIED, `Permission denied. ${answer}`, '42000');
    if (status === 408 || status === 429) return new FusionError('FUSION_CONNECTION_ERROR', answer);
    if (status >= 500) {
      const hint = status === 503 ? ' The workspace may be suspended.' : '';
      return new FusionError('FUSION_CONNECTION_ERROR', answer + hint + caveat);
    }
    const hint = status === 400 ? '' : ' Check that the URL names the Data API, with the right scheme and port.';
    return new FusionError('FUSION_PROTOCOL_ERROR', answer + hint);
  }
}

function checkSize(body: string): void {
  const size = Buffer.byteLength(body);
  if (size <= MAX_REQUEST_BYTES) return;
  throw new FusionError(
    'FUSION_LIMIT_EXCEEDED',
    `The request is ${size} bytes, and the Data API takes at most ${MAX_REQUEST_BYTES}. ` +
      'Send less in one statement, or connect with a mysql:// URL.',
  );
}

async function readStart({ body }: Dispatcher.ResponseData): Promise<string> {
  const chunks: Buffer[] = [];
  let size = 0;
  try {
    for await (const chunk of body as AsyncIterable<Buffer>) {
      chunks.push(chunk);
      size += chunk.length;
      if (size >= MAX_ERROR_BYTES) break;
    }
  } catch {
    // The status and the part that arrived still say more than the broken connection does.
  }
  return Buffer.concat(chunks).toString();
}

/** A gateway may answer with a whole HTML page, and may quote the request's headers. */
function excerptOf(body: string, credential: string): string {
  const text = body
    .replaceAll(credential, '***')
    .replace(/<[^<>]*>/g, ' ')
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return text && ` (${text.slice(0, MAX_EXCERPT_LENGTH)})`;
}
