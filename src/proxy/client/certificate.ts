import { createSecureContext, type SecureContext } from 'node:tls';
import { configError } from '../../config/environment.js';
import { messageOf } from '../../errors/fusion-error.js';

interface KeyPair {
  cert: string | Buffer;
  key: string | Buffer;
}

const TEN_YEARS_MS = 10 * 365 * 24 * 60 * 60 * 1000;

/** TLS is always on offer, because MariaDB's clients refuse to go without it from version 11.4. */
export async function secureContextOf(given: KeyPair | undefined): Promise<SecureContext> {
  const { cert, key } = given ?? (await selfSigned());
  try {
    if (!cert?.length || !key?.length) throw new Error('one of them is empty');
    return createSecureContext({ cert, key });
  } catch (cause) {
    const message = `--tls-cert and --tls-key must be a certificate and its unencrypted key, in PEM: ${messageOf(cause)}`;
    throw configError(message, { cause });
  }
}

async function selfSigned(): Promise<KeyPair> {
  const { generate } = await import('selfsigned');
  const altNames = [
    { type: 2, value: 'localhost' },
    { type: 7, ip: '127.0.0.1' },
  ] as const;
  const pems = await generate([{ name: 'commonName', value: 'fusion-sql proxy' }], {
    keyType: 'ec',
    algorithm: 'sha256',
    notAfterDate: new Date(Date.now() + TEN_YEARS_MS),
    extensions: [{ name: 'subjectAltName', altNames: [...altNames] }],
  });
  return { cert: pems.cert, key: pems.private };
}
