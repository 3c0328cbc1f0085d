import type { Readable } from 'node:stream';
import { z } from 'zod';
import { type Replacement, Replacements } from './consistency/replacements.js';
import type { DryRun } from './dry-run.js';
import { cancelled, notFound } from './errors.js';
import type { BodyObserver } from './http/exchange.js';
import { badReply, nameOf } from './http/failures.js';
import type { ApiRequest } from './http/request.js';
import type { Transport } from './http/transport.js';
import type { VersionChoice } from './http/versions.js';
import { listOf, parseReply } from './schema.js';

export type Progress =
  | { kind: 'transfer'; label: string; bytes: number; totalBytes?: number }
  | { kind: 'wait'; label: string; state: string; elapsedMs: number };

/** The last argument of every method. */
export interface CallOptions {
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Scope extends CallOptions {
  onWarning?: (message: string) => void;
  dryRun?: DryRun;
  /** Tracks the file replacements that a command must wait for, even when it is cancelled. */
  replacements?: Replacements;
}

type Read = Omit<ApiRequest, 'method'>;

const lastWarnings = new WeakMap<object, string>();

/** Sends requests with one scope's signal and callbacks, and checks their replies. A dry run sends no change. */
export class Api {
  readonly #transport: Transport;
  readonly #scope: Scope;

  constructor(transport: Transport, scope: Scope = {}) {
    this.#transport = transport;
    this.#scope = scope;
  }

  get dryRun(): DryRun | undefined {
    return this.#scope.dryRun;
  }

  /** A fresh dependent signal each time, so that many requests at once put no listeners on the caller's. */
  get signal(): AbortSignal | undefined {
    return this.#scope.signal && AbortSignal.any([this.#scope.signal]);
  }

  with(inner: Scope | undefined): Api {
    if (!inner) return this;
    const outer = this.#scope;
    return new Api(this.#transport, {
      signal:
        outer.signal && inner.signal ? AbortSignal.any([outer.signal, inner.signal]) : (outer.signal ?? inner.signal),
      onProgress: inner.onProgress ?? outer.onProgress,
      onWarning: inner.onWarning ?? outer.onWarning,
      dryRun: outer.dryRun ?? inner.dryRun,
      replacements: outer.replacements ?? inner.replacements,
    });
  }

  /** For steps that must finish, or be undone, although the caller has cancelled. */
  uncancellable(): Api {
    return new Api(this.#transport, { ...this.#scope, signal: undefined });
  }

  /** Starts to replace a file or folder, unless the caller has cancelled. The command then waits for it. */
  replacing(subject: string, work: (replacement: Replacement) => Promise<void>): Promise<void> {
    this.throwIfCancelled(`Replacing ${subject}`);
    return this.dryRun ? work({}) : (this.#scope.replacements ?? new Replacements()).run(subject, work);
  }

  progress(progress: Progress): void {
    this.#scope.onProgress?.(progress);
  }

  warn(message: string): void {
    this.#scope.onWarning?.(message);
  }

  throwIfCancelled(activity: string): void {
    if (this.#scope.signal?.aborted) throw cancelled(activity);
  }

  async read<T>(read: Read, schema: z.ZodType<T>): Promise<T> {
    const request: ApiRequest = { ...read, method: 'GET' };
    const assumed = this.dryRun?.replyTo(request);
    if (assumed === undefined) return this.#call(request, schema);
    const result = schema.safeParse(assumed);
    if (result.success) return result.data;
    throw notFound(`There is no ${request.subject ?? request.path}.`);
  }

  /** Reads an array, which the reply may wrap in an object under the key `wrapper`. */
  async list<T>(read: Read, item: z.ZodType<T>, wrapper?: string): Promise<T[]> {
    const items = await this.read(read, listOf(item, wrapper));
    const created = this.dryRun?.createdIn(read.path, read.query) ?? [];
    return items.concat(created.map((json) => item.parse(json)));
  }

  text(read: Read): Promise<string> {
    const transport = this.#transport;
    return transport.versions.route({ ...read, method: 'GET' }, (sent) => transport.text(sent, this.signal));
  }

  download(read: Read, observe: () => BodyObserver): Promise<Readable> {
    const transport = this.#transport;
    return transport.versions.route({ ...read, method: 'GET' }, (sent) => transport.stream(sent, this.signal, observe));
  }

  /** For work whose very routes differ by version. It is done again in the other version if a route is missing. */
  inEitherVersion<T>(choice: VersionChoice, work: (version: string) => Promise<T>): Promise<T> {
    return this.#transport.versions.either(choice, work);
  }

  /** Sends a change whose reply does not matter. */
  async send(request: ApiRequest): Promise<void> {
    await (this.dryRun ? this.#record(this.dryRun, request) : this.#call(request, z.unknown()));
  }

  /** Sends a change and reads its reply. A dry run gets the reply from `placeholder`, which is given an unused ID. */
  async change<T>(request: ApiRequest, schema: z.ZodType<T>, placeholder: (id: string) => unknown): Promise<T> {
    if (!this.dryRun) return this.#call(request, schema);
    await this.#record(this.dryRun, request);
    return this.#check(request, schema, placeholder(this.dryRun.placeholderId()));
  }

  #call<T>(request: ApiRequest, schema: z.ZodType<T>): Promise<T> {
    const start = performance.now();
    const onLocked = (): void => {
      const elapsedMs = Math.round(performance.now() - start);
      this.progress({ kind: 'wait', label: 'another creation in the organization to end', state: 'LOCKED', elapsedMs });
    };
    return this.#transport.versions.route(request, async (sent) =>
      this.#check(sent, schema, await this.#transport.json(sent, this.signal, onLocked)),
    );
  }

  async #record(dryRun: DryRun, request: ApiRequest): Promise<void> {
    const { versions } = this.#transport;
    const probe = versions.probeFor(request);
    // A dry run works without a token or a service, so a failure only leaves the version unknown.
    if (probe) await this.#call(probe, z.unknown()).catch(() => {});
    this.throwIfCancelled(nameOf(request));
    dryRun.record(versions.expected(request));
  }

  #check<T>(request: ApiRequest, schema: z.ZodType<T>, json: unknown): T {
    const parsed = parseReply(schema, json);
    if ('issue' in parsed) {
      throw badReply(request, json === undefined ? 'is not JSON' : `has the wrong shape${describe(parsed.issue)}`);
    }
    const [first, ...others] = parsed.skipped;
    if (first) {
      const more = others.length > 0 ? `, and ${others.length} more` : '';
      this.warnOnce(`A value in the reply to ${nameOf(request)} was left out as unreadable${describe(first)}${more}.`);
    }
    return parsed.data;
  }

  /** @internal Skips a repeat of the last warning, as when polling gets the same reply again. */
  warnOnce(message: string): void {
    const { onWarning } = this.#scope;
    if (!onWarning || lastWarnings.get(onWarning) === message) return;
    lastWarnings.set(onWarning, message);
    onWarning(message);
  }
}

function describe(issue: z.core.$ZodIssue | undefined): string {
  const field = issue?.path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  const place = field ? ` at ${field.replace(/^\./, '')}` : '';
  return `${place}: ${issue?.message.replace('Invalid input: ', '')}`;
}
