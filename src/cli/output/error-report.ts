import { FusionSyntaxError } from '../../engine/compiler/syntax-error.js';
import { FusionError, messageOf } from '../../errors/fusion-error.js';
import { placeOfHandlerError } from '../../errors/user-code.js';
import { maskFrom } from '../../sql/secret-words.js';
import { lookAlikeHint } from '../shell/look-alikes.js';
import { type Colors, charactersOf, escapeControls, padding, truncate, widthOf } from './text.js';
import { wrapCode, wrapLines } from './wrap.js';

export const PARSE_ERROR = 1064;
const SERVER_PLACE = /near '([\s\S]*)' at line (\d+)$/;
const EXCERPT_SIDE = 35;
/** From SingleStore and old MySQL, MySQL 8, and MariaDB. None says which side has it off. */
const LOCAL_INFILE_REFUSALS = [1148, 3948, 4166];
const LOCAL_INFILE_ADVICE =
  'LOAD DATA LOCAL needs the shell to be started with --local-infile, and local_infile on at the server.';

export interface Failure {
  error: unknown;
  /** The statement, if it came to one, and the line of its script on which it starts. */
  sql?: string;
  line?: number;
  script?: string;
  suggestion?: string;
  /** From where on the statement must not be shown. */
  secretOffset?: number;
}

/** The server quotes the text from the place where it stopped, cut short, and counts the line. */
function serverOffset(sql: string, message: string): number | undefined {
  const [, near, line] = SERVER_PLACE.exec(message) ?? [];
  if (near === undefined) return undefined;
  if (near === '') return sql.length;
  if (sql.endsWith(near)) return sql.length - near.length;
  const lineStart = sql.split('\n', Number(line) - 1).reduce((offset, text) => offset + text.length + 1, 0);
  const offset = sql.indexOf(near.replace(/\.\.\.$/, ''), lineStart);
  return offset < 0 ? undefined : offset;
}

function excerpt(sql: string, offset: number, firstLine: number, colors: Colors): string {
  const display = (text: string): string => escapeControls(text.replaceAll('\t', ' '));
  const earlierLines = sql.slice(0, offset).split('\n');
  const characters = charactersOf(display((earlierLines.at(-1) ?? '').slice(-4 * EXCERPT_SIDE)));
  let before = characters.join('');
  for (let cut = 1; widthOf(before) > EXCERPT_SIDE; cut++) before = `…${characters.slice(cut).join('')}`;
  const [rest = ''] = sql.slice(offset, offset + 4 * EXCERPT_SIDE).split('\n');
  const gutter = `  ${firstLine + earlierLines.length - 1} | `;
  const caret = padding('', gutter.length + widthOf(before)) + colors.red('^');
  return `${colors.dim(gutter)}${before}${truncate(display(rest), 2 * EXCERPT_SIDE - widthOf(before))}\n${caret}`;
}

export function describeFailure(failure: Failure, colors: Colors, width: number): string {
  const { error, sql = '', line, script, suggestion, secretOffset } = failure;
  const { errno, sqlState } = error as { errno?: number; sqlState?: string };
  const code = sqlState ? ` ${errno} (${sqlState})` : '';
  const place = line === undefined ? '' : ` at line ${line}${script === undefined ? '' : ` of ${script}`}`;
  const isOurs = error instanceof FusionSyntaxError;
  // The excerpt shows the place, counted in the script's lines and not the statement's.
  let message = isOurs ? error.summary.replace(/ at line [^:]*/, '') : messageOf(error);
  const isServers = errno === PARSE_ERROR && !(error instanceof FusionError);
  const offset = isOurs ? error.offset : isServers ? serverOffset(sql, message) : undefined;

  const shown = maskFrom(sql, secretOffset);
  if (shown !== sql) message = message.replace(SERVER_PLACE, 'at line $2');

  const heading = colors.red(colors.bold(escapeControls(`ERROR${code}${place}:`)));
  const lines = [wrapLines(`${heading} ${escapeControls(message)}`, width)];
  const inHandler = placeOfHandlerError(error);
  if (inHandler) lines.push(colors.dim(`  at ${escapeControls(inHandler)}`));
  if (offset !== undefined) lines.push(excerpt(shown, offset, line ?? 1, colors));
  if (isOurs) lines.push('Syntax:', colors.cyan(wrapCode(escapeControls(error.syntax).replace(/^/gm, '  '), width)));
  const hint = (errno === PARSE_ERROR || suggestion) && lookAlikeHint(sql);
  if (hint) lines.push(wrapLines(hint, width));
  else if (suggestion) lines.push(`Did you mean ${colors.bold(suggestion)}?`);
  if (LOCAL_INFILE_REFUSALS.includes(errno ?? 0) && /\bLOCAL\s+INFILE\b/i.test(sql))
    lines.push(wrapLines(LOCAL_INFILE_ADVICE, width));
  return `${lines.join('\n')}\n`;
}
