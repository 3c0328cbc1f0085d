import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { type AuthChallenge, NATIVE_PASSWORD } from '../../wire/handshake.js';

export const SHA2_PASSWORD = 'caching_sha2_password';

/** What the two ends of caching_sha2_password say to each other after the scramble. */
export const SHA2_STEP = { SEND_PUBLIC_KEY: 2, ACCEPTED: 3, SEND_PASSWORD: 4 } as const;

export function isScramblePlugin(plugin: string): boolean {
  return plugin === NATIVE_PASSWORD || plugin === SHA2_PASSWORD;
}

/** 20 printable bytes: some clients read the nonce as a C string. */
export function createNonce(): Buffer {
  return Buffer.from(randomBytes(15).toString('base64'));
}

/** A client's proof that it knows the password. */
export function scramble(password: string, { plugin, nonce }: AuthChallenge): Buffer {
  if (password === '') return Buffer.alloc(0);
  const algorithm = plugin === SHA2_PASSWORD ? 'sha256' : 'sha1';
  const hashed = digest(algorithm, password);
  const stored = digest(algorithm, hashed);
  return xor(hashed, plugin === SHA2_PASSWORD ? digest(algorithm, stored, nonce) : digest(algorithm, nonce, stored));
}

/** A server's proof that a self-signed certificate is its own. MariaDB's clients ask for it from version 11.4. */
export function certificateProof(password: string, nonce: Buffer, certificate: Buffer): string {
  const stored = digest('sha1', digest('sha1', password));
  return `\x01${digest('sha256', stored, nonce, digest('sha256', certificate)).toString('hex').toUpperCase()}`;
}

/** Takes the same time wherever the two differ, in length too. */
export function isSame(given: Buffer, expected: Buffer | string): boolean {
  return timingSafeEqual(digest('sha256', given), digest('sha256', expected));
}

export function xor(bytes: Buffer, key: Buffer): Buffer {
  return Buffer.from(bytes.map((byte, index) => byte ^ key.readUInt8(index % key.length)));
}

function digest(algorithm: string, ...parts: (string | Buffer)[]): Buffer {
  return parts.reduce((hash, part) => hash.update(part), createHash(algorithm)).digest();
}
