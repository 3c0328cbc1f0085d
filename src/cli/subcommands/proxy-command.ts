import { formatAddress } from '../../config/endpoint.js';
import { findProgram } from '../../config/find-program.js';
import { wholeNumber } from '../../config/listening.js';
import type { FusionOptions } from '../../engine/run/host.js';
import { PASSWORD_VARIABLE, type PasswordSource } from '../../proxy/options.js';
import { type FusionProxy, startProxy } from '../../proxy/start.js';
import { UpstreamConnector } from '../../proxy/upstream/connector.js';
import type { FusionFlags } from '../flags.js';
import { withFusion } from '../fusion-setup.js';
import { type ChosenDatabase, goingOnWithout, withLoginAdvice } from '../options/connection-settings.js';
import { databaseOf, log, readKeyPair, type ServerFlags, stopOnSignal } from './serving.js';

export interface ProxyFlags extends FusionFlags, ServerFlags {
  localDir?: string;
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
  const database = await unlessStale(await databaseOf(url, flags));
  await withFusion(flags, database?.settings, (fusion) => serve(database, flags, fusion));
}

async function unlessStale(database: ChosenDatabase | undefined): Promise<ChosenDatabase | undefined> {
  try {
    if (database?.isOnlySaved) await new UpstreamConnector(database.settings).probe();
    return database;
  } catch (error) {
    log(`warning: ${goingOnWithout(error)}`);
    return undefined;
  }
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
  const stopped = stopOnSignal(proxy, 'open statements and transactions');
  const served = proxy.database
    ? `and the database at ${database?.settings.socketPath ?? proxy.database}`
    : 'only (no database is configured)';
  log(`Listening on ${formatAddress(flags.bind ?? proxy.host, proxy.port)}, serving Fusion commands ${served}.`);
  log(`${PASSWORD_NOTES[proxy.passwordSource]} Connect with:`);
  process.stdout.write(`${clientCommand(proxy)}\n`);
  await stopped;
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
