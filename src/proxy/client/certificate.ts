import { createSecureContext, type SecureContext } from 'node:tls';
import { configError } from '../../config/environment.js';
import { messageOf } from '../../errors/fusion-error.js';
import { selfSigned } from './self-signed.js';

interface KeyPair {
  cert: string | Buffer;
  key: string | Buffer;
}

/** TLS is always on offer, because MariaDB's clients refuse to go without it from version 11.4. */
export async function secureContextOf(given: KeyPair | undefined): Promise<SecureContext> {
  const { cert, key } = given ?? selfSigned();
  try {
    if (!cert?.length || !key?.length) throw new Error('one of them is empty');
    return createSecureContext({ cert, key });
  } catch (cause) {
    const message = `--tls-cert and --tls-key must be a certificate and its unencrypted key, in PEM: ${messageOf(cause)}`;
    throw configError(message, { cause });
  }
}
