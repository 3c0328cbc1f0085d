import { SECRET_NAME } from '../../sql/secret-words.js';
import type { ApiRequest } from './request.js';

const MASK = '***';

const SECRETS_ROUTE = /^\/v\w+\/secrets(\/|$)/i;
const BEARER = /\b(Bearer\s+)[\w.~+/=-]{16,}/g;
const PASSWORD_FIELD = /(password"\s*:\s*")(?:[^"\\]|\\.)*/gi;

/** Marks part of a request body as secret when its key's name does not show that. It is sent as the plain value. */
export class Sensitive {
  readonly #value: unknown;

  constructor(value: unknown) {
    this.#value = value;
  }

  toJSON(): unknown {
    return this.#value;
  }
}

/** The body as JSON with its secrets masked, and the texts that were masked. */
export function maskBody({ path, body }: ApiRequest): { masked: unknown; secrets: string[] } {
  const secrets: string[] = [];
  function mask(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const name = key === 'value' && typeof this.name === 'string' ? this.name : key;
    const isSecret =
      this[key] instanceof Sensitive ||
      SECRET_NAME.test(name.replace(/secret_?id$/i, '')) ||
      (/^value$/i.test(key) && SECRETS_ROUTE.test(path));
    if (!isSecret || value === undefined) return value;
    secrets.push(...textsIn(value));
    return MASK;
  }
  return { masked: JSON.parse(JSON.stringify(body ?? null, mask)), secrets };
}

export function textsIn(value: unknown): string[] {
  if (typeof value === 'string' || typeof value === 'number') return [String(value)];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

/** Masks the given secrets, in the spellings that a service may echo, and anything else that looks like one. */
export function redact(text: string, secrets: readonly string[]): string {
  const spellings = new Set(secrets.filter((secret) => secret !== '').flatMap(spellingsOf));
  return [...spellings]
    .sort((a, b) => b.length - a.length)
    .reduce((result, spelling) => result.replaceAll(patternFor(spelling), MASK), text)
    .replace(BEARER, `$1${MASK}`)
    .replace(PASSWORD_FIELD, `$1${MASK}`);
}

/** Masking a very short secret inside other words would garble the text, and so give the secret away. */
function patternFor(spelling: string): string | RegExp {
  return /^\w{1,5}$/.test(spelling) ? new RegExp(`(?<![a-z])${spelling}(?![a-z])`, 'g') : spelling;
}

function spellingsOf(secret: string): string[] {
  const json = jsonEscape(secret);
  const form = new URLSearchParams({ '': secret }).toString().slice(1);
  return [
    secret,
    json,
    jsonEscape(json),
    json.replace(/[<>&]/g, unicodeEscape),
    json.replace(/[^ -~]/g, unicodeEscape),
    form,
    encodeURIComponent(Buffer.from(secret).toString()),
  ];
}

function jsonEscape(text: string): string {
  return JSON.stringify(text).slice(1, -1);
}

function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}
