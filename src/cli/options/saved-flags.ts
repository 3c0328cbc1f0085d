// The flags that option files hold.
import type { Option } from 'commander';
import { configError } from '../../config/environment.js';
import { messageOf } from '../../errors/fusion-error.js';
import type { MysqlFlags, OptionFileFlags } from '../flags.js';
import { warn } from '../output/messages.js';
import { connectionFlags, loginFlags, sessionFlags } from './mysql-flags.js';
import { type OptionLine, placeOf, readOptionFile } from './option-file.js';
import { isSwitchedOn, readSpelling, type Spelling } from './spelling.js';

export interface SavedPassword {
  /** `true` asks for it. */
  password: string | true;
  /** The only host that may get it. */
  host: string | undefined;
  place: string;
}

export interface SavedFlags {
  flags: Omit<MysqlFlags, 'password'>;
  /** The weakest first. */
  passwords: SavedPassword[];
  /** Whether the command line chose a file or a group. */
  wereNamed: boolean;
}

export const CLIENT_GROUPS = ['client', 'client-server', 'client-mariadb', 'fusion-sql'];
export const SHELL_GROUPS = [...CLIENT_GROUPS, 'mysql', 'mariadb-client'];

/** The mysql client's options that mean nothing here, and whose loss guards nothing. */
const PASSED_OVER = new Set(
  `auto-vertical-output beep binary-as-hex character-sets-dir column-type-info compression-algorithms default-auth
  get-server-public-key histignore ignore-spaces line-numbers named-commands net-buffer-length pager plugin-dir
  progress-reports prompt reconnect secure-auth server-public-key-path sigint-ignore syslog tee wait`.split(/\s+/),
);

function linesOf({ defaults, defaultsFile, defaultsExtraFile }: OptionFileFlags): OptionLine[] {
  if (defaults === false) return [];
  const extra = defaultsExtraFile === undefined ? [] : readOptionFile(defaultsExtraFile, true);
  return [...extra, ...readOptionFile(defaultsFile ?? '~/.my.cnf', defaultsFile !== undefined)];
}

/** MariaDB takes any unambiguous start of a name, and `pass=` is common. */
function spellingOf({ name }: OptionLine, options: Option[]): Spelling {
  const spelling = readSpelling(name.toLowerCase(), options);
  const completions = options.filter(({ long }) => long?.startsWith(`--${spelling.name}`));
  return { ...spelling, option: spelling.option ?? (completions.length === 1 ? completions[0] : undefined) };
}

function readSetting(line: OptionLine, spelling: Spelling, option: Option, earlier: unknown): unknown {
  const { value } = line;
  const label = `The option ${option.name()} on ${placeOf(line)}`;
  if (value?.includes('\ufffd')) throw configError(`${label} is not valid UTF-8. Save the file as UTF-8.`);
  if (option.optional) return spelling.isNegated ? '' : (value ?? true);
  if (!option.required) return isSwitchedOn(spelling, value, label) && (option.parseArg?.('', earlier) ?? true);
  if (value === undefined) throw configError(`${label} needs a value.`);
  try {
    return value === '' ? undefined : (option.parseArg?.(value, earlier) ?? value);
  } catch (error) {
    throw configError(`${label} cannot be used. ${messageOf(error)}`);
  }
}

/** A later line beats an earlier one, whatever their groups. */
export function readSavedFlags(given: OptionFileFlags, groups: string[]): SavedFlags {
  const suffix = given.defaultsGroupSuffix?.toLowerCase() ?? '';
  const wanted = new Set(groups.flatMap((group) => [group, group + suffix]));
  const lines = linesOf(given).filter(({ group }) => wanted.has(group));
  if (suffix && !lines.some(({ group }) => !groups.includes(group))) {
    throw configError(`No option file has options in a group such as [client${suffix}], for --defaults-group-suffix.`);
  }

  const options = [...connectionFlags(), ...loginFlags(), ...sessionFlags()];
  const flags: Record<string, unknown> = {};
  const hosts = new Map<string, string>();
  const passwords: [OptionLine, string | true][] = [];
  const sectionOf = ({ file, groupLine }: OptionLine): string => `${file}:${groupLine}`;
  for (const line of lines) {
    const spelling = spellingOf(line, options);
    const { option, name, isLoose } = spelling;
    if (!option) {
      const isKnown = isLoose || PASSED_OVER.has(name.replace(/^(?:skip|disable|enable|no)-/, ''));
      if (!isKnown) warn(`Warning: The option on ${placeOf(line)} is not known, and has no effect.`);
      continue;
    }
    const key = option.attributeName();
    const value = readSetting(line, spelling, option, flags[key]);
    if (key === 'password') passwords.push([line, value as string | true]);
    else flags[key] = value;
    if (key === 'host' && value) hosts.set(sectionOf(line), value as string);
    if (key === 'ssl' && (!value || flags.sslMode === 'disabled')) flags.sslMode = undefined;
  }
  return {
    flags,
    wereNamed: Boolean(given.defaultsFile ?? given.defaultsExtraFile ?? suffix),
    passwords: passwords.map(([line, password]) => ({
      password,
      host: hosts.get(sectionOf(line)) ?? (flags.host as string | undefined),
      place: placeOf(line),
    })),
  };
}
