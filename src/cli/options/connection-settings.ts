import { configError } from '../../config/environment.js';
import { givenSettings, hasConfiguredAddress, resolveSettings } from '../../config/settings.js';
import type { CheckedSettings } from '../../config/types.js';
import { parseUrl } from '../../config/url.js';
import { withoutProgramOptions } from '../../config/url-mysql2.js';
import { keptMinimum } from '../../config/url-ssl.js';
import { messageOf } from '../../errors/fusion-error.js';
import type { GuardedSettings } from '../../session/safe-updates.js';
import { expandHome } from '../files.js';
import type { ConnectionFlags } from '../flags.js';
import type { SavedFlags, SavedPassword } from './saved-flags.js';
import { savedTlsChoice, tlsChoice } from './tls-flags.js';

export interface ChosenDatabase {
  settings: GuardedSettings;
  /** Whether nothing but ~/.my.cnf asks for it. That file may have been written for another program. */
  isOnlySaved: boolean;
  /** What to add if the login is refused. */
  loginAdvice: string;
}

/** Any of these asks for a database. */
const NAMING_OPTIONS = ['host', 'port', 'socket', 'user', 'database'] as const;
const NAMING_FLAGS = [...NAMING_OPTIONS, 'password', 'sslCa', 'sslCert', 'sslKey', 'localInfile'] as const;
const ACCESS_DENIED = 1045;
/** Stands for mysql's 0, which sets no limit. */
const A_YEAR_IN_SECONDS = 31_536_000;

export function definedIn<Values extends object>(values: Values): Partial<Values> {
  return Object.fromEntries(Object.entries(values).filter(([, value]) => value !== undefined)) as Partial<Values>;
}

/** As in `mysql -u admin shop`, a plain word is a database. Once a flag names the server, so is `shop.v2`. */
function readArgument(argument: string | undefined, { host, socket }: ConnectionFlags): CheckedSettings {
  if (!argument) return {};
  const isUrl = (host ?? socket) === undefined ? /[.:/@]|^localhost$/.test(argument) : /[:/@]/.test(argument);
  return isUrl ? parseUrl(argument) : { database: argument };
}

async function settingsOf(flags: ConnectionFlags): Promise<CheckedSettings> {
  const { host, port, user, database, sslCipher, localInfile, connectTimeout, defaultCharacterSet } = flags;
  const [sslCa, sslCert, sslKey] = [flags.sslCa, flags.sslCert, flags.sslKey].map((path) => path && expandHome(path));
  return definedIn({
    ...{ host, port, user, database, sslCa, sslCert, sslKey, sslCipher, localInfile },
    charset:
      defaultCharacterSet && (await import('../shell/backend/named-charsets.js')).loginCharset(defaultCharacterSet),
    connectTimeout: connectTimeout === undefined ? undefined : (connectTimeout || A_YEAR_IN_SECONDS) * 1000,
  });
}

/** As in mysql, a socket serves only for localhost. An address from a stronger source rules a weaker one's out. */
function socketOf(flags: ConnectionFlags, saved: ConnectionFlags, given: CheckedSettings): string | undefined {
  const hasAddressFlag = (flags.host ?? flags.port ?? flags.socket) !== undefined || flags.protocol === 'tcp';
  if (given.socketPath && !hasAddressFlag) return given.socketPath;
  const isLocal = (given.host ?? saved.host ?? 'localhost') === 'localhost';
  const isUnsaid = flags.socket === undefined && isLocal;
  const protocol = flags.protocol ?? (isUnsaid ? (given.port === undefined ? saved.protocol : 'tcp') : undefined);
  const socket = flags.socket ?? saved.socket;
  if (protocol === 'socket' && socket === undefined) throw configError('--protocol=socket needs its path: give -S.');
  return protocol === 'socket' || (protocol === undefined && isLocal) ? socket && expandHome(socket) : undefined;
}

function driverSettingsOf(flags: ConnectionFlags): object {
  const { initCommand, safeUpdates, selectLimit = 1000, maxJoinSize = 1_000_000, connectExpiredPassword } = flags;
  return {
    ...(initCommand && { setupStatements: [initCommand] }),
    ...(safeUpdates && { safeUpdates: { selectLimit, maxJoinSize } }),
    ...(connectExpiredPassword && { flags: ['CAN_HANDLE_EXPIRED_PASSWORDS'] }),
  };
}

function mayReach({ host }: SavedPassword, target: string): boolean {
  return host === undefined || parseUrl(host).host?.toLowerCase() === target.toLowerCase();
}

async function askPassword(): Promise<string> {
  return (await import('../shell/prompt/questions.js')).askPassword();
}

function loginAdvice(password: unknown, withheld: SavedPassword | undefined): string {
  if (password !== undefined) return '';
  return ` Give -p to be asked for a password.${withheld ? ` The one on ${withheld.place} is only for ${withheld.host}.` : ''}`;
}

/** Says how to give a password, if the login was refused for want of one. */
export function withLoginAdvice(error: unknown, { loginAdvice }: ChosenDatabase): unknown {
  const { errno } = ((error as Error).cause ?? {}) as { errno?: number };
  if (errno === ACCESS_DENIED && loginAdvice) (error as Error).message += `.${loginAdvice}`;
  return error;
}

export function goingOnWithout(error: unknown): string {
  return `Going on without the database of ~/.my.cnf. ${messageOf(error)}`;
}

/** Flags beat the URL, which beats the variables, which beat option files. Undefined when none asks for a database. */
export async function chooseDatabase(
  argument: string | undefined,
  flags: ConnectionFlags,
  files: SavedFlags,
): Promise<ChosenDatabase | undefined> {
  const { socket, password: typed } = flags;
  const isAskedFor =
    Boolean(argument) || NAMING_FLAGS.some((name) => flags[name] !== undefined) || hasConfiguredAddress();
  if (!isAskedFor && !NAMING_OPTIONS.some((name) => files.flags[name]) && files.passwords.length === 0)
    return undefined;

  const fromUrl = readArgument(argument, flags);
  const tls = tlsChoice(flags) ?? {};
  const given = givenSettings({
    ...(socket !== undefined && flags.protocol !== 'tcp' && { host: 'localhost' }),
    ...fromUrl,
    ...(await settingsOf(flags)),
    ...tls,
    ...keptMinimum(fromUrl, tls),
  });
  // Option files describe a server that speaks the MySQL protocol.
  const isMysql = (given.driver ?? 'mysql') === 'mysql';
  const saved: ConnectionFlags = isMysql ? files.flags : {};
  const socketPath = isMysql ? socketOf(flags, saved, given) : undefined;
  const address = {
    ...(socketPath && { host: 'localhost' }),
    ...(await settingsOf(saved)),
    ...savedTlsChoice(saved, given),
    ...given,
    socketPath,
  };

  const target = parseUrl(address.host ?? 'localhost').host ?? '';
  const passwords = isMysql ? files.passwords : [];
  const fromFile = passwords.findLast((candidate) => candidate.password === true || mayReach(candidate, target));
  const password = typed ?? given.password ?? (process.env.MYSQL_PWD || undefined) ?? fromFile?.password;
  const settings = resolveSettings({ ...address, password: password === true ? await askPassword() : password });
  return {
    settings: { ...withoutProgramOptions(settings), ...driverSettingsOf({ ...saved, ...definedIn(flags) }) },
    isOnlySaved: !isAskedFor && !files.wereNamed,
    loginAdvice: loginAdvice(password, passwords.at(-1)),
  };
}
