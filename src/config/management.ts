import { FusionError } from '../errors/fusion-error.js';
import { isLoopback } from './endpoint.js';
import { configError, readVariable, VARIABLE_PREFIX } from './environment.js';
import { isJwt } from './jwt.js';
import { environmentUrl } from './settings.js';

const DEFAULT_BASE_URL = 'https://api.singlestore.com';

export interface ManagementSettingsInput {
  token?: string | (() => string | Promise<string>);
  baseUrl?: string;
  version?: string;
  organizationId?: string;
}

export interface ManagementSettings {
  /** Without a trailing slash. */
  baseUrl: string;
  version: string;
  organizationId: string | undefined;
  /** Looks the token up afresh, because a JWT is replaced while a program runs. */
  token(): Promise<string>;
}

export function managementSettings(options: ManagementSettingsInput = {}): ManagementSettings {
  const baseUrl = readBaseUrl(options.baseUrl);
  const isExposed = baseUrl.protocol === 'http:' && !isLoopback(baseUrl.hostname.replace(/^\[|\]$/g, ''));
  return {
    baseUrl: baseUrl.href.replace(/\/+$/, ''),
    version: readVersion(options.version),
    organizationId: options.organizationId || readVariable('ORGANIZATION'),
    async token(): Promise<string> {
      const token = await findToken(options.token);
      if (isExposed && isJwt(token)) throw configError('A JWT is sent only over TLS. Use an https:// base URL.');
      return token;
    },
  };
}

function readBaseUrl(option: string | undefined): URL {
  const text = option || readVariable('MANAGEMENT_BASE_URL') || DEFAULT_BASE_URL;
  const url = URL.canParse(text) ? new URL(text) : undefined;
  if (url && /^https?:$/.test(url.protocol) && url.href === url.origin + url.pathname) return url;
  const label = option ? 'The option baseUrl' : `${VARIABLE_PREFIX}MANAGEMENT_BASE_URL`;
  throw configError(`${label} must be an http:// or https:// URL with no credentials, query or fragment.`);
}

function readVersion(option: string | undefined): string {
  const version = option || readVariable('MANAGEMENT_VERSION') || 'v1';
  if (/^v\d\w*$/.test(version)) return version;
  const label = option ? 'The option version' : `${VARIABLE_PREFIX}MANAGEMENT_VERSION`;
  throw configError(`${label} must be a version such as v1.`);
}

async function findToken(option: ManagementSettingsInput['token']): Promise<string> {
  const found =
    typeof option === 'function' ? await option() : option || readVariable('MANAGEMENT_TOKEN') || jwtInUrl();
  const token = typeof found === 'string' ? found.trim() : '';
  if (token === '') {
    const cause = typeof option === 'function' ? 'The token function returned no token.' : 'No token is set.';
    throw new FusionError(
      'FUSION_MISSING_TOKEN',
      `The Management API needs an API key. ${cause} Set ${VARIABLE_PREFIX}MANAGEMENT_TOKEN or the token option.`,
    );
  }
  if (/[^!-~]/.test(token)) {
    throw configError('The management token holds a space, a line break or a non-ASCII character. Copy it again.');
  }
  return token;
}

function jwtInUrl(): string | undefined {
  try {
    const password = environmentUrl()?.password;
    return isJwt(password) ? password : undefined;
  } catch {
    // A malformed URL holds no token; connect() reports what is wrong with it.
    return undefined;
  }
}
