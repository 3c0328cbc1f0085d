import { createSecureContext, type SecureContext } from 'node:tls';
import { checkedKeyPair, type KeyPair } from '../../config/listening.js';
import { selfSigned } from './self-signed.js';

/** TLS is always on offer, because MariaDB's clients refuse to go without it from version 11.4. */
export async function secureContextOf(given: KeyPair | undefined): Promise<SecureContext> {
  return createSecureContext(checkedKeyPair(given ?? selfSigned()));
}
