import { splitAddress } from './endpoint.js';
import { configError } from './environment.js';
import { isSettingName, readSettingText, SETTING_NAMES, SETTINGS, settingOfVariable } from './options.js';
import type { CheckedSettings, Driver, Settings } from './types.js';
import { MYSQL2_URL_OPTIONS, readMysql2Option } from './url-mysql2.js';

const SCHEME = /^([a-z][a-z\d+.-]*):\/\//i;
const OUR_SCHEMES = /^(?:singlestore(?:db)?|(?:singlestore(?:db)?\+)?(mysql|https?))$/;

/** A URL is often pasted from elsewhere, so it cannot choose a program to run or a page to sign in on. */
const NOT_IN_URLS: (keyof Settings)[] = ['httpPort', 'ssoBrowser', 'ssoUrl'];
/** Accepted and ignored, so that one URL serves this package and the Python SDK. */
const PYTHON_OPTIONS = ['pure_python', 'buffered', 'encoding_errors', 'interpolate_query_with_empty_args'];

const ESCAPES = 'In a user name or password, write @ as %40, # as %23, / as %2F, ? as %3F and % as %25.';

/** Reads `[scheme://][user[:password]@]host[:port][/database][?option=value&…]`. No error quotes a value. */
export function parseUrl(url: string, label = 'The connection URL'): CheckedSettings {
  const text = url.trim();
  const scheme = SCHEME.exec(text);
  const rest = text.slice(scheme?.[0].length);
  const [, authority = '', path = '', query = ''] = /^([^/?]*)(?:\/([^?]*))?(?:\?(.*))?$/s.exec(rest) ?? [];
  if (rest.includes('#')) throw configError(`${label} has an unescaped #. ${ESCAPES}`);
  const [server = '', credentials, ...extra] = authority.split('@').reverse();
  if (extra.length > 0) throw configError(`${label} has more than one @. ${ESCAPES}`);
  // An @ further on means that a / or ? in the password ended the address early.
  if (path.includes('@') || (credentials === undefined ? /:.*@/s.test(rest) : hasStrayAt(query))) {
    throw configError(`${label} has an unescaped /, ? or @ around its credentials. ${ESCAPES}`);
  }
  const database = decode(path.split('/')[0] ?? '', label);
  const settings = {
    ...(scheme?.[1] && readScheme(scheme[1], label)),
    ...(credentials && readCredentials(credentials, label)),
    ...readServer(server, label),
    ...(database && { database }),
    ...readQuery(query, label),
  };
  if (settings.ssl && settings.driver === 'http') throw configError(`${label} has ssl, so it needs https, not http.`);
  return settings;
}

/** After credentials, an @ may stand only in the value of an option, and only if all the options are known. */
function hasStrayAt(query: string): boolean {
  const isKnown = (key: string): boolean => MYSQL2_URL_OPTIONS.includes(key) || settingOfVariable(key) !== undefined;
  return query.includes('@') && !query.split('&').every((pair) => isKnown(splitAt(pair, '=')[0]));
}

function readScheme(scheme: string, label: string): Partial<Settings> {
  const match = OUR_SCHEMES.exec(scheme.toLowerCase());
  if (!match) {
    throw configError(
      `${label} has the scheme "${scheme}". Use mysql, singlestoredb or singlestore for the MySQL protocol, ` +
        'or http or https for the Data API.',
    );
  }
  return match[1] ? { driver: match[1] as Driver } : {};
}

function readCredentials(credentials: string, label: string): Partial<Settings> {
  const [user, password] = splitAt(credentials, ':');
  return {
    ...(user && { user: decode(user, label) }),
    ...(password !== undefined && { password: decode(password, label) }),
  };
}

function readServer(server: string, label: string): Partial<Settings> {
  const address = splitAddress(server);
  if (address) return address;
  throw configError(
    `${label} must name a server as host, host:port or [IPv6 address]:port, with a port from 1 to 65535. ${ESCAPES}`,
  );
}

function readQuery(query: string, label: string): CheckedSettings {
  const pairs = query.split('&').filter(Boolean);
  const options = pairs.map((pair) => readOption(pair, label));
  const fromSsl = options.find(({ ssl }) => ssl) ?? {};
  // Otherwise the order of the options would decide how safe the connection is.
  for (const [name, value] of options.flatMap((option) => Object.entries(option))) {
    if (name in fromSsl && Reflect.get(fromSsl, name) !== value) {
      throw configError(`${label} has ssl and another TLS option that disagrees with it. Keep one of them.`);
    }
  }
  return Object.assign({}, ...options);
}

function readOption(pair: string, label: string): CheckedSettings {
  const [escapedKey, value = ''] = splitAt(pair, '=');
  const key = decode(escapedKey, label);
  if (PYTHON_OPTIONS.includes(key.toLowerCase())) return {};
  // mysql2 reads a + as a space, which is how URLSearchParams writes one.
  if (MYSQL2_URL_OPTIONS.includes(key)) return readMysql2Option(key, decode(value.replaceAll('+', ' '), label));
  const name = settingOfVariable(key);
  if (name === undefined || NOT_IN_URLS.includes(name)) throw configError(describeUnknownOption(key, label));
  return readSettingText(name, decode(value, label), `The URL option ${key.toLowerCase()}`);
}

function describeUnknownOption(key: string, label: string): string {
  const spell = (name: keyof Settings): string => SETTINGS[name].variable.toLowerCase();
  const known = SETTING_NAMES.filter((name) => !NOT_IN_URLS.includes(name));
  const meant =
    isSettingName(key) && known.includes(key)
      ? spell(key)
      : MYSQL2_URL_OPTIONS.find((name) => name.toLowerCase() === key.toLowerCase().replaceAll('_', ''));
  const advice = meant
    ? `In a URL it is spelled ${meant}.`
    : `The options are ${known.map(spell).join(', ')}, and mysql2's ${MYSQL2_URL_OPTIONS.join(', ')}.`;
  return `${label} has the unknown option ${JSON.stringify(key)}. ${advice}`;
}

function splitAt(text: string, separator: string): [string, string?] {
  const at = text.indexOf(separator);
  return at < 0 ? [text] : [text.slice(0, at), text.slice(at + 1)];
}

function decode(text: string, label: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    throw configError(`${label} has a % that does not start a valid escape. ${ESCAPES}`);
  }
}
