import { createPrivateKey, X509Certificate } from 'node:crypto';
import { expect, test } from 'vitest';
import { selfSigned } from '../../src/proxy/client/self-signed.js';

test.each([
  ['2026-03-04T05:06:07.890Z', 'Mar  4 05:06:07 2026 GMT', 'Mar  1 05:06:07 2036 GMT'],
  ['2045-01-01T00:00:00.000Z', 'Jan  1 00:00:00 2045 GMT', 'Dec 30 00:00:00 2054 GMT'],
])('OpenSSL accepts a certificate that was made at %s', (now, from, to) => {
  const { cert, key } = selfSigned(new Date(now));
  const read = new X509Certificate(cert);
  expect([read.verify(read.publicKey), read.checkPrivateKey(createPrivateKey(key))]).toEqual([true, true]);
  expect([read.subject, read.issuer]).toEqual(Array(2).fill('CN=fusion-sql proxy'));
  expect([read.subjectAltName, read.validFrom, read.validTo]).toEqual([
    'DNS:localhost, IP Address:127.0.0.1',
    from,
    to,
  ]);
});
