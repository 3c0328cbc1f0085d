import { configError } from './environment.js';

export type GivenOptions = Record<string, unknown>;

/** Also the names that a spread would lose: inherited ones, hidden ones and a class's getters. */
function optionNames(given: object): string[] {
  const names = new Set(Object.getOwnPropertyNames(given));
  for (const name in given) names.add(name);
  for (let parent = Object.getPrototypeOf(given); parent; parent = Object.getPrototypeOf(parent)) {
    for (const [name, { get }] of Object.entries(Object.getOwnPropertyDescriptors(parent))) if (get) names.add(name);
  }
  names.delete('__proto__');
  return [...names];
}

/** Reads each option once. */
export function optionsOf(given: object): GivenOptions {
  return Object.fromEntries(optionNames(given).map((name) => [name, Reflect.get(given, name)]));
}

/** For a look at options that are not ours. A getter that throws is left to whoever needs its value. */
export function readableOptionsOf(given: object): GivenOptions {
  const entries = optionNames(given).flatMap((name) => {
    try {
      return [[name, Reflect.get(given, name)]];
    } catch {
      return [];
    }
  });
  return Object.fromEntries(entries);
}

/** False for an array, a Map, a Registry or a promise that was not awaited, which would all read as no options. */
export function isOptionsObject(value: unknown): value is object {
  return /^\[object (Object|Module)\]$/.test(Object.prototype.toString.call(value));
}

/** Refuses every other name. `prefix` is the way to these options, as in `fusion.`. */
export function knownOptions<Options>(given: Options, names: readonly string[], prefix = ''): Options {
  if (!isOptionsObject(given)) throw configError(`${prefix.slice(0, -1) || 'The options'} must be an object.`);
  const options = optionsOf(given);
  const unknown = Object.keys(options).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw configError(`${prefix}${unknown} is not an option. The options are ${names.join(', ')}.`);
  }
  for (const name of names) if (!(name in options) && name in given) options[name] = Reflect.get(given, name);
  return options as Options;
}

export function readSwitch(name: string, value: unknown): boolean | undefined {
  if (value === undefined || value === null) return undefined;
  if (typeof value === 'boolean' || value === 0 || value === 1) return Boolean(value);
  throw configError(`${name} must be true or false.`);
}
