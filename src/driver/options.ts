import { configError, readFlag } from '../config/environment.js';
import { keepingGuards, readFusionOption, refuseStrayGuards } from '../config/fusion-options.js';
import { type GivenOptions, readableOptionsOf, readSwitch } from '../config/given-options.js';
import { type ResultsTypeName, readResultsType } from '../config/results-type.js';
import type { FusionOptions, RunOptions } from '../engine/run/host.js';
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

/** What fusion-sql adds to the options of one statement. The signal cancels any statement. */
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
  /** A program that sets mysql2's `trace` gets mysql2's stacks. */
  lateStacks: boolean;
}

/**
 * Makes `copy` fall back to `given` for options that it lacks. mysql2 warns only about unknown own properties, so it
 * does not see ours, and getters on the original still run when they would with plain mysql2.
 */
function withFallback(given: string | object, copy: object): GivenOptions {
  const get = (_: object, name: string | symbol): unknown =>
    name === 'uri' ? undefined : Reflect.get(Object(given), name);
  return Object.setPrototypeOf(copy, new Proxy({}, { get }));
}

/** A URL's query may hold our options too, so it is read here, by mysql2's rules. */
function expandUrl(given: string | object): GivenOptions {
  const { parseUrl } = core.ConnectionConfig;
  if (typeof given === 'string') return parseUrl(given);
  const { uri, ...own } = given as GivenOptions;
  const options = withFallback(given, own);
  const isUnaccelerated = options.accelerate === false;
  const { fusion, ...inUrl }: GivenOptions = uri ? parseUrl(uri as string) : {};
  for (const [name, value] of Object.entries(inUrl)) options[name] ||= value;
  if (fusion !== undefined) {
    const weaker = readFusionOption(fusion as FusionOptions);
    options.fusion = keepingGuards(weaker, readFusionOption((options.fusion as FusionOptions) ?? weaker));
  }
  if (isUnaccelerated) options.accelerate = false;
  return options;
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
  refuseStrayGuards({ ...(typeof given === 'object' && readableOptionsOf(given)), ...mysql2Options });
  const { enabled = readFlag('FUSION_ENABLED'), ...sessionOptions } = readFusionOption(fusion);
  if (!Array.isArray(setupStatements) || !setupStatements.every((sql) => typeof sql === 'string')) {
    throw configError('setupStatements must be an array of strings.');
  }
  if (vectorDataFormat !== 'binary' && vectorDataFormat !== 'json') {
    throw configError('vectorDataFormat must be binary or json.');
  }
  const rowShape = readResultsType(resultsType);
  if (rowShape === 'arrays') Object.assign(mysql2Options, { rowsAsArray: true });
  const options = withFallback(given, mysql2Options);
  const isAccelerated = readSwitch('accelerate', accelerate) ?? true;
  const settings: DriverSettings = {
    fusion: sessionOptions,
    fusionEnabled: enabled ?? true,
    accelerate: isAccelerated,
    extendedTypes: readSwitch('extendedTypes', extendedTypes) ?? false,
    vectorDataFormat,
    nanAsNull: readSwitch('nanAsNull', nanAsNull) ?? false,
    infAsNull: readSwitch('infAsNull', infAsNull) ?? false,
    arrowByDefault: rowShape === 'arrow',
    lateStacks: isAccelerated && options.trace === undefined,
    setupStatements,
  };
  return [options as Options, settings];
}
