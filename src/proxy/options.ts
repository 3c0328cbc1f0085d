import { randomBytes } from 'node:crypto';
import { stat } from 'node:fs/promises';
import { resolve } from 'node:path';
import { isLoopback } from '../config/endpoint.js';
import { configError, readFlag } from '../config/environment.js';
import { type LocalAccess, readFusionOption } from '../config/fusion-options.js';
import { type ResolvedSettings, resolveSettings } from '../config/settings.js';
import { tlsPolicy } from '../config/tls.js';
import type { SettingsInput } from '../config/types.js';
import type { FusionOptions } from '../engine/run/host.js';
import { secureContextOf } from './client/certificate.js';
import type { LoginPolicy } from './client/client-login.js';
import type { ProxyContext } from './context.js';

export interface ProxyOptions {
  /** The database: a URL, or the settings that `connect` takes. Without one the proxy serves Fusion commands only. */
  url?: string | URL | SettingsInput;
  /** The address to listen on. Default: 127.0.0.1. Any but a loopback address needs `tls`. */
  host?: string;
  /** Default: any free port. */
  port?: number;
  /** What clients log in as. Default: the URL's user, else `fusion`. */
  user?: string;
  /** Default: FUSION_SQL_PROXY_PASSWORD, else the URL's password, else a generated one. */
  password?: string;
  /** PEM text. Default: a self-signed certificate that is made at start. */
  tls?: { cert: string | Buffer; key: string | Buffer };
  /** The one folder that file commands may reach. Without it they are refused. */
  localDir?: string;
  fusion?: Omit<FusionOptions, 'localFiles'>;
  maxConnections?: number;
  loginTimeoutMs?: number;
  /** Gets a line for each login, Fusion command and closed connection. No line holds a statement or a secret. */
  log?: (message: string) => void;
}

export const PROXY_OPTIONS = Object.keys({
  url: true,
  host: true,
  port: true,
  user: true,
  password: true,
  tls: true,
  localDir: true,
  fusion: true,
  maxConnections: true,
  loginTimeoutMs: true,
  log: true,
} satisfies Record<keyof ProxyOptions, true>);

export const PASSWORD_VARIABLE = 'FUSION_SQL_PROXY_PASSWORD';
export const DEFAULT_HOST = '127.0.0.1';

export type PasswordSource = 'option' | 'environment' | 'url' | 'generated';

export function databaseSettings({ url }: ProxyOptions): ResolvedSettings | undefined {
  if (url === undefined) return undefined;
  const settings = resolveSettings(url);
  if (settings.driver !== 'mysql') {
    throw configError('The proxy relays the MySQL protocol, so it needs a mysql:// URL and not one for the Data API.');
  }
  // A mistake in the TLS settings should stop the start, and not each client in turn.
  tlsPolicy(settings);
  return settings;
}

export async function loginPolicy(
  options: ProxyOptions,
  settings: ResolvedSettings | undefined,
): Promise<LoginPolicy & { passwordSource: PasswordSource }> {
  const { host = DEFAULT_HOST, tls } = options;
  const requireTls = !isLoopback(host);
  if (requireTls && !tls) {
    throw configError(`To listen on "${host}", which other machines can reach, give --tls-cert and --tls-key.`);
  }
  const sources: [PasswordSource, string | undefined][] = [
    ['option', options.password],
    ['environment', process.env[PASSWORD_VARIABLE]],
    ['url', settings?.password],
  ];
  const [passwordSource, given] = sources.find(([, password]) => password) ?? ['generated'];
  return {
    user: options.user || settings?.user || 'fusion',
    password: given ?? randomBytes(16).toString('hex'),
    passwordSource,
    secureContext: await secureContextOf(tls),
    requireTls,
  };
}

export async function fusionOptions({ url, fusion, localDir }: ProxyOptions): Promise<ProxyContext['fusion']> {
  const {
    enabled = readFlag('FUSION_ENABLED') ?? true,
    localFiles,
    ...others
  } = readFusionOption<FusionOptions>(fusion);
  const options = { ...others, enabled, localFiles: await localAccess(localDir, localFiles) };
  const inUrl = readFusionOption((url as { fusion?: FusionOptions } | undefined)?.fusion);
  if ((inUrl.enabled === false && enabled) || (inUrl.registry && !options.registry)) {
    throw configError('The proxy does not read url.fusion. Give fusion beside url.');
  }
  return options;
}

/** Only `localDir` opens a folder to clients. Options that are shared with a connection can still close it. */
async function localAccess(localDir: string | undefined, shared: LocalAccess | undefined): Promise<LocalAccess> {
  if (shared && 'refusal' in shared) return shared;
  if (localDir === undefined) {
    return { refusal: 'This proxy has no access to local files. Start it with --local-dir DIR to allow one folder.' };
  }
  const found = await stat(localDir).catch(() => undefined);
  if (!found?.isDirectory()) throw configError(`--local-dir must be a folder that exists, and "${localDir}" is not.`);
  if (shared && resolve(shared.root) !== resolve(localDir)) {
    throw configError('localDir and fusion.localFiles name different folders. Give only localDir.');
  }
  return { root: resolve(localDir) };
}
