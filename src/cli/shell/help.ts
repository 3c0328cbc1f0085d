import { findHelp } from '../../built-ins/help-topics.js';
import { FusionError } from '../../errors/fusion-error.js';
import { nearMiss } from '../../sql/near-miss.js';
import { quoteString } from '../../sql/quoting.js';
import { renderMarkdown } from '../output/markdown.js';
import { colorsFor, sizeOf } from '../output/text.js';
import { wrap } from '../output/wrap.js';
import type { Shell } from './shell.js';

interface Topic {
  names: string[];
  usage: string;
  summary: string;
}

/** What the statement splitter and the prompt understand, besides the commands. */
const INPUT_TOPICS: Topic[] = [
  { names: ['\\G'], usage: '\\G', summary: 'End a statement and print its rows vertically.' },
  { names: ['\\c'], usage: '\\c', summary: 'End a statement without running it.' },
  { names: ['edit', '\\e'], usage: 'edit', summary: 'Open this or the last statement in $VISUAL or $EDITOR.' },
  { names: ['delimiter'], usage: 'delimiter TEXT', summary: 'End statements with TEXT in place of ;' },
];

const KEYS =
  'Tab completes, Down picks from the list, Right takes the grey suggestion, ' +
  'Ctrl-R searches the history, Alt-Enter adds a line, and Ctrl-C cancels.';
const USAGE_WIDTH = 20;

function listTopics(topics: Topic[], width: number): string {
  const colors = colorsFor(process.stdout);
  const lines = topics.map(({ names, usage, summary }) => {
    const shortcut = names.find((name) => name.startsWith('\\') && !usage.startsWith(name)) ?? '';
    return wrap(`  ${colors.cyan(usage.padEnd(USAGE_WIDTH))}${shortcut.padEnd(4)}`, summary, width);
  });
  return `${lines.join('\n')}\n`;
}

function overview(topics: Topic[], keys: string[], width: number): string {
  const { bold } = colorsFor(process.stdout);
  const fusion =
    'Type help and the start of a command, such as help create workspace, help stage or help fusion. ' +
    'help with and help for each show how to combine commands.';
  return [
    `${bold('Shell commands')}\n${listTopics(topics, width)}`,
    `${bold('Keys')}\n${wrap('  ', KEYS, width)}\n`,
    ...(keys.length > 0 ? [`${bold(`Fusion commands (${keys.length})`)}\n${wrap('  ', fusion, width)}\n`] : []),
  ].join('\n');
}

/** Looks for the topic among the shell's commands, then Fusion's, and then asks the server. */
export async function showHelp(topic: string, commands: Topic[], shell: Shell, signal: AbortSignal): Promise<void> {
  const { columns } = sizeOf(process.stdout);
  const topics = [...commands, ...INPUT_TOPICS];
  const { fusion } = shell.parts;
  const keys = (await shell.handlers()).map((handler) => handler.command);
  if (topic === '') return shell.show(overview(topics, keys, columns));

  const own = topics.find(({ names }) => names.includes(topic) || names.includes(topic.toLowerCase()));
  if (own) return shell.show(listTopics([own], columns));

  const pages = fusion.enabled ? findHelp(topic, (await fusion.session()).registry) : [];
  if (pages.length > 1) return shell.show(pages.map(({ name }) => `  ${name}\n`).join(''));
  if (pages[0]) return shell.show(renderMarkdown(pages[0].markdown, columns, colorsFor(process.stdout)));

  const [entries] = (await askServer(topic, shell, signal)) ?? [];
  if (entries?.length)
    return shell.execute(`HELP ${quoteString(topic, shell.sqlMode.known())}`, signal, {
      vertical: entries.length === 1,
    });
  const suggestion = nearMiss(topic, keys);
  const advice = suggestion ? `Did you mean ${suggestion}?` : 'help fusion lists the Fusion commands.';
  throw new FusionError('FUSION_NOT_FOUND', `There is no help for "${topic}". ${advice}`);
}

/** Not every server has HELP. */
function askServer(
  topic: string,
  shell: Shell,
  signal: AbortSignal,
): Promise<[unknown[], unknown] | undefined> | undefined {
  return shell.parts.database
    ?.query<unknown[]>(`HELP ${quoteString(topic, shell.sqlMode.known())}`, undefined, signal)
    .catch(() => undefined);
}
