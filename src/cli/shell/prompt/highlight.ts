import { type LexerOptions, type Token, tokensOf } from '../../../sql/lexer.js';
import type { SqlMode } from '../../../sql/sql-mode.js';
import type { Colors } from '../../output/text.js';
import { isKeyword, isSecondWord } from '../completion/sql-keywords.js';
import type { Paint } from './screen.js';

/** A part of the input that is read in one way. */
export interface Stretch {
  start: number;
  text: string;
  /** For a Fusion command: its lexer options, and the words of its grammar. */
  command?: { options: LexerOptions; keywords: ReadonlySet<string> };
  /** For a command of the shell, whose argument is not SQL: how long its name is. */
  nameLength?: number;
}

const NUMBER = /^(?:\d+(?:e\d*)?|0x[\da-f]+|0b[01]+)$/i;
/** These join a word to a longer name, as in `t.order`, `@end` and `us-east-1`. */
const JOINERS = { sql: /[.@]/, command: /[.@-]/ };

function paintOf({ kind, text, start }: Token, previous: string, stretch: Stretch, colors: Colors): Paint | undefined {
  if (kind === 'string') return colors.green;
  if (kind === 'name') return colors.cyan;
  if (kind === 'comment' || kind === 'mark') return colors.gray;
  if (kind !== 'word') return undefined;
  const { command } = stretch;
  const [before, after] = [stretch.text.charAt(start - 1), stretch.text.charAt(start + text.length)];
  if (NUMBER.test(text)) return command && before === '-' ? undefined : colors.yellow;
  if (command ? JOINERS.command.test(before + after) : JOINERS.sql.test(before)) return undefined;
  const isKnown = isKeyword(text) || isSecondWord(previous, text) || command?.keywords.has(text.toUpperCase());
  return isKnown ? colors.blueBright : undefined;
}

/** The colour at each offset of the input. */
export function highlight(stretches: Stretch[], mode: SqlMode, colors: Colors): (Paint | undefined)[] {
  const paints = new Array<Paint | undefined>(stretches.reduce((length, { text }) => length + text.length, 0));
  for (const stretch of stretches) {
    const { start, text, command, nameLength } = stretch;
    if (nameLength !== undefined) {
      paints.fill(colors.blueBright, start, start + nameLength);
      continue;
    }
    let previous = '';
    for (const token of tokensOf(text, mode, command?.options)) {
      const from = start + token.start;
      paints.fill(paintOf(token, previous, stretch, colors), from, from + token.text.length);
      previous = token.text;
    }
  }
  return paints;
}
