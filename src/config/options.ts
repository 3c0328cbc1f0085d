import { configError, parseFlag, readVariable, VARIABLE_PREFIX } from './environment.js';
import { type Guards, keepingGuards, readFusionOption, refuseStrayGuards } from './fusion-options.js';
import { optionsOf } from './given-options.js';
import { readResultsType } from './results-type.js';
import type { CheckedSettings, Settings, SettingsInput } from './types.js';

/** Errors name the setting and what it takes, but never the value: it may be a piece of a password. */
export type Reader<Value> = (value: unknown, label: string) => Value;

interface Setting<Value> {
  /** The variable without its prefix. In lower case it is the URL option. */
  variable: string;
  read: Reader<Value>;
  /** For the variable and the URL, where they differ from the option. */
  readText?: Reader<Value>;
}

const text: Reader<string> = (value, label) => {
  if (typeof value !== 'string') throw configError(`${label} must be a string.`);
  return value;
};

export const flag: Reader<boolean> = (value, label) => parseFlag(String(value), label);

export function integer(min: number, max: number, unit = ''): Reader<number> {
  return (value, label) => {
    const number = /^\s*\d+\s*$/.test(String(value)) ? Number(value) : Number.NaN;
    if (number >= min && number <= max) return number;
    throw configError(`${label} must be a whole number${unit} from ${min} to ${max}.`);
  };
}

function oneOf<const Value extends string>(values: Value[]): Reader<Value> {
  return (value, label) => {
    const word = String(value).trim().toLowerCase();
    const choice = values.find((known) => known === word);
    if (choice) return choice;
    throw configError(`${label} must be one of ${values.join(', ')}.`);
  };
}

const YEAR_IN_SECONDS = 31_536_000;
const port = integer(1, 65535);
const seconds = integer(1, YEAR_IN_SECONDS, ' of seconds');
const duration: Omit<Setting<number>, 'variable'> = {
  read: integer(1, YEAR_IN_SECONDS * 1000, ' of milliseconds'),
  readText: (value, label) => seconds(value, label) * 1000,
};

export const SETTINGS: { [Name in keyof Settings]: Setting<Settings[Name]> } = {
  host: { variable: 'HOST', read: text },
  port: { variable: 'PORT', read: port },
  httpPort: { variable: 'HTTP_PORT', read: port },
  user: { variable: 'USER', read: text },
  password: { variable: 'PASSWORD', read: text },
  database: { variable: 'DATABASE', read: text },
  driver: { variable: 'DRIVER', read: oneOf(['mysql', 'http', 'https']) },
  charset: { variable: 'CHARSET', read: text },
  connectTimeout: { variable: 'CONNECT_TIMEOUT', ...duration },
  autocommit: { variable: 'AUTOCOMMIT', read: flag },
  localInfile: { variable: 'LOCAL_INFILE', read: flag },
  multipleStatements: { variable: 'MULTI_STATEMENTS', read: flag },
  clientFoundRows: { variable: 'CLIENT_FOUND_ROWS', read: flag },
  sslDisabled: { variable: 'SSL_DISABLED', read: flag },
  sslCa: { variable: 'SSL_CA', read: text },
  sslCert: { variable: 'SSL_CERT', read: text },
  sslKey: { variable: 'SSL_KEY', read: text },
  sslVerifyCert: { variable: 'SSL_VERIFY_CERT', read: flag },
  sslVerifyIdentity: { variable: 'SSL_VERIFY_IDENTITY', read: flag },
  sslCipher: { variable: 'SSL_CIPHER', read: text },
  tlsSniServername: { variable: 'TLS_SNI_SERVERNAME', read: text },
  credentialType: { variable: 'CREDENTIAL_TYPE', read: oneOf(['password', 'jwt', 'browser_sso']) },
  ssoBrowser: { variable: 'SSO_BROWSER', read: text },
  ssoUrl: { variable: 'SSO_URL', read: text },
  ssoTimeout: { variable: 'SSO_TIMEOUT', ...duration },
  trackEnv: { variable: 'TRACK_ENV', read: flag },
  extendedTypes: { variable: 'ENABLE_EXTENDED_DATA_TYPES', read: flag },
  vectorDataFormat: { variable: 'VECTOR_DATA_FORMAT', read: oneOf(['binary', 'json']) },
  resultsType: { variable: 'RESULTS_TYPE', read: (value, label) => readResultsType(String(value), label) },
  parseJson: { variable: 'PARSE_JSON', read: flag },
  nanAsNull: { variable: 'NAN_AS_NULL', read: flag },
  infAsNull: { variable: 'INF_AS_NULL', read: flag },
  programName: { variable: 'PROGRAM_NAME', read: text },
  debugQueries: { variable: 'DEBUG_QUERIES', read: flag },
  debugConnection: { variable: 'DEBUG_CONNECTION', read: flag },
};

export const SETTING_NAMES = Object.keys(SETTINGS) as (keyof Settings)[];

export function isSettingName(name: string): name is keyof Settings {
  return Object.hasOwn(SETTINGS, name);
}

/** The setting that a variable or URL option stands for, in any case. */
export function settingOfVariable(variable: string): keyof Settings | undefined {
  return SETTING_NAMES.find((name) => SETTINGS[name].variable === variable.toUpperCase());
}

export function readSettingText(name: keyof Settings, value: string, label: string): Partial<Settings> {
  const { read, readText = read } = SETTINGS[name];
  return { [name]: readText(value, label) };
}

/** Checks our settings and drops the unset ones. Other options are the driver's, and pass through. */
export function checkOptions(options: SettingsInput): CheckedSettings {
  if (typeof options !== 'object' || options === null) throw configError('The options must be an object.');
  const checked: Record<string, unknown> = {};
  const given = optionsOf(options);
  refuseStrayGuards(given);
  for (const [name, value] of Object.entries(given)) {
    if (value === undefined || value === null) continue;
    const label = `The option ${name}`;
    if (isSettingName(name)) checked[name] = SETTINGS[name].read(value, label);
    else if (name === 'url' || name === 'uri') checked.url = text(value instanceof URL ? value.href : value, label);
    else if (name === 'fusion') checked.fusion = readFusionOption(value);
    else if (settingOfVariable(name)) throw configError(`${label} is spelled ${settingOfVariable(name)}.`);
    else checked[name] = value;
  }
  return checked;
}

/** Later layers win. */
export function overlay(...layers: (CheckedSettings & { fusion?: Guards })[]): CheckedSettings {
  const merged: CheckedSettings & { fusion?: Guards } = {};
  for (const layer of layers) {
    Object.assign(merged, layer, layer.fusion && { fusion: keepingGuards(merged.fusion, layer.fusion) });
  }
  return merged;
}

/** Skips what is already settled, so that a variable meant for another program can be overridden. */
export function readEnvironment(settled: CheckedSettings): CheckedSettings {
  const found: CheckedSettings = {};
  for (const name of SETTING_NAMES) {
    const { variable } = SETTINGS[name];
    const value = name in settled ? undefined : readVariable(variable);
    if (value !== undefined) Object.assign(found, readSettingText(name, value, VARIABLE_PREFIX + variable));
  }
  return found;
}
