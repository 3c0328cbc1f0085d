import { isLoopback } from '../config/endpoint.js';
import { FusionError } from '../errors/fusion-error.js';
import { quoteName } from '../sql/text.js';
import { FORMAT_NAMES } from './flags.js';
import { showHelp } from './help.js';
import { note } from './output/messages.js';
import { defaultPager, type Shell } from './shell.js';
import { describeStatus } from './status.js';

export interface CommandContext {
  shell: Shell;
  signal: AbortSignal;
  /** Whether a person entered the command, as opposed to a script. */
  typed: boolean;
  source(path: string): Promise<void>;
}

/** A command of the shell itself. It takes one line and needs no `;`. */
export interface LocalCommand {
  names: string[];
  usage: string;
  summary: string;
  /** What may follow the name. With anything else the line is SQL. */
  argument: RegExp;
  run(argument: string, context: CommandContext): Promise<void> | void;
}

const NOTHING = /^$/;
const ANYTHING = /^.*$/;
const NAME_AND_COMMENT = /^(`(?:[^`]|``)+`|[^\s#]+)?(?:\s*#.*|\s+--\s.*)?$/;

function unquote(text: string): string {
  const [, quote = '', inside] = /^(['"`])(.*)\1$/.exec(text) ?? [];
  return inside === undefined ? text : inside.replaceAll(quote + quote, quote);
}

function required(argument: string, usage: string): string {
  if (argument === '') throw new FusionError('FUSION_SYNTAX_ERROR', `Usage: ${usage}`);
  return unquote(argument);
}

export const LOCAL_COMMANDS: LocalCommand[] = [
  {
    names: ['help', '\\h', '\\?', '?'],
    usage: 'help [command]',
    summary: 'Show this list, or the help for a command.',
    argument: ANYTHING,
    run: (topic, { shell, signal }) => showHelp(unquote(topic), LOCAL_COMMANDS, shell, signal),
  },
  {
    names: ['use', '\\u'],
    usage: 'use DATABASE',
    summary: 'Change the current database.',
    argument: NAME_AND_COMMENT,
    async run(argument, { shell, signal }) {
      const [, name = ''] = NAME_AND_COMMENT.exec(argument) ?? [];
      await shell.execute(`USE ${quoteName(required(name, this.usage))}`, signal);
    },
  },
  {
    names: ['source', '\\.'],
    usage: 'source FILE',
    summary: 'Run a script.',
    argument: ANYTHING,
    async run(path, { source }) {
      await source(required(path, this.usage));
    },
  },
  {
    names: ['connect', '\\r'],
    usage: 'connect [DATABASE]',
    summary: 'Start a new session on the same server.',
    argument: /^(?:(?:`[^`]+`|\S+)(?:\s+\S+)?)?$/,
    async run(argument, { shell, signal }) {
      const [name, host] = argument.match(/`[^`]+`|\S+/g)?.map(unquote) ?? [];
      const { database } = shell;
      const current = database.settings.host;
      if (host !== undefined && host !== current && !(isLoopback(host) && isLoopback(current))) {
        const message = `connect would take the password for ${current} to ${host}. Start a shell with -h for that server.`;
        throw new FusionError('FUSION_NOT_SUPPORTED', message);
      }
      await database.restart(name, signal);
    },
  },
  {
    names: ['charset', '\\C'],
    usage: 'charset NAME',
    summary: "Change the session's character set.",
    argument: /^\S*$/,
    async run(name, { shell, signal }) {
      await shell.database.setCharset(required(name, this.usage), signal);
    },
  },
  {
    names: ['warnings', '\\W'],
    usage: 'warnings',
    summary: 'List the warnings after each statement.',
    argument: NOTHING,
    run(_, { shell }) {
      shell.showsWarnings = true;
    },
  },
  {
    names: ['nowarning', '\\w'],
    usage: 'nowarning',
    summary: 'Stop listing warnings.',
    argument: NOTHING,
    run(_, { shell }) {
      shell.showsWarnings = false;
    },
  },
  {
    names: ['status', '\\s'],
    usage: 'status',
    summary: 'Describe the connection and the settings.',
    argument: NOTHING,
    run: async (_, { shell, signal }) => shell.show(await describeStatus(shell, signal)),
  },
  {
    names: ['format', '\\T'],
    usage: 'format NAME',
    summary: `Print results as ${FORMAT_NAMES.join(', ')}.`,
    argument: /^\w*$/,
    run(name, { shell }) {
      const format = FORMAT_NAMES.find((known) => known === name.toLowerCase());
      if (!format) throw new FusionError('FUSION_INVALID_VALUE', `The formats are ${FORMAT_NAMES.join(', ')}.`);
      shell.format = format;
    },
  },
  {
    names: ['pager', '\\P'],
    usage: 'pager [program]',
    summary: 'Page results that overflow the screen.',
    argument: ANYTHING,
    run(program, { shell, typed }) {
      if (!typed) throw new FusionError('FUSION_NOT_SUPPORTED', 'A script cannot choose a program to run as pager.');
      shell.pager = program.toLowerCase() === 'off' ? undefined : program || defaultPager();
      note(`Pager: ${shell.pager ?? 'off'}`);
    },
  },
  {
    names: ['nopager', '\\n'],
    usage: 'nopager',
    summary: 'Switch the pager off.',
    argument: NOTHING,
    run(_, { shell, typed }) {
      shell.pager = undefined;
      if (typed) note('Pager: off');
    },
  },
  {
    names: ['exit', 'quit', '\\q'],
    usage: 'exit',
    summary: 'Leave. So does Ctrl-D.',
    argument: NOTHING,
    run(_, { shell }) {
      shell.finished = true;
    },
  },
];

const COMMANDS_BY_NAME = new Map(LOCAL_COMMANDS.flatMap((command) => command.names.map((name) => [name, command])));

export function findLocalCommand(text: string): { command: LocalCommand; argument: string } | undefined {
  const [opening, name = ''] = /^(\\.|\?|[a-z]+)(?:\s+|;?$)/i.exec(text) ?? [];
  const command = COMMANDS_BY_NAME.get(name.startsWith('\\') ? name : name.toLowerCase());
  if (!command) return undefined;
  const argument = text.slice(opening?.length).replace(/;$/, '').trimEnd();
  return command.argument.test(argument) ? { command, argument } : undefined;
}
