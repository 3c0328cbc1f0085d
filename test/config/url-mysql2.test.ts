import { createRequire } from 'node:module';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { chooseDatabase } from '../../src/cli/options/connection-settings.js';
import { resolveSettings } from '../../src/config/settings.js';
import { tlsPolicy } from '../../src/config/tls.js';
import { parseUrl } from '../../src/config/url.js';
import { startProxy } from '../../src/proxy.js';
import { useDatabase } from '../support/database.js';

const { ConnectionConfig } = createRequire(import.meta.url)('mysql2');
const database = useDatabase();
const [CA, OTHER_CA] = ['one', 'other'].map((name) => `-----BEGIN CERTIFICATE-----\n${name}+/`);
const withSsl = (ssl, host = 'db.test') => `mysql://${host}?${new URLSearchParams({ ssl: JSON.stringify(ssl) })}`;
const policyOf = (...given) => tlsPolicy(resolveSettings(...given));
const VERIFIED = { mode: 'required', verifyIdentity: true, options: { rejectUnauthorized: true } };

afterEach(() => vi.unstubAllEnvs());

test.each([
  'timezone=Z',
  'timezone=+02:00',
  'timezone=%2B02:00',
  'timezone=-05:30',
  'connectTimeout=2500',
  'multipleStatements=true',
  'socketPath=/run/my@sql.sock',
  'dateStrings=true',
  'dateStrings=["DATE"]',
  'supportBigNumbers=false',
  'nestTables=_',
  'nestTables=true',
  'pipelining=8',
  'keepAliveInitialDelay=0',
  'maxPreparedStatements=10',
])('%s means what it does to mysql2', (option) => {
  const url = `mysql://me@db.test/?${option}`;
  const [name] = option.split('=');
  expect(parseUrl(url)[name]).toEqual(new ConnectionConfig(url)[name]);
});

test('a pool’s options are ignored', () => {
  expect(parseUrl('db.test?connectionLimit=5&waitForConnections=true')).toEqual({ host: 'db.test' });
});

test.each([
  ['timezon=Z', /unknown option "timezon".*timezone/],
  ['date_strings=true', /spelled dateStrings/],
  ['SSL={}', /spelled ssl\./],
  ['constructor=1', /unknown option/],
  ['fusion={"enabled":false}', /unknown option/],
  ['enableCleartextPlugin=true', /unknown option/],
  ['noBackslashEscapes=true', /unknown option/],
  ['timezone=secret', /local, Z or an offset/],
  ['dateStrings=["secret"]', /DATE, DATETIME/],
  ['compress=secret', /compress must be true/],
  ['ssl', /JSON object/],
  ['ssl=null', /JSON object/],
  ['ssl={"key":"secret"', /JSON object/],
  ['ssl={"rejectUnauthorised":true}', /ssl\.rejectUnauthorised is not an option/],
  ['ssl={"required":false}', /ssl\.required is not an option/],
  ['ssl={"rejectUnauthorized":"secret"}', /must be true or false/],
  ['ssl={"rejectUnauthorized":0}', /must be true or false/],
  ['ssl={"ca":""}', /ssl\.ca must be a string/],
  ['ssl={"minVersion":"secret"}', /TLSv1\.3/],
  ['ssl={}&ssl_disabled=true', /disagrees/],
  ['ssl_verify_cert=false&ssl=true', /disagrees/],
  ['ssl={}&ssl={"rejectUnauthorized":false}', /disagrees/],
])('refuses ?%s', (query, message) => {
  expect(() => parseUrl(`db.test?${query}`)).toThrow(message);
  expect(() => parseUrl(`db.test?${query}`)).not.toThrow(/secret/);
});

describe('ssl in a URL', () => {
  test.each([true, {}, { rejectUnauthorized: true }])('%j verifies, on loopback too, whatever is beneath', (ssl) => {
    vi.stubEnv('SINGLESTOREDB_SSL_DISABLED', '1').stubEnv('SINGLESTOREDB_SSL_VERIFY_CERT', '0');
    for (const beneath of [undefined, false, { required: false, rejectUnauthorized: false }]) {
      expect(policyOf(withSsl(ssl, 'localhost'), { ssl: beneath })).toMatchObject(VERIFIED);
    }
  });

  test('holds for the proxy’s database too', async () => {
    const log = vi.fn();
    for (const query of ['timezone=Z', 'ssl=true']) {
      await (await startProxy({ url: `${database.url}?${query}`, log })).close();
    }
    expect(log.mock.calls).toEqual([[expect.stringMatching(/^warning: .*TLS/)]]);
  });

  test('false changes nothing', () => {
    expect(policyOf(withSsl(false))).toEqual(policyOf('db.test'));
  });

  test('is refused with http://', () => {
    expect(() => parseUrl('http://db.test?ssl=true')).toThrow(/needs https/);
  });

  test('turns a check off only if nothing else asks for it', () => {
    const url = withSsl({ rejectUnauthorized: false });
    const unverified = { mode: 'required', options: { rejectUnauthorized: false } };
    expect(policyOf(url)).toMatchObject(unverified);
    expect(policyOf(url, { ssl: { required: false } })).toMatchObject(unverified);
    for (const options of [{ sslVerifyCert: true }, { sslCa: CA }, { ssl: { rejectUnauthorized: true } }]) {
      expect(policyOf(url, options)).toMatchObject(VERIFIED);
    }
    const nameless = withSsl({ verifyIdentity: false });
    expect(policyOf(nameless)).toMatchObject({ ...VERIFIED, verifyIdentity: false });
    expect(policyOf(nameless, { sslVerifyIdentity: true })).toMatchObject(VERIFIED);
  });

  test.each([{}, { minVersion: 'TLSv1.2' }])('keeps its minimum version beside the option %j', (ssl) => {
    const url = withSsl({ minVersion: 'TLSv1.3' });
    expect(policyOf(url, { ssl }).options.minVersion).toBe('TLSv1.3');
    vi.stubEnv('SINGLESTOREDB_URL', url);
    expect(policyOf({ ssl }).options.minVersion).toBe('TLSv1.3');
  });

  test('keeps its minimum version beside --ssl', async () => {
    const saved = { flags: {}, passwords: [] };
    const { settings } = await chooseDatabase(withSsl({ minVersion: 'TLSv1.3' }), { ssl: true }, saved);
    expect(settings.ssl).toMatchObject({ minVersion: 'TLSv1.3' });
  });

  test('keeps the program’s CA, and the program’s ssl keeps the URL’s', () => {
    const url = withSsl({ minVersion: 'TLSv1.3' });
    expect(policyOf(url, { ssl: { ca: CA } }).options).toMatchObject({ ca: CA, minVersion: 'TLSv1.3' });
    vi.stubEnv('SINGLESTOREDB_URL', url);
    expect(policyOf('singlestore.com', { ssl: { ca: CA } }).options.ca).toBe(CA);
    vi.stubEnv('SINGLESTOREDB_URL', withSsl({ ca: [CA, OTHER_CA] }));
    expect(policyOf({ ssl: {} }).options.ca).toBe(`${CA}\n${OTHER_CA}`);
  });
});
