import type { IncomingHttpHeaders, IncomingMessage, ServerResponse } from 'node:http';
import { messageOf } from '../errors/fusion-error.js';
import { Faults, pause, sendSpoiled, spoilsReply } from './faults.js';
import { Refusal, Reply } from './reply.js';
import { type RequestBody, readBody } from './request-body.js';
import { dispatch, NO_ROUTE } from './router.js';
import { recordChange } from './routes/audit-logs.js';
import { DOWNLOADS } from './routes/files.js';
import { ROUTES } from './routes/index.js';
import { INFERENCE } from './routes/inference.js';
import type { State } from './state.js';
import { isWithdrawn, versionOf } from './versions.js';

export interface RequestDetails {
  method: string;
  /** As it was sent: percent-encoded, without the query. */
  path: string;
  query: Record<string, string>;
  headers: IncomingHttpHeaders;
  /** The parsed JSON body, if there was one. */
  body?: unknown;
}

interface DataApi {
  handle(request: IncomingMessage, response: ServerResponse): Promise<void>;
}

/** Takes a request through the log, injected faults, authentication and the routes. */
export class RequestHandler {
  readonly requests: { method: string; path: string }[] = [];
  readonly details: RequestDetails[] = [];
  readonly faults = new Faults();
  readonly #state: State;
  readonly #token: string;
  readonly #dataApi: DataApi | undefined;

  constructor(state: State, token: string, dataApi: DataApi | undefined) {
    this.#state = state;
    this.#token = token;
    this.#dataApi = dataApi;
  }

  async handle(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const details = describe(request);
    const { method, path } = details;
    this.requests.push({ method, path });
    this.details.push(details);
    const fault = this.faults.take(method, path) ?? {};

    if (this.#dataApi && (path === '/ping' || path.startsWith('/api/')) && !spoilsReply(fault)) {
      if (fault.delayMs) await pause(fault.delayMs, response);
      return this.#dataApi.handle(request, response);
    }

    const body = await readBody(request).catch(refusalOnly);
    if (!(body instanceof Refusal)) details.body = body.json;
    if (fault.delayMs) await pause(fault.delayMs, response);
    const perform = (): Reply => this.#perform(details, body);
    await (spoilsReply(fault) ? sendSpoiled(fault, response, perform) : perform().send(response));
  }

  #perform({ method, path, query, headers }: RequestDetails, body: RequestBody | Refusal): Reply {
    const { settings } = this.#state;
    const version = versionOf(path) ?? 'v1';
    const strict = version === 'v2' || Boolean(settings.strict);
    try {
      if (!path.startsWith(DOWNLOADS)) this.#authenticate(headers.authorization);
      if (isWithdrawn(path, settings.versions)) throw new Refusal(404, NO_ROUTE);
      if (body instanceof Refusal) throw body;
      this.#state.timeline.catchUp();
      const reply = dispatch(ROUTES, method, path, { state: this.#state, version, strict, query, ...body });
      if (method !== 'GET' && !path.startsWith(INFERENCE)) recordChange(this.#state, method, path, reply);
      return reply;
    } catch (error) {
      if (!(error instanceof Refusal)) return Reply.error(500, messageOf(error));
      return Reply.error(error.status, strict ? error.terseMessage : error.message);
    }
  }

  #authenticate(authorization = ''): void {
    const token = /^Bearer +(.+)$/i.exec(authorization)?.[1];
    if (token === undefined) throw new Refusal(401, 'no bearer token was sent');
    if (token !== this.#token) throw new Refusal(401, 'the bearer token is not valid');
  }
}

/** Splits the target itself, because `URL` would resolve `..` and hide a client's mistake. */
function describe({ method = '', url = '', headers }: IncomingMessage): RequestDetails {
  const [path = ''] = url.split('?', 1);
  return { method, path, query: Object.fromEntries(new URLSearchParams(url.slice(path.length))), headers };
}

function refusalOnly(error: unknown): Refusal {
  if (error instanceof Refusal) return error;
  throw error;
}
