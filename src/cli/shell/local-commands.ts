import { isLoopback } from '../../config/endpoint.js';
import { FusionError } from '../../errors/fusion-error.js';
import { quoteName } from '../../sql/text.js';
import { FORMAT_NAMES } from '../flags.js';
import { note, warn } from '../output/messages.js';
import { transcript } from '../output/transcript.js';
import { showHelp } from './help.js';
import { defaultPager, type Shell } from './shell.js';
import { describeStatus } from './status.js';
import { readWatch, watch } from './watch.js';

export interface CommandContext {
  shell: Shell;
  signal: AbortSignal;
  /** Whether a person entered the command, as opposed to a script. */
  typed: boolean;
  /** Whether it ended with `\G`. */
  vertical: boolean;
  source(path: string): Promise<void>;
  /** Runs statements as one round of a `watch`, and tells whether all succeeded. */
  repeat(text: string): Promise<boolean>;
}

/** A command of the shell itself. It takes one line and needs no `;`. */
export interface LocalCommand {
  names: string[];
  usage: string;
  summary: string;
  /** What may follow the name. With anything else the line is SQL. */
  argument: RegExp;
  /** Whether a delimiter in its line is a part of the argument. */
  takesLine?: boolean;
  /** It runs a program, writes a file or never ends, which no script may make the shell do. */
  typedOnly?: boolean;
  run(argument: string, context: CommandContext): Promise<void> | void;
}

const NOTHING = /^$/;
const ANYTHING = /^.*$/;
const NAME_AND_COMMENT = /^(`(?:[^`]|``)+`|[^\s#]+)?(?:\s*#.*|\s+--\s.*)?$/;
const TABLE_NAME = /(?:`(?:[^`]|``)+`|[^\s.`;]+)/g;

function unquote(text: string): string {
  const [, quote = '', inside] = /^(['"`])(.*)\1$/.exec(text) ?? [];
  return inside === undefined ? text : inside.replaceAll(quote + quote, quote);
}

function required(argument: string, usage: string): string {
  if (argument === '') throw new FusionError('FUSION_SYNTAX_ERROR', `Usage: ${usage}`);
  return unquote(argument);
}

function describeTables(name: string, summary: string, all: string, one: string): LocalCommand {
  return {
    names: [name],
    usage: `${name} [TABLE]`,
    summary,
    argument: new RegExp(`^(?:${TABLE_NAME.source}(?:\\.${TABLE_NAME.source})?)?$`),
    run(table, { shell, signal, vertical, typed }) {
      const quoted = table.replace(TABLE_NAME, (part) => quoteName(unquote(part)));
      return shell.execute(table ? `${one} ${quoted}` : all, signal, { vertical, paged: typed });
    },
  };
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
    names: ['\\l'],
    usage: '\\l',
    summary: 'List the databases.',
    argument: NOTHING,
    run: (_, { shell, signal, vertical, typed }) => shell.execute('SHOW DATABASES', signal, { vertical, paged: typed }),
  },
  describeTables('\\dt', 'List the tables, or the columns of one.', 'SHOW TABLES', 'SHOW COLUMNS FROM'),
  describeTables('\\dt+', 'The same, in more detail.', 'SHOW TABLE STATUS', 'SHOW CREATE TABLE'),
  {
    names: ['watch'],
    usage: 'watch [N] [-c] SQL',
    summary: 'Run a statement every N seconds, or 5, until Ctrl-C. -c clears the screen each time.',
    argument: /^.*$/s,
    takesLine: true,
    typedOnly: true,
    async run(argument, { signal, repeat }) {
      const { text, ...pace } = readWatch(argument);
      required(text, this.usage);
      await watch(() => repeat(text), pace, signal);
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
    typedOnly: true,
    run(program, { shell }) {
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
    names: ['tee'],
    usage: 'tee [-o] FILE',
    summary: 'Add the statements and their output to a file. -o empties it first.',
    argument: ANYTHING,
    typedOnly: true,
    run(argument) {
      const path = required(argument.replace(/^-o(\s+|$)/, ''), this.usage);
      transcript.open(path, { overwrite: /^-o\s/.test(argument), onFailure: warn });
      note(`Writing to ${path} until notee.`);
    },
  },
  {
    names: ['notee'],
    usage: 'notee',
    summary: 'Stop writing to that file.',
    argument: NOTHING,
    run(_, { typed }) {
      if (typed) transcript.close();
    },
  },
  {
    names: ['system', '\\!'],
    usage: 'system COMMAND',
    summary: "Run a command in the operating system's shell.",
    argument: ANYTHING,
    takesLine: true,
    typedOnly: true,
    async run(command, { shell }) {
      required(command, this.usage);
      await shell.attendant.runProgram?.(command);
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

/** For a backslash that no command, or none with these arguments, follows. */
export function backslashError(text: string): FusionError {
  const [name = ''] = /^\\(?:[a-z]{1,10}\+?|\S)?/i.exec(text) ?? [];
  const usage = COMMANDS_BY_NAME.get(name)?.usage ?? OTHER_USAGES[name];
  const message = usage ? `Usage, on a line of its own: ${usage}` : `Unknown command ${name}. Type help for the list.`;
  return new FusionError('FUSION_SYNTAX_ERROR', message);
}

const OTHER_USAGES: Record<string, string> = { '\\d': 'delimiter TEXT', '\\e': 'edit, at the prompt' };

/** Left to be SQL, it would swallow the next statement. */
const MISTYPED: LocalCommand = {
  names: [],
  usage: '',
  summary: '',
  argument: ANYTHING,
  run: (text) => Promise.reject(backslashError(text)),
};

export function findLocalCommand(text: string): { command: LocalCommand; argument: string } | undefined {
  const [opening, name = ''] = /^(\\!|(?:\\dt\+?|\\.|\?|[a-z]+)(?=\s|;?$))\s*/i.exec(text) ?? [];
  const command = COMMANDS_BY_NAME.get(name.startsWith('\\') ? name : name.toLowerCase());
  const argument = text
    .slice(opening?.length)
    .replace(/(?<!\\);$/, '')
    .trimEnd();
  if (command?.argument.test(argument)) return { command, argument };
  return /^\\(?![gGc](?![a-z])|-)/.test(text) ? { command: MISTYPED, argument: text } : undefined;
}
