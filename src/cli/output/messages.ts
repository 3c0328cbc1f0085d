import { colorsFor, escapeControls, wrapWidthOf } from './text.js';
import { transcript } from './transcript.js';
import { wrapLines } from './wrap.js';

// Standard output holds results only. Everything that is said about them goes to standard error.

function say(message: string, style: 'dim' | 'yellow'): void {
  const { stderr } = process;
  stderr.write(`${colorsFor(stderr)[style](wrapLines(escapeControls(message), wrapWidthOf(stderr)))}\n`);
}

export function note(message: string): void {
  transcript.copyNote(`${escapeControls(message)}\n`);
  say(message, 'dim');
}

export function warn(message: string): void {
  transcript.copyOutput(`${escapeControls(message)}\n`);
  say(message, 'yellow');
}
