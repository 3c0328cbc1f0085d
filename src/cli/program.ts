// Each action imports what it needs, so that --help and --version load no more than the argument parser.

import { createRequire } from 'node:module';
import { Command, CommanderError, Option } from 'commander';
import { messageOf } from '../errors/fusion-error.js';
import { replacementsFinished } from '../management/consistency/replacements.js';
import { type CommandLineFlags, FORMAT_NAMES, type FusionFlags, type SandboxFlags } from './flags.js';
import {
  connectionFlags,
  loginFlags,
  optionFileFlags,
  parseMilliseconds,
  parsePort,
  sessionFlags,
  withOpposites,
} from './options/mysql-flags.js';
import { respell } from './options/spelling.js';
import { exitCodeOf, onSignals } from './signals.js';
import type { FunctionsFlags } from './subcommands/functions-command.js';
import type { ProxyFlags } from './subcommands/proxy-command.js';
import { keepCompiledCode } from './tuning.js';

const EXIT_GRACE_MS = 2000;

const EPILOGUE = `
Environment:
  SINGLESTOREDB_MANAGEMENT_TOKEN  the API key that Fusion commands use
  SINGLESTOREDB_URL               the database, if the command line names none
  MYSQL_PWD                       its password, if nothing else gives one
  FUSION_SQL_HISTORY              the history file (~/.fusion_sql_history)

Examples:
  fusion-sql --sandbox
  fusion-sql -h db.example.com -u admin -p -D shop
  fusion-sql -e "SHOW WORKSPACE GROUPS" --format json`;

function collect(value: string, earlier: string[] = []): string[] {
  return [...earlier, value];
}

function declareFusionFlags(command: Command): Command {
  return command
    .option('--handlers <file>', 'load custom commands from an ES module (repeatable)', collect)
    .option('--sandbox', 'send Fusion commands to a local stand-in for the Management API');
}

function declareDatabaseFlags(command: Command, options: Option[]): Command {
  for (const option of [...withOpposites(options), ...optionFileFlags()]) command.addOption(option);
  return command.addOption(new Option('--ask-password').hideHelp().implies({ password: true }));
}

function declareShell(program: Command, version: string, exit: (code: number) => void): void {
  declareDatabaseFlags(program, [...connectionFlags(), ...loginFlags(), ...sessionFlags()])
    .argument('[url]', 'mysql://user:password@host:port/database, or an http(s) URL for the Data API')
    .option('-e, --execute <sql>', 'run these statements and exit (repeatable)', collect)
    .addOption(new Option('--file <path>', 'run this script and exit').conflicts('execute'))
    .option('--encoding <name>', 'the code page of scripts that are not Unicode')
    .option('-y, --yes', 'drop workspaces, groups and folders without asking')
    .addOption(new Option('--format <name>', 'how to print results (default: table)').choices(FORMAT_NAMES))
    .option('--no-pager', 'never send long results to a pager');
  declareFusionFlags(program).action(async (url: string | undefined, flags: CommandLineFlags) => {
    if (url !== undefined && !/[@:]/.test(url)) {
      if (/\.sql$/i.test(url)) program.error('error: to run a script, put --file before its name.');
      if (/\s/.test(url))
        program.error('error: put -e before a statement, or -D before a database with a space in its name.');
    }
    const { runShellCommand } = await import('./subcommands/shell-command.js');
    exit(await runShellCommand(url, flags, version));
  });
}

function declareProxy(program: Command): void {
  const proxy = program
    .command('proxy')
    .description('serve Fusion commands and the database to any MySQL client')
    .argument('[url]', 'the database; without one, only Fusion commands are served')
    .option('--port <port>', 'the port to listen on; 0 picks a free one (default: 3307)')
    .option('--bind <address>', 'the address to listen on; any but loopback needs TLS (default: 127.0.0.1)')
    .option('--user <name>', 'the user that clients log in as, with FUSION_SQL_PROXY_PASSWORD')
    .option('--local-dir <dir>', 'the only folder that file commands may reach')
    .option('--tls-cert <file>', 'the certificate to show clients, in PEM')
    .option('--tls-key <file>', 'its private key, in PEM')
    .option('--max-connections <count>', 'the most clients at one time');
  declareDatabaseFlags(proxy, [...connectionFlags('db-'), ...loginFlags().map((option) => option.hideHelp())]);
  declareFusionFlags(proxy).action(async (url: string | undefined, flags: ProxyFlags) => {
    const { runProxyCommand } = await import('./subcommands/proxy-command.js');
    // A --sandbox that comes before the word `proxy` must count too, or the commands would reach the real API.
    const { handlers, sandbox } = proxy.optsWithGlobals<FusionFlags>();
    await runProxyCommand(url, { ...flags, handlers, sandbox });
  });
}

