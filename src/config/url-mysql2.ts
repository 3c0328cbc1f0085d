// The options that mysql2 takes in a URL, by its names and with its JSON values, so that one URL serves both.
// A URL is often pasted from elsewhere, so it cannot choose how a password is sent or how values are escaped.
import { configError } from './environment.js';
import { isOptionsObject } from './given-options.js';
import { flag, integer, type Reader, SETTINGS } from './options.js';
import type { CheckedSettings } from './types.js';
import { readUrlSsl } from './url-ssl.js';

function such(description: string, isValid: (value: unknown) => boolean): Reader<unknown> {
  return (value, label) => {
    if (isValid(value)) return value;
    throw configError(`${label} must be ${description}.`);
  };
}

const isText = (value: unknown): value is string => typeof value === 'string' && value !== '';
const isDateType = (value: unknown): boolean => isText(value) && /^(DATE|DATETIME|TIMESTAMP)$/.test(value);
const count = (min: number): Reader<number> => integer(min, 2 ** 31 - 1);
const dateTypes = such('a list of DATE, DATETIME and TIMESTAMP', (list) => [list].flat().every(isDateType));
const zone = such('local, Z or an offset such as +02:00', (value) => /^(local|Z|[+-]\d\d:\d\d)$/.test(String(value)));

const CONNECTION_OPTIONS: Record<string, Reader<unknown>> = {
  connectTimeout: SETTINGS.connectTimeout.read,
  multipleStatements: flag,
  socketPath: such('a path', isText),
  enableKeepAlive: flag,
  keepAliveInitialDelay: count(0),
  connectAttributes: such(
    'a JSON object of strings',
    (all) => isOptionsObject(all) && Object.values(all).every(isText),
  ),
};

/** How a program's statements are sent and its rows are read. */
const PROGRAM_OPTIONS: Record<string, Reader<unknown>> = {
  // An unescaped + arrives as a space.
  timezone: (value, label) => zone(String(value).replace(/^ /, '+'), label),
  dateStrings: (value, label) => (Array.isArray(value) ? dateTypes : flag)(value, label),
  supportBigNumbers: flag,
  bigNumberStrings: flag,
  decimalNumbers: flag,
  jsonStrings: flag,
  typeCast: flag,
  rowsAsArray: flag,
  nestTables: (value, label) => (isText(value) ? value : flag(value, label)),
  namedPlaceholders: flag,
  stringifyObjects: flag,
  flags: such('names with commas between them, or a list of names', (names) => [names].flat().every(isText)),
  compress: flag,
  pipelining: (value, label) => (typeof value === 'number' ? count(0) : flag)(value, label),
  maxPreparedStatements: count(1),
  maxAllowedPacket: count(1),
  disableEval: flag,
  gracefulEnd: flag,
  trace: flag,
};

const READERS = { ...CONNECTION_OPTIONS, ...PROGRAM_OPTIONS };
/** Accepted and ignored, as by mysql2's single connections. */
const POOL_OPTIONS = [
  'connectionLimit',
  'maxIdle',
  'idleTimeout',
  'queueLimit',
  'waitForConnections',
  'resetOnRelease',
];

export const MYSQL2_URL_OPTIONS = ['ssl', ...Object.keys(READERS), ...POOL_OPTIONS];

/** `name` is one of `MYSQL2_URL_OPTIONS`. */
export function readMysql2Option(name: string, text: string): CheckedSettings {
  const label = `The URL option ${name}`;
  if (name === 'ssl') return readUrlSsl(jsonOrText(text), label);
  const read = READERS[name];
  return read ? { [name]: read(jsonOrText(text), label) } : {};
}

/** For the command line, which reads and prints rows in its own way. */
export function withoutProgramOptions<Given extends CheckedSettings>(settings: Given): Given {
  const kept = Object.entries(settings).filter(([name]) => !Object.hasOwn(PROGRAM_OPTIONS, name));
  return Object.fromEntries(kept) as Given;
}

function jsonOrText(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return text;
  }
}
