import { configError, readFlag } from '../config/environment.js';
import { keepingGuards, readFusionOption, refuseStrayGuards } from '../config/fusion-options.js';
import { type GivenOptions, optionsOf, readSwitch } from '../config/given-options.js';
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

/** A URL's query may hold our options too, so it is read here, by mysql2's rules. */
function expandUrl(given: string | object): GivenOptions {
  const { parseUrl } = core.ConnectionConfig;
  if (typeof given === 'string') return parseUrl(given);
  const options = optionsOf(given);
  const { uri, ...rest } = options;
  const { fusion, ...inUrl }: GivenOptions = uri ? parseUrl(uri as string) : {};
  for (const [name, value] of Object.entries(inUrl)) rest[name] ||= value;
  if (fusion !== undefined) {
    const weaker = readFusionOption(fusion as FusionOptions);
    rest.fusion = keepingGuards(weaker, readFusionOption((rest.fusion as FusionOptions) ?? weaker));
  }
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
  refuseStrayGuards(mysql2Options);
  const { enabled = readFlag('FUSION_ENABLED'), ...sessionOptions } = readFusionOption(fusion);
  if (!Array.isArray(setupStatements) || !setupStatements.every((sql) => typeof sql === 'string')) {
    throw configError('setupStatements must be an array of strings.');
  }
  if (vectorDataFormat !== 'binary' && vectorDataFormat !== 'json') {
    throw configError('vectorDataFormat must be binary or json.');
  }
  const rowShape = readResultsType(resultsType);
  if (rowShape === 'arrays') Object.assign(mysql2Options, { rowsAsArray: true });
  const settings: DriverSettings = {
    fusion: sessionOptions,
    fusionEnabled: enabled ?? true,
    accelerate: readSwitch('accelerate', accelerate) ?? true,
    extendedTypes: readSwitch('extendedTypes', extendedTypes) ?? false,
    vectorDataFormat,
    nanAsNull: readSwitch('nanAsNull', nanAsNull) ?? false,
    infAsNull: readSwitch('infAsNull', infAsNull) ?? false,
    arrowByDefault: rowShape === 'arrow',
    setupStatements,
  };
  return [mysql2Options as Options, settings];
}
