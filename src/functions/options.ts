import { randomBytes } from 'node:crypto';
import { formatAddress } from '../config/endpoint.js';
import { configError } from '../config/environment.js';
import { knownOptions } from '../config/given-options.js';
import { loopbackFor, wholeNumber } from '../config/listening.js';
import { checkedUrl, type Declarations, linkName } from './registration.js';
import { checkDistinct, signatureOf } from './signature.js';
import type { FunctionServerOptions } from './types.js';

const OPTIONS = ['functions', 'secret', 'host', 'port', 'tls', 'publicUrl', 'link', 'format', 'maxBatchBytes', 'log'];

export function serverSettings(given: FunctionServerOptions) {
  const options = knownOptions(given, OPTIONS);
  const { secret = randomBytes(24).toString('hex'), host = '127.0.0.1', format = 'ROWDAT_1' } = options;
  const tls = options.tls === undefined ? undefined : knownOptions(options.tls, ['cert', 'key'], 'tls.');
  if (!Array.isArray(options.functions) || options.functions.length === 0) {
    throw configError('functions must be an array of at least one function.');
  }
  if (typeof secret !== 'string' || !/^[!-~]{1,1024}$/.test(secret) || /["\\]/.test(secret)) {
    throw configError('The secret must be 1 to 1,024 visible ASCII characters, other than " and \\.');
  }
  // Node would take an empty host for every address.
  if (typeof host !== 'string' || host === '') throw configError('The address to listen on must not be empty.');
  if (format !== 'ROWDAT_1' && format !== 'JSON') throw configError('The format must be ROWDAT_1 or JSON.');
  if (options.log !== undefined && typeof options.log !== 'function') throw configError('log must be a function.');
  const functions = options.functions.map(signatureOf);
  checkDistinct(functions, 'function');
  const publicUrl = options.publicUrl === undefined ? undefined : checkedUrl(options.publicUrl);
  const urlAt = (port: number): string =>
    `${tls ? 'https' : 'http'}://${formatAddress(loopbackFor(host) ?? host, port)}`;
  return {
    functions,
    secret,
    host,
    tls,
    publicUrl,
    urlAt,
    port: wholeNumber(options.port ?? 0, 'port', 0, 65_535),
    maxBatchBytes: wholeNumber(options.maxBatchBytes ?? 64 * 2 ** 20, 'maxBatchBytes', 1, 256 * 2 ** 20),
    log: options.log ?? ((message: string) => console.error(`fusion-sql: ${message.replace(/[^\P{Cc}\n]/gu, ' ')}`)),
    declarationsAt(port: number): Declarations {
      if (!publicUrl && loopbackFor(host)) {
        throw configError(
          `The database cannot call ${host}. Give the URL at which it reaches this server as the public URL.`,
        );
      }
      const url = publicUrl ?? checkedUrl(urlAt(port));
      return { functions, secret, format, url, link: linkName(options.link, url) };
    },
  };
}
