import type { ErrorCode } from '../../errors/codes.js';
import { proxyVariableFor } from '../../http/proxy-variables.js';
import { webAssemblyFailure } from '../../http/webassembly.js';
import {
  CreationLockError,
  ManagementError,
  MissingRouteError,
  type RequestFacts,
  UnconfirmedChangeError,
} from '../errors.js';
import { formatDuration } from '../timing.js';
import type { Fault, Reply } from './exchange.js';
import { maskBody, redact } from './redaction.js';
import type { ApiRequest } from './request.js';

const MAX_REASON_LENGTH = 500;
const MISSING_ROUTE = /^\s*(404:? )?page not found\.?\s*$/i;
const MALFORMED_ID = /\buuid: (incorrect|invalid) UUID|\binvalid UUID (length|format)/i;
const CREATION_LOCK = /could not acquire lock/i;

/** Where a request went. A redirect can take it away from the API, and the token does not go along. */
export interface Hop {
  url: URL;
  token: string;
  isApi: boolean;
}

export function failure(
  request: ApiRequest,
  code: ErrorCode,
  message: string,
  facts?: Partial<RequestFacts>,
): ManagementError {
  return new ManagementError(code, message, { method: request.method, path: request.path, ...facts });
}

export function nameOf(request: ApiRequest): string {
  return `${request.method} ${request.path}`;
}

/** A successful status with a body that cannot be used. */
export function badReply(request: ApiRequest, problem: string, facts?: Partial<RequestFacts>): ManagementError {
  const message = `The Management API's reply to ${nameOf(request)} ${problem}.`;
  return mayHaveActed(request)
    ? outcomeUnknown(request, message)
    : failure(request, 'FUSION_API_BAD_REPLY', message, facts);
}

export function explainFault(request: ApiRequest, hop: Hop, fault: Fault, timeoutMs: number): ManagementError {
  const isUnclear = fault.started && mayHaveActed(request);
  if (fault.kind === 'cancelled') {
    if (!isUnclear) return failure(request, 'FUSION_CANCELLED', `${nameOf(request)} was cancelled.`);
    const message = `${nameOf(request)} was cancelled after it was sent, so the change may have happened.`;
    return new UnconfirmedChangeError('FUSION_CANCELLED', message, { method: request.method, path: request.path });
  }
  const unsupported = webAssemblyFailure(fault.error);
  if (unsupported) return failure(request, unsupported.code, unsupported.message);
  const peer = `${hop.isApi ? 'the Management API' : 'the server'} at ${hop.url.origin}`;
  const reason = fault.error ? reasonOf(fault.error) : `no answer within ${formatDuration(timeoutMs)}`;
  const code = fault.kind === 'timeout' ? 'FUSION_API_TIMEOUT' : 'FUSION_API_UNREACHABLE';
  if (!fault.started) {
    const proxy = proxyVariableFor(hop.url);
    const hint = proxy ? ` ${proxy} is set; NO_PROXY lists the hosts to reach without it.` : '';
    const transient = /ECONNRESET|EAI_AGAIN/.test(reason);
    return failure(request, code, `Cannot reach ${peer}: ${reason}.${hint}`, { transient });
  }
  const message =
    fault.kind === 'timeout'
      ? `${nameOf(request)} timed out: ${peer} did not finish its reply within ${formatDuration(timeoutMs)}.`
      : `The connection to ${peer} broke during ${nameOf(request)}: ${reason}.`;
  if (isUnclear) return outcomeUnknown(request, message);
  return failure(request, code, message, { transient: fault.kind === 'network' && request.method === 'GET' });
}

