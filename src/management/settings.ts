import { configError } from '../config/environment.js';
import { managementSettings } from '../config/management.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { cancelled } from './errors.js';
import { type ApiRequest, withQuery } from './http/request.js';
import { formatDuration, LONGEST_TIMER_MS } from './timing.js';

export interface ManagementOptions {
  /** An API key or JWT, or a function that is asked before each request. Default: SINGLESTOREDB_MANAGEMENT_TOKEN. */
  token?: string | (() => string | Promise<string>);
  baseUrl?: string;
  /** Replaces `v1` in paths. */
  version?: string;
  organizationId?: string;
  /** How long a request may take, or a transfer may stay silent. Default: 30 s. */
  requestTimeoutMs?: number;
  /** How often a request that is safe to repeat is repeated. Default: 4. */
  maxRetries?: number;
  /** The largest JSON reply to accept. Default: 128 MiB. */
  maxReplyBytes?: number;
}

type Limit = 'requestTimeoutMs' | 'maxRetries' | 'maxReplyBytes';

/** The options and the environment, read and checked when a request needs them: making a client never fails. */
export class Settings {
  readonly #options: ManagementOptions;

  constructor(options: ManagementOptions) {
    this.#options = { ...options };
  }

  /** All are checked together, so that a bad one stops a request before it is sent. */
  get limits(): Record<Limit, number> {
    return {
      requestTimeoutMs: Math.min(this.#number('requestTimeoutMs', 30_000, 1), LONGEST_TIMER_MS),
      maxRetries: this.#number('maxRetries', 4, 0),
      maxReplyBytes: this.#number('maxReplyBytes', 128 * 1024 * 1024, 1),
    };
  }

  url({ path, query }: ApiRequest): URL {
    const { baseUrl, version, organizationId } = managementSettings(this.#options);
    const versioned = path.replace(/^\/v1\//, `/${version}/`);
    return new URL(baseUrl + withQuery(versioned, { ...query, organizationID: organizationId }));
  }

  /** A token function may hang, so it runs under the time-out and the signal too. */
  async token(signal: AbortSignal | undefined): Promise<string> {
    const timeoutMs = this.limits.requestTimeoutMs;
    let timer: NodeJS.Timeout | undefined;
    let onAbort = (): void => {};
    try {
      return await new Promise((resolve, reject) => {
        onAbort = () => reject(cancelled('The request'));
        if (signal?.aborted) return onAbort();
        signal?.addEventListener('abort', onAbort);
        const message = `The token function gave no answer within ${formatDuration(timeoutMs)}.`;
        timer = setTimeout(() => reject(configError(message)), timeoutMs);
        managementSettings(this.#options).token().then(resolve, reject);
      });
    } catch (error) {
      throw error instanceof FusionError ? error : configError(`The token function failed: ${messageOf(error)}`);
    } finally {
      clearTimeout(timer);
      signal?.removeEventListener('abort', onAbort);
    }
  }

  #number(name: Limit, fallback: number, least: number): number {
    const value = this.#options[name] ?? fallback;
    if (typeof value === 'number' && value >= least) return value;
    throw configError(`The option ${name} must be a number, ${least} or more.`);
  }
}
