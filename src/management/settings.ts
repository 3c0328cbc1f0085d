import { configError, readVariable, VARIABLE_PREFIX } from '../config/environment.js';
import { managementSettings } from '../config/management.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { cancelled } from './errors.js';
import { type ApiRequest, withQuery } from './http/request.js';
import { formatDuration, LONGEST_TIMER_MS } from './timing.js';

export interface ManagementOptions {
  /** An API key or JWT, or a function that is asked before each request. Default: SINGLESTOREDB_MANAGEMENT_TOKEN. */
  token?: string | (() => string | Promise<string>);
  baseUrl?: string;
  /** The version to try first for routes that both v1 and v2 have. It also replaces `v1` in a path given to `request`. */
  version?: string;
  organizationId?: string;
  /** How long a request may take, or a transfer may stay silent. Default: 180 s. */
  requestTimeoutMs?: number;
  /** How long a wait may take. Default: SINGLESTOREDB_MANAGEMENT_WAIT_TIMEOUT in seconds, else an hour. */
  waitTimeoutMs?: number;
  /** How often a request that is safe to repeat is repeated. Default: 4. */
  maxRetries?: number;
  /** The largest JSON reply to accept. Default: 128 MiB. */
  maxReplyBytes?: number;
}

export interface Limits {
  connectTimeoutMs: number;
  requestTimeoutMs: number;
  maxRetries: number;
  /** The first pause before a request is repeated. Each later one is twice as long. */
  backoffMs: number;
  lockRetries: number;
  /** Likewise, for a create that met the creation lock. */
  lockPauseMs: number;
  maxReplyBytes: number;
}

/** The options and the environment, read and checked when a request needs them: making a client never fails. */
export class Settings {
  readonly #options: ManagementOptions;

  constructor(options: ManagementOptions) {
    this.#options = { ...options };
  }

  /** All are checked together, so that a bad one stops a request before it is sent. */
  get limits(): Limits {
    return {
      connectTimeoutMs: readDuration('CONNECT_TIMEOUT', 1) ?? 10_000,
      requestTimeoutMs: Math.min(
        this.#option('requestTimeoutMs', 1) ?? readDuration('READ_TIMEOUT', 1) ?? 180_000,
        LONGEST_TIMER_MS,
      ),
      maxRetries: this.#option('maxRetries', 0) ?? readCount('RETRIES') ?? 4,
      backoffMs: readDuration('RETRY_BACKOFF', 0) ?? 200,
      lockRetries: readCount('LOCK_RETRIES') ?? 9,
      lockPauseMs: readDuration('LOCK_RETRY_INTERVAL', 0) ?? 1000,
      maxReplyBytes: this.#option('maxReplyBytes', 1) ?? 128 * 1024 * 1024,
    };
  }

  get service(): { baseUrl: string; version: string } {
    return managementSettings(this.#options);
  }

  url({ path, query }: Pick<ApiRequest, 'path' | 'query'>): URL {
    const { baseUrl, organizationId } = managementSettings(this.#options);
    return new URL(baseUrl + withQuery(path, { ...query, organizationID: organizationId }));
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

  #option(name: keyof Limits & keyof ManagementOptions, least: number): number | undefined {
    const value = this.#options[name] ?? undefined;
    if (value === undefined || (typeof value === 'number' && value >= least)) return value;
    throw configError(`The option ${name} must be a number, ${least} or more.`);
  }
}

/** The variable is in seconds, and the result in milliseconds. */
function readDuration(name: string, leastMs: number): number | undefined {
  const expected = `a number of seconds, ${leastMs > 0 ? 'more than 0' : '0 or more'}`;
  const seconds = readNumber(name, (value) => value * 1000 >= leastMs, expected);
  return seconds && Math.min(seconds * 1000, LONGEST_TIMER_MS);
}

function readCount(name: string): number | undefined {
  return readNumber(name, (value) => Number.isInteger(value) && value >= 0, 'a whole number, 0 or more');
}

function readNumber(name: string, isValid: (value: number) => boolean, expected: string): number | undefined {
  const text = readVariable(`MANAGEMENT_${name}`)?.trim();
  if (!text) return undefined;
  if (isValid(Number(text))) return Number(text);
  throw configError(`${VARIABLE_PREFIX}MANAGEMENT_${name} must be ${expected}.`);
}
