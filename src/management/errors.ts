import type { ErrorCode } from '../errors/codes.js';
import { FusionError } from '../errors/fusion-error.js';

export interface RequestFacts {
  method: string;
  path: string;
  status?: number;
  transient?: boolean;
  retryAfterMs?: number;
}

/** A request that failed. It keeps no body, header or underlying error, since any of them may hold a secret. */
export class ManagementError extends FusionError {
  override name = 'ManagementError';
  readonly method: string;
  readonly path: string;
  /** The HTTP status, if a reply came. */
  readonly status: number | undefined;
  /** Whether it is safe, and may help, to send the same request again. */
  readonly transient: boolean;
  readonly retryAfterMs: number | undefined;

  constructor(code: ErrorCode, message: string, facts: RequestFacts) {
    super(code, message);
    this.method = facts.method;
    this.path = facts.path;
    this.status = facts.status;
    this.transient = facts.transient ?? false;
    this.retryAfterMs = facts.retryAfterMs;
  }
}

type Route = Pick<RequestFacts, 'method' | 'path'>;

/** `404 page not found`: the service lacks the route, which says nothing about the object that was asked for. */
export class MissingRouteError extends ManagementError {
  constructor(tried: [Route, ...Route[]]) {
    const [{ method, path }] = tried;
    const routes = tried.map((route) => `${route.method} ${route.path}`).join(' or ');
    const advice = 'It may not serve that version of the API, or the base URL may be wrong.';
    const message = `The Management API has no route ${routes} (HTTP 404: page not found). ${advice}`;
    super('FUSION_API_ERROR', message, { method, path, status: 404 });
  }
}

export function isMissingRoute(error: unknown): error is MissingRouteError {
  return error instanceof MissingRouteError;
}

/** A create was refused because another one is running in the organization. Nothing was made. */
export class CreationLockError extends ManagementError {}

/** A change was sent, and no reply says whether it happened. */
export class UnconfirmedChangeError extends ManagementError {}

export function invalidValue(message: string): FusionError {
  return new FusionError('FUSION_INVALID_VALUE', message);
}

export function notFound(message: string): FusionError {
  return new FusionError('FUSION_NOT_FOUND', message);
}

export function cancelled(activity: string): FusionError {
  return new FusionError('FUSION_CANCELLED', `${activity} was cancelled.`);
}

/** For `.catch()`: turns not-found into `undefined`. */
export function ignoreNotFound(error: unknown): undefined {
  if (error instanceof FusionError && error.code === 'FUSION_NOT_FOUND') return undefined;
  throw error;
}

/** Quotes untrusted text for a message, with control characters escaped. */
export function quote(text: string): string {
  return `'${text.replace(/\p{Cc}/gu, (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`)}'`;
}
