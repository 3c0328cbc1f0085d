import { readFileSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { managementSettings } from '../../src/config/management.js';
import { SETTINGS } from '../../src/config/options.js';
import { resolveSettings } from '../../src/config/settings.js';
import { tlsPolicy } from '../../src/config/tls.js';
import { getDefaults, resetDefaults, setDefaults, withDefaults } from '../../src/promise.js';
import { jwtOf } from '../connect/support.js';

function setVariables(variables) {
  for (const [name, value] of Object.entries(variables)) vi.stubEnv(`SINGLESTOREDB_${name}`, value);
}

afterEach(() => {
  vi.unstubAllEnvs();
  resetDefaults();
});

describe('precedence', () => {
  test('the URL beats options, then scoped defaults, defaults and the environment', () => {
    const database = (...given) => resolveSettings(...given).database;
    setVariables({ DATABASE: 'variable' });
    expect(database()).toBe('variable');
    setDefaults({ database: 'default' });
    expect(database()).toBe('default');
    withDefaults({ database: 'scope' }, () => {
      expect(database()).toBe('scope');
      expect(database('db.test', { database: 'option' })).toBe('option');
      expect(database('db.test/url', { database: 'option' })).toBe('url');
      expect(database({ host: 'db.test/url', database: 'option' })).toBe('url');
    });
  });

  test('SINGLESTOREDB_URL beats single variables and yields to options', () => {
    setVariables({ URL: 'me:pw@db.test/shop', USER: 'other', PORT: '7' });
    expect(resolveSettings({ database: 'mine' })).toMatchObject({ user: 'me', port: 7, database: 'mine' });
  });

  test('the password in one URL never goes to another host', () => {
    setVariables({ URL: 'me:pw@first.test?ssl_disabled=1' });
    const elsewhere = [resolveSettings('second.test'), withDefaults({ host: 'second.test' }, resolveSettings)];
    setVariables({ HOST: 'second.test' });
    for (const { host, password, sslDisabled } of [...elsewhere, resolveSettings()]) {
      expect([host, password, sslDisabled]).toEqual(['second.test', undefined, false]);
    }
  });

  test('the port and the transport follow the scheme', () => {
    const place = (url) => ['driver', 'port'].map((name) => resolveSettings(url)[name]).join(' ');
    const urls = ['db.test', 'singlestoredb://db.test', 'mysql://db.test', 'http://db.test', 'https://db.test:9'];
    expect(urls.map(place)).toEqual(['mysql 3306', 'mysql 3306', 'mysql 3306', 'http 80', 'https 9']);
    setVariables({ DRIVER: 'https', HTTP_PORT: '8443' });
    expect(urls.map(place)).toEqual(['https 8443', 'https 8443', 'mysql 3306', 'http 8443', 'https 9']);
  });

  test('the placeholder host stands for SINGLESTOREDB_URL', () => {
    expect(() => resolveSettings('singlestore.com')).toThrow(/names no server yet/);
    setVariables({ URL: 'db.test' });
    expect(resolveSettings('singlestore.com')).toMatchObject({ host: 'db.test', trackEnv: true });
  });

  test('an empty variable is unset, and a bad one can be overridden', () => {
    setVariables({ PORT: '', RESULTS_TYPE: 'pandas' });
    expect(resolveSettings({ resultsType: 'arrow' })).toMatchObject({ port: 3306, resultsType: 'arrow' });
  });
});

describe('defaults', () => {
  test('can be read, set and taken back', () => {
    setVariables({ CONNECT_TIMEOUT: '3' });
    setDefaults({ connectTimeout: 50, dateStrings: true, url: 'first.test' });
    expect(getDefaults()).toMatchObject({ connectTimeout: 50, dateStrings: true, url: 'first.test' });
    setDefaults({ connectTimeout: undefined, host: 'second.test' });
    expect(resolveSettings()).toMatchObject({ connectTimeout: 3000, dateStrings: true, host: 'second.test' });
    resetDefaults();
    expect(getDefaults().host).toBe('127.0.0.1');
  });

  test('a scope follows its own work across awaits, and nothing beside it', async () => {
    const later = async () => {
      await setImmediate();
      return [getDefaults().user, getDefaults().database];
    };
    const seen = await Promise.all([
      withDefaults({ user: 'a', database: 'outer' }, () => withDefaults({ database: 'inner' }, later)),
      withDefaults({ user: 'b' }, later),
      later(),
    ]);
    expect(seen).toEqual([
      ['a', 'inner'],
      ['b', undefined],
      [undefined, undefined],
    ]);
  });

  test('a bad value changes nothing', () => {
    expect(() => setDefaults({ user: 'me', port: -1 })).toThrow(/port/);
    expect(getDefaults().user).toBeUndefined();
  });
});

test.each(Object.entries({ dicts: 'objects', namedtuples: 'objects', Tuples: 'arrays', pyarrow: 'arrow' }))(
  'the results type %s means %s',
  (name, resultsType) => expect(resolveSettings(`db.test?results_type=${name}`)).toMatchObject({ resultsType }),
);

test.each([
  [{ port: 1.5 }, 'The option port must be a whole number from 1 to 65535.'],
  [{ password: 1234 }, 'The option password must be a string.'],
  [{ driver: 'odbc' }, 'The option driver must be one of mysql, http, https.'],
  [{ resultsType: 'constructor' }, /resultsType must be one of objects, arrays, arrow, dicts, namedtuples, tuples/],
  [{ ssl_ca: 'file' }, 'The option ssl_ca is spelled sslCa.'],
  [{ credentialType: 'jwt' }, /no token/],
  [42, 'The options must be an object.'],
])('the options %j are refused', (options, message) => expect(() => resolveSettings(options)).toThrow(message));

test.each([
  [{ CONNECT_TIMEOUT: '0' }, 'SINGLESTOREDB_CONNECT_TIMEOUT must be a whole number of seconds from 1 to 31536000.'],
  [{ LOCAL_INFILE: 'sure' }, /^SINGLESTOREDB_LOCAL_INFILE must be true/],
  [{ URL: 'me:a#b@db.test' }, /^SINGLESTOREDB_URL has an unescaped #/],
])('the variables %j are refused', (variables, message) => {
  setVariables(variables);
  expect(() => resolveSettings()).toThrow(message);
});

test.each([
  [{ sslCa: '/no/such/file' }, /ssl_ca file cannot be read.*ENOENT/],
  [{ sslCa: fileURLToPath(new URL('../../package.json', import.meta.url)) }, /not in PEM form/],
  [{ sslCipher: 'nonsense' }, /ssl_cipher cannot be used/],
])('the TLS settings %j are refused', (options, message) => {
  expect(() => tlsPolicy(resolveSettings('db.test', options))).toThrow(message);
});

describe('the management token', () => {
  const local = { baseUrl: 'http://127.0.0.1:1' };

  test('is the option, else the variable, else a JWT in the URL', async () => {
    const jwt = jwtOf();
    setVariables({ URL: 'me:ordinary@db.test' });
    await expect(managementSettings(local).token()).rejects.toThrow(/SINGLESTOREDB_MANAGEMENT_TOKEN/);
    setVariables({ URL: `me:${jwt}@db.test` });
    expect(await managementSettings(local).token()).toBe(jwt);
    setVariables({ MANAGEMENT_TOKEN: 'variable\n' });
    expect(await managementSettings(local).token()).toBe('variable');
    expect(await managementSettings({ ...local, token: async () => 'option' }).token()).toBe('option');
  });

  test('is withheld from a remote http:// URL if it is a JWT', async () => {
    await expect(managementSettings({ baseUrl: 'http://api.test', token: jwtOf() }).token()).rejects.toThrow(/TLS/);
  });
});

test('the manual lists every setting under its two names', () => {
  const page = readFileSync(new URL('../../docs/configuration.md', import.meta.url), 'utf8');
  for (const [name, { variable }] of Object.entries(SETTINGS))
    expect(page).toContain(`| \`${name}\` | \`${variable}\` |`);
});