function declareFunctions(program: Command): void {
  const functions = program
    .command('functions')
    .description("serve a module's functions to SingleStore's SQL, and register them")
    .argument('<file>', 'a JavaScript or TypeScript module that exports them')
    .argument('[url]', 'the database to register them in')
    .option('--port <port>', 'the port to listen on; 0 picks a free one (default: 8765)')
    .option('--bind <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--public-url <url>', 'where the database reaches this server, if not at that address')
    .option('--tls-cert <file>', 'the certificate to show the database, in PEM')
    .option('--tls-key <file>', 'its private key, in PEM')
    .option('--link <name>', "the link that marks functions as this server's (default: made from the URL)")
    .option('--json', 'have the database send JSON, and not ROWDAT_1')
    .option('--max-batch-bytes <bytes>', 'the largest request (default: 64 MiB)')
    .option('--print', 'print the SQL, with the secret in FUSION_SQL_FUNCTIONS_SECRET, and exit')
    .option('--no-register', 'only serve, with that secret');
  declareDatabaseFlags(functions, [...connectionFlags('db-'), ...loginFlags().map((option) => option.hideHelp())]);
  functions.action(async (file: string, url: string | undefined, flags: FunctionsFlags) => {
    const { runFunctionsCommand } = await import('./subcommands/functions-command.js');
    await runFunctionsCommand(file, url, flags);
  });
}

function declareSandbox(program: Command): void {
  program
    .command('sandbox')
    .description('run the stand-in for the Management API on its own')
    .option('--port <port>', 'the port to listen on (default: a free one)', parsePort)
    .option('--database <url>', 'also serve the Data API, in front of this database')
    .option('--versions <list>', 'the API versions to serve (default: v1,v2)', (list) => list.split(','))
    .option('--strict', "give v1 the service's stale reads, lagging lists and creation lock, as v2 has")
    .option('--flap', 'let a read by ID fall back to the earlier state once')
    .option('--transition-ms <ms>', 'how long a change of state takes (default: 50)', parseMilliseconds)
    .option('--lag-ms <ms>', 'how far lists and firewalls trail (default: half of that, up to 500)', parseMilliseconds)
    .option('--idle-ms <ms>', 'close connections that have been idle this long (default: never)', parseMilliseconds)
    .action(async (flags: SandboxFlags) => {
      const { runSandboxCommand } = await import('./subcommands/sandbox-command.js');
      await runSandboxCommand(flags);
    });
}

/** In `fusion-sql --ssl-ca ca.pem proxy`, the flag is the shell's, and the proxy would run without it. */
function refuseShellFlags(program: Command, subcommand: Command): void {
  const stray = program.options.find((option) => {
    const name = option.attributeName();
    return program.getOptionValueSource(name) === 'cli' && name !== 'sandbox' && name !== 'handlers';
  });
  if (!stray) return;
  const flag = stray.name() === 'ask-password' ? '-p, --password' : stray.flags.replace(/ [<[].*/, '');
  program.error(
    `error: ${flag} is a flag of the shell when it comes first. See fusion-sql ${subcommand.name()} --help.`,
  );
}

/** Runs the command line and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  keepCompiledCode();
  const { version } = createRequire(import.meta.url)('../../../package.json') as { version: string };
  let exitCode = 0;
  // A message that nobody can read is no reason to stop halfway through a script, or to drop the proxy's clients.
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  const program = new Command('fusion-sql')
    .description('A SQL shell for SingleStore that also runs Fusion commands, such as SHOW WORKSPACE GROUPS.')
    .usage('[url] [options]\n       fusion-sql <command> [options]')
    .version(version, '-V, --version', 'print the version')
    .helpOption('--help', 'print this help')
    .addHelpText('after', EPILOGUE)
    .helpCommand('help [command]', 'print the help of a command')
    .hook('preSubcommand', refuseShellFlags)
    .enablePositionalOptions()
    .exitOverride();
  declareShell(program, version, (code) => {
    exitCode = code;
  });
  declareProxy(program);
  declareFunctions(program);
  declareSandbox(program);

  try {
    const options = [program, ...program.commands].flatMap((command) => command.options);
    await program.parseAsync(respell(args, options), { from: 'user' });
    return exitCode;
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    const { escapeControls } = await import('./output/text.js');
    process.stderr.write(`fusion-sql: ${escapeControls(messageOf(error))}\n`);
    return 1;
  }
}

/** Waits for files that are being put in place, but not for a timer or socket that a handler left behind. */
export async function exitSoon(code: number): Promise<void> {
  process.exitCode = code;
  // Unlike the default action of a signal, an exit says where such a file is.
  onSignals((signal) => signal === 'SIGHUP' || process.exit(exitCodeOf(signal)));
  await replacementsFinished();
  process.stdout.write('', () => setTimeout(() => process.exit(), EXIT_GRACE_MS).unref());
}
