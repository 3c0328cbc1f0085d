import { maskBody } from './http/redaction.js';
import { type ApiRequest, type Method, type Query, withQuery } from './http/request.js';

export interface PlannedRequest {
  method: Method;
  /** With its query string. */
  path: string;
  /** The JSON body with its secrets masked, or null. */
  body: unknown;
}

export type Json = Record<string, unknown>;

const PLACEHOLDER_PREFIX = '00000000-0000-0000-0000-';

/** Collects the changes that a client would have sent, and answers reads of what they would have made. */
export class DryRun {
  readonly requests: PlannedRequest[] = [];
  /** @internal The IDs of what it would have dropped. */
  readonly dropped = new Set<string>();
  readonly #placeholders = new Set<string>();
  readonly #replies = new Map<string, Json | null>();
  readonly #created: { collection: string; json: Json }[] = [];

  /** @internal */
  record(request: ApiRequest): void {
    const { method, path, query } = request;
    this.requests.push({ method, path: withQuery(path, query), body: maskBody(request).masked });
  }

  /** @internal An ID for what the last recorded request would have made: it ends in that request's number. */
  placeholderId(): string {
    const id = PLACEHOLDER_PREFIX + String(this.requests.length).padStart(12, '0');
    this.#placeholders.add(id);
    return id;
  }

  /** @internal */
  isPlaceholder(id: string): boolean {
    return this.#placeholders.has(id);
  }

  /** @internal Sets the reply to later reads of a path; null is "not found". */
  assume(path: string, json: Json | null): void {
    this.#replies.set(path, json);
  }

  /** @internal */
  assumeCreated(collection: string, id: string, json: Json): void {
    this.assume(`${collection}/${id}`, json);
    this.#created.push({ collection, json });
  }

  /** @internal The reply to a read that the service cannot answer, or `undefined` if the read should go out. */
  replyTo(request: ApiRequest): Json | null | undefined {
    if (this.#replies.has(request.path)) return this.#replies.get(request.path);
    const mentioned = withQuery(request.path, request.query).split(/[/?&=]/);
    return mentioned.some((part) => this.isPlaceholder(part)) ? null : undefined;
  }

  /** @internal What a listing would have gained. */
  createdIn(path: string, query: Query = {}): Json[] {
    const passesFilters = (json: Json): boolean =>
      Object.entries(query).every(([name, value]) => value === undefined || !(name in json) || json[name] === value);
    return this.#created.filter((item) => item.collection === path && passesFilters(item.json)).map(({ json }) => json);
  }
}
