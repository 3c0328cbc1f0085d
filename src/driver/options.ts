import { configError, readFlag } from '../config/environment.js';
import { type ResultsTypeName, readResultsType } from '../config/results-type.js';
import type { FusionOptions, RunOptions } from '../fusion/host.js';
import { core } from './mysql2/internals.js';

/** What fusion-sql adds to mysql2's connection options. */
export interface DriverOptions {
  fusion?: FusionOptions;
  /** False leaves all rows to mysql2's decoder. */
  accelerate?: boolean;
  /** Reads SingleStore's VECTOR as typed arrays and BSON as documents, and takes typed arrays as parameters. */
  extendedTypes?: boolean;
  /** How vectors travel under `extendedTypes`. Default: 'binary'. */
  vectorDataFormat?: 'binary' | 'json';
  nanAsNull?: boolean;
  infAsNull?: boolean;
  /** The default for this connection's statements. */
  resultsType?: ResultsTypeName;
  /** Run after each login, reset, change of user and USE WORKSPACE. A failure closes the connection. */
  setupStatements?: readonly string[];
}

/** What fusion-sql adds to the options of one statement. The signal and the listeners serve Fusion commands. */
export interface StatementExtras extends RunOptions {
  resultsType?: ResultsTypeName;
}

declare module 'mysql2' {
  interface ConnectionOptions extends DriverOptions {}
  interface QueryOptions extends StatementExtras {}
}

export interface DriverSettings extends Required<Omit<DriverOptions, 'resultsType'>> {
  fusionEnabled: boolean;
  arrowByDefault: boolean;
}

function readSwitch(name: string, value: unknown, fallback: boolean): boolean {
  if (value === undefined || value === null) return fallback;
  if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
  throw configError(`${name} must be true or false.`);
}

const FUSION_OPTIONS = Object.keys({
  token: true,
  baseUrl: true,
  organizationId: true,
  registry: true,
  enabled: true,
  localFiles: true,
  requestTimeoutMs: true,
  onProgress: true,
  onWarning: true,
} satisfies Record<keyof FusionOptions, true>);

/** Ignoring a misspelt `enabled`, `registry` or `localFiles` would allow what the program meant to forbid. */
function checkFusionOptions(fusion: FusionOptions): void {
  if (typeof fusion !== 'object') {
    throw configError('fusion must be an object. To turn Fusion off, give { enabled: false }.');
  }
  const unknown = Object.keys(fusion).find((name) => !FUSION_OPTIONS.includes(name));
  if (unknown !== undefined) {
    throw configError(`fusion.${unknown} is not an option. The options are ${FUSION_OPTIONS.join(', ')}.`);
  }
  if (fusion.registry !== undefined && typeof fusion.registry?.claims !== 'function') {
    throw configError('fusion.registry must be a Registry. For a list of handlers, give new Registry(handlers).');
  }
}

/** A URL's query may hold our options too, so it is read here, by mysql2's rules. */
function expandUrl(given: string | object): Record<string, unknown> {
  const { parseUrl } = core.ConnectionConfig;
  if (typeof given === 'string') return parseUrl(given);
  const options: Record<string, unknown> = {};
  // mysql2 reads inherited options too, and hidden ones such as knex's password.
  for (const name in given) options[name] = Reflect.get(given, name);
  for (const name of Object.getOwnPropertyNames(given)) options[name] = Reflect.get(given, name);
  const { uri, ...rest } = options;
  if (uri) for (const [name, value] of Object.entries(parseUrl(uri as string))) rest[name] ||= value;
  return { ...rest, ...(options.accelerate === false && { accelerate: false }) };
}

/** Takes our options out, because mysql2 warns about those it does not know. */
export function splitOptions<Options extends object>(given: string | Options): [Options, DriverSettings] {
  const {
    fusion,
    accelerate,
    extendedTypes,
    vectorDataFormat = 'binary',
    nanAsNull,
    infAsNull,
    resultsType,
    setupStatements = [],
    ...mysql2Options
  } = expandUrl(given) as DriverOptions;
  checkFusionOptions(fusion ?? {});
  if (!Array.isArray(setupStatements) || !setupStatements.every((sql) => typeof sql === 'string')) {
    throw configError('setupStatements must be an array of strings.');
  }
  if (vectorDataFormat !== 'binary' && vectorDataFormat !== 'json') {
    throw configError('vectorDataFormat must be binary or json.');
  }
  const rowShape = readResultsType(resultsType);
  if (rowShape === 'arrays') Object.assign(mysql2Options, { rowsAsArray: true });
  const settings: DriverSettings = {
    fusion: { ...fusion },
    fusionEnabled: readSwitch('fusion.enabled', fusion?.enabled ?? readFlag('FUSION_ENABLED'), true),
    accelerate: readSwitch('accelerate', accelerate, true),
    extendedTypes: readSwitch('extendedTypes', extendedTypes, false),
    vectorDataFormat,
    nanAsNull: readSwitch('nanAsNull', nanAsNull, false),
    infAsNull: readSwitch('infAsNull', infAsNull, false),
    arrowByDefault: rowShape === 'arrow',
    setupStatements,
  };
  return [mysql2Options as Options, settings];
}
