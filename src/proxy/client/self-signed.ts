// Node signs but cannot write a certificate, and the libraries that can bring over twenty packages. The layout is that
// of RFC 5280, section 4.1.
import { generateKeyPairSync, randomBytes, sign, X509Certificate } from 'node:crypto';

const TEN_YEARS_MS = 10 * 365 * 24 * 60 * 60 * 1000;

const TAG = { integer: 0x02, bits: 0x03, octets: 0x04, oid: 0x06, text: 0x0c, sequence: 0x30, set: 0x31 };
const TIME_TAG = { twoDigitYear: 0x17, fourDigitYear: 0x18 };
const FIELD_TAG = { version: 0xa0, extensions: 0xa3, dnsName: 0x82, ipAddress: 0x87 };

/** One DER value of less than 64 KiB. */
function der(tag: number, ...parts: Buffer[]): Buffer {
  const content = Buffer.concat(parts);
  const { length } = content;
  const lengthBytes = length < 0x80 ? [length] : length < 0x100 ? [0x81, length] : [0x82, length >> 8, length & 0xff];
  return Buffer.concat([Buffer.of(tag, ...lengthBytes), content]);
}

const sequence = (...parts: Buffer[]): Buffer => der(TAG.sequence, ...parts);
const oid = (hex: string): Buffer => der(TAG.oid, Buffer.from(hex, 'hex'));

const ECDSA_WITH_SHA256 = sequence(oid('2a8648ce3d040302'));
const COMMON_NAME = oid('550403');
const SUBJECT_ALT_NAME = oid('551d11');
const VERSION_3 = der(FIELD_TAG.version, der(TAG.integer, Buffer.of(2)));

function time(date: Date): Buffer {
  const text = date.toISOString().replace(/[-:T]|\.\d+/g, '');
  return date.getUTCFullYear() < 2050
    ? der(TIME_TAG.twoDigitYear, Buffer.from(text.slice(2)))
    : der(TIME_TAG.fourDigitYear, Buffer.from(text));
}

/** A new key, and its certificate for localhost and 127.0.0.1, in PEM. */
export function selfSigned(now = new Date()): { cert: string; key: string } {
  const { publicKey, privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  const name = sequence(der(TAG.set, sequence(COMMON_NAME, der(TAG.text, Buffer.from('fusion-sql proxy')))));
  const hosts = sequence(
    der(FIELD_TAG.dnsName, Buffer.from('localhost')),
    der(FIELD_TAG.ipAddress, Buffer.of(127, 0, 0, 1)),
  );
  // The first byte keeps the number positive and free of padding.
  const serialNumber = der(TAG.integer, Buffer.of(1), randomBytes(15));
  const signed = sequence(
    VERSION_3,
    serialNumber,
    ECDSA_WITH_SHA256,
    name,
    sequence(time(now), time(new Date(now.getTime() + TEN_YEARS_MS))),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
    der(FIELD_TAG.extensions, sequence(sequence(SUBJECT_ALT_NAME, der(TAG.octets, hosts)))),
  );
  const signature = der(TAG.bits, Buffer.of(0), sign('sha256', signed, privateKey));
  return {
    cert: new X509Certificate(sequence(signed, ECDSA_WITH_SHA256, signature)).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}
