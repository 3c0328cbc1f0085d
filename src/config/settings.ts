import { userInfo } from 'node:os';
import { completeSettings, type Defaults, defaultLayers } from './defaults.js';
import { type Address, MYSQL_PORT } from './endpoint.js';
import { configError, readVariable, VARIABLE_PREFIX } from './environment.js';
import { isJwt } from './jwt.js';
import { checkOptions, overlay, readEnvironment } from './options.js';
import type { CheckedSettings, Driver, Settings, SettingsInput } from './types.js';
import { parseUrl } from './url.js';
import { keptMinimum, withUrlParts } from './url-ssl.js';

export type ResolvedSettings = Omit<Defaults, 'url'> & Pick<Settings, 'port' | 'user' | 'credentialType'>;

const DEFAULT_PORTS: Record<Driver, number> = { mysql: MYSQL_PORT, http: 80, https: 443 };
/** Stands for "wherever SINGLESTOREDB_URL points" in the vendor's notebooks. It is never contacted. */
const PLACEHOLDER_HOST = 'singlestore.com';
/** Node runs a longer timer at once. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

/**
 * The weakest source first: built-in values, the environment, the program's defaults, scoped defaults, the options.
 * Only the strongest address counts, so the password in one URL is never sent to another's host. The parts of that
 * URL beat the source that holds it, but not a stronger one.
 */
export function resolveSettings(
  urlOrOptions?: string | URL | SettingsInput,
  options?: SettingsInput,
): ResolvedSettings {
  const given = isUrl(urlOrOptions)
    ? { ...checkOptions(options ?? {}), url: String(urlOrOptions) }
    : overlay(checkOptions(urlOrOptions ?? {}), checkOptions(options ?? {}));
  const layers = [...defaultLayers(), given];
  const settled = mergeLayers(layers);
  if (settled.host !== PLACEHOLDER_HOST) return finish(settled);

  const current = environmentUrl();
  if (current === undefined || current.host === PLACEHOLDER_HOST) {
    throw configError(`The host ${PLACEHOLDER_HOST} stands for ${VARIABLE_PREFIX}URL, which names no server yet.`);
  }
  return finish({ ...withUrlParts(settled, current), trackEnv: true });
}

/** What the options, the program's defaults and the variables say, with no built-in value filled in. */
export function givenSettings(options: SettingsInput): CheckedSettings {
  const settled = mergeLayers([...defaultLayers(), checkOptions(options)]);
  return { ...readEnvironment(settled), ...settled };
}

/** The settings for another endpoint. A Unix socket leads only to the first. */
export function settingsAt(settings: ResolvedSettings, address: Partial<Address>): ResolvedSettings {
  const moved = { ...settings, ...address };
  return moved.host === settings.host && moved.port === settings.port ? moved : { ...moved, socketPath: undefined };
}

/** Whether a default or a variable names a server. Without one, the built-in 127.0.0.1 is used. */
export function hasConfiguredAddress(): boolean {
  return defaultLayers().some(addressOf) || Boolean(readVariable('HOST') ?? readVariable('URL'));
}

/** The parts of SINGLESTOREDB_URL. */
export function environmentUrl(): CheckedSettings | undefined {
  return parseVariable('URL');
}

function parseVariable(name: string): CheckedSettings | undefined {
  const url = readVariable(name);
  return url === undefined ? undefined : parseUrl(url, VARIABLE_PREFIX + name);
}

function isUrl(value: unknown): value is string | URL {
  return typeof value === 'string' || value instanceof URL;
}

function addressOf(layer: CheckedSettings): string | undefined {
  return layer.url || layer.host;
}

function mergeLayers(layers: CheckedSettings[]): CheckedSettings {
  const strongest = layers.findLast(addressOf);
  const parts = strongest ? parseUrl(addressOf(strongest) ?? '') : { ...(parseVariable('HOST') ?? environmentUrl()) };
  let merged = strongest ? {} : parts;
  for (const layer of layers) {
    const { url, host, ...others } = layer;
    merged = withUrlParts(overlay(merged, others), layer === strongest ? parts : {});
  }
  return { ...merged, ...keptMinimum(parts, merged) };
}

function finish(settled: CheckedSettings): ResolvedSettings {
  const settings = completeSettings(settled);
  const { driver, password } = settings;
  const credentialType = settings.credentialType ?? (isJwt(password) ? 'jwt' : 'password');
  if (credentialType === 'jwt' && !password) {
    throw configError('The credential type is jwt, but there is no token. Give it as the password.');
  }
  return {
    ...settings,
    credentialType,
    port: settings.port ?? (driver === 'mysql' ? undefined : settings.httpPort) ?? DEFAULT_PORTS[driver],
    // The user * tells the server to take the name from the token.
    user: settings.user || (credentialType === 'password' ? systemUser() : '*'),
    connectTimeout: Math.min(settings.connectTimeout, LONGEST_TIMER_MS),
    ssoTimeout: Math.min(settings.ssoTimeout, LONGEST_TIMER_MS),
  };
}

function systemUser(): string {
  try {
    return userInfo().username;
  } catch {
    // A container may run under an ID that has no name.
    return '';
  }
}
