// Runs requests through the openai package, which left to itself would take its settings from OPENAI_* variables.
import type OpenAI from 'openai';
import { configError } from '../config/environment.js';
import { knownOptions } from '../config/given-options.js';
import type { ErrorCode } from '../errors/codes.js';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { openChannel } from '../http/channel.js';
import { cancelled, invalidValue, quote } from '../management/errors.js';
import { redact } from '../management/http/redaction.js';
import { findBaseUrl, findKey, type ModelOptions } from './endpoint.js';

const OPTIONS = ['apiKey', 'management', 'projectId', 'baseUrl', 'hostingPlatform', 'timeoutMs', 'maxRetries'];
const CODES: Record<number, ErrorCode> = {
  401: 'FUSION_UNAUTHORIZED',
  403: 'FUSION_UNAUTHORIZED',
  404: 'FUSION_NOT_FOUND',
};
const MAX_REASON_LENGTH = 500;

export interface Attempt {
  client: OpenAI;
  /** Throws the failure as one of ours, without the key. */
  fail(error: unknown): never;
}

export const badReply = (name: string, fault: string): FusionError =>
  new FusionError('FUSION_API_BAD_REPLY', `The reply of the model ${quote(name)} ${fault}.`);

async function loadOpenAi(): Promise<typeof OpenAI> {
  try {
    return (await import('openai')).OpenAI;
  } catch (cause) {
    const advice = 'Hosted models need the openai package. Install it with: npm install openai';
    throw new FusionError('FUSION_MISSING_DEPENDENCY', advice, { cause });
  }
}

function codeOf(error: unknown, Client: typeof OpenAI): ErrorCode {
  if (error instanceof Client.APIConnectionTimeoutError) return 'FUSION_API_TIMEOUT';
  if (error instanceof Client.APIConnectionError) return 'FUSION_API_UNREACHABLE';
  return error instanceof Client.APIError ? (CODES[error.status] ?? 'FUSION_API_ERROR') : 'FUSION_API_BAD_REPLY';
}

function reasonOf(error: unknown, depth = 0): string {
  return error instanceof Error && error.cause && depth < 5 ? reasonOf(error.cause, depth + 1) : messageOf(error);
}

/** Gives the function that prepares each request. It finds the key afresh, since a JWT is replaced while a program runs. */
export async function reachModel(
  name: string,
  given: ModelOptions,
): Promise<(signal?: AbortSignal) => Promise<Attempt>> {
  const options = knownOptions(given, OPTIONS);
  const { timeoutMs = 600_000, maxRetries = 2 } = options;
  if (typeof name !== 'string' || name === '') throw invalidValue("A model's name must be a string that is not empty.");
  if (!Number.isInteger(timeoutMs) || timeoutMs < 1 || timeoutMs >= 2 ** 31) {
    throw configError('timeoutMs must be a whole number from 1 to 2,147,483,647.');
  }
  if (!Number.isInteger(maxRetries) || maxRetries < 0) throw configError('maxRetries must be a whole number from 0.');
  const Client = await loadOpenAi();
  const baseURL = await findBaseUrl(name, options);
  await findKey(options);
  const channel = await openChannel();
  const { fetch } = await import('undici/index.js');

  return async (signal) => {
    const apiKey = await findKey(options);
    // The package's own headers are left out, as no option stops it from adding those of OPENAI_CUSTOM_HEADERS.
    const headers = {
      authorization: `Bearer ${apiKey}`,
      'content-type': 'application/json',
      accept: 'application/json',
    };
    const send = (url: string, init: Parameters<typeof fetch>[1]): Promise<unknown> =>
      fetch(url, { ...init, headers, redirect: 'manual', dispatcher: channel.dispatcher }).finally(channel.settle);
    const settings = { apiKey, baseURL, timeout: timeoutMs, maxRetries, fetch: send as typeof globalThis.fetch };
    return {
      client: new Client({ ...settings, logLevel: 'off' }),
      fail(error) {
        if (signal?.aborted) throw cancelled(`The request to the model ${quote(name)}`);
        if (error instanceof FusionError) throw error;
        const reason = redact(reasonOf(error), [apiKey])
          .replace(/\p{Cc}+/gu, ' ')
          .trim()
          .slice(0, MAX_REASON_LENGTH);
        throw new FusionError(codeOf(error, Client), `The request to the model ${quote(name)} failed: ${reason}`);
      },
    };
  };
}
