import { readFileSync } from 'node:fs';
import { isIP } from 'node:net';
import { type ConnectionOptions, createSecureContext } from 'node:tls';
import { FusionError, messageOf } from '../errors/fusion-error.js';
import { isLoopback } from './endpoint.js';
import { configError } from './environment.js';
import { isJwt } from './jwt.js';
import type { ResolvedSettings } from './settings.js';

export interface TlsPolicy {
  /** `preferred` goes on in plain text when the server has no TLS. */
  mode: 'off' | 'preferred' | 'required';
  verifyIdentity: boolean;
  /** For `tls.connect`. */
  options: ConnectionOptions;
}

/** How to secure a connection to `host`, which differs from the configured one after USE WORKSPACE. */
export function tlsPolicy(settings: ResolvedSettings, host = settings.host): TlsPolicy {
  const { ssl } = settings;
  if (ssl !== undefined && ssl !== false && typeof ssl !== 'object') {
    throw configError('The option ssl must be false or an object of TLS options.');
  }
  if (isTlsOff(settings)) {
    if (!carriesJwt(settings)) return { mode: 'off', verifyIdentity: false, options: {} };
    const remedy = settings.driver === 'http' ? 'Use an https:// URL.' : 'Do not set ssl_disabled.';
    throw configError(`A JWT is sent only over TLS. ${remedy}`);
  }
  const { rejectUnauthorized, verifyIdentity: checksName, required, ...given } = ssl || {};
  const material = { ...readMaterial(settings), ...given };
  const wantsName = settings.sslVerifyIdentity ?? checksName;
  // https:// has no plain-text form, so there ssl_disabled can only mean "do not check".
  const wantsCheck = settings.sslVerifyCert ?? rejectUnauthorized ?? (settings.sslDisabled ? false : undefined);
  const verify = material.ca !== undefined || wantsName === true || (wantsCheck ?? !isLoopback(host));
  const verifyIdentity = verify && (wantsName ?? true);
  const servername = (host === settings.host && settings.tlsSniServername) || (isIP(host) ? undefined : host);
  const mayBePlain = required === false || (isLoopback(host) && !ssl);
  const isOptional = mayBePlain && !carriesJwt(settings) && !verify && !material.cert;
  return {
    mode: isOptional ? 'preferred' : 'required',
    verifyIdentity,
    options: {
      ...material,
      host,
      ...(servername && { servername }),
      rejectUnauthorized: verify,
      ...(!verifyIdentity && { checkServerIdentity: () => undefined }),
    },
  };
}

function carriesJwt({ credentialType, password }: ResolvedSettings): boolean {
  return credentialType !== 'password' || isJwt(password);
}

function isTlsOff({ driver, sslDisabled, ssl }: ResolvedSettings): boolean {
  return driver === 'mysql' ? sslDisabled || ssl === false : driver === 'http';
}

function readMaterial({ sslCa, sslCert, sslKey, sslCipher }: ResolvedSettings): ConnectionOptions {
  if (sslKey && !sslCert) throw configError('ssl_key needs ssl_cert, the certificate that the key belongs to.');
  // One file may hold both the certificate and its key.
  const key = sslKey || sslCert;
  const material = {
    ...(sslCa && { ca: readPem(sslCa, 'ssl_ca') }),
    ...(sslCert && { cert: readPem(sslCert, 'ssl_cert') }),
    ...(key && { key: readPem(key, 'ssl_key') }),
    ...(sslCipher && { ciphers: sslCipher }),
  };
  try {
    if (key || sslCipher) createSecureContext(material);
  } catch (error) {
    throw configError(`ssl_cert, ssl_key or ssl_cipher cannot be used: ${messageOf(error)}`, { cause: error });
  }
  return material;
}

const PEM_START = '-----BEGIN ';

function readPem(pathOrText: string, name: string): string {
  if (pathOrText.includes(PEM_START)) return pathOrText;
  let bytes: Buffer;
  try {
    bytes = readFileSync(pathOrText);
  } catch (error) {
    throw configError(`The ${name} file cannot be read: ${messageOf(error)}`, { cause: error });
  }
  // Windows tools save text as UTF-16, or with a byte-order mark.
  const encoding = bytes[0] === 0xff ? 'utf-16le' : bytes[0] === 0xfe ? 'utf-16be' : 'utf-8';
  const text = new TextDecoder(encoding).decode(bytes);
  if (text.includes(PEM_START)) return text;
  throw configError(`The ${name} file ${pathOrText} is not in PEM form: it has no "${PEM_START}…" line.`);
}

export function tlsUnavailableError(settings: ResolvedSettings, host = settings.host): FusionError {
  const reason = carriesJwt(settings)
    ? 'A JWT is sent only over TLS.'
    : 'To connect without encryption, set ssl_disabled=true in the URL or SINGLESTOREDB_SSL_DISABLED.';
  return new FusionError('FUSION_CONNECTION_ERROR', `The server at ${host} does not offer TLS. ${reason}`);
}

/** `otherCaOption` is a sentence for callers that may take their certificate authority another way. */
export function tlsFailureError(cause: unknown, host: string, otherCaOption = ''): FusionError {
  // OpenSSL's message wraps its reason in codes and source lines.
  const reason = /SSL routines:[^:]*:([^:]+)/.exec(messageOf(cause))?.[1] ?? messageOf(cause).trim();
  const message = `TLS to ${host} failed: ${reason}.${adviceFor(reason, otherCaOption)}`;
  return new FusionError('FUSION_CONNECTION_ERROR', message, { cause });
}

function adviceFor(reason: string, otherCaOption: string): string {
  if (/wrong version number|packet length too long/.test(reason)) {
    return ' The server does not speak TLS on this port: check the scheme and the port.';
  }
  if (/altnames|does not match/i.test(reason)) {
    return ' Connect by a name that the certificate holds, or give that name as tls_sni_servername.';
  }
  if (/self.signed|unable to (get|verify)|untrusted|signature failure/i.test(reason)) {
    return (
      " Give the PEM file of the server's certificate authority as ssl_ca in the URL, as the sslCa option " +
      `or in SINGLESTOREDB_SSL_CA.${otherCaOption}`
    );
  }
  return '';
}
