import { formatAddress, isLoopback } from '../../config/endpoint.js';
import { configError } from '../../config/environment.js';
import { wholeNumber } from '../../config/listening.js';
import { connect } from '../../connect/index.js';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import { serverSettings } from '../../functions/options.js';
import { createStatements } from '../../functions/registration.js';
import { type FunctionServer, startFunctionServer } from '../../functions/server.js';
import { isExternalFunction } from '../../functions/signature.js';
import type { ExternalFunction, FunctionServerOptions } from '../../functions/types.js';
import { type ChosenDatabase, withLoginAdvice } from '../options/connection-settings.js';
import { importUserModule } from '../user-module.js';
import { databaseOf, log, readKeyPair, type ServerFlags, stopOnSignal } from './serving.js';

export interface FunctionsFlags extends ServerFlags {
  publicUrl?: string;
  link?: string;
  json?: boolean;
  maxBatchBytes?: string;
  print?: boolean;
  register: boolean;
}

const DEFAULT_PORT = 8765;
const SECRET_VARIABLE = 'FUSION_SQL_FUNCTIONS_SECRET';

async function loadFunctions(path: string): Promise<ExternalFunction[]> {
  try {
    const exported = Object.values(await importUserModule(path));
    // What CommonJS exports, or `export default { … }`, is one level further down.
    const inner = exported.flatMap((each) => (typeof each === 'object' && each ? Object.values(each) : []));
    const functions = new Set([...exported, ...inner].filter(isExternalFunction));
    if (functions.size === 0) throw new Error('it exports nothing that defineFunction() made.');
    return [...functions];
  } catch (cause) {
    const message = `Cannot load functions from ${path}: ${messageOf(cause)}`;
    throw new FusionError('FUSION_REGISTRATION_ERROR', message, { cause });
  }
}

function print(statements: string[]): void {
  process.stdout.write(statements.map((sql) => `${sql};\n`).join(''));
}

async function registerIn(database: ChosenDatabase, server: FunctionServer, flags: FunctionsFlags): Promise<void> {
  const { host, port, socketPath } = database.settings;
  if (!flags.publicUrl && isLoopback(flags.bind ?? 'localhost') && !isLoopback(host)) {
    throw configError(`The database on ${host} cannot call ${server.url}. Give --bind, or --public-url for a tunnel.`);
  }
  // Registration updates no table, and a limit on rows could hide functions from it.
  const { safeUpdates, ...settings } = database.settings;
  const connection = await connect(settings).catch((error) => Promise.reject(withLoginAdvice(error, database)));
  try {
    await server.register(connection);
  } finally {
    connection.destroy();
  }
  log(`Registered them in the database at ${socketPath ?? formatAddress(host, port)}.`);
}

/** Standard output holds only SQL. The log goes to standard error. */
export async function runFunctionsCommand(file: string, url: string | undefined, flags: FunctionsFlags): Promise<void> {
  const secret = process.env[SECRET_VARIABLE] || undefined;
  if (!secret && (flags.print || !flags.register)) {
    throw configError(
      `${flags.print ? '--print' : '--no-register'} needs the secret of your servers in ${SECRET_VARIABLE}.`,
    );
  }
  const port = wholeNumber(flags.port ?? DEFAULT_PORT, '--port', flags.print ? 1 : 0, 65_535);
  const options: FunctionServerOptions = {
    functions: await loadFunctions(file),
    secret,
    host: flags.bind,
    port,
    tls: await readKeyPair(flags),
    publicUrl: flags.publicUrl,
    link: flags.link,
    format: flags.json ? 'JSON' : 'ROWDAT_1',
    maxBatchBytes: flags.maxBatchBytes === undefined ? undefined : Number(flags.maxBatchBytes),
    log: (message) => message.split('\n').forEach(log),
  };
  if (flags.print) return print(createStatements(serverSettings(options).declarationsAt(port)));

  const database = flags.register ? await databaseOf(url, flags) : undefined;
  const server = await startFunctionServer(options);
  const stopped = stopOnSignal(server, 'open calls');
  try {
    log(`Serving ${options.functions.map(({ name }) => name).join(', ')} at ${server.url}`);
    if (database) await registerIn(database, server, flags);
    else if (flags.register) log('No database is configured, so nothing was registered.');
    // Nobody could call the server otherwise. A secret that the user chose is never shown unasked.
    if (!database && !secret) {
      log(`The secret was generated for this run. Set ${SECRET_VARIABLE} to choose one. Register with:`);
      print(server.statements());
    }
  } catch (error) {
    await server.close({ drainTimeoutMs: 0 });
    throw error;
  }
  await stopped;
}
