import { invalidValue, quote } from '../errors.js';

export type Method = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE';
export type Query = Record<string, string | number | boolean | undefined>;

/** A request body that is sent as it is produced. */
export interface StreamedBody {
  readonly headers: Record<string, string>;
  /** Whether `open` may be called again. */
  readonly repeatable: boolean;
  /** False while the end of the body is unsent, so that the service cannot have acted on it. */
  readonly whole: boolean;
  open(): AsyncIterable<Uint8Array>;
}

/** Routes that a service has or lacks together. */
export interface RouteFamily {
  /** Without the version, as in `/projects`. */
  path: string;
  /** The versions of the API that have them. */
  versions: readonly ['v1'] | readonly ['v2'] | readonly ['v1', 'v2'];
  /** A route under `path` that a dry run may read to learn the version. Default: `path` itself. */
  probe?: string;
}

/** Where a request goes. */
export interface Target {
  /** Null for a caller's own path, in which the configured version replaces `v1`, with no second try. */
  family: RouteFamily | null;
  /** In the family's first version, and already percent-encoded: see `route`. */
  path: string;
  /** What a 404 means is missing, as in "workspace with ID 'x'". Without it a 404 is an API error, not "not found". */
  subject?: string;
}

export interface ApiRequest extends Target {
  method: Method;
  query?: Query;
  body?: unknown;
  upload?: StreamedBody;
  /** Once sent, it is not cancelled, because its reply has data that cannot be read again, such as a password. */
  mustFinish?: boolean;
  /** For a reply that is not JSON. */
  accept?: string;
  /** Sends the request to this version only, with no fallback to the other. */
  version?: string;
  /** What differs when a route that both versions have is sent to v2. */
  inV2?: Pick<ApiRequest, 'query' | 'body'>;
}

/** A template tag for paths, in which each value stays one segment whatever it holds. */
export function route(parts: TemplateStringsArray, ...ids: string[]): string {
  return String.raw(parts, ...ids.map(encodeId));
}

function encodeId(id: string): string {
  if (typeof id !== 'string') throw invalidValue(`An ID must be a string, not ${id === null ? 'null' : typeof id}.`);
  // The service reads %2F as a slash, so encoding alone would let an ID pick another route.
  if (/[/\\]/.test(id)) throw invalidValue(`${quote(id)} cannot be an ID, because it holds a slash.`);
  return encodeName(id);
}

export function encodeName(name: string): string {
  if (name === '' || /(^|\/)\.\.?(\/|$)/.test(name)) throw invalidValue(`${quote(name)} cannot be a name or an ID.`);
  try {
    return encodeURIComponent(name);
  } catch {
    throw invalidValue(`${JSON.stringify(name)} is not valid Unicode text.`);
  }
}

export function withQuery(path: string, query: Query = {}): string {
  const search = new URLSearchParams();
  for (const [name, value] of Object.entries(query)) {
    if (value !== undefined) search.set(name, String(value));
  }
  return search.size > 0 ? `${path}?${search.toString().replaceAll('+', '%20')}` : path;
}
