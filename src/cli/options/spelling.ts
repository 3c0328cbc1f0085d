// The many ways in which mysql lets one option be written.
import type { Option } from 'commander';
import { parseFlag } from '../../config/environment.js';

const ALIASES: Record<string, string> = { 'i-am-a-dummy': 'safe-updates' };

export interface Spelling {
  /** With dashes, and without `loose-`. */
  name: string;
  /** Whether an unknown name is to be passed over in silence. */
  isLoose: boolean;
  option: Option | undefined;
  /** As in `skip-ssl`, for the option `ssl`. */
  isNegated: boolean;
}

export function readSpelling(written: string, options: readonly Option[]): Spelling {
  const dashed = written.replaceAll('_', '-');
  const name = dashed.replace(/^loose-/, '');
  const [, prefix, stem = ''] = /^(?:(skip|disable|enable)-)?(.*)$/s.exec(name) ?? [];
  const isNegated = prefix === 'skip' || prefix === 'disable';
  const named = (wanted: string): Option | undefined => options.find(({ long }) => long === `--${wanted}`);
  const readings: [Option | undefined, boolean][] = [
    [named(name), false],
    [named(Object.hasOwn(ALIASES, stem) ? `${ALIASES[stem]}` : stem), isNegated],
    [named(`skip-${stem}`), !isNegated],
  ];
  const [option, negates = false] = readings.find(([found]) => found && (!prefix || !found.required)) ?? [];
  return { name, isLoose: name !== dashed, option, isNegated: negates };
}

export function isSwitchedOn({ isNegated }: Spelling, value: string | undefined, label: string): boolean {
  return (value === undefined || parseFlag(value, label)) !== isNegated;
}

/** As in mysql, a lone -p asks for the password and never takes the next argument for it. */
const ASK = '--ask-password';

/** The arguments that stand for this one, and whether the next is their value. */
type Respelt = [args: string[], takesNext: boolean];

function respellShort(arg: string, options: readonly Option[]): Respelt {
  const last = [...arg].findIndex((letter) =>
    options.some(({ short, required, optional }) => short === `-${letter}` && (required || optional)),
  );
  if (last !== arg.length - 1) return [[arg], false];
  if (arg[last] !== 'p') return [[arg], true];
  return [last === 1 ? [ASK] : [arg.slice(0, last), ASK], false];
}

function respellLong(arg: string, options: readonly Option[]): Respelt {
  const [, written = '', value] = /^--([^=]*)(?:=(.*))?$/s.exec(arg) ?? [];
  const spelling = readSpelling(written, options);
  const { option } = spelling;
  // The error for a misspelt --password must not quote its value.
  if (!option) return [spelling.isLoose ? [] : [`--${written}`], false];
  if (option.optional && value === undefined) return [[spelling.isNegated ? `${option.long}=` : ASK], false];
  if (option.required || option.optional) {
    return value === undefined ? [[`${option.long}`], true] : [[`${option.long}=${value}`], false];
  }
  const opposite = `--no-${option.name()}`;
  if (!options.some(({ long }) => long === opposite)) return [[arg], false];
  return [[isSwitchedOn(spelling, value, `--${written}`) ? `${option.long}` : opposite], false];
}

/** Rewrites a command line in the one spelling that the argument parser knows. */
export function respell(args: string[], options: readonly Option[]): string[] {
  const respelt: string[] = [];
  let isValue = false;
  for (const [index, arg] of args.entries()) {
    if (!isValue && arg === '--') return [...respelt, ...args.slice(index)];
    const [replacement, takesNext]: Respelt =
      isValue || !arg.startsWith('-') ? [[arg], false] : (arg[1] === '-' ? respellLong : respellShort)(arg, options);
    respelt.push(...replacement);
    isValue = takesNext;
  }
  return respelt;
}
