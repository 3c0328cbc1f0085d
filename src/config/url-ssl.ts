// mysql2's `ssl` in a URL. What tightens TLS becomes one of our settings, so that no other `ssl` object can drop it.
// What loosens TLS stays in `ssl`, where any setting that asks for verification beats it.
import { configError } from './environment.js';
import { type GivenOptions, isOptionsObject, knownOptions } from './given-options.js';
import type { CheckedSettings } from './types.js';

const TEXTS = { ca: 'sslCa', cert: 'sslCert', key: 'sslKey', ciphers: 'sslCipher' };
const VERSION_LIMITS = ['minVersion', 'maxVersion'];
const VERSIONS: unknown[] = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const SWITCHES = ['rejectUnauthorized', 'verifyIdentity'];
const NAMES = [...Object.keys(TEXTS), ...VERSION_LIMITS, ...SWITCHES];

export function readUrlSsl(value: unknown, label: string): CheckedSettings {
  // This is mysql2's default, so it is no request to turn our protection off.
  if (value === false) return {};
  if (value !== true && !isOptionsObject(value)) {
    throw configError(`${label} must be true, false or a JSON object such as {"rejectUnauthorized":true}.`);
  }
  const given = knownOptions((value === true ? {} : value) as GivenOptions, NAMES, `${label}.`);
  const ssl: GivenOptions = {};
  const settings: GivenOptions = { ssl, sslDisabled: false };
  for (const [name, setting] of Object.entries(TEXTS)) {
    if (name in given) settings[setting] = readTexts(given[name], `${label}.${name}`);
  }
  for (const name of VERSION_LIMITS.filter((limit) => limit in given)) {
    if (!VERSIONS.includes(given[name])) throw configError(`${label}.${name} must be one of ${VERSIONS.join(', ')}.`);
    ssl[name] = given[name];
  }
  // Not 0 or 1: to Node's TLS, a 0 does not mean false.
  const wrong = SWITCHES.find((name) => name in given && typeof given[name] !== 'boolean');
  if (wrong) throw configError(`${label}.${wrong} must be true or false.`);
  // mysql2 verifies unless it is told not to, on loopback too.
  if (given.rejectUnauthorized !== false) settings.sslVerifyCert = true;
  else ssl.rejectUnauthorized = false;
  if (given.verifyIdentity) settings.sslVerifyIdentity = true;
  if (given.verifyIdentity === false) ssl.verifyIdentity = false;
  return settings;
}

function readTexts(value: unknown, label: string): string {
  const texts = [value].flat();
  if (texts.length > 0 && texts.every((text) => typeof text === 'string' && text !== '')) return texts.join('\n');
  throw configError(`${label} must be a string that is not empty, or a list of them.`);
}

/** A URL beats the settings beside it, but only adds to their `ssl` object, which may name the one CA to trust. */
export function withUrlParts(settings: CheckedSettings, parts: CheckedSettings): CheckedSettings {
  const ssl = parts.ssl && settings.ssl && { ...parts.ssl, ...settings.ssl, required: true };
  return { ...settings, ...parts, ...(ssl && { ssl }), ...keptMinimum(parts, { ssl }) };
}

/** An `ssl` object that replaces a URL's does not lower its minimum version. */
export function keptMinimum({ ssl: earlier }: CheckedSettings, { ssl }: CheckedSettings): CheckedSettings {
  const { minVersion } = earlier || {};
  return ssl && minVersion && minVersion > (ssl.minVersion ?? '') ? { ssl: { ...ssl, minVersion } } : {};
}
