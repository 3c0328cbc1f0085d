import fc from 'fast-check';
import { expect, test } from 'vitest';
import { endpointAddress, isLoopback } from '../../src/config/endpoint.js';
import { parseUrl } from '../../src/config/url.js';
import { fuzzOptions } from '../support/fuzz.js';

test.each([
  ['db.test', { host: 'db.test' }],
  ['me:pw@db.test:3307/shop/more', { user: 'me', password: 'pw', host: 'db.test', port: 3307, database: 'shop' }],
  ['singlestore://me:@db.test', { user: 'me', password: '', host: 'db.test' }],
  ['SingleStoreDB://:a+b:c@db.test/', { password: 'a+b:c', host: 'db.test' }],
  ['singlestoredb+https://[::1]:8443', { driver: 'https', host: '::1', port: 8443 }],
  [' mysql://db.test/caf%C3%A9\n', { driver: 'mysql', host: 'db.test', database: 'café' }],
  ['http://db.test?Port=1&port=2&pure_python=1', { driver: 'http', host: 'db.test', port: 2 }],
  ['db.test?connect_timeout=3&multi_statements=Y', { host: 'db.test', connectTimeout: 3000, multipleStatements: true }],
  ['db.test?user=me@example.test', { host: 'db.test', user: 'me@example.test' }],
  ['me@db.test?password=a@b', { host: 'db.test', user: 'me', password: 'a@b' }],
])('reads %j', (url, settings) => expect(parseUrl(url)).toEqual(settings));

test('any user and password work when escaped', () => {
  const text = fc.string({ unit: 'grapheme', minLength: 1 });
  fc.assert(
    fc.property(text, text, (user, password) => {
      const url = `mysql://${encodeURIComponent(user)}:${encodeURIComponent(password)}@db.test`;
      expect(parseUrl(url)).toEqual({ driver: 'mysql', host: 'db.test', user, password });
    }),
    fuzzOptions(200),
  );
});

test.each([
  'top@secret',
  'top#secret',
  'top/secret',
  'top%secret',
  'top?secret',
  '123/secret',
  '1?secret=x',
  'a@top/secret',
  'a@top?secret=x',
])('the unescaped password %s gets advice, and is not quoted', (password) => {
  const attempt = () => parseUrl(`mysql://me:${password}@db.test/shop`);
  expect(attempt).toThrow(/write @ as %40, # as %23, \/ as %2F/);
  expect(attempt).not.toThrow(/top|secret/);
});

test.each([
  ['postgres://db.test', /scheme "postgres".*mysql.*https/],
  ['', /must name a server/],
  ['db.test:0', /port from 1 to 65535/],
  ['db.test:65536', /port from 1 to 65535/],
  ['db.test?colour=red', /unknown option "colour".*ssl_ca/],
  ['db.test?sslCa=x', /spelled ssl_ca/],
  ['db.test?sso_browser=program', /unknown option/],
  ['db.test?sso_url=page', /unknown option/],
  ['db.test?autocommit=maybe', /URL option autocommit must be true \(1, t, .*\) or false/],
])('refuses %j', (url, message) => expect(() => parseUrl(url)).toThrow(message));

test('loopback is known by its name alone', () => {
  const loopback = ['localhost', 'LOCALHOST.', '127.0.0.1', '127.9.9.9', '::1', '0:0:0:0:0:0:0:1', '::ffff:127.0.0.1'];
  const others = ['localhost.example.test', '127.0.0.1.example.test', '192.0.2.1', '::', '::ffff:192.0.2.1', ''];
  expect([...loopback, ...others].filter(isLoopback)).toEqual(loopback);
});

test('an endpoint without a port has the standard one, unless it is a local stand-in', () => {
  expect(['db.test', 'db.test:3333', '127.0.0.1'].map((endpoint) => endpointAddress(endpoint, 7).port)).toEqual([
    3306, 3333, 7,
  ]);
});
