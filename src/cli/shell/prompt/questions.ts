import { openSync } from 'node:fs';
import { ReadStream } from 'node:tty';
import { FusionError } from '../../../errors/fusion-error.js';
import { charactersOf, colorsFor, escapeToOneLine, sizeOf, truncate, widthOf } from '../../output/text.js';
import { Keyboard } from './keyboard.js';

/** Reads a line with no editing but Backspace, which any terminal can show. Undefined after Ctrl-C or Ctrl-D. */
export async function readPlainLine(keyboard: Keyboard, prompt: string, hidden = false): Promise<string | undefined> {
  const echo = (text: string): unknown => hidden || process.stderr.write(text);
  let line = '';
  process.stderr.write(prompt);
  for (;;) {
    const { name, text } = await keyboard.read();
    if (['enter', 'ctrl+c', 'ctrl+d', 'closed'].includes(name)) {
      process.stderr.write('\n');
      return name === 'enter' ? line : undefined;
    }
    if (name === 'backspace' || name === 'ctrl+u') {
      const erased = name === 'backspace' ? (charactersOf(line).at(-1) ?? '') : line;
      line = line.slice(0, line.length - erased.length);
      echo('\b \b'.repeat(widthOf(erased)));
    }
    line += name === 'tab' ? ' ' : text;
    echo(name === 'tab' ? ' ' : escapeToOneLine(text));
  }
}

/** Only an answer that is typed after the question counts, so the next line of a pasted script is never one. */
export async function confirm(keyboard: Keyboard, warning: string, sql: string): Promise<boolean> {
  const colors = colorsFor(process.stderr);
  const typeAhead = keyboard.takeTypeAhead();
  const { onInterrupt } = keyboard;
  keyboard.onInterrupt = undefined;
  const statement = truncate(escapeToOneLine(sql.replace(/\s+/g, ' ')), 2 * sizeOf(process.stderr).columns);
  process.stderr.write(`${colors.bold(statement)}\n`);
  // The warning may quote names and values from anywhere.
  const lines = warning.split('\n').map((line) => truncate(escapeToOneLine(line), 4 * sizeOf(process.stderr).columns));
  const answer = await readPlainLine(keyboard, `${colors.yellow(lines.join('\n'))} Go ahead? [y/N] `);
  keyboard.onInterrupt = onInterrupt;
  const agreed = /^y(es)?$/i.test(answer?.trim() ?? '');
  if (agreed) keyboard.putBack(typeAhead);
  return agreed;
}

/** The terminal, even when standard input is a script. */
function openTerminal(): ReadStream {
  if (process.stdin.isTTY) return process.stdin;
  try {
    return new ReadStream(openSync(process.platform === 'win32' ? '\\\\.\\CONIN$' : '/dev/tty', 'r+'));
  } catch (cause) {
    const message = '-p needs a terminal to ask on. Without one, set SINGLESTOREDB_PASSWORD.';
    throw new FusionError('FUSION_CONFIG_ERROR', message, { cause });
  }
}

export async function askPassword(): Promise<string> {
  const terminal = openTerminal();
  const keyboard = new Keyboard(terminal);
  const password = await readPlainLine(keyboard, 'Password: ', true);
  keyboard.close();
  if (terminal !== process.stdin) terminal.destroy();
  if (password === undefined) throw new FusionError('FUSION_CANCELLED', 'No password was given.');
  return password;
}
