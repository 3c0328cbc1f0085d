import { AsyncLocalStorage } from 'node:async_hooks';
import { readVariable } from './environment.js';
import { checkOptions, overlay, readEnvironment } from './options.js';
import type { CheckedSettings, Settings, SettingsInput } from './types.js';

const BUILT_IN = {
  host: '127.0.0.1',
  driver: 'mysql',
  charset: 'utf8mb4',
  connectTimeout: 10_000,
  autocommit: true,
  localInfile: false,
  multipleStatements: false,
  clientFoundRows: false,
  sslDisabled: false,
  ssoUrl: 'https://portal.singlestore.com/engine-sso',
  ssoTimeout: 60_000,
  trackEnv: false,
  extendedTypes: true,
  vectorDataFormat: 'binary',
  resultsType: 'objects',
  parseJson: true,
  nanAsNull: false,
  infAsNull: false,
  debugQueries: false,
  debugConnection: false,
} satisfies Partial<Settings>;

export type Defaults = CheckedSettings & Pick<Settings, keyof typeof BUILT_IN>;

let programDefaults: CheckedSettings = {};
const scopes = new AsyncLocalStorage<CheckedSettings[]>();

/** What the program has set, the weakest first. */
export function defaultLayers(): CheckedSettings[] {
  return [programDefaults, ...(scopes.getStore() ?? [])];
}

/** Fills in what is not settled from the environment, and then from the built-in values. */
export function completeSettings(settled: CheckedSettings): Defaults {
  return { ...BUILT_IN, ...readEnvironment(settled), ...settled };
}

/** The defaults in force here. A URL among them is returned as it was given. */
export function getDefaults(): Defaults {
  const url = readVariable('HOST') ? undefined : readVariable('URL');
  return completeSettings(overlay(url ? { url } : {}, ...defaultLayers()));
}

/** Changes the defaults of the whole program. `undefined` takes one back. */
export function setDefaults(options: SettingsInput): void {
  const changed = checkOptions(options);
  const replacesAddress = changed.url !== undefined || changed.host !== undefined;
  const replaced = [...Object.keys(options), ...(replacesAddress ? ['url', 'host'] : [])];
  const kept = Object.entries(programDefaults).filter(([name]) => !replaced.includes(name));
  programDefaults = { ...Object.fromEntries(kept), ...changed };
}

export function resetDefaults(): void {
  programDefaults = {};
}

/** Overrides defaults for `work` and all that it starts, and for nothing that runs beside it. */
export function withDefaults<Result>(options: SettingsInput, work: () => Result): Result {
  return scopes.run([...(scopes.getStore() ?? []), checkOptions(options)], work);
}
