import { readFile } from 'node:fs/promises';
import { formatAddress } from '../config/endpoint.js';
import { configError } from '../config/environment.js';
import { findProgram } from '../config/find-program.js';
import { messageOf } from '../errors/fusion-error.js';
import type { FusionOptions } from '../fusion/host.js';
import { PASSWORD_VARIABLE, type PasswordSource, type ProxyOptions, wholeNumber } from '../proxy/options.js';
import { type FusionProxy, startProxy } from '../proxy/start.js';
import type { ConnectionFlags, FusionFlags, OptionFileFlags } from './flags.js';
import { withFusion } from './fusion-setup.js';
import { type ChosenDatabase, chooseDatabase, withLoginAdvice } from './options/connection-settings.js';
import { CLIENT_GROUPS, readSavedFlags } from './options/saved-flags.js';
import { escapeControls } from './output/text.js';
import { onSignals } from './signals.js';

export interface ProxyFlags extends FusionFlags, OptionFileFlags, Omit<ConnectionFlags, 'port'> {
  dbPort?: number;
  dbUser?: string;
  port?: string;
  bind?: string;
  localDir?: string;
  tlsCert?: string;
  tlsKey?: string;
  maxConnections?: string;
}

const DEFAULT_PORT = 3307;
const CLIENTS = ['mysql', 'mariadb', 'mycli'];

const PASSWORD_NOTES: Record<PasswordSource, string> = {
  generated: `The password was generated for this run. Set ${PASSWORD_VARIABLE} to choose one.`,
  environment: `The password is the one in ${PASSWORD_VARIABLE}.`,
  url: "The password is the database's.",
  option: 'The password is the one that was given.',
};

export async function runProxyCommand(url: string | undefined, flags: ProxyFlags): Promise<void> {
  if (flags.defaultCharacterSet || flags.localInfile !== undefined || flags.connectExpiredPassword) {
    log('warning: --default-character-set, --local-infile and --connect-expired-password are left to each client.');
  }
  const saved = readSavedFlags(flags, CLIENT_GROUPS);
  // Unlike in the shell, a plain word is a server, unless a flag names that.
  const argument = url && !(flags.host ?? flags.socket) && !/[.:/@]/.test(url) ? `${url}/` : url;
  const database = await chooseDatabase(argument, { ...flags, port: flags.dbPort, user: flags.dbUser }, saved);
  await withFusion(flags, database?.settings, (fusion) => serve(database, flags, fusion));
}

/** Standard output holds only the client command. The log goes to standard error. */
async function serve(database: ChosenDatabase | undefined, flags: ProxyFlags, fusion: FusionOptions): Promise<void> {
  const proxy = await startProxy({
    url: database?.settings,
    host: flags.bind,
    port: wholeNumber(flags.port ?? DEFAULT_PORT, '--port', 0, 65_535),
    user: flags.user,
    tls: await readKeyPair(flags),
    localDir: flags.localDir,
    fusion,
    maxConnections: flags.maxConnections === undefined ? undefined : Number(flags.maxConnections),
    log,
  }).catch((error) => Promise.reject(database ? withLoginAdvice(error, database) : error));
  const stopped = stopOnSignal(proxy);
  const served = proxy.database
    ? `and the database at ${database?.settings.socketPath ?? proxy.database}`
    : 'only (no database is configured)';
  log(`Listening on ${formatAddress(flags.bind ?? proxy.host, proxy.port)}, serving Fusion commands ${served}.`);
  log(`${PASSWORD_NOTES[proxy.passwordSource]} Connect with:`);
  process.stdout.write(`${clientCommand(proxy)}\n`);
  await stopped;
}

function log(message: string): void {
  process.stderr.write(`${new Date().toISOString()} ${escapeControls(message)}\n`);
}

async function readKeyPair({ tlsCert, tlsKey }: ProxyFlags): Promise<ProxyOptions['tls']> {
  if (tlsCert === undefined && tlsKey === undefined) return undefined;
  if (tlsCert === undefined || tlsKey === undefined) throw configError('--tls-cert and --tls-key go together.');
  const read = (path: string, flag: string): Promise<Buffer> =>
    readFile(path).catch((cause) => {
      throw configError(`The ${flag} file cannot be read: ${messageOf(cause)}`, { cause });
    });
  return { cert: await read(tlsCert, '--tls-cert'), key: await read(tlsKey, '--tls-key') };
}

/** The first signal lets statements and transactions finish. A second one does not wait. */
function stopOnSignal(proxy: FusionProxy): Promise<void> {
  return new Promise((resolve) => {
    let isDraining = false;
    const release = onSignals((signal) => {
      if (!isDraining) log(`${signal}: waiting for open statements and transactions. Send it again to stop at once.`);
      void proxy
        .close(isDraining ? { drainTimeoutMs: 0 } : {})
        .then(release)
        .then(resolve);
      isDraining = true;
    });
  });
}

/** Only a generated password is shown: the others are secrets that the user already has. */
function clientCommand({ host, port, user, password, passwordSource }: FusionProxy): string {
  const client = CLIENTS.find((name) => findProgram(name)) ?? 'mysql';
  const words = [client, '-h', host, '-P', String(port), '-u', user];
  if (passwordSource === 'generated') words.push(`--password=${password}`);
  // mycli asks by itself, and its -p needs a value.
  else if (client !== 'mycli') words.push('-p');
  return words.map(quoteForShell).join(' ');
}

function quoteForShell(word: string): string {
  return /^[\w.:=@-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}
