// Every entry reads its Fusion options here. A guard that was misspelt, misplaced or malformed is never ignored,
// because that would allow what the program meant to forbid.
import { configError } from './environment.js';
import { type GivenOptions, isOptionsObject, knownOptions, readSwitch } from './given-options.js';

export type LocalAccess = { root: string } | { refusal: string };

export interface Guards {
  registry?: unknown;
  enabled?: boolean;
  localFiles?: LocalAccess | false;
}

export type Checked<Options> = Options & { localFiles?: LocalAccess };

const GUARDS = ['registry', 'enabled', 'localFiles'] as const;
const FUSION_OPTIONS = [
  'token',
  'baseUrl',
  'organizationId',
  ...GUARDS,
  'requestTimeoutMs',
  'waitTimeoutMs',
  'onProgress',
  'onWarning',
];
const NO_LOCAL_FILES = 'Local files may not be used here: the localFiles option allows none.';

/** The `fusion` option of a connection, a pool or the proxy. */
export function readFusionOption<Options extends Guards>(fusion: Options | null | undefined): Checked<Options> {
  if (!isOptionsObject(fusion ?? {})) {
    throw configError('fusion must be an object. To turn Fusion off, give { enabled: false }.');
  }
  return readFusionOptions(fusion ?? ({} as Options), [], 'fusion.');
}

/** A checked copy. `others` are the names that this entry takes beside those of the `fusion` option. */
export function readFusionOptions<Options extends Guards>(
  given: Options,
  others: readonly string[],
  prefix = '',
): Checked<Options> {
  const options = knownOptions(given, [...FUSION_OPTIONS, ...others], prefix);
  if (options.registry !== undefined && !isRegistry(options.registry)) {
    throw configError(`${prefix}registry must be a Registry. For a list of handlers, give new Registry(handlers).`);
  }
  if ('enabled' in options) options.enabled = readSwitch(`${prefix}enabled`, options.enabled);
  if (options.localFiles !== undefined) options.localFiles = readLocalAccess(options.localFiles, `${prefix}localFiles`);
  return options as Checked<Options>;
}

/** A stronger `fusion` option replaces a weaker one, but keeps each guard about which it says nothing. */
export function keepingGuards<Options extends Guards>(weaker: Options | undefined, stronger: Options): Options {
  const kept = GUARDS.filter((name) => stronger[name] === undefined && weaker?.[name] !== undefined);
  return { ...stronger, ...Object.fromEntries(kept.map((name) => [name, weaker?.[name]])) };
}

/** Among a connection's options, unknown names are mysql2's to judge, unless one was plainly meant as a guard. */
export function refuseStrayGuards(options: GivenOptions): void {
  for (const [name, value] of Object.entries(options)) {
    if (name === 'fusion' || value === undefined) continue;
    if (isGuard(name, value) || holdsGuard(value)) {
      throw configError(`${name} is not a connection option. Give ${GUARDS.join(', ')} inside the fusion option.`);
    }
  }
}

/** A program's own `enabled: true` or `registry: 'name'` may travel with its connection options, and forbids nothing. */
function isGuard(name: string, value: unknown): boolean {
  const letters = name.toLowerCase().replace(/[^a-z]/g, '');
  if (letters === 'enabled') return !/^(true|1)$/.test(String(value));
  return isRegistry(value) || /^(fusion(enabled|registry)?|(fusion)?local(files?|dir)(root|refusal)?)$/.test(letters);
}

/** The value of a misspelt `fusion`. */
function holdsGuard(value: unknown): boolean {
  if (!isOptionsObject(value) || !Object.keys(value).every((name) => FUSION_OPTIONS.includes(name))) return false;
  return Object.entries(value).some(([name, inner]) => isGuard(name, inner));
}

function isRegistry(value: unknown): boolean {
  return typeof (value as { claims?: unknown } | null | undefined)?.claims === 'function';
}

function readLocalAccess(given: unknown, label: string): LocalAccess {
  if (!given) return { refusal: NO_LOCAL_FILES };
  if (isOptionsObject(given)) {
    const { root, refusal } = knownOptions(given as GivenOptions, ['root', 'refusal'], `${label}.`);
    if (typeof refusal === 'string') return { refusal: refusal || NO_LOCAL_FILES };
    if (refusal === undefined && typeof root === 'string' && root !== '') return { root };
  }
  throw configError(
    `${label} must be { root: 'a folder' }, { refusal: 'a reason' } or false. Leave it out to allow every file.`,
  );
}