export function explainStatus(request: ApiRequest, hop: Hop, reply: Reply, text: string): ManagementError {
  const { status } = reply;
  const said = reasonIn(text, reply);
  const reason = printable(redact(said, [hop.token, ...maskBody(request).secrets]));
  const answer = `HTTP ${status}${reason && `: ${reason}`}`;
  if (hop.isApi && status === 401) {
    const advice = 'Check the token option or SINGLESTOREDB_MANAGEMENT_TOKEN.';
    const message = `The Management API at ${hop.url.origin} refused the token (${answer}). ${advice}`;
    return failure(request, 'FUSION_UNAUTHORIZED', message, { status });
  }
  if (hop.isApi && status === 404 && MISSING_ROUTE.test(said)) return new MissingRouteError([request]);
  const isMalformedId = status === 400 && MALFORMED_ID.test(said) && namesMalformedId(request);
  // A web page is some other server's 404, and must not be taken for "it does not exist".
  if (hop.isApi && (status === 404 || isMalformedId) && request.subject && !isHtml(text, reply)) {
    return failure(request, 'FUSION_NOT_FOUND', `There is no ${request.subject}.`, { status });
  }
  const peer = hop.isApi ? 'The Management API' : `The server at ${hop.url.origin}`;
  const message = `${peer} answered ${nameOf(request)} with ${answer}.`;
  if (hop.isApi && status === 500 && request.method === 'POST' && CREATION_LOCK.test(said)) {
    const advice = 'Another creation is running in the organization, so nothing was made. Try again later.';
    const { method, path } = request;
    return new CreationLockError('FUSION_API_ERROR', `${message} ${advice}`, { method, path, status });
  }
  if (status >= 500 && mayHaveActed(request)) return outcomeUnknown(request, message, status);
  const retryAfterMs = parseRetryAfter(reply.headers['retry-after']);
  const advice = retryAfterMs ? ` It asks for a pause of ${formatDuration(retryAfterMs)}.` : '';
  const transient = status === 429 || (status >= 500 && request.method === 'GET');
  return failure(request, 'FUSION_API_ERROR', message + advice, { status, transient, retryAfterMs });
}

export function isHtml(text: string, reply: Reply): boolean {
  return /^\s*</.test(text) && /html/i.test(`${reply.headers['content-type']} ${text.slice(0, 200)}`);
}

/** Whether the path's own ID is malformed. The service may have meant one in the body, or the organization's. */
function namesMalformedId({ subject = '' }: ApiRequest): boolean {
  return /with ID '(?![\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}')/i.test(subject);
}

function mayHaveActed(request: ApiRequest): boolean {
  return request.method !== 'GET' && (request.upload?.whole ?? true);
}

function outcomeUnknown({ method, path }: ApiRequest, message: string, status?: number): ManagementError {
  const advice = 'The change may have happened, so it was not repeated: check before you try again.';
  return new UnconfirmedChangeError('FUSION_OUTCOME_UNKNOWN', `${message} ${advice}`, { method, path, status });
}

function reasonOf(error: Error): string {
  const cause: Error = error instanceof AggregateError ? (error.errors[0] ?? error) : error;
  return printable(cause.message) || cause.name;
}

function reasonIn(text: string, reply: Reply): string {
  if (isHtml(text, reply)) return 'an HTML page';
  try {
    const json = JSON.parse(text);
    const candidates: unknown[] = [json?.message, json?.error, json?.error?.message, json];
    return candidates.find((candidate) => typeof candidate === 'string') ?? JSON.stringify(json);
  } catch {
    return text;
  }
}

function printable(text: string): string {
  const line = text
    .slice(0, MAX_REASON_LENGTH)
    .replace(/[\s\p{Cc}]+/gu, ' ')
    .trim();
  return text.length > MAX_REASON_LENGTH ? `${line}…` : line.replace(/\.$/, '');
}

function parseRetryAfter(header: string | string[] | undefined): number | undefined {
  if (typeof header !== 'string') return undefined;
  const ms = /^\d+(\.\d+)?$/.test(header) ? Number(header) * 1000 : Date.parse(header) - Date.now();
  return ms > 0 ? ms : undefined;
}
